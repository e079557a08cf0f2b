"""The section "Changes since version n" of a later Draft A. It gives no withdrawn value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from kcreport.compose.generated.marks import en_text
from kcreport.compose.generated.naming import point_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.parts import Parts, Section
from kcreport.compose.prose.files import can_be_printed
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.templating.templates import Templates
from kcreport.model.points import Entry, Point
from kcreport.model.text import Text
from kcreport.settings.base import keys_of
from kcreport.versions.before_and_after import BeforeAndAfter
from kcreport.versions.difference import Difference, Move, PointDifference, changed_fields
from kcreport.versions.snapshot import ResultRow

SECTION = "changes-since"


def with_changes_since(
    parts: Parts,
    difference: Difference,
    version: int,
    data: ReportData,
    templates: Templates,
    shown: Callable[[Entry], Entry],
) -> Parts:
    """`shown` gives the entry that the report shows for a real one: itself, or its code."""
    section = templates.section(SECTION, SinceFacts(difference, version, data, shown, parts.sections))
    return replace(parts, sections=(section, *parts.sections))


@dataclass(frozen=True)
class ResultsOfLab(Facts):
    lab: Text
    count: int


@dataclass(frozen=True)
class ChangedVerdict(Facts):
    what: Text
    agrees: bool
    # En in the two versions.
    was: str
    now: str


@dataclass(frozen=True)
class ChangedPoint(Facts):
    point: Text
    verdicts: list[ChangedVerdict]
    # Whether the χ² test passes; None where that has not changed.
    consistent: bool | None


class SinceFacts(Facts):
    def __init__(
        self,
        difference: Difference,
        version: int,
        data: ReportData,
        shown: Callable[[Entry], Entry],
        sections: Sequence[Section],
    ) -> None:
        self._data, self._shown, self._translator = data, shown, data.translator
        self._points = [point for point in difference.points if not point.variant and self._fits(point.at)]
        self._results = [move for move in difference.results if self._fits(move.either.at)]
        if data.comparison.anonymous:
            self._results.sort(key=lambda move: shown(move.either.key[0]).lab)
        self.version, self.changed = version, bool(difference)
        self.withdrawn = self._by_lab(lambda move: move.new is None)
        self.added = self._by_lab(lambda move: move.old is None)
        self.corrected = self._by_lab(lambda move: bool(_fields(move) - {"in_reference"}))
        self.excluded = self._by_lab(lambda move: "in_reference" in _fields(move) and not move.either.in_reference)
        self.included = self._by_lab(lambda move: "in_reference" in _fields(move) and move.either.in_reference)
        self.recorded = sum(move.new is not None for move in difference.changes)
        self.names = self._settings(difference)
        revised = {file.rpartition(".")[0] for file in (*difference.prose, *filter(can_be_printed, difference.files))}
        self.revised = bool(revised)
        # Empty if a revised file is not that of a section.
        titles = [section.title for section in sections if f"text/{section.name}" in revised]
        self.titles = data.translator.series(titles) if len(titles) == len(revised) else ()
        files = {file for name in data.comparison.side_tables for file in (name, name.partition("#")[0])}
        budgets = [name for name in difference.files if name.casefold().startswith("budgets/")]
        self.side_tables = bool(files & difference.files.keys() or (budgets and not data.comparison.anonymous))
        varied = {point.variant for point in difference.points}
        self.variants = [variant.title for variant in data.settings.variant if variant.name in varied]
        # The corrections of kcreport itself, by their names.
        self.errata = [erratum.name for erratum in difference.errata]
        self.has_news = any(
            (
                *(self.withdrawn, self.added, self.corrected, self.excluded, self.included, self.recorded),
                *(self.names, self.revised, self.side_tables, self.variants, self.errata),
            )
        )
        tables = [BeforeAndAfter(one, data, version) for one in data.measurands]
        corrected = [move for move in self._results if _fields(move) & {"value", "u"}]
        self.corrected_table = placed(one.results(corrected, shown) for one in tables)
        self.reference_table = placed(one.values((at.at, at.reference) for at in self._points) for one in tables)
        self.link_table = placed(one.values((at.at, at.link) for at in self._points) for one in tables)
        self.changed_points = [self._changed(at) for at in self._points if at.verdicts or at.consistent is not None]
        self.pairs = sum(len(point.pairs) for point in self._points)

    def _fits(self, point: Point) -> bool:
        """A point of an earlier version may belong to other axes."""
        axes = self._data.comparison.axes
        return len(point) == len(axes) and all(
            not (axis.numeric and text) or text.removeprefix("-").replace(".", "", 1).isdecimal()
            for axis, text in zip(axes, point, strict=True)
        )

    def _who(self, entry: Entry) -> Text:
        shown = self._shown(entry)
        return self._data.name(shown) if shown in self._data.evaluation.entries else self._translator.entry(shown)

    def _by_lab(self, keep: Callable[[Move[ResultRow]], bool]) -> list[ResultsOfLab]:
        entries = [move.either.key[0] for move in self._results if keep(move)]
        return [ResultsOfLab(self._who(entry), entries.count(entry)) for entry in dict.fromkeys(entries)]

    def _settings(self, difference: Difference) -> Text:
        """The name of a key or a file may hold a laboratory's, so only tables are named."""
        tables = dict.fromkeys(key.replace("[", ".").partition(".")[0] for key in difference.settings)
        known = keys_of(type(self._data.settings))
        return self._translator.series(name for name in tables if name in known and name != "draft")

    def _changed(self, point: PointDifference) -> ChangedPoint:
        flips = list(point.verdicts)
        if self._data.comparison.anonymous:
            flips.sort(key=lambda flip: self._shown(flip[1].entry))
        verdicts = []
        for old, new in flips:
            what = self._who(new.entry)
            if any(point.at):
                what = self._translator.say("{lab}, at {points}", lab=what, points=point_names(self._data, [point.at]))
            was, now = (en_text(self._data, doe.En, doe.agrees) for doe in (old, new))
            verdicts.append(ChangedVerdict(what, new.agrees, was, now))
        return ChangedPoint(point_names(self._data, [point.at]) if any(point.at) else (), verdicts, point.consistent)


def _fields(move: Move[ResultRow]) -> set[str]:
    return set(changed_fields(move.old, move.new)) if move.old and move.new else set()
