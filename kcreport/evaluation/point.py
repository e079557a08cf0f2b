"""The evaluation of one point."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from kcreport.diagnostics import Diagnostic, fault
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.circulation import Circulation
from kcreport.evaluation.drift import drift_corrected
from kcreport.evaluation.link import linked
from kcreport.evaluation.loops import as_differences
from kcreport.evaluation.pairs import pairs_within
from kcreport.evaluation.pilot import with_pilot_entered
from kcreport.evaluation.readings import Measurement, after_withdrawal, is_selected, where
from kcreport.evaluation.reference import Case, Inapplicable, StabilityShares, alternatives, outcome
from kcreport.evaluation.sample import is_diagonal, sample_of
from kcreport.evaluation.stability import stability_term
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import (
    ChiSquared,
    DriftTerm,
    Equivalence,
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
    stability: StabilityTerm | None
    drift: DriftTerm | None


def prepared(comparison: Comparison, circulation: Circulation, readings: list[Measurement]) -> Prepared:
    readings, drift = drift_corrected(comparison, readings)
    stability = stability_term(comparison, circulation, readings)
    readings = with_pilot_entered(comparison, readings)
    if comparison.settings.loops:
        readings = as_differences(comparison, circulation, readings)
    return Prepared(readings[0].point, readings, stability, drift)


def evaluated_point(comparison: Comparison, ready: Prepared, choice: Choice, *, brief: bool) -> PointEvaluation:
    k = float(comparison.settings.coverage_factor)
    observations = tuple(reading.observation(k) for reading in ready.readings)
    bare = PointEvaluation(
        ready.point, choice.method, observations, None, (), (), stability=ready.stability, drift=ready.drift
    )
    compared = [reading for reading in ready.readings if reading.role == "compared"]
    if not compared:
        return bare
    case = _case(comparison, ready, compared if brief else _by_value(comparison, compared), choice)
    try:
        pairs = tuple(pairs_within(case.sample, case.judged, case.allowance))
        paired = replace(bare, pairs=pairs, correlated=not is_diagonal(case.sample.covariance))
        if choice.method.method == "link":
            full = _through_link(comparison, case, paired)
        else:
            full = _with_reference(
                case, paired, sensitivity=comparison.settings.reference.sensitivity is not False and not brief
            )
    except Inapplicable as error:
        key = ("correlation",) if comparison.settings.correlation else choice.key
        raise fault(comparison.place(*key), str(error), error.hint) from None
    if comparison.settings.stability and not ready.stability and (full.reference or full.link):
        from_pilot = comparison.settings.stability.method.startswith("pilot")
        since = after_withdrawal(comparison, comparison.settings.pilot)
        why = f"the pilot has fewer than two runs there{since}" if from_pilot else "the file gives none"
        raise fault(
            comparison.place("stability"),
            f"there is no stability term{where(comparison.axes, ready.point)}: {why}",
            "stability.u states a value for such points",
        )
    return full


def _by_value(comparison: Comparison, readings: Sequence[Measurement]) -> list[Measurement]:
    """An order that neither the names nor the order of the rows decide, as far as anything tells results apart."""

    def key(reading: Measurement) -> tuple[object, ...]:
        groups = [is_selected(one.labs, comparison.axes, reading) for one in comparison.settings.correlation]
        return reading.value, reading.u, sorted(reading.shared.values()), groups

    return sorted(readings, key=key)


def _case(comparison: Comparison, ready: Prepared, readings: Sequence[Measurement], choice: Choice) -> Case:
    settings, axes = comparison.settings, comparison.axes
    allowance = StabilityShares(float(settings.coverage_factor))
    if settings.stability and ready.stability and not settings.stability.in_results:
        u = ready.stability.u
        allowance = StabilityShares(
            allowance.k, u, u * settings.stability.in_reference, u * settings.stability.in_pairs
        )
    return Case(
        ready.point,
        sample_of(comparison, readings),
        tuple(index for index, reading in enumerate(readings) if choice.admits(axes, reading)),
        tuple(index for index, one in enumerate(readings) if not is_selected(settings.reference.no_doe, axes, one)),
        allowance,
    )


def _with_reference(case: Case, point: PointEvaluation, *, sensitivity: bool) -> PointEvaluation:
    if len(case.candidates) < point.method.fewest:
        return point
    main = outcome(case, point.method)
    return replace(
        point,
        reference=main.reference,
        doe=main.doe,
        rounds=main.rounds,
        tau=main.tau,
        cutoff=main.cutoff,
        alternatives=alternatives(case, point.method, main) if sensitivity and len(case.candidates) > 1 else (),
        contributors=main.contributors,
        covariance_neglected=main.covariance_neglected,
    )


def _through_link(comparison: Comparison, case: Case, point: PointEvaluation) -> PointEvaluation:
    found = linked(comparison, case, point.method.significance)
    contributors = tuple(lab.entry for lab in found.term.labs) if found.term else ()
    return replace(point, link=found.term, doe=found.doe, pairs=point.pairs + found.pairs, contributors=contributors)


def unnoticed_runs(comparison: Comparison, ready: Prepared, choice: Choice) -> list[Diagnostic]:
    """Several runs give a laboratory several votes, and are hardly independent. That must be meant."""
    settings, axes = comparison.settings, comparison.axes
    if choice.method.method == "link":
        return []
    meant = [
        *settings.reference.several_runs,
        *(selector for selector in choice.contributors or () if selector.run is not None),
        *(selector for correlation in settings.correlation for selector in correlation.labs),
    ]
    admitted = [reading for reading in ready.readings if reading.role == "compared" and choice.admits(axes, reading)]
    counts = Counter(reading.entry.lab for reading in admitted)
    labs = [one.entry.lab for one in admitted if counts[one.entry.lab] > 1 and not is_selected(meant, axes, one)]
    return [
        Diagnostic(
            comparison.place("reference", "contributors"),
            f"several runs of {lab} contribute to the reference value, as if they were independent",
            ("combine them with pilot_runs.enter" if lab == settings.pilot else "choose one with reference.exclude")
            + ", or list the laboratory in reference.several_runs if that is meant",
            "warning",
        )
        for lab in dict.fromkeys(labs)
    ]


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
        pairs=tuple(sorted(point.pairs, key=lambda pair: (rank[pair.i], rank[pair.j]))),
        rounds=tuple(map(test, point.rounds)),
        link=replace(link, labs=ordered(link.labs), check=test(link.check) if link.check else None) if link else None,
        alternatives=tuple(replace(other, flipped=ordered(other.flipped)) for other in point.alternatives),
        contributors=tuple(sorted(point.contributors, key=rank.__getitem__)),
    )
