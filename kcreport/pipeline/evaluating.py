"""Evaluation through the cache."""

from functools import cache as once

from pydantic import TypeAdapter

from kcreport.cache import Cache
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.model.measurands import evaluated_apart
from kcreport.model.spectrum import spectrum_of
from kcreport.settings.method import Evaluating


def evaluated(comparison: Comparison, cache: Cache) -> Evaluation:
    return evaluated_apart(comparison, lambda one: _of_measurand(one, cache))


def _of_measurand(comparison: Comparison, cache: Cache) -> Evaluation:
    """A fresh evaluation passes through JSON too, so that a cached one cannot differ from it."""

    def make() -> bytes:
        from kcreport.evaluation import evaluate

        return _adapter().dump_json(evaluate(comparison))

    settings = comparison.settings
    spectrum = spectrum_of(settings.tables, comparison.axes, comparison.points)
    key = (
        [getattr(settings, name) for name in Evaluating.model_fields],
        (settings.id, settings.pilot, settings.circulation, settings.relative, settings.measurand),
        (comparison.axes, comparison.points, comparison.results, comparison.history),
        spectrum and (spectrum.axis, sorted(spectrum.tabulated)),
        (comparison.result_files, comparison.side_tables),
        # Warnings cite lines of the settings.
        [item for item in comparison.places.items() if item[0][0] in Evaluating.model_fields],
    )
    return _adapter().validate_json(cache.fetch("evaluation", key, make))


@once
def _adapter() -> TypeAdapter[Evaluation]:
    return TypeAdapter(Evaluation)
