"""The same results under other methods."""

from collections.abc import Iterator, Sequence
from typing import get_args

from kcreport.evaluation.errors import Inapplicable
from kcreport.evaluation.methods import estimators
from kcreport.evaluation.reference import Case, outcome
from kcreport.model.evaluation import Alternative, Equivalence
from kcreport.settings.method import SENSITIVITY_TRIALS, Method, Outliers, Reference

_WAYS_WITH_OUTLIERS = tuple(way for way in get_args(Outliers) if way != "keep")


def compared_methods(reference: Reference) -> tuple[str, ...]:
    """Those of the sensitivity table, as `reference.sensitivity` would list them."""
    if isinstance(reference.sensitivity, tuple):
        return tuple(dict.fromkeys(reference.sensitivity))
    if reference.sensitivity is False:
        return ()
    usual = [record for record in estimators().values() if record.sensitivity is not None]
    names: list[str] = []
    for record in sorted(usual, key=lambda record: record.sensitivity or 0):
        names += [record.name, *(_WAYS_WITH_OUTLIERS if "outliers" in record.options else ())]
    return tuple(names)


def alternatives(
    case: Case, chosen: Method, doe: Sequence[Equivalence], names: Sequence[str]
) -> tuple[Alternative, ...]:
    """The same candidates under the named methods. One that cannot take them has no reference value."""
    found = []
    for method in _other_methods(chosen, names):
        try:
            other = outcome(case, method, tested=False)
            verdicts = other.doe(with_tau=method.tau_in_doe)
        except Inapplicable:
            found.append(Alternative(method.method, method.outliers, None, ()))
            continue
        flipped = tuple(new for old, new in zip(doe, verdicts, strict=True) if old.agrees != new.agrees)
        found.append(Alternative(method.method, method.outliers, other.reference(), flipped, bool(other.consensus.U)))
    return tuple(found)


def _other_methods(chosen: Method, names: Sequence[str]) -> Iterator[Method]:
    """Each keeps the options of the chosen one, so that only the method makes a difference."""
    quick = {"trials": min(chosen.trials, SENSITIVITY_TRIALS), "interval": "symmetric"}
    for name in names:
        method, outliers = ("weighted-mean", name) if name in _WAYS_WITH_OUTLIERS else (name, "keep")
        if (method, outliers) != (chosen.method, chosen.outliers):
            yield chosen.model_copy(update={"method": method, "outliers": outliers, **quick})
