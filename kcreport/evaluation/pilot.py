"""How the pilot's runs at a point enter the comparison."""

import math
from collections.abc import Sequence
from dataclasses import replace

from kcreport.evaluation.arithmetic import difference, mean
from kcreport.evaluation.errors import Input, summed
from kcreport.evaluation.readings import Measurement, pilot_runs
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry
from kcreport.settings.root import Settings


def combined_entry(settings: Settings) -> Entry | None:
    """The one result that stands for all the pilot's runs, if there is one."""
    enter = "mean" if settings.loops else settings.pilot_runs.enter
    return Entry(settings.pilot, enter) if enter in ("mean", "median") else None


def is_correlation_unstated(settings: Settings) -> bool:
    """Of runs that are combined. The default is then the safe side for their mean, and the opposite for a drift."""
    return combined_entry(settings) is not None and "r" not in settings.pilot_runs.model_fields_set


def with_runs_correlated(comparison: Comparison, readings: list[Measurement]) -> list[Measurement]:
    """Runs that will be combined get an error in common, as `pilot_runs.r` says, and each keeps the rest of its own."""
    runs, r = pilot_runs(comparison, readings), comparison.settings.pilot_runs.r
    if len(runs) < 2 or not combined_entry(comparison.settings):
        return readings
    common = Input("pilot", runs[0].point, min(source.dof for run in runs for source in run.own))
    errors = {run.entry: summed([(math.sqrt(r), {common: run.u_own}), (math.sqrt(1 - r), run.own)]) for run in runs}
    return [replace(one, own=errors[one.entry]) if one.entry in errors else one for one in readings]


def with_pilot_entered(comparison: Comparison, readings: list[Measurement]) -> list[Measurement]:
    settings = comparison.settings
    entry = combined_entry(settings)
    runs = pilot_runs(comparison, readings)
    if not runs or (entry is None and settings.pilot_runs.enter == "each"):
        return readings
    aside = {run.entry for run in runs if entry or run.entry.run != settings.pilot_runs.run}
    entered = [replace(reading, role="pilot-run") if reading.entry in aside else reading for reading in readings]
    return [*entered, _combined(entry, runs)] if entry else entered


def _combined(entry: Entry, runs: Sequence[Measurement]) -> Measurement:
    # A run that is excluded must not reach the reference value through the mean.
    used = [run for run in runs if run.in_reference] or list(runs)
    terms = used
    if entry.run == "median":
        terms = _by_value(used)[(len(used) - 1) // 2 : len(used) // 2 + 1]
    return Measurement(
        entry,
        runs[0].point,
        mean([run.value for run in terms]),
        summed((1 / len(terms), run.own) for run in terms),
        summed((1 / len(terms), run.shared) for run in terms),
        in_reference=used[0].in_reference,
        disturbed=any(run.disturbed for run in used),
        pilot_runs=tuple(run.entry for run in used),
        place=runs[0].place,
    )


def _by_value(runs: Sequence[Measurement]) -> list[Measurement]:
    """Of equal runs the more precise comes first. A fitted drift makes runs equal but for the noise of its rate."""
    least, unit = min(run.value for run in runs), min(run.u_own for run in runs)
    return sorted(runs, key=lambda run: (round(difference(run.value, least) / unit, 8), run.u_own))
