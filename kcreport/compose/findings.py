"""What the evaluation found. The generated sentences and the pilot's live numbers count from here alike."""

from collections.abc import Iterable
from dataclasses import dataclass

from kcreport.model.evaluation import Equivalence, Pair, PointEvaluation
from kcreport.model.points import Entry, Point


@dataclass(frozen=True, slots=True)
class Findings:
    """Of this comparison's own results: a linked parent has had its report. A pair counts once."""

    results: int
    disagreeing: tuple[tuple[Point, Equivalence], ...]
    pairs: int
    disagreeing_pairs: tuple[tuple[Point, Pair], ...]
    # Points with results, but too few of them for a reference value or a link.
    unreferenced: tuple[Point, ...]
    # Points with a χ² test, and those where it failed before any result was dropped.
    tested: int
    inconsistent: tuple[Point, ...]

    @property
    def agreeing(self) -> int:
        return self.results - len(self.disagreeing)

    @property
    def agreeing_pairs(self) -> int:
        return self.pairs - len(self.disagreeing_pairs)

    @property
    def disagreeing_labs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(doe.entry.lab for _, doe in self.disagreeing))


def findings(points: Iterable[PointEvaluation]) -> Findings:
    points = tuple(points)
    results = [(at.point, doe) for at in points for doe in at.doe if is_judged(at, doe)]
    pairs: dict[object, tuple[Point, Pair]] = {}
    for at in points:
        for pair in at.pairs:
            # A link or a fitted drift can force two results to be equal, and that is no agreement.
            if (pair.d or pair.U) and not (pair.i.comparison and pair.j.comparison):
                pairs.setdefault((at.point, frozenset((pair.i, pair.j))), (at.point, pair))
    return Findings(
        results=len(results),
        disagreeing=tuple((point, doe) for point, doe in results if not doe.agrees),
        pairs=len(pairs),
        disagreeing_pairs=tuple((point, pair) for point, pair in pairs.values() if not pair.agrees),
        unreferenced=tuple(at.point for at in points if not (at.reference or at.link or at.joint or _has_own_doe(at))),
        tested=sum(bool(at.rounds) for at in points),
        inconsistent=tuple(at.point for at in points if at.rounds and not at.rounds[0].passed),
    )


def _has_own_doe(at: PointEvaluation) -> bool:
    return any(not doe.entry.comparison for doe in at.doe)


def sole_contributor(at: PointEvaluation) -> Entry | None:
    """The result that is the reference value by itself."""
    computed_here = bool(at.reference) and not at.link and at.method.method != "given"
    if at.method.method == "least-squares":
        # A result on another artefact may have a part in it.
        computed_here = any(doe.in_reference and not doe.U for doe in at.residuals) and bool(at.doe)
    return at.contributors[0] if computed_here and len(at.contributors) == 1 else None


def is_judged(at: PointEvaluation, doe: Equivalence) -> bool:
    """A result cannot be said to agree with itself."""
    return not doe.entry.comparison and doe.entry != sole_contributor(at)
