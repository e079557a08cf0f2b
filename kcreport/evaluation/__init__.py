"""From results to reference values and degrees of equivalence. It knows nothing of files, locales or markup."""

from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.model.measurands import evaluated_apart

__all__ = ["evaluate"]


def evaluate(comparison: Comparison, *, brief: bool = False, trials: int | None = None) -> Evaluation:
    """Evaluates a comparison whose changes are applied, or raises `InputError`.

    `brief` is for many evaluations of slightly different inputs: it leaves out the sensitivity table and the variants,
    and deals the Monte Carlo draws out in the order of the file, so that their noise cancels between evaluations.
    `trials` caps the Monte Carlo trials.
    """
    # NumPy is loaded only when there is something to compute.
    from kcreport.evaluation.engine import evaluate_all

    return evaluated_apart(comparison, lambda one: evaluate_all(one, brief=brief, trials=trials))
