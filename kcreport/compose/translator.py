"""Generated words: translated, with the numbers, names and points in the report's own forms."""

import datetime
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache

from babel.dates import format_date, format_skeleton
from babel.lists import format_list
from babel.numbers import get_decimal_symbol

from kcreport.compose.language import Language
from kcreport.compose.tex import inline_math
from kcreport.model.document import Paragraph
from kcreport.model.points import Axis, Entry, Point
from kcreport.model.text import CrossReference, Inline, LabName, Span, Text, plain
from kcreport.numbers import EXACT, NumberFormat, rounded
from kcreport.read.units import is_unit
from kcreport.settings.report import Numbers

NO_BREAK = "\u00a0"

Value = str | int | Text

# Spanish "y" is "e" before the sound of an i: "PTB e INRIM", but "agua y hielo".
_SOUND_OF_I = re.compile(r"(?i:[ií])|[Hh][ií](?![aeo])")
_MARKUP = re.compile(r"\$([^$]+)\$|\[@([\w:.-]+)\]|\{(\w+)\}")


class Translator:
    """A message may hold `$TeX$`, `[@label]` and `{name}`. What fills a `{name}` stays literal text.

    The catalogues are extracted from calls of `word`, `say`, `paragraph` and `count`, so give them literals.
    """

    def __init__(self, language: Language, numbers: Numbers, axes: Sequence[Axis] = ()) -> None:
        self.language = language
        self.axes = tuple(axes)
        self._spoken = language.text_locale.language
        # French sets a space before these.
        space = NO_BREAK if self._spoken == "fr" else ""
        self.colon, self.semicolon = f"{space}: ", f"{space}; "
        self.numbers = NumberFormat(
            decimal_sign=numbers.decimal_sign or get_decimal_symbol(language.locale),
            digits=numbers.digits,
            round_up=numbers.round_up,
            grouping=numbers.grouping,
        )
        # Between numbers.
        self.separator = self.numbers.separator.replace("; ", self.semicolon)

    def say(self, message: str, /, **values: Value) -> Text:
        return self.fill(self.language.gettext(message), **values)

    def word(self, message: str, /, **values: Value) -> str:
        return plain(self.say(message, **values))

    def paragraph(self, message: str, /, **values: Value) -> Paragraph:
        return Paragraph(self.say(message, **values))

    def count(self, singular: str, plural: str, n: int, /, **values: Value) -> Text:
        """`{n}` is filled in too."""
        return self.fill(self.language.ngettext(singular, plural, n), n=n, **values)

    def fill(self, pattern: str, /, **values: Value) -> Text:
        """Like `say`, for a pattern that has no words to translate."""
        text: list[Inline] = []
        for part in _parsed(pattern):
            if not isinstance(part, str):
                text.extend(part)
                continue
            value = values[part]
            if isinstance(value, tuple):
                text.extend(value)
            else:
                text.append(value if isinstance(value, str) else self.numbers.exact(value))
        return tuple(text)

    def series(self, items: Iterable[str | Text], *, numbers: bool = False) -> Text:
        """ "A, B and C". Items that hold `numbers` are kept apart by semicolons where the decimal sign is a comma."""
        values = {f"item{index}": item for index, item in enumerate(items)}
        pattern = format_list([f"{{{name}}}" for name in values], locale=self.language.text_locale)
        if numbers:
            pattern = pattern.replace(", ", self.separator)
        if self._spoken == "es" and len(values) > 1:
            *_, last = values.values()
            if _SOUND_OF_I.match(last if isinstance(last, str) else plain(last)):
                pattern = pattern.replace(" y ", " e ")
        return self.fill(pattern, **values)

    def apart(self, items: Iterable[Text]) -> Text:
        """ "A; B; C", for items that hold commas themselves."""
        return tuple(inline for item in items for inline in (self.semicolon, *item))[1:]

    def cite(self, labels: Sequence[str]) -> Text:
        """ "Table 5 to Table 18" """
        references = [(CrossReference(label),) for label in labels]
        if len(references) > 2:
            return self.say("{first} to {last}", first=references[0], last=references[-1])
        return self.series(references)

    def month(self, date: datetime.date) -> str:
        """ "March 2012" """
        return format_skeleton("yMMMM", date, locale=self.language.text_locale)

    def date(self, date: datetime.date) -> str:
        text = format_date(date, "long", locale=self.language.text_locale)
        if self._spoken == "fr":
            text = re.sub(r"^1\b", "1er", text)
        # The day stays with its month, whichever comes first.
        return text.replace(" ", NO_BREAK, 2 if self._spoken == "es" else 1)

    def entry(self, entry: Entry, *, run: bool = True) -> Text:
        """ "NPL", or "NPL (2)" with its run."""
        return (LabName(entry.lab, f"{entry.lab} ({self.run(entry.run)})" if run and entry.run else entry.lab),)

    def run(self, name: str) -> str:
        """The pilot's combined runs are named by kcreport, and all others by the pilot."""
        if name == "mean":
            return self.word("mean")
        return self.word("median") if name == "median" else name

    def quantity(self, number: str, unit: str) -> str:
        return f"{number}{space_before((unit,))}{unit_text(unit)}" if unit_text(unit) else number

    def percent(self, part: int, whole: int) -> str:
        """Never 100 % unless all, nor 0 % unless none."""
        share = EXACT.divide(100 * part, whole)
        decimals = 0
        while 0 < part < whole and rounded(share, decimals) in (0, 100):
            decimals += 1
        return self.quantity(self.numbers.fixed(share, decimals), "%")

    def coordinate(self, axis: Axis, text: str) -> str:
        """One axis's value in a point, without its unit."""
        return self.numbers.exact(Decimal(text)) if axis.numeric and text else text

    def point(self, point: Point, axes: Sequence[Axis] | None = None) -> str:
        """ "−600 hPa, down" """
        return ", ".join(
            self.quantity(self.coordinate(axis, text), axis.unit)
            if axis.unit or not axis.numeric
            else f"{axis.name}{NO_BREAK}{self.coordinate(axis, text)}"
            for axis, text in zip(self.axes if axes is None else axes, point, strict=True)
            if text
        )

    def points(self, points: Iterable[Point]) -> Text:
        """With several axes a point holds commas itself, so semicolons stand between points."""
        texts = [self.point(point) for point in points]
        return (self.semicolon.join(texts),) if len(self.axes) > 1 else self.series(texts, numbers=True)


def unit_text(unit: str) -> str:
    """The unit one is not printed, "mm^2" is "mm²", and no line ends within "N m"."""
    if unit == "1":
        return ""
    return re.sub(r"\^(-?\d+)", lambda found: plain((Span("sup", (found[1],)),)), unit).replace(" ", NO_BREAK)


def space_before(unit: Text) -> str:
    """The SI puts no space before the degree, minute and second of a plane angle."""
    return "" if plain(unit) in ("°", "′", "″") else NO_BREAK


def with_units_bound(text: str) -> str:
    """Typed text, in which no line ends between a number and its unit."""

    def bound(found: re.Match[str]) -> str:
        return NO_BREAK + found[1] if is_unit(found[1]) else found[0]

    return re.sub(r"(?<=\d) ([^\s,.;:()]+)", bound, text)


def sentences(*texts: Text) -> Text:
    """The texts that are not empty, with a space between them."""
    return tuple(inline for text in texts if text for inline in (" ", *text))[1:]


@cache
def _parsed(pattern: str) -> tuple[str | Text, ...]:
    """Fixed text, and between it the names of the values."""
    parts: list[str | Text] = []
    end = 0
    for found in _MARKUP.finditer(pattern):
        if found.start() > end:
            parts.append(_typeset(pattern[end : found.start()]))
        tex, label, name = found.groups()
        parts.append(name or (inline_math(tex) if tex else (CrossReference(label),)))
        end = found.end()
    if end < len(pattern):
        parts.append(_typeset(pattern[end:]))
    return tuple(parts)


def _typeset(words: str) -> Text:
    return (words.replace("'", "’"),)
