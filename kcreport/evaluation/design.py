"""Who measured which artefact, and the errors of all those results together."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kcreport.diagnostics import fault
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.cyclic import around
from kcreport.evaluation.errors import Errors, identified, is_possible
from kcreport.evaluation.point import Prepared
from kcreport.evaluation.readings import Measurement, where
from kcreport.evaluation.sample import SharedErrors, errors_of, stated_correlations
from kcreport.model.comparison import Comparison
from kcreport.model.design import joint_point
from kcreport.model.points import Point, describe_point


@dataclass(frozen=True)
class Design:
    """At one point of the other axes. Results and artefacts are known by their position."""

    point: Point
    artefacts: Sequence[Prepared]
    readings: Sequence[Measurement]
    # The artefact of each result.
    of: Sequence[int]
    # The results that contribute.
    members: Sequence[int]

    @classmethod
    def at(cls, comparison: Comparison, axis: int, artefacts: Sequence[tuple[Prepared, Choice]]) -> "Design":
        readings: list[Measurement] = []
        of: list[int] = []
        members: list[int] = []
        for position, (ready, choice) in enumerate(artefacts):
            compared = [reading for reading in ready.readings if reading.role == "compared"]
            admitted = [index for index, reading in enumerate(compared) if choice.admits(comparison.axes, reading)]
            members += (len(readings) + index for index in admitted)
            readings += around(comparison, compared, admitted)
            of += [position] * len(compared)
        return cls(joint_point(artefacts[0][0].point, axis), [ready for ready, _ in artefacts], readings, of, members)

    def lab(self, index: int) -> str:
        return self.readings[index].entry.lab

    def results_of(self, artefact: int) -> list[int]:
        return [index for index, own in enumerate(self.of) if own == artefact]


def check_connected(comparison: Comparison, design: Design) -> None:
    """Only a laboratory that contributes on two artefacts ties them together."""
    parts = [{artefact} for artefact in range(len(design.artefacts))]
    for lab in dict.fromkeys(map(design.lab, design.members)):
        measured = {design.of[index] for index in design.members if design.lab(index) == lab}
        joined = set().union(*(part for part in parts if part & measured))
        parts = [joined, *(part for part in parts if not part & measured)]
    if len(parts) == 1:
        return
    axis = design.point.index("")

    def told(part: set[int]) -> str:
        names = (
            describe_point(design.artefacts[i].point[axis : axis + 1], [comparison.axes[axis]]) for i in sorted(part)
        )
        labs = dict.fromkeys(design.lab(index) for index in design.members if design.of[index] in part)
        return f"{' and '.join(names)} ({', '.join(labs) or 'no contributing result'})"

    at = where(comparison.axes, design.point) if any(design.point) else ""
    raise fault(
        comparison.place("least_squares"),
        f"the design{at} falls apart into {len(parts)} parts that no laboratory joins: "
        + "; ".join(map(told, sorted(parts, key=min))),
        "a laboratory must contribute results from two parts to join them; or choose a method for each artefact alone",
    )


def design_errors(comparison: Comparison, design: Design) -> tuple[Errors, Errors]:
    """Those of the results, and for each artefact the error that all its results have."""
    shared, count = [ready.shared for ready in design.artefacts], len(design.readings)
    fitted = [one.fitted for one in shared if one.fitted]
    further = [*(one.common for one in shared), *({rate: 1.0} for rate, _ in fitted), *(runs for _, runs in fitted)]
    errors = errors_of(design.readings, _coefficients(comparison, design), SharedErrors({}), further)
    for row, (rate, _) in enumerate(fitted, len(errors) - len(fitted)):
        errors = identified(errors, rate, row)
    return errors[range(count)], errors[range(count + 1, count + 1 + len(shared))]


def _coefficients(comparison: Comparison, design: Design) -> Floats:
    """What two laboratories share holds across the artefacts as far as a laboratory's own error persists."""
    assert comparison.settings.least_squares
    r, of = comparison.settings.least_squares.r, np.array(design.of)
    by_entry = {reading.entry: reading for reading in design.readings}
    position = {entry: index for index, entry in enumerate(by_entry)}
    entries = np.array([position[reading.entry] for reading in design.readings])
    at_artefact = np.array(
        [
            stated_correlations(comparison, [replace(reading, point=ready.point) for reading in by_entry.values()])
            for ready in design.artefacts
        ]
    )
    # Each pair of results as it is stated for the artefact of the first.
    stated = at_artefact[of[:, None], entries[:, None], entries]
    across = np.where(np.abs(stated) <= np.abs(stated.T), stated, stated.T)
    labs = np.array([reading.entry.lab for reading in design.readings])
    counts = Counter(lab for lab, _ in set(zip(labs.tolist(), design.of, strict=True)))
    has_several = np.array([counts[lab] > 1 for lab in labs.tolist()])
    across = np.where(has_several | has_several[:, None], np.clip(across, -r, r), across)
    matrix = np.where(of == of[:, None], stated, np.where(labs == labs[:, None], r, across))
    if not is_possible(matrix):
        raise fault(
            comparison.place("least_squares", "r"),
            "least_squares.r and the other correlations cannot all hold at once",
            "runs of one laboratory on one artefact are correlated too: combine them, or state that in [[correlation]]",
        )
    return matrix
