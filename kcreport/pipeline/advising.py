"""The advice on the method, as `check` prints it."""

import json
from collections.abc import Iterator

from kcreport.model.advice import PROCEDURES, Advice, Procedure, TreeTest
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import describe_point

_MOST_POINTS = 12
PROCEDURE_NAMES: dict[Procedure, str] = {
    "adaptive-weighted-average": "the adaptive weighted average",
    "weighted-median": "the weighted median",
    "gauss-gauss": "the hierarchical model with normal effects",
    "laplace-gauss": "the hierarchical model with Laplace effects",
    "skew-student": "the hierarchical model with skew Student effects",
}


def advice_lines(evaluation: Evaluation) -> Iterator[str]:
    """The points by the procedure that the NIST Decision Tree leads to, each with its tests."""
    advised = [(at, at.advice) for at in evaluation.points if at.advice]
    if advised:
        yield "Advice from the rules of the NIST Decision Tree. The choice is yours; kcreport changes nothing."
    for procedure, settings in PROCEDURES.items():
        own = [(at, advice) for at, advice in advised if advice.procedure == procedure]
        if not own:
            continue
        keys = ", ".join(f"{key} = {json.dumps(value)}" for key, value in (settings or {}).items())
        in_use = " (in use)" if all(advice.is_followed_by(at.method) for at, advice in own) else ""
        yield f"  They lead to {PROCEDURE_NAMES[procedure]}" + (
            f": {keys}{in_use}" if keys else ", which kcreport lacks"
        )
        for at, advice in own[:_MOST_POINTS]:
            where = f"at {describe_point(at.point, evaluation.axes)}: " if at.point else ""
            yield f"    {where}{_tests(advice)}"
        if len(own) > _MOST_POINTS:
            yield f"    and at {len(own) - _MOST_POINTS} more, which Draft A lists"


def _tests(advice: Advice) -> str:
    def describe_test(name: str, test: TreeTest) -> str:
        p = f"= {test.p:.3f}" if test.p >= 0.0005 else "< 0.001"
        return f"{name} p {p}{'' if test.passed else ' (fails)'}"

    tests = {"homogeneity": advice.homogeneity, "normal shape": advice.shape, "symmetry": advice.symmetry}
    return ", ".join(describe_test(name, test) for name, test in tests.items())
