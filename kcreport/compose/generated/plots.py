"""What the generated graphs share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from kcreport.compose.generated import marks
from kcreport.compose.generated.artefacts import holds_artefacts
from kcreport.compose.generated.report_data import ReportData, Subset
from kcreport.compose.generated.scale import Scale
from kcreport.compose.translator import NO_BREAK, sentences
from kcreport.model.chart import Category, Mark, Panel, Plot, Series
from kcreport.model.document import Figure
from kcreport.model.evaluation import Equivalence, PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.spectrum import DENSE
from kcreport.model.text import Text, plain

_PANELS_TO_A_FIGURE = 2


def sweep(data: ReportData) -> int | None:
    """The numeric axis with the most values, along which graphs run."""
    counts = {
        index: len({at.point[index] for at in data.points})
        for index, axis in enumerate(data.axes)
        if axis.numeric and axis.column != data.settings.tables.split_by
    }
    best = max(counts, key=counts.__getitem__, default=None)
    return best if best is not None and counts[best] > 1 else None


def facets(data: ReportData) -> tuple[Subset, ...]:
    """The points that go into one panel."""
    along = sweep(data)
    return data.subsets if along is None else data.split([i for i in range(len(data.axes)) if i != along])


def sweep_name(data: ReportData, at: PointEvaluation, facet: Subset) -> Text:
    name = data.point_name(at, facet)
    return (name,) if name else ()


def across_points(data: ReportData, facet: Subset, found: Mapping[Entry, Mapping[Point, Mark]], y_label: Text) -> Panel:
    """A line for each entry through the points of a facet, or marks side by side for each artefact.

    It sets the `x` of the marks.
    """
    along = sweep(data)
    if along is not None and holds_artefacts(data, along):
        along = None
    position: dict[Point, float] = {
        at.point: index if along is None else float(at.point[along]) for index, at in enumerate(facet.points)
    }
    series = tuple(
        Series(
            tuple(
                replace(found[entry][point], x=position[point])
                for point in sorted(found[entry], key=position.__getitem__)
            ),
            marks.lab_heading(data, entry) if entry.comparison else data.name(entry),
            entry.lab,
            joined=along is not None,
            curve=along is not None and len(found[entry]) > DENSE,
        )
        for entry in data.entries(found)
    )
    if along is None:
        return Panel(series, y_label, categories=tuple(Category(data.point_name(at, facet)) for at in facet.points))
    return Panel(series, y_label, data.axis_heading(data.axes[along]), x_scale=scale_for(position.values()))


def scale_for(positions: Iterable[float]) -> Literal["linear", "log"]:
    """Logarithmic where half of the points would crowd into the first quarter of a linear axis."""
    ordered = sorted(positions)
    is_crowded = ordered[0] > 0 and ordered[-1] >= max(15 * ordered[0], 4 * ordered[(len(ordered) - 1) // 2])
    return "log" if is_crowded else "linear"


def categories(data: ReportData, entries: Sequence[Entry]) -> tuple[Category, ...]:
    return tuple(Category(plain(data.name(entry)) + _link_sign(data, entry), entry.lab) for entry in entries)


def _link_sign(data: ReportData, entry: Entry) -> str:
    return f"{NO_BREAK}({marks.LINK})" if marks.is_link_lab(data, entry) else ""


def with_link_sign(data: ReportData, caption: Text, entries: Sequence[Entry]) -> Text:
    if not any(_link_sign(data, entry) for entry in entries):
        return caption
    return sentences(caption, data.translator.say("{sign} marks a link laboratory.", sign=f"({marks.LINK})"))


def doe_mark(data: ReportData, at: PointEvaluation, doe: Equivalence, scale: Scale, x: float = 0) -> Mark:
    low, high = doe.interval or (doe.d - doe.U, doe.d + doe.U)
    return Mark(
        x=x,
        y=float(scale.of(doe.d, at.point)),
        low=float(scale.of(low, at.point)),
        high=float(scale.of(high, at.point)),
        lab=doe.entry.lab,
        hollow=marks.is_outside(at, doe),
        failed=not doe.agrees,
        disturbed=marks.is_disturbed(at, doe.entry),
        values=doe_values(data, at, doe, scale),
    )


def doe_values(data: ReportData, at: PointEvaluation, doe: Equivalence, scale: Scale) -> str:
    d, U = scale.measured(doe.d, doe.U, at.point)
    En = marks.en_text(data, doe.En, doe.agrees)
    return f"{hover(data, at, doe.entry, 'd', d, U, scale)}{data.translator.separator}En = {En}"


def hover(data: ReportData, at: PointEvaluation, entry: Entry, symbol: str, value: str, U: str, scale: Scale) -> str:
    who = ", ".join(part for part in (plain(data.name(entry)), data.translator.point(at.point)) if part)
    unit = plain(scale.unit)
    if scale.has_factor:
        unit = f"×{NO_BREAK}{unit}"
    return f"{who}{data.translator.colon}{symbol} = ({value} ± {U}) {unit}".rstrip()


def figure(
    data: ReportData, label: str, caption: Text, panels: Sequence[Panel], hollow: str = "", family: str = ""
) -> Figure:
    word = data.translator.word
    plot = Plot(
        tuple(panels),
        hollow=hollow or word("does not contribute"),
        failed=word("does not agree"),
        disturbed=word("disturbed transfer standard"),
        off_scale=word("off scale"),
        others=word("other laboratories"),
        family=family,
        outer_bar=data.translator.say(r"with $\tau$"),
        inner_bar=data.translator.say(r"without $\tau$"),
    )
    failed = dict.fromkeys(m.lab for panel in panels for series in panel.series for m in series.marks if m.failed)
    return Figure(label, caption, plot, alternative(data, caption, failed))


def figures_of(data: ReportData, name: str, caption: Text, panels: Sequence[tuple[Subset, Panel]]) -> list[Figure]:
    """Figures with a panel for each facet."""
    made = []
    hollow = data.translator.word("left out") if name == "stability" else ""
    for start in range(0, len(panels), _PANELS_TO_A_FIGURE):
        chosen = panels[start : start + _PANELS_TO_A_FIGURE]
        key = chosen[0][0].key if len(panels) > _PANELS_TO_A_FIGURE else ()
        titled = [replace(panel, title=(facet.name,) if len(chosen) > 1 else ()) for facet, panel in chosen]
        scope = chosen[0][0].name if len(chosen) == 1 else ""
        if len(panels) > _PANELS_TO_A_FIGURE and len({facet.name for facet, _ in panels}) < len(panels):
            # A facet is spread over several panels, so only their points tell the figures apart.
            first, last = (data.translator.point(chosen[end][0].points[end].point) for end in (0, -1))
            scope = first if first == last else data.translator.word("{first} to {last}", first=first, last=last)
        text = data.caption(caption, scope)
        made.append(figure(data, data.label("fig", name, *key), text, titled, hollow))
    return made


def alternative(data: ReportData, caption: Text, failed: Collection[str]) -> str:
    if not failed:
        return plain(caption)
    return f"{plain(caption)} " + data.translator.word(
        "Marked as not agreeing: {labs}.", labs=data.translator.series(failed)
    )
