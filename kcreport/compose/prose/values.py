"""The only kinds of value that prose can hold. None of them leads to kcreport's own objects."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from jinja2 import Undefined

from kcreport.compose.prose.markup import Content
from kcreport.compose.translator import Translator
from kcreport.diagnostics import did_you_mean, fault
from kcreport.model.text import LabName, Text, plain
from kcreport.numbers import MINUS, Number, as_decimal

# A computed number with more digits than this was not meant to be printed as it is.
_MOST_DIGITS = 10


@dataclass(frozen=True, slots=True)
class NumberStyle:
    """How a number is printed."""

    digits: str
    # With the space before it.
    unit: Text = ()
    # Where the tables show it with a power of ten.
    scaled: Text = ()
    uncertainty: bool = False


class PrintedNumber(Decimal):
    """A number that prints rounded and with its unit, but is compared and computed with unrounded."""

    look: NumberStyle

    def __new__(cls, value: Number, look: NumberStyle) -> "PrintedNumber":
        self = super().__new__(cls, as_decimal(value))
        self.look = look
        return self

    def __abs__(self) -> "PrintedNumber":
        scaled = tuple(part.lstrip(MINUS) if isinstance(part, str) else part for part in self.look.scaled)
        return PrintedNumber(self.copy_abs(), replace(self.look, digits=self.look.digits.lstrip(MINUS), scaled=scaled))


class Typed(Decimal):
    """A number as the pilot typed it, with all its digits."""

    def __neg__(self) -> "Typed":
        return Typed(self.copy_negate())

    def __abs__(self) -> "Typed":
        return Typed(self.copy_abs())


class PrintedLab(str):
    """Prints as a laboratory's name. In an anonymous report it prints the code, and still equals the name."""

    _same: Callable[[str], str]

    def __new__(cls, name: str, same: Callable[[str], str]) -> "PrintedLab":
        """`same` gives the report's name for a typed one, and refuses one that it does not know."""
        self = super().__new__(cls, name)
        self._same = same
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and str(self) == (
            str(other) if isinstance(other, PrintedLab) else self._same(other)
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Labs(list[PrintedLab]):
    """Equals any list of the same laboratories, whatever their order."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list) and all(lab in other for lab in self) and all(lab in self for lab in other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class NamedValues:
    """Named values. A field that is a function is computed when it is asked for."""

    def __init__(self, name: str, fields: Mapping[str, object], text: Text | None = None) -> None:
        self.name, self._fields, self.text = name, fields, text

    def field(self, name: object) -> object:
        if not isinstance(name, str) or name not in self._fields:
            hint = did_you_mean(str(name), self._fields) if len(str(name)) > 2 else None
            raise fault(None, f'{self.name} has no "{name}"', hint or self.choices())
        value = self._fields[name]
        return value() if callable(value) else value

    def choices(self) -> str:
        return "it has " + ", ".join(f".{name}" for name in self._fields)

    def __bool__(self) -> bool:
        raise fault(None, f"{self.name} is not a condition", self.choices())


class Narrowable(NamedValues):
    """A record that can also be called, to give the same for a part of the results."""

    def __init__(self, narrow: Callable[..., NamedValues]) -> None:
        whole = narrow()
        super().__init__(whole.name, whole._fields, whole.text)
        self.narrow = narrow


def printed(value: object, translator: Translator) -> Text:
    """Always literal text, never markup."""
    match value:
        case Undefined():
            value._fail_with_undefined_error()
        case PrintedLab():
            return (LabName(str(value), str(value)),)
        case str():
            return (value,) if value else ()
        case PrintedNumber():
            return value.look.scaled or (value.look.digits, *value.look.unit)
        case bool() | None:
            raise fault(None, "this is a condition, not something to print", "use it in {% if ... %} or require(...)")
        case int() | Decimal():
            return (digits_of(value, translator),)
        case NamedValues(text=None):
            raise fault(None, f"{value.name} cannot be printed as a whole", value.choices())
        case NamedValues():
            return value.text or ()
        case list() | tuple() | range():
            return _series(value, translator)
        case Content():
            raise fault(None, "a table, a graph or a section's content cannot be part of a list or a text")
    hint = "add the brackets, as in reference(...)" if callable(value) else None
    raise fault(None, "this cannot be printed", hint)


def digits_of(number: int | Decimal, translator: Translator) -> str:
    if isinstance(number, PrintedNumber):
        return number.look.digits
    if type(number) is Decimal and len(number.as_tuple().digits) > _MOST_DIGITS:
        raise fault(None, "a computed number needs rounding", "write number(..., decimals=2) or number(..., digits=2)")
    return translator.numbers.exact(number)


def _series(values: Iterable[object], translator: Translator) -> Text:
    items = [printed(value, translator) for value in values]
    if not items:
        hint = "put the sentence between {% if ... %} and {% endif %}"
        raise fault(None, "the list is empty, which would leave a gap in the sentence", hint)
    # "−600 hPa, down" needs a stronger stop than a comma after it, whatever the decimal sign.
    if any(", " in plain(item) for item in items):
        return translator.apart(items)
    return translator.series(items, numbers=not all(isinstance(value, str) for value in values))
