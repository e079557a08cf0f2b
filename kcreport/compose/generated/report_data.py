"""What every generated table, graph and sentence draws on."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from kcreport.compose.findings import Findings, findings, sole_contributor
from kcreport.compose.generated.scale import Scale, in_unit, power_of_ten, suitable_power
from kcreport.compose.letter_case import capitalised
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import NO_BREAK, Translator, space_before
from kcreport.evaluation.relative import divisor
from kcreport.model.comparison import Comparison
from kcreport.model.design import without_artefacts
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.model.measurands import each_measurand
from kcreport.model.points import Axis, Entry, Point
from kcreport.model.spectrum import Spectrum, spectrum_of
from kcreport.model.table import Cell, Column
from kcreport.model.text import CrossReference, Span, Text
from kcreport.numbers import EXACT, Number, as_decimal
from kcreport.settings.report import GraphKind, TableKind

# Each laboratory's curve takes their place, unless the pilot asks for them.
_NOT_OF_A_SPECTRUM = ("equivalence", "heat-map", "link", "density")


@dataclass(frozen=True, slots=True)
class Subset:
    """Points that share the values of some axes, as those of one artefact do."""

    points: tuple[PointEvaluation, ...]
    # The axes that still tell its points apart, by index.
    free: tuple[int, ...]
    # The shared values, as in a point, and as they are printed.
    key: Point = ()
    name: str = ""


class ReportData:
    def __init__(
        self, comparison: Comparison, evaluation: Evaluation, translator: Translator, variant: str = ""
    ) -> None:
        self.comparison = comparison
        self.settings = comparison.settings
        self.evaluation = evaluation
        self.axes = evaluation.axes
        # The joint points of least squares are in `solutions`. Several measurands together only count their findings.
        self.points = tuple(at for at in evaluation.points if comparison.measurands or not at.joint)
        self.translator = translator
        self.numbers = translator.numbers
        # The name of a further evaluation, and of one of several measurands; else empty.
        self.variant = variant
        self.measurand = self.settings.measurand.name if comparison.label else ""
        # Keeps their labels apart.
        self.prefix = "-".join(filter(None, (variant, comparison.label)))
        self.linked = any(at.link for at in self.points)
        self._labels: dict[tuple[str, ...], str] = {}

    @cached_property
    def measurands(self) -> tuple["ReportData", ...]:
        """The data of each measurand. With several, only these have a unit, and so only these can show a value."""
        if not self.comparison.measurands:
            return (self,)
        return tuple(
            ReportData(part, own, Translator(self.translator.language, part.settings.numbers, part.axes))
            for part, own in each_measurand(self.comparison, self.evaluation)
        )

    @cached_property
    def symbol(self) -> Text:
        return inline_math(self.settings.measurand.symbol, self.comparison.place("measurand", "symbol"))

    @cached_property
    def findings(self) -> Findings:
        return findings(self.evaluation.points)

    @cached_property
    def artefact_axis(self) -> int | None:
        """The axis whose values are solved together."""
        joint = (at for at in self.evaluation.points if at.joint and not self.comparison.measurands)
        return next((at.point.index("") for at in joint), None)

    @cached_property
    def solutions(self) -> "ReportData | None":
        """What holds for all the artefacts together, as a comparison without their axis."""
        if self.artefact_axis is None:
            return None
        comparison, evaluation = without_artefacts(self.comparison, self.evaluation, self.artefact_axis)
        translator = Translator(self.translator.language, self.settings.numbers, comparison.axes)
        return ReportData(comparison, evaluation, translator, self.variant)

    @property
    def has_only_artefacts(self) -> bool:
        """Whether the points are the artefacts that are solved together, of which most laboratories measure one."""
        return self.artefact_axis is not None and len(self.axes) == 1

    @property
    def judged(self) -> "ReportData":
        """The data that hold the degrees of equivalence and the pairs."""
        return self.solutions if self.solutions and any(at.doe for at in self.solutions.points) else self

    @cached_property
    def is_bilateral(self) -> bool:
        return len({entry.lab for entry in self.evaluation.entries if not entry.comparison}) == 2

    @cached_property
    def reference_laboratory(self) -> Entry | None:
        """The result that `method = "stated"` makes the reference value at every point."""
        sole = {sole_contributor(at) for at in self.points if at.doe}
        return sole.pop() if len(sole) == 1 and self.settings.reference.method == "stated" else None

    @cached_property
    def pairs_add_nothing(self) -> bool:
        """Whether the only pair at each point is a result and the reference value."""
        pairs = [(at, pair) for at in self.evaluation.points for pair in at.pairs]
        return self.is_bilateral and all(sole_contributor(at) in (pair.i, pair.j) for at, pair in pairs)

    @cached_property
    def reference_symbol(self) -> Text:
        symbol = self.symbol if "_" not in self.settings.measurand.symbol else ("(", *self.symbol, ")")
        return (*symbol, Span("sub", ("R",)))

    @cached_property
    def other_comparisons(self) -> tuple[str, ...]:
        """The parent of a link, or those whose degrees of equivalence are given beside this comparison's."""
        shown = tuple(dict.fromkeys(entry.comparison for entry in self.evaluation.entries if entry.comparison))
        return shown or ((self.settings.link.comparison,) if self.settings.link else ())

    @property
    def is_family(self) -> bool:
        """Whether the report holds more than one other comparison."""
        return len(self.other_comparisons) > 1

    @cached_property
    def subsets(self) -> tuple[Subset, ...]:
        """The points that go into one table."""
        return self.split(self.split_by, self.tabulated)

    @cached_property
    def split_by(self) -> list[int]:
        return [index for index, axis in enumerate(self.axes) if axis.column == self.settings.tables.split_by]

    @cached_property
    def spectrum(self) -> Spectrum | None:
        return spectrum_of(self.settings.tables, self.axes, self.comparison.points or [at.point for at in self.points])

    @cached_property
    def tabulated(self) -> tuple[PointEvaluation, ...]:
        """The points that tables show: all of them, except along a spectrum."""
        chosen = tuple(at for at in self.points if self.spectrum and self.spectrum.in_tables(at.point))
        return chosen or self.points

    def split(self, shared: Sequence[int], points: Sequence[PointEvaluation] | None = None) -> tuple[Subset, ...]:
        grouped: dict[Point, list[PointEvaluation]] = {}
        for at in self.points if points is None else points:
            grouped.setdefault(tuple(at.point[index] for index in shared), []).append(at)
        free = tuple(index for index in range(len(self.axes)) if index not in shared)
        axes = [self.axes[index] for index in shared]
        return tuple(
            Subset(tuple(points), free, key, self.translator.point(key, axes)) for key, points in grouped.items()
        )

    def shows(self, graph: GraphKind) -> bool:
        """A variant shows no graph. With a single point the overview is the graph of that point's results."""
        show = () if self.variant else self.settings.graphs.show
        # No other graph holds a whole family.
        is_left_out = graph in _NOT_OF_A_SPECTRUM and not (graph == "equivalence" and self.is_family)
        if self.spectrum and is_left_out and "show" not in self.settings.graphs.model_fields_set:
            return False
        return graph in show and not (graph == "results" and "overview" in show and len(self.points) == 1)

    def graphed(self, graph: GraphKind) -> tuple[PointEvaluation, ...]:
        """For a kind with a graph at each point. Where the report does not show them, the prose can place any."""
        return self.tabulated if self.shows(graph) else self.points

    def point_name(self, at: PointEvaluation, subset: Subset) -> str:
        return self.translator.point(tuple(at.point[i] for i in subset.free), [self.axes[i] for i in subset.free])

    def axis_heading(self, axis: Axis) -> Text:
        place = self.comparison.place("axis", self.axes.index(axis), "symbol")
        name = inline_math(axis.symbol, place) if axis.symbol else (capitalised(axis.name),)
        return in_unit(self.numbers, axis.unit).heading(name)

    def axis_columns(self, subset: Subset) -> tuple[Column, ...]:
        axes = [self.axes[index] for index in subset.free]
        return tuple(Column(self.axis_heading(axis), "number" if axis.numeric else "left") for axis in axes)

    def axis_cells(self, at: PointEvaluation, subset: Subset) -> tuple[Cell, ...]:
        return tuple(Cell(self.translator.coordinate(self.axes[index], at.point[index])) for index in subset.free)

    def entries(self, present: Iterable[Entry]) -> list[Entry]:
        """Comparison by comparison, with this one last, and otherwise in the order of the file."""
        sides = (*self.other_comparisons, "")

        def position(entry: Entry) -> tuple[int, int]:
            side = sides.index(entry.comparison) if entry.comparison in sides else 0
            return side, self._order.get(entry, len(self._order))

        return sorted(dict.fromkeys(present), key=position)

    def name(self, entry: Entry) -> Text:
        """With its run only where the laboratory has several."""
        return self.translator.entry(entry, run=(entry.lab, entry.comparison) in self._with_runs)

    def entry_key(self, entry: Entry) -> tuple[str, ...]:
        """What tells the entry from the others in a label."""
        return (entry.comparison, entry.lab, entry.run if (entry.lab, entry.comparison) in self._with_runs else "")

    def values(self, kind: TableKind | None = None) -> Scale:
        """For the measurand itself."""
        return self._values.with_decimals(self._fixed(kind, self._values))

    def absolute(self, kind: TableKind | None = None) -> Scale:
        """For differences."""
        return self._absolute.with_decimals(self._fixed(kind, self._absolute))

    def differences(self, kind: TableKind | None = None) -> tuple[Scale, ...]:
        """Every scale in which degrees of equivalence are shown. Graphs and pairs take the first."""
        if self._relative is None:
            return (self.absolute(kind),)
        # Where a point has no relative value, the absolute one is the only one.
        complete = all(self._relative.covers(at.point) for at in self.points if at.doe or at.pairs)
        if complete and self.settings.relative and not self.settings.relative.absolute:
            return (self._relative,)
        return (self.absolute(kind), self._relative)

    def label(self, kind: str, name: str, *keys: str) -> str:
        """ "tab:doe-mikes". Keys that differ only in their punctuation still get different labels."""
        if (kind, name, *keys) not in self._labels:
            words = (self.prefix, name, *map(_slug, keys))
            label = stem = f"{kind}:" + "-".join(word for word in words if word)
            taken, count = set(self._labels.values()), 1
            while label in taken:
                count += 1
                label = f"{stem}-{count}"
            self._labels[kind, name, *keys] = label
        return self._labels[kind, name, *keys]

    def caption(self, text: Text, *scopes: str) -> Text:
        """ "Reference values: SWEMA." """
        scope = ", ".join(scope for scope in (self.measurand, *scopes) if scope)
        if self.variant:
            text = (*text, " (", CrossReference(f"sec:{self.variant}"), ")")
        if not scope:
            return (*text, ".")
        return (*self.translator.say("{caption}: {scope}", caption=text, scope=scope), ".")

    def quantity(self, scale: Scale, digits: str) -> Text:
        """A number of that scale with its unit, as it stands in a sentence."""
        if not scale.unit:
            return (digits,)
        return (digits, f"{NO_BREAK}×{NO_BREAK}" if scale.has_factor else space_before(scale.unit), *scale.unit)

    def setting(self, number: Number) -> str:
        """A number of the settings as it was typed, less the zero that a float adds."""
        return self.numbers.exact(as_typed(number))

    def with_unit(self, number: Number) -> str:
        """A setting in the measurand's unit."""
        return self.translator.quantity(self.setting(number), self.settings.measurand.unit)

    def _fixed(self, kind: TableKind | None, scale: Scale) -> int | None:
        """The setting counts decimals of the measurand's unit, whatever power of ten the table shows."""
        decimals = self.settings.numbers.decimals.get(kind) if kind else None
        return None if decimals is None else decimals + scale.power

    @cached_property
    def _order(self) -> dict[Entry, int]:
        filed = dict.fromkeys(result.entry for result in self.comparison.results)
        compared = self.evaluation.entries
        # A run that is not compared stands where the file has it, and a combined run where its laboratory is.
        if all(entry in filed for entry in compared):
            return {entry: index for index, entry in enumerate(filed)}
        return {entry: index for index, entry in enumerate(dict.fromkeys((*compared, *filed)))}

    @cached_property
    def _with_runs(self) -> set[tuple[str, str]]:
        entries = {*self.evaluation.entries, *(seen.entry for at in self.points for seen in at.observations)}
        labs = [(entry.lab, entry.comparison) for entry in entries]
        return {lab for lab in labs if labs.count(lab) > 1}

    @cached_property
    def _absolute(self) -> Scale:
        power = self.settings.numbers.power
        if power is None:
            power = suitable_power(doe.U for at in self.evaluation.points for doe in at.doe)
        return in_unit(self.numbers, self.settings.measurand.unit, power)

    @cached_property
    def _values(self) -> Scale:
        estimates = [seen.x for at in self.points for seen in at.observations]
        estimates += [at.reference for at in self.points if at.reference]
        power = self._absolute.power
        # Values of ordinary size keep their unit, however small their uncertainties.
        if power < 0 and not suitable_power(abs(x.value) for x in estimates) < 0:
            power = 0
        return in_unit(self.numbers, self.settings.measurand.unit, power)

    @cached_property
    def _relative(self) -> Scale | None:
        relative = self.settings.relative
        if relative is None:
            return None
        unit = ("%",) if relative.unit == "%" else power_of_ten(int(relative.unit.removeprefix("1e")))
        divisors = {at.point: divisor(self.comparison, at) for at in self.evaluation.points}
        return replace(Scale(self.numbers, unit), divisors=divisors, fixed_decimals=relative.decimals)


def as_typed(number: Number) -> Decimal:
    return number if isinstance(number, Decimal) else as_decimal(number).normalize(EXACT)


def _slug(text: str) -> str:
    text = re.sub(r"^-(?=\d)", "minus", text.casefold())
    return re.sub(r"[^\w.]+", "-", text).strip("-.")
