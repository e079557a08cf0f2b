"""What all parts of the method text share: the measurand's symbol, equations, and ways to name points and results."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from kcreport.compose.tex import inline_math
from kcreport.compose.translator import Translator, Value, sentences
from kcreport.model.comparison import Comparison
from kcreport.model.document import Block, Equation, Heading, Listing, Paragraph
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Entry, Point
from kcreport.model.text import Text
from kcreport.numbers import EXACT, MINUS, THIN_SPACE, Number, as_decimal
from kcreport.settings.method import divisor_parts

# The equations need these letters with the same subscripts as the measurand's symbol has.
_TAKEN = {"d", "u", "w", "D", "U", "t", "q", "g", r"\delta"}
# The measurand's symbol in the equations as they are written here.
_MEASURAND = re.compile(r"(?<![A-Za-z\\])X(?![A-Za-z])")


class MethodWriter:
    """Every message may use `{x_i}` and `{x_R}`."""

    def __init__(
        self, comparison: Comparison, evaluation: Evaluation, translator: Translator, prefix: str = ""
    ) -> None:
        self.comparison, self.settings = comparison, comparison.settings
        self.evaluation, self.points = evaluation, evaluation.points
        self.translator, self.prefix = translator, prefix
        symbol = self.settings.measurand.symbol.strip()
        inline_math(symbol or "x", comparison.place("measurand", "symbol"))
        self.renamed = symbol in _TAKEN
        self._symbol = (
            "x" if self.renamed or not symbol else f"({symbol})" if re.search(r"[_^'+/-]", symbol) else symbol
        )
        self._fields = {"x_i": self.math("X_i"), "x_R": self.math(r"X_\mathrm{R}")}
        self._labels = Counter[str]()

    def say(self, message: str, /, **values: Value) -> Text:
        return self.translator.say(message, **self._fields, **values)

    def paragraph(self, message: str, /, **values: Value) -> Paragraph:
        return Paragraph(self.say(message, **values))

    def math(self, tex: str) -> Text:
        return inline_math(self._tex(tex))

    def equation(self, name: str, *parts: str) -> Equation:
        """The parts stand side by side."""
        return Equation(self._tex(r", \qquad ".join(parts)), self._label("eq", name))

    def section(self, name: str, title: Text, blocks: Sequence[Block]) -> list[Block]:
        """An appendix has headings of its own, so there it is only the blocks."""
        if self.prefix or not blocks:
            return list(blocks)
        return [Heading(2, title, self._label("sec", f"method-{name}")), *blocks]

    def _tex(self, tex: str) -> str:
        return _MEASURAND.sub(lambda _: f" {self._symbol}", tex).strip()

    def _label(self, kind: str, name: str) -> str:
        self._labels[name] += 1
        again = str(self._labels[name]) if self._labels[name] > 1 else ""
        return f"{kind}:" + "-".join(filter(None, (self.prefix.strip("-"), name, again)))

    def number(self, number: Number) -> str:
        """A setting as it was typed, less the zero that a float adds."""
        exact = as_decimal(number)
        return self.translator.numbers.exact(exact if isinstance(number, Decimal) else exact.normalize(EXACT))

    def quantity(self, number: Number) -> str:
        return self.translator.quantity(self.number(number), self.settings.measurand.unit)

    def tex_number(self, number: Number) -> str:
        return self.number(number).replace(",", "{,}").replace(THIN_SPACE, r"\,").replace(MINUS, "-")

    def tex_divisor(self, divisor: str | Decimal) -> str:
        factor, radicand = divisor_parts(divisor)
        root = rf"\sqrt{{{self.tex_number(radicand)}}}" if radicand != 1 else ""
        return root if root and factor == 1 else self.tex_number(factor) + root

    def where(self, points: Iterable[Point], among: Iterable[Point] | None = None) -> Text:
        """The points, as briefly as they can be named; nothing if they are all there are."""
        every = [at.point for at in self.points] if among is None else list(among)
        wanted = set(points)
        chosen = [point for point in every if point in wanted]
        if len(chosen) == len(every):
            return ()
        for index, axis in enumerate(self.evaluation.axes):
            values = dict.fromkeys(point[index] for point in chosen)
            if len(values) < len(chosen) and chosen == [point for point in every if point[index] in values]:
                named = [self.translator.quantity(self.translator.coordinate(axis, text), axis.unit) for text in values]
                listed = self.translator.series(named, numbers=axis.numeric)
                return self.say("all points with {axis} {values}", axis=axis.name, values=listed)
        return self.translator.points(chosen)

    def only_at(self, points: Iterable[Point], among: Iterable[Point] | None = None) -> Text:
        """A sentence that opens what holds at some points only."""
        named = self.where(points, among)
        return self.say("The following holds at {points}.", points=named) if named else ()

    def labs(self, entries: Iterable[Entry]) -> Text:
        """A run is named only where the laboratory has several."""
        runs = Counter(entry.lab for entry in {seen.entry for at in self.points for seen in at.observations})
        return self.translator.series(self.translator.entry(entry, run=runs[entry.lab] > 1) for entry in entries)

    def results(self, found: Mapping[Entry, Sequence[Point]], among: Sequence[Point] | None = None) -> list[Text]:
        """ "A and B at 100 hPa" for each set of points. Those at which a run has no result need no mention."""
        groups: dict[Text, list[Entry]] = {}
        for entry, points in found.items():
            measured = [
                at.point
                for at in self.points
                if (among is None or at.point in among) and any(seen.entry == entry for seen in at.observations)
            ]
            groups.setdefault(self.where(points, measured), []).append(entry)
        return [
            self.say("{labs} at {points}", labs=self.labs(entries), points=named) if named else self.labs(entries)
            for named, entries in groups.items()
        ]


def joined(*texts: Text) -> list[Block]:
    """One paragraph of the sentences that are not empty, if any is."""
    text = sentences(*texts)
    return [Paragraph(text)] if text else []


def bullets(items: Iterable[Text]) -> Listing:
    return Listing(tuple((Paragraph(item),) for item in items))
