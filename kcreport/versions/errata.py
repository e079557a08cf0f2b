"""Corrections of kcreport's own evaluation, by which an issued version may now come out differently.

A snapshot records those that it was made with. To add one, append it here, and give it a sentence in the report.
"""

from collections.abc import Callable
from dataclasses import dataclass

from kcreport.evaluation.methods import estimator, estimators
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation, PointEvaluation
from kcreport.versions.snapshot import Snapshot


@dataclass(frozen=True)
class Erratum:
    name: str
    # What is right.
    text: str
    # The table of comparison.toml without which it moves nothing.
    table: str
    bears_on: Callable[[Comparison, PointEvaluation], bool]


def _has_uncertain_slope(comparison: Comparison) -> bool:
    return any(nominal.u for nominal in comparison.settings.nominal)


def _drift(_: Comparison, point: PointEvaluation) -> bool:
    return point.drift is not None and bool(point.drift.u or point.drift.u_from == "runs")


def _loops(comparison: Comparison, point: PointEvaluation) -> bool:
    settings = comparison.settings
    shares = settings.pilot_runs.r < 1 or point.correlated or _has_uncertain_slope(comparison)
    return settings.loops is not None and shares


def _slope(comparison: Comparison, point: PointEvaluation) -> bool:
    method = point.method
    if method.method not in ("link", *estimators()) or not _has_uncertain_slope(comparison):
        return False
    return method.method == "link" or estimator(method.method).correlations_with(method) == "propagated"


def _traceable(comparison: Comparison, point: PointEvaluation) -> bool:
    link = comparison.settings.link
    if not (link and link.r and point.link):
        return False
    return bool(comparison.settings.correlation) or len(point.link.labs) < len(link.labs)


def _finished(comparison: Comparison, point: PointEvaluation) -> bool:
    link = comparison.settings.link
    if link is None or point.method.method != "link":
        return False
    rows = (*comparison.results, *comparison.result_files[link.file])
    return any(row.u_x for row in rows if row.point == point.point)


# It changes inputs, so it can move any number.
UNITS = Erratum(
    "units",
    "a number in a supporting table has the unit of its row, and the unit or scale of its cell's format",
    "stability",
    lambda comparison, _: bool(comparison.converted),
)
ERRATA = (
    Erratum(
        "drift",
        "the date of a drift moves only the reference value, and a fitted rate is correlated with the pilot's runs",
        "drift",
        _drift,
    ),
    Erratum("loops", "the error of the pilot's runs counts once in a loop", "loops", _loops),
    Erratum("slope", "the error of a slope is propagated with its covariances", "nominal", _slope),
    Erratum(
        "link-traceable",
        "the error that persists in a link laboratory is shared by those that are correlated with it",
        "link",
        _traceable,
    ),
    Erratum("link-parent", "degrees of equivalence share the error of their reference value", "link", _finished),
    UNITS,
)


def may_move_pairs(comparison: Comparison, point: PointEvaluation) -> bool:
    """Whether an erratum can reach the pairs of this comparison's own results."""
    finished = point.method.method == "link" and any(result.u_x for result in comparison.results)
    return bool(comparison.settings.loops or (point.drift and point.drift.fitted) or finished)


def bearing(comparison: Comparison, evaluation: Evaluation) -> dict[str, bool]:
    """For the snapshot: every erratum, and whether it bears on this evaluation."""
    points = [*evaluation.points, *(point for _, variant in evaluation.variants for point in variant.points)]
    return {erratum.name: any(erratum.bears_on(comparison, point) for point in points) for erratum in ERRATA}


def refusing(snapshot: Snapshot, comparison: Comparison) -> list[Erratum]:
    """Those that can have left a comparison without an evaluation, as by a variance that was cut to zero."""
    settings = comparison.settings
    in_use = {
        "drift": settings.drift,
        "loops": settings.loops,
        "slope": _has_uncertain_slope(comparison),
        "link-traceable": settings.link and settings.correlation,
        "link-parent": any(row.u_x for rows in (comparison.results, *comparison.result_files.values()) for row in rows),
        "units": comparison.converted,
    }
    return [erratum for erratum in later_than(snapshot) if in_use.get(erratum.name)]


def later_than(snapshot: Snapshot) -> list[Erratum]:
    return [erratum for erratum in ERRATA if erratum.name not in snapshot.errata]


def between(old: Snapshot, new: Snapshot) -> tuple[Erratum, ...]:
    """Those that came with `new`, and bear on it by settings that `old` had too."""
    added = _tables(new) - _tables(old)
    return tuple(one for one in later_than(old) if new.errata.get(one.name) and one.table not in added)


def _tables(snapshot: Snapshot) -> set[str]:
    return {key.replace("[", ".").partition(".")[0] for key in snapshot.settings}
