"""The section "Changes since version n" of a later Draft A. It gives no withdrawn value."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from kcreport.compose.generated.marks import en_text
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.parts import Parts, Section
from kcreport.compose.translator import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.versions.difference import Difference, Move, PointDifference, changed_fields
from kcreport.versions.snapshot import ResultRow, Value

SECTION = "changes-since"


def with_changes_since(
    parts: Parts, difference: Difference, version: int, data: ReportData, shown: Callable[[Entry], Entry]
) -> Parts:
    """`shown` gives the entry that the report shows for a real one: itself, or its code."""
    blocks = tuple(_Since(difference, version, data, shown).blocks(parts))
    section = Section(SECTION, data.translator.say("Changes since version {n}", n=version), blocks)
    return replace(parts, sections=(section, *parts.sections))


class _Since:
    def __init__(self, difference: Difference, version: int, data: ReportData, shown: Callable[[Entry], Entry]) -> None:
        self.difference, self.version, self.data, self.shown = difference, version, data, shown
        self.translator, self.comparison, self.settings = data.translator, data.comparison, data.settings
        self.points = [point for point in difference.points if not point.variant and self._fits(point.at)]
        self.results = [move for move in difference.results if self._fits(move.either.at)]
        if self.comparison.anonymous:
            self.results.sort(key=lambda move: shown(move.either.key[0]).lab)

    def blocks(self, parts: Parts) -> Iterator[Block]:
        translator = self.translator
        if not self.difference:
            yield translator.paragraph("Nothing has changed since version {n}.", n=self.version)
            return
        news = tuple((Paragraph(text),) for text in (*self._results(), *self._documents(parts)) if text)
        if news:
            yield translator.paragraph("This version differs from version {n} as follows.", n=self.version)
            yield Listing(news)
        yield from self._corrected()
        yield from self._values(translator.say("These reference values have changed."), lambda point: point.reference)
        yield from self._values(translator.say("The link has changed at these points."), lambda point: point.link)
        yield from self._verdicts()

    def _fits(self, point: Point) -> bool:
        """A point of an earlier version may belong to other axes."""
        axes = self.comparison.axes
        return len(point) == len(axes) and all(
            not axis.numeric or text.removeprefix("-").replace(".", "", 1).isdecimal()
            for axis, text in zip(axes, point, strict=True)
        )

    def _who(self, entry: Entry) -> Text:
        shown = self.shown(entry)
        return self.data.name(shown) if shown in self.data.evaluation.entries else self.translator.entry(shown)

    def _grouped(self, keep: Callable[[Move[ResultRow]], bool]) -> Iterator[tuple[Text, int]]:
        entries = [move.either.key[0] for move in self.results if keep(move)]
        return ((self._who(entry), entries.count(entry)) for entry in dict.fromkeys(entries))

    def _results(self) -> Iterator[Text]:
        translator = self.translator
        for lab, n in self._grouped(lambda move: move.new is None):
            yield translator.count(
                "One result of {lab} is withdrawn.", "{n} results of {lab} are withdrawn.", n, lab=lab
            )
        for lab, n in self._grouped(lambda move: move.old is None):
            yield translator.count("One result of {lab} is new.", "{n} results of {lab} are new.", n, lab=lab)
        for lab, n in self._grouped(lambda move: bool(_fields(move) - {"in_reference"})):
            yield translator.count(
                "One result of {lab} is corrected.", "{n} results of {lab} are corrected.", n, lab=lab
            )
        for lab, n in self._grouped(lambda move: "in_reference" in _fields(move) and not move.either.in_reference):
            yield translator.count(
                "One result of {lab} is now excluded from the reference value.",
                "{n} results of {lab} are now excluded from the reference value.",
                n,
                lab=lab,
            )
        for lab, n in self._grouped(lambda move: "in_reference" in _fields(move) and move.either.in_reference):
            yield translator.count(
                "One result of {lab} is no longer excluded from the reference value.",
                "{n} results of {lab} are no longer excluded from the reference value.",
                n,
                lab=lab,
            )
        if n := sum(move.new is not None for move in self.difference.changes):
            yield translator.count(
                "One entry in the record of changes is new or updated.",
                "{n} entries in the record of changes are new or updated.",
                n,
            )

    def _documents(self, parts: Parts) -> Iterator[Text]:
        translator, difference = self.translator, self.difference
        # The name of a key or a file may hold a laboratory's, so only tables and sections are named.
        tables = dict.fromkeys(key.replace("[", ".").partition(".")[0] for key in difference.settings)
        if named := [name for name in tables if name in type(self.settings).model_fields and name != "draft"]:
            yield translator.say("These settings have changed: {names}.", names=translator.series(named))
        if difference.prose:
            titles = [section.title for section in parts.sections if f"text/{section.name}.md" in difference.prose]
            if len(titles) == len(difference.prose):
                yield translator.say(
                    "The text of these sections is revised: {titles}.", titles=translator.series(titles)
                )
            else:
                yield translator.say("The text is revised.")
        if any({name, name.partition("#")[0]} & difference.files.keys() for name in self.comparison.side_tables):
            yield translator.say("Supporting tables have changed.")
        for variant in self.settings.variant:
            if any(point.variant == variant.name for point in difference.points):
                yield translator.say("The evaluation “{title}” has changed.", title=variant.title)

    def _corrected(self) -> Iterator[Block]:
        translator, k = self.translator, self.settings.coverage_factor
        rows = []
        for move in self.results:
            if move.old and move.new and _fields(move) & {"value", "u"}:
                entry = self.shown(move.new.key[0])
                stub = (Cell(translator.entry(entry)), *self._point_cells(move.new.at))
                cells = (cell for row in (move.old, move.new) for cell in self._result_cells(row, k))
                rows.append(Row((*stub, *cells), entry.lab))
        if rows:
            yield translator.paragraph("These results were corrected.")
            yield self._table((Column(translator.say("Laboratory"), "left"), *self._point_columns()), rows)

    def _result_cells(self, row: ResultRow, k: Decimal) -> tuple[Cell, Cell]:
        """With every digit of the value, since a correction may lie beyond those that the report prints."""
        scale = self.data.values()
        return Cell(self.translator.numbers.exact(scale.of(row.value, row.at))), Cell(
            scale.uncertainty(k * row.u, row.at)
        )

    def _values(self, lead: Text, of: Callable[[PointDifference], Move[Value] | None]) -> Iterator[Block]:
        rows = []
        for point in self.points:
            if move := of(point):
                old, new = (self._value_cells(value, point.at) for value in (move.old, move.new))
                if old != new:
                    rows.append(Row((*self._point_cells(point.at), *old, *new)))
        if rows:
            yield Paragraph(lead)
            yield self._table(self._point_columns(), rows)

    def _value_cells(self, value: Value | None, point: Point) -> tuple[Cell, ...]:
        texts = self.data.values("reference").measured(value.value, value.U, point) if value else ("–", "–")
        return tuple(map(Cell, texts))

    def _point_columns(self) -> tuple[Column, ...]:
        return tuple(
            Column(self.data.axis_heading(axis), "number" if axis.numeric else "left") for axis in self.data.axes
        )

    def _point_cells(self, point: Point) -> Iterable[Cell]:
        return (
            Cell(self.translator.coordinate(axis, text)) for axis, text in zip(self.translator.axes, point, strict=True)
        )

    def _table(self, stub: tuple[Column, ...], rows: Sequence[Row]) -> Table:
        """Without a caption it takes no number, so the other tables keep those that the comments refer to."""
        translator, heading = self.translator, self.data.values().heading
        columns = (Column(heading(translator.say("Value"))), Column(heading(translator.fill("$U$"))))
        groups = (
            Group(columns, translator.say("Version {n}", n=self.version)),
            Group(columns, translator.say("This version")),
        )
        return Table("", (), stub, groups, tuple(rows))

    def _verdicts(self) -> Iterator[Block]:
        translator = self.translator
        flips = tuple((Paragraph(text),) for point in self.points for text in self._flips(point))
        pairs = sum(len(point.pairs) for point in self.points)
        mutual = translator.count(
            "The verdict on one pair of results has changed.",
            "The verdicts on {n} pairs of results have changed.",
            pairs,
        )
        if flips:
            yield translator.paragraph("These verdicts have changed.")
            yield Listing(flips)
        unchanged = () if flips else translator.say("No verdict on agreement with the reference value has changed.")
        if unchanged or pairs:
            yield Paragraph(sentences(unchanged, mutual if pairs else ()))

    def _flips(self, point: PointDifference) -> Iterator[Text]:
        translator = self.translator
        flips = list(point.verdicts)
        if self.comparison.anonymous:
            flips.sort(key=lambda flip: self.shown(flip[1].entry))
        for old, new in flips:
            what = self._who(new.entry)
            if point.at:
                what = translator.say("{lab}, at {points}", lab=what, points=translator.point(point.at))
            was, now = (en_text(self.data, doe.En, doe.agrees) for doe in (old, new))
            if new.agrees:
                yield translator.say(
                    r"{what}: now agrees with the reference value ($E_n$ was {was} and is {now}).",
                    what=what,
                    was=was,
                    now=now,
                )
            else:
                yield translator.say(
                    r"{what}: no longer agrees with the reference value ($E_n$ was {was} and is {now}).",
                    what=what,
                    was=was,
                    now=now,
                )
        if point.consistent is not None:
            passes = translator.say(r"The $\chi^2$ test now passes.")
            verdict = passes if point.consistent else translator.say(r"The $\chi^2$ test now fails.")
            yield (translator.point(point.at), translator.colon, *verdict) if point.at else verdict


def _fields(move: Move[ResultRow]) -> set[str]:
    return set(changed_fields(move.old, move.new)) if move.old and move.new else set()
