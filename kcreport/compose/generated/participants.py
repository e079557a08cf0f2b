"""Who took part, in what order, and what they measured."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from kcreport.compose.generated import marks
from kcreport.compose.generated.naming import lab_names, leading_axis, point_names
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.letter_case import capitalised, within_sentence
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.translator import unit_text
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text, plain

_MOST_VALUES_IN_WORDS = 8


@dataclass(frozen=True)
class AxisRange(Facts):
    axis: str
    first: str
    last: str


@dataclass(frozen=True)
class AxisValues(Facts):
    axis: str
    # Empty where they are too many to list.
    values: Text


class MeasurandFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        translator, measurand = data.translator, data.settings.measurand
        language = translator.language.text_locale.language
        self.name, self.title = within_sentence(measurand.name, language), capitalised(measurand.name)
        self.symbol, self.unit = data.symbol, unit_text(measurand.unit)
        self.count = len(data.points) if data.axes else 0
        self.on_artefacts = self.count > 1 and data.has_only_artefacts
        self.point = point_names(data, [data.points[0].point]) if self.count == 1 else ()
        # The axes that have several values: those of numbers, the longest first, and the others.
        self.ranges: list[AxisRange] = []
        self.kinds: list[AxisValues] = []
        along = leading_axis(data)
        for index, axis in sorted(enumerate(data.axes), key=lambda one: one[0] != along):
            values, name = list(dict.fromkeys(at.point[index] for at in data.points)), axis.name
            if len(values) > 1 and axis.numeric:
                ends = (translator.coordinate(axis, pick(values, key=Decimal)) for pick in (min, max))
                first, last = (translator.quantity(end, axis.unit) for end in ends)
                self.ranges.append(AxisRange(within_sentence(name, language), first, last))
            elif len(values) > 1:
                listed = translator.series(values) if len(values) <= _MOST_VALUES_IN_WORDS else ()
                self.kinds.append(AxisValues(within_sentence(name, language), listed))


class IntroductionFacts(Facts):
    def __init__(self, *measurands: ReportData) -> None:
        # Measurands with the same points are introduced together.
        self.groups = [[MeasurandFacts(data) for data in group] for group in by_points(measurands)]


def by_points(measurands: Iterable[ReportData]) -> list[list[ReportData]]:
    groups: dict[object, list[ReportData]] = {}
    for data in measurands:
        axes = tuple(axis.column for axis in data.axes)
        groups.setdefault((axes, frozenset(at.point for at in data.points)), []).append(data)
    return list(groups.values())


class ParticipantFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        labs = _labs_with_results(data)
        self.count, self.labs = len(labs), lab_names(data, labs)
        self.bilateral = data.is_bilateral and self.count == 2
        pilot = "" if data.comparison.anonymous else data.settings.pilot
        self.pilot = lab_names(data, [pilot]) if pilot else ()
        table = _participants_table(data, labs)
        self.tables = placed([table])
        # What the table tells of each laboratory.
        language = data.translator.language.text_locale.language
        columns = table.groups[0].columns if table else ()
        self.details = data.translator.series(within_sentence(plain(one.heading), language) for one in columns)


class CirculationFacts(Facts):
    def __init__(self, data: ReportData) -> None:
        visits = data.settings.circulation
        dates = sorted({visit.date for visit in visits if visit.date})
        is_dated = len(dates) > 1 and all(visit.date for visit in visits)
        self.stops = len(visits)
        self.first = data.translator.date(dates[0]) if is_dated else ""
        self.last = data.translator.date(dates[-1]) if is_dated else ""
        self.tables = placed([_circulation_table(data)] if visits else ())


def _labs_with_results(data: ReportData) -> list[str]:
    compared = (entry.lab for entry in data.evaluation.entries if not entry.comparison)
    return list(dict.fromkeys((*data.comparison.labs, *compared)))


def _participants_table(data: ReportData, labs: list[str]) -> Table | None:
    say = data.translator.say
    known = {lab.name: lab for lab in data.settings.lab}
    headings = {"institute": say("Institute"), "country": say("Country or economy"), "technique": say("Technique")}
    fields = [field for field in headings if any(getattr(lab, field) for lab in known.values())]
    if not fields:
        return None
    without = [name for name in known if name not in labs]
    rows = tuple(
        Row(
            (
                Cell(data.translator.entry(Entry(name)), marks.LEFT_OUT if name in without else ""),
                *(Cell(getattr(known.get(name), field, "")) for field in fields),
            ),
            name,
            name in without[:1],
        )
        for name in (*labs, *without)
    )
    return Table(
        label=data.label("tab", "participants"),
        caption=data.caption(say("Participants")),
        stub=(marks.lab_column(data),),
        groups=(Group(tuple(Column(headings[field], "left") for field in fields)),),
        rows=rows,
        notes=((f"{marks.LEFT_OUT} ", *say("Has no results in this report.")),) if without else (),
    )


def _circulation_table(data: ReportData) -> Table:
    translator, visits = data.translator, data.settings.circulation
    possible: list[tuple[Text, list[str]]] = [
        (translator.say("Run"), [visit.run for visit in visits]),
        (translator.say("Loop"), [visit.loop for visit in visits]),
        (translator.say("Date"), [translator.date(visit.date) if visit.date else "" for visit in visits]),
        (translator.say("Remark"), [visit.note for visit in visits]),
    ]
    shown = [(heading, texts) for heading, texts in possible if any(texts)]
    return Table(
        label=data.label("tab", "circulation"),
        caption=data.caption(translator.say("Circulation of the transfer standard")),
        stub=(Column(translator.say("Stop")),),
        groups=(Group((marks.lab_column(data), *(Column(heading, "left") for heading, _ in shown))),),
        rows=tuple(
            Row(
                (
                    Cell(str(index + 1)),
                    Cell(translator.entry(Entry(visit.lab))),
                    *(Cell(texts[index]) for _, texts in shown),
                ),
                visit.lab,
            )
            for index, visit in enumerate(visits)
        ),
    )
