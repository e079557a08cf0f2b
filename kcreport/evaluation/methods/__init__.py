"""The methods of the reference value. Each file here is one, and is found by its name.

A file takes NumPy and SciPy from `evaluation.arrays`, so that its record can be read without them.
"""

import importlib
from functools import cache

from kcreport.evaluation.estimator import Estimator, Publication
from kcreport.resources import estimator_names
from kcreport.settings.method import Method


@cache
def estimator(name: str) -> Estimator:
    record: Estimator = importlib.import_module(f"{__name__}.{name.replace('-', '_')}").METHOD
    return record


@cache
def estimators() -> dict[str, Estimator]:
    return {name: estimator(name) for name in estimator_names()}


def is_random(method: Method, name: str | None = None) -> bool:
    """Whether the method, or the named one with the same options, draws trials."""
    name = name or method.method
    return name in estimators() and estimator(name).is_random(method)


def publications() -> dict[str, Publication]:
    return {source.key: source for record in estimators().values() for source in record.sources}
