"""The tests of the NIST Decision Tree at one point, and the procedure that its rules lead to."""

from collections.abc import Sequence

from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.errors import is_diagonal
from kcreport.evaluation.methods._own_intervals import ScaledResults
from kcreport.evaluation.sample import Sample, block
from kcreport.model.advice import HOMOGENEITY_LEVEL, SHAPE_LEVEL, SYMMETRY_LEVEL, Advice, TreeTest

_FEWEST = 3
_DIGITS = 10


def advice(sample: Sample, candidates: Sequence[int]) -> Advice | None:
    """None with fewer than three results, and with a stated correlation, which none of the tests allows for."""
    from kcreport.evaluation.consensus.tree_tests import homogeneity, normal_shape, symmetry

    if len(candidates) < _FEWEST or not is_diagonal(block(sample.stated, candidates)):
        return None
    results = ScaledResults(sample, candidates).results.only(candidates)

    def test(found: tuple[float, float], level: float) -> TreeTest:
        return TreeTest(tidy(found[0], _DIGITS), tidy(found[1], _DIGITS), passed=found[1] >= level)

    return Advice(
        len(candidates),
        test(homogeneity(results.x, results.u), HOMOGENEITY_LEVEL),
        test(normal_shape(results.x, results.u), SHAPE_LEVEL),
        test(symmetry(results.x), SYMMETRY_LEVEL),
    )
