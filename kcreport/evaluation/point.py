"""The evaluation of one point."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

from kcreport.diagnostics import fault
from kcreport.evaluation.advice import advice
from kcreport.evaluation.arithmetic import tidy
from kcreport.evaluation.arrays import np
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.cyclic import around, together, with_runs_followed
from kcreport.evaluation.drift import drift_corrected
from kcreport.evaluation.equivalence import StabilityShares
from kcreport.evaluation.errors import Errors, Inapplicable, is_diagonal
from kcreport.evaluation.finished import recovered
from kcreport.evaluation.link import LinkedSide, linked
from kcreport.evaluation.loops import as_differences
from kcreport.evaluation.parent import Parent
from kcreport.evaluation.pilot import with_pilot_entered, with_runs_correlated
from kcreport.evaluation.readings import Measurement, after_withdrawal, is_selected, where, who
from kcreport.evaluation.reference import Case, larger_subset, outcome
from kcreport.evaluation.sample import SharedErrors, check_range, errors_of, sample_of, stated_correlations
from kcreport.evaluation.sensitivity import alternatives, compared_methods
from kcreport.evaluation.stability import stability_term
from kcreport.evaluation.stated import StatedValues, with_stated
from kcreport.evaluation.stated_pairs import stated_pairs
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import (
    AsReported,
    ChiSquared,
    DriftTerm,
    Equivalence,
    Finished,
    LinkLab,
    Observation,
    PointEvaluation,
    StabilityTerm,
)
from kcreport.model.points import Entry, Point

Item = TypeVar("Item", Equivalence, Observation, LinkLab)


@dataclass(frozen=True)
class Prepared:
    """A point with all its corrections made."""

    point: Point
    readings: list[Measurement]
    shared: SharedErrors
    stability: StabilityTerm | None
    drift: DriftTerm | None
    # What is known of the errors behind the readings, if they are finished degrees of equivalence.
    finished: Finished | None = None


def prepared(comparison: Comparison, circulation: Circulation, readings: list[Measurement]) -> Prepared:
    settings = comparison.settings
    finished = None
    if settings.reference.method == "link" and settings.link and settings.link.input == "degrees-of-equivalence":
        finished = recovered(readings)
        readings = finished.readings
    check_range(comparison, [reading for reading in readings if reading.role != "left-out"] or readings[:1])
    readings = with_runs_followed(comparison, with_runs_correlated(comparison, readings))
    readings, drift, shared = drift_corrected(comparison, readings)
    readings = together(comparison, readings)
    stability = stability_term(comparison, circulation, readings)
    readings = with_pilot_entered(comparison, readings)
    if settings.loops:
        readings = as_differences(comparison, circulation, readings)
    if finished:
        return Prepared(
            readings[0].point, readings, SharedErrors(finished.common), stability, drift, finished.knowledge
        )
    return Prepared(readings[0].point, readings, shared, stability, drift)


def evaluated_point(
    comparison: Comparison, ready: Prepared, choice: Choice, basis: Parent | StatedValues, *, brief: bool, advised: bool
) -> PointEvaluation:
    """`basis` holds what the results are compared with, if not with each other.

    `advised`: whether other methods are tried here, and advice is given.
    """
    bare = bare_point(comparison, ready, choice)
    compared = [reading for reading in ready.readings if reading.role == "compared"]
    if not compared:
        return bare
    admitted = [index for index, reading in enumerate(compared) if choice.admits(comparison.axes, reading)]
    compared = around(comparison, compared, admitted)
    compared = compared if brief else _by_value(comparison, compared)
    try:
        case = _case(comparison, ready, compared, choice)
        bare = replace(bare, correlated=not is_diagonal(case.sample.covariance))
        if isinstance(basis, Parent):
            side = LinkedSide(compared, ready.shared, ready.finished, basis.sources)
            found = linked(comparison, case, side, basis.at(ready.point), choice.method.significance)
            labs = tuple(lab.entry for lab in found.term.labs) if found.term else ()
            full = replace(bare, link=found.term, doe=found.doe, pairs=case.pairs() + found.pairs, contributors=labs)
        elif choice.method.method == "stated":
            full = with_stated(case, bare, basis.of(compared, choice))
        elif choice.by_laboratory and len(case.candidates) > 1:
            names = " and ".join(sorted(who(compared[index].entry) for index in case.candidates))
            message = f"a reference laboratory gives one result, but reference.contributors names {names}"
            raise Inapplicable(message, "name one run, or combine the pilot's runs with pilot_runs.enter")
        else:
            full = _with_reference(case, bare, compared_methods(comparison.settings.reference) if advised else ())
            full = replace(full, advice=advice(case.sample, case.candidates)) if advised else full
    except Inapplicable as error:
        is_correlation = bool(comparison.settings.correlation) and "correlat" in str(error)
        key = ("correlation",) if is_correlation else choice.key
        at = where(comparison.axes, ready.point) if not is_correlation else ""
        raise fault(comparison.place(*key), f"{at.strip()}: {error}" if at else str(error), error.hint) from None
    if full.reference or full.link or full.has_own_artefacts:
        check_stability(comparison, ready)
    return full


def bare_point(comparison: Comparison, ready: Prepared, choice: Choice) -> PointEvaluation:
    """With its results, before anything is compared."""
    observations = _observations(comparison, ready)
    return PointEvaluation(
        ready.point, choice.method, observations, None, (), (), stability=ready.stability, drift=ready.drift
    )


def check_stability(comparison: Comparison, ready: Prepared) -> None:
    """For a point with degrees of equivalence."""
    if comparison.settings.stability and not ready.stability:
        from_pilot = comparison.settings.stability.method.startswith("pilot")
        since = after_withdrawal(comparison, comparison.settings.pilot)
        why = f"the pilot has fewer than two runs there{since}" if from_pilot else "the file gives none"
        raise fault(
            comparison.place("stability"),
            f"there is no stability term{where(comparison.axes, ready.point)}: {why}",
            "stability.u states a value for such points",
        )


def _observations(comparison: Comparison, ready: Prepared) -> tuple[Observation, ...]:
    coverage = Coverage.of(comparison.settings)
    readings = sorted(ready.readings, key=lambda reading: reading.role != "compared")
    compared = [reading for reading in readings if reading.role == "compared"]
    stated = stated_correlations(comparison, compared) if compared else np.eye(0)
    errors, count = errors_of(readings, stated, ready.shared), len(readings)
    corrected = coverage.estimates([one.unturned for one in readings], errors[range(count)] + errors[[count]])
    before = [one.as_reported for one in readings]
    reported = coverage.estimates([value for value, _ in before], Errors.of([error for _, error in before]))
    return tuple(
        Observation(
            one.entry,
            x,
            one.role,
            one.disturbed,
            one.date,
            was if one.reported else None,
            one.cycles,
            one.loop,
            one.pilot_runs,
            as_reported=AsReported.of(one.result, was.dof) if one.result else None,
        )
        for one, x, was in zip(readings, corrected, reported, strict=True)
    )


def _by_value(comparison: Comparison, readings: Sequence[Measurement]) -> list[Measurement]:
    """An order that neither the names nor the order of the rows decide, as far as anything tells results apart."""

    filed: dict[Entry, list[float]] = {reading.entry: [] for reading in readings}
    for pair in stated_pairs(comparison, list(filed), readings[0].point):
        for position in (pair.i, pair.j) if pair.from_file and pair.r else ():
            filed[readings[position].entry].append(float(pair.r))

    def key(reading: Measurement) -> tuple[object, ...]:
        groups = [is_selected(one.labs, comparison.axes, reading) for one in comparison.settings.correlation]
        return reading.value, reading.u_own, sorted(reading.shared.values()), groups, sorted(filed[reading.entry])

    return sorted(readings, key=key)


def _case(comparison: Comparison, ready: Prepared, readings: Sequence[Measurement], choice: Choice) -> Case:
    settings, axes = comparison.settings, comparison.axes
    candidates = tuple(index for index, reading in enumerate(readings) if choice.admits(axes, reading))
    stability = StabilityShares.of(settings.stability, ready.stability)
    weights = np.array([readings[index].u_own ** -2 for index in candidates])
    sample = sample_of(comparison, readings, ready.shared).centred(candidates, weights)
    return Case(
        replace(sample, u_stab=math.sqrt(stability.in_doe)),
        candidates,
        tuple(index for index, one in enumerate(readings) if not is_selected(settings.reference.no_doe, axes, one)),
        Coverage.of(settings),
        stability,
    )


def _with_reference(case: Case, point: PointEvaluation, others: Sequence[str]) -> PointEvaluation:
    method, entries = point.method, case.sample.entries
    if len(case.candidates) < method.fewest:
        stated = None if method.expand in (1, "birge") else float(method.expand)
        return replace(point, pairs=case.widened_by(method).pairs(), expansion=stated)
    main = outcome(case, method)
    pairs, doe, consensus = main.pairs(), main.doe(with_tau=method.tau_in_doe), main.consensus
    half_widths: dict[Literal["reference", "doe", "pairs"], object]
    half_widths = {"reference": consensus.U, "doe": consensus.own_doe, "pairs": consensus.own_pair}
    return replace(
        point,
        reference=main.reference(),
        doe=doe,
        pairs=pairs,
        rounds=main.rounds,
        tau=None if consensus.tau is None else tidy(consensus.tau),
        cutoff=consensus.cutoff,
        alternatives=alternatives(case, method, doe, others) if len(case.candidates) > 1 else (),
        contributors=tuple(entries[index] for index in main.members),
        covariance_neglected=main.covariance_neglected,
        doe_other_tau=main.doe_other_tau(doe),
        larger_subset=tuple(entries[index] for index in larger_subset(case, main)),
        expansion=main.expansion,
        tau_in_pairs=main.tau_in_pairs,
        half_widths=tuple(name for name, own in half_widths.items() if own),
        distribution=consensus.distribution,
        tau_mean=consensus.tau_mean,
        scatter=consensus.scatter,
    )


def in_file_order(point: PointEvaluation, rank: Mapping[Entry, int]) -> PointEvaluation:
    def ordered(items: Iterable[Item]) -> tuple[Item, ...]:
        return tuple(sorted(items, key=lambda item: rank[item.entry]))

    def test(one: ChiSquared) -> ChiSquared:
        terms = tuple(sorted(one.terms, key=lambda term: rank[term[0]]))
        return replace(one, terms=terms, dropped=tuple(sorted(one.dropped, key=rank.__getitem__)))

    link = point.link
    return replace(
        point,
        observations=ordered(point.observations),
        doe=ordered(point.doe),
        residuals=ordered(point.residuals),
        doe_other_tau=ordered(point.doe_other_tau),
        larger_subset=tuple(sorted(point.larger_subset, key=rank.__getitem__)),
        pairs=tuple(sorted(point.pairs, key=lambda pair: (rank[pair.i], rank[pair.j]))),
        rounds=tuple(map(test, point.rounds)),
        link=replace(link, labs=ordered(link.labs), check=test(link.check) if link.check else None) if link else None,
        alternatives=tuple(replace(other, flipped=ordered(other.flipped)) for other in point.alternatives),
        contributors=tuple(sorted(point.contributors, key=rank.__getitem__)),
    )
