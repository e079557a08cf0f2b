"""The methods of the reference value. Each file here is one, and is found by its name.

A file takes NumPy and SciPy from `evaluation.arrays`, so that its record can be read without them.
"""

import importlib
from functools import cache

from kcreport.evaluation.estimator import Estimator, Publication
from kcreport.resources import estimator_names


@cache
def estimator(name: str) -> Estimator:
    record: Estimator = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
    return record


def estimators() -> dict[str, Estimator]:
    return {name: estimator(name) for name in estimator_names()}


def publications() -> dict[str, Publication]:
    return {source.key: source for record in estimators().values() for source in record.sources}
