"""Jinja for prose: values become splices, every fault is noted at its own line, and the rest still runs."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from decimal import Context as DecimalContext
from decimal import Decimal, localcontext
from types import GeneratorType
from typing import Any

from jinja2 import StrictUndefined, TemplateRuntimeError, Undefined, nodes
from jinja2.runtime import Context, LoopContext
from jinja2.utils import Namespace

from kcreport.compose.prose.files import is_word
from kcreport.compose.prose.limits import Runaway
from kcreport.compose.prose.markup import Content, Splices, quoted_back, shielded
from kcreport.compose.prose.pasted import as_markdown
from kcreport.compose.prose.sandbox import INTERNAL_FILTERS, PACKAGE, Sandbox, explained, hook
from kcreport.compose.prose.values import NamedValues, Narrowable, Typed, printed
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics, InputError, Place, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model.text import Text, plain

_STEPS = 100_000
# No filter that rounds or formats a number: that is the work of `number`.
_FILTERS = {"default", "first", "last", "length", "list", "lower", "max", "min", "sort", "sum", "unique", "upper"}
_FILTERS |= {"abs", "map", "reject", "rejectattr", "select", "selectattr", *INTERNAL_FILTERS}


class _Noted(TemplateRuntimeError):
    """The fault has been noted where it arose."""


class _Failed(StrictUndefined):
    """The value of a variable whose `set` failed."""

    def __init__(self) -> None:
        super().__init__(exc=_Noted)


class OwnMarkdown(str):
    """What a macro or a `set` block gives: a template's own Markdown, and no value."""


class Engine(Sandbox):
    intercepted_binops = Sandbox.intercepted_binops | {"/"}

    def __init__(
        self, folder: Folder, translator: Translator, diagnostics: Diagnostics, read: Callable[[str], str] | None = None
    ) -> None:
        super().__init__(folder, steps=_STEPS, read=read, keep_trailing_newline=True)
        self.translator, self.diagnostics = translator, diagnostics
        self.splices = Splices()
        # The expression that is being computed.
        self.place = Place("text")
        self._names: list[str] = []
        kept = {name: run for name, run in self.filters.items() if name in _FILTERS}
        self.filters = kept | {"exact": _typed}

    def markdown(self, name: str, context: Mapping[str, object]) -> str:
        """A fault in an expression is noted. One that stops the whole file is raised."""
        self._names = sorted({name for name in (*context, *self.globals) if not name.startswith("_")})
        with localcontext(DecimalContext(prec=50, Emin=-300, Emax=300)):
            try:
                return self.render(name, context)
            except InputError as error:
                # Jinja quotes a character that it cannot read.
                raise InputError(replace(one, message=quoted_back(one.message)) for one in error.diagnostics) from None

    def preprocess(self, source: str, name: str | None = None, filename: str | None = None) -> str:
        return shielded(source if is_word(filename or "") else as_markdown(source), filename or "")

    def prepare(self, template: nodes.Template, file: str) -> None:
        super().prepare(template, file)
        for node in list(template.find_all((nodes.Output, nodes.If, nodes.For, nodes.Assign))):
            if isinstance(node, nodes.Output):
                node.nodes = [self._output(child, file) for child in node.nodes]
            elif isinstance(node, nodes.If):
                node.test = hook("_test", node.test, file, node.lineno)
            elif isinstance(node, nodes.For):
                node.iter = hook("_items", node.iter, file, node.lineno)
            elif isinstance(node, nodes.Assign) and not isinstance(node.target, nodes.Tuple):
                node.node = hook("_value", node.node, file, node.lineno)
        template.set_environment(self)

    def _output(self, node: nodes.Expr, file: str) -> nodes.Expr:
        if isinstance(node, nodes.TemplateData):
            return nodes.TemplateData(self.splices.marked(node.data, Place(file, node.lineno)), lineno=node.lineno)
        return hook("_print", node, file, node.lineno)

    def concat(self, parts: Iterable[str]) -> str:
        return OwnMarkdown(super().concat(parts))

    def getattr(self, obj: Any, attribute: str) -> Any:
        if isinstance(obj, NamedValues):
            return obj.field(attribute)
        if isinstance(obj, LoopContext | Namespace) or type(obj).__name__ == "TemplateModule":
            return super().getattr(obj, attribute)
        if type(obj) is dict and attribute in obj:
            return obj[attribute]
        hint = "add the brackets, as in reference(...).value" if callable(self._defined(obj)) else None
        raise fault(None, f'this value has no "{attribute}"', hint)

    def getitem(self, obj: Any, argument: Any) -> Any:
        if isinstance(obj, list | tuple) and isinstance(argument, int) and not -len(obj) <= argument < len(obj):
            raise fault(None, f"the list has {len(obj)} items, so there is no [{argument}]")
        if isinstance(argument, str):
            return self.getattr(obj, argument)
        return obj[argument]

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        function = function.narrow if isinstance(function, Narrowable) else function
        for value in (function, *args, *kwargs.values()):
            self._defined(value)
        try:
            return super().call(context, function, *args, **kwargs)
        except TypeError as error:
            # Python names the class too, which means nothing to a pilot.
            message, hint = str(error).replace(f"{_owner(function)}.", ""), None
            if found := re.match(r"(\w+\(\)) takes .* positional argument", message):
                message = f"{found[1]} is given too many values without a name"
                hint = "name the axis or the option, as in pressure=100 or decimals=2"
            raise fault(None, message, hint) from None

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if isinstance(left, int) and (operator == "/" or (operator == "**" and right < 0)):
            left = Decimal(left)
        if operator == "%" and isinstance(left, str):
            raise fault(None, "% does not format numbers here", "write number(..., decimals=2)")
        return super().call_binop(context, operator, left, right)

    def text(self, *values: object) -> Text:
        parts = (part for value in values for part in printed(self._defined(_listed(value)), self.translator))
        return tuple(parts)

    def _defined(self, value: Any) -> Any:
        if type(value) is StrictUndefined and value._undefined_hint is None and value._undefined_name:
            name = value._undefined_name
            hint = did_you_mean(name, self._names) or f"the names are {', '.join(self._names)}"
            raise fault(None, f'unknown variable "{name}"', hint)
        if isinstance(value, Undefined):
            value._fail_with_undefined_error()
        return value

    @contextmanager
    def _noting(self, file: str, line: int) -> Iterator[None]:
        place = Place(file, line)
        outer, self.place = self.place, place
        try:
            yield
        except _Noted:
            pass
        except (Runaway, RecursionError):
            raise
        except InputError as error:
            self.diagnostics.extend(replace(one, place=one.place or place) for one in error.diagnostics)
        except Exception as error:
            self.diagnostics.error(place, explained(error))
        finally:
            self.place = outer

    def _print(self, compute: Callable[[], Any], file: str, line: int) -> str:
        with self._noting(file, line):
            value = compute()
            # `{{ "a" if condition }}` gives this where the condition fails.
            if type(value) is Undefined:
                return ""
            if isinstance(value, OwnMarkdown):
                return value
            here = "" if file.startswith(PACKAGE) else self.splices.hold(Place(file, line))
            splice = value if isinstance(value, Content) else self.text(value)
            self.allowance.spend(0 if isinstance(splice, Content) else len(plain(splice)))
            return here + self.splices.hold(splice) if splice else ""
        return self.splices.hold(("?",))

    def _test(self, compute: Callable[[], Any], file: str, line: int) -> bool:
        with self._noting(file, line):
            return bool(self._defined(_listed(compute())))
        return False

    def _items(self, compute: Callable[[], Any], file: str, line: int) -> list[Any]:
        with self._noting(file, line):
            return list(compute())
        return []

    def _value(self, compute: Callable[[], Any], file: str, line: int) -> Any:
        with self._noting(file, line):
            return self._defined(_listed(compute()))
        return _Failed()

    def _counted(self, items: Any, steps: int) -> Iterator[Any]:
        return self.allowance.counted(self._defined(items()), steps)

    def _joined(self, parts: Callable[[], list[Any]]) -> Any:
        """`a ~ b` prints its numbers in the report's format, as `{{ a }}{{ b }}` would."""
        return self.allowance.weighed(plain(self.text(*parts())))

    def concatenation(self, node: nodes.Concat) -> nodes.Expr:
        return hook("_joined", nodes.List(node.nodes, lineno=node.lineno))

    def call_filter(self, name: str, value: Any, *rest: Any, **named: Any) -> Any:
        if name in ("lower", "upper") and not isinstance(self._defined(value), str):
            raise fault(None, f'the filter "{name}" is for text')
        return super().call_filter(name, value if name == "default" else self._defined(value), *rest, **named)


def _owner(function: Any) -> str:
    return type(getattr(function, "__self__", None)).__name__


def _listed(value: Any) -> Any:
    """`select` and `map` give generators, which count as true when empty and can be read only once."""
    return list(value) if isinstance(value, GeneratorType) else value


def _typed(text: str) -> Typed:
    number = Typed(text)
    if not number.is_finite() or abs(number.adjusted()) > 300:
        raise Runaway
    return number
