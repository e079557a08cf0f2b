"""Points and results, as a sentence names them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale
from kcreport.compose.templating.facts import Facts
from kcreport.model.design import without_axis
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.measurands import own_point
from kcreport.model.points import Entry, Point
from kcreport.model.text import Text, plain
from kcreport.numbers import Number

_SHORTEST_RANGE = 3
# Along a spectrum, more ranges than this are only counted.
_MOST_RANGES = 5


def point_names(data: ReportData, points: Iterable[Point]) -> Text:
    """To follow "at": "10 MPa to 40 MPa and 80 MPa", or with further axes "50 mm (steel); 100 mm (ceramic)"."""
    translator, chosen = data.translator, list(dict.fromkeys(points))
    along = leading_axis(data)
    if not chosen:
        return ()
    if data.comparison.measurands:
        return translator.apart(_of_measurands(data, chosen))
    if data.solutions and data.artefact_axis is not None and not any(point[data.artefact_axis] for point in chosen):
        joint = [without_axis(point, data.artefact_axis) for point in chosen]
        return point_names(data.solutions, joint) if data.solutions.axes else ()
    if along is None:
        return translator.points(chosen)
    others = [axis for index, axis in enumerate(data.axes) if index != along]
    # The values along the leading axis, for each combination of the other axes.
    series: dict[Point, list[str]] = {}
    for point in dict.fromkeys((*(at.point for at in data.points), *chosen)):
        series.setdefault(point[:along] + point[along + 1 :], []).append(point[along])
    wanted = {(point[:along] + point[along + 1 :], point[along]) for point in chosen}
    sharing: dict[Text, list[str]] = {}
    for key, values in series.items():
        if picked := {value for value in values if (key, value) in wanted}:
            sharing.setdefault(_ranges(data, along, values, picked), []).append(translator.point(key, others))
    if not others:
        return next(iter(sharing), ())
    listed = translator.series if len(others) == 1 else lambda names: (translator.semicolon.join(names),)
    named = [(*values, " (", *listed(names), ")") for values, names in sharing.items()]
    return translator.series(named, numbers=True)


def _of_measurands(whole: ReportData, points: Sequence[Point]) -> Iterator[Text]:
    for data in whole.measurands:
        if own := [own_point(one, data.comparison, whole.comparison) for one in points if one[0] == data.measurand]:
            yield (*point_names(data, own), f" ({data.measurand})") if any(map(any, own)) else (data.measurand,)


def leading_axis(data: ReportData) -> int | None:
    """The numeric axis with the most values."""
    numeric = [index for index, axis in enumerate(data.axes) if axis.numeric]
    return max(numeric, key=lambda index: len({at.point[index] for at in data.points}), default=None)


def _ranges(data: ReportData, along: int, values: Sequence[str], picked: set[str]) -> Text:
    translator, items = data.translator, []
    for inside, group in groupby(sorted(values, key=Decimal), lambda value: value in picked):
        names = [translator.point((value,), (data.axes[along],)) for value in group if inside]
        if len(names) >= _SHORTEST_RANGE:
            names = [plain(translator.say("{first} to {last}", first=names[0], last=names[-1]))]
        items += names
    if data.spectrum and len(items) > _MOST_RANGES and not picked <= data.spectrum.tabulated:
        ends = (translator.point((pick(picked, key=Decimal),), (data.axes[along],)) for pick in (min, max))
        return translator.say("{n} points between {first} and {last}", n=len(picked), first=next(ends), last=next(ends))
    return translator.series(items, numbers=True)


def only_at(data: ReportData, points: Iterable[Point], among: Iterable[Point] | None = None) -> Text:
    """The names of the points, or nothing if they are all there are."""
    every = [at.point for at in data.points] if among is None else list(among)
    wanted = set(points)
    chosen = [point for point in every if point in wanted]
    return () if len(chosen) == len(every) else point_names(data, chosen)


def entry_names(data: ReportData, entries: Iterable[Entry]) -> Text:
    return data.translator.series(map(data.name, entries))


def lab_names(data: ReportData, labs: Iterable[str]) -> Text:
    return data.translator.series(data.translator.entry(Entry(lab)) for lab in labs)


def results_at(
    data: ReportData, found: Mapping[Entry, Sequence[Point]], among: Sequence[Point] | None = None
) -> list[Text]:
    """ "A and B at 100 hPa" for each set of points. Those at which a run has no result need no mention."""
    groups: dict[Text, list[Entry]] = {}
    for entry, points in found.items():
        measured = [
            at.point
            for at in data.points
            if (among is None or at.point in among) and any(seen.entry == entry for seen in at.observations)
        ]
        groups.setdefault(only_at(data, points, measured), []).append(entry)
    return [labs_at(data, entry_names(data, entries), points) for points, entries in groups.items()]


def labs_at(data: ReportData, labs: Text, points: Text) -> Text:
    return data.translator.say("{labs} at {points}", labs=labs, points=points) if points else labs


def by_entry(
    data: ReportData, points: Iterable[PointEvaluation], chosen: Callable[[PointEvaluation], set[Entry]]
) -> dict[Entry, list[Point]]:
    """The points at which each entry is chosen, in the order of the file."""
    entries = (*data.evaluation.entries, *(seen.entry for at in data.points for seen in at.observations))
    found: dict[Entry, list[Point]] = {entry: [] for entry in entries}
    for at in points:
        for entry in chosen(at):
            found[entry].append(at.point)
    return {entry: own for entry, own in found.items() if own}


@dataclass(frozen=True)
class Extremes(Facts):
    """The smallest and the largest of some uncertainties, with their unit."""

    lowest: Text
    highest: Text

    @property
    def differ(self) -> bool:
        return self.lowest != self.highest


def extremes(data: ReportData, scale: Scale, uncertainties: Iterable[tuple[Number, Point]]) -> Extremes | None:
    found = [(u, point) for u, point in uncertainties if scale.covers(point)]
    if not found:
        return None
    ends = (pick(found, key=lambda one: scale.of(*one)) for pick in (min, max))
    return Extremes(*(data.quantity(scale, scale.uncertainty(u, point)) for u, point in ends))
