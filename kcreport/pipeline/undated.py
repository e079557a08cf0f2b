"""Takes out of an anonymous draft the numbers from which a date or a loop would follow.

Participants know the schedule, so a date gives a code away. A correction for drift or loops leaves two traces:

- Its digits trail behind the few that a laboratory typed. So every number is rounded as the report prints it.
- Its uncertainty correlates the results, by their dates. Two uncertainties that hold the same result give that
  covariance. So U(d) is kept, and the pairs, the result's own u and the other evaluations are left out.

Where each participant has its own artefact, the reference value of that gives a code away, and so does the result
beside it. The same two steps keep them out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from kcreport.compose.findings import sole_contributor
from kcreport.compose.prose.outline import slug
from kcreport.diagnostics import Diagnostic, Reminder, fault
from kcreport.evaluation.relative import divisor
from kcreport.model.comparison import Comparison
from kcreport.model.design import artefact_axis
from kcreport.model.evaluation import Equivalence, Estimate, Evaluation, Observation, Pair, PointEvaluation
from kcreport.model.measurands import each_measurand, joined_evaluation, measurand_at
from kcreport.numbers import EXACT, Number, as_decimal
from kcreport.numbers.rounding import decimals_for, rounded, rounded_uncertainty
from kcreport.settings.root import Settings
from kcreport.versions.difference import Difference, Move, changed_fields
from kcreport.versions.snapshot import ResultRow

_MOST_DIGITS = 2
# A correction that widens an uncertainty by more than this factor can be seen in two digits of U(d).
_NOTICEABLE = 1.25
_NAMED_INSTEAD = "if that matters, send the sheets and then a named Draft A"


def depends_on_dates(settings: Settings) -> bool:
    return bool(settings.drift or settings.loops)


def has_own_artefacts(evaluation: Evaluation) -> bool:
    evaluations = (evaluation, *(variant for _, variant in evaluation.variants))
    return any(point.has_own_artefacts for each in evaluations for point in each.points)


def is_correlated(evaluation: Evaluation) -> bool:
    evaluations = (evaluation, *(variant for _, variant in evaluation.variants))
    return any(point.correlated for each in evaluations for point in each.points)


def undated(comparison: Comparison, evaluation: Evaluation) -> tuple[Comparison, Evaluation]:
    """For a comparison and an evaluation that are coded already."""
    withhold = is_correlated(evaluation) or has_own_artefacts(evaluation)
    comparison = comparison.with_settings(lambda settings: _settings(settings, withhold=withhold))

    def of(part: Comparison, each: Evaluation) -> Evaluation:
        points = tuple(_point(part, point, withhold=withhold) for point in each.points)
        variants = () if withhold else tuple((name, of(part, variant)) for name, variant in each.variants)
        return replace(each, points=points, variants=variants)

    evaluations = [of(part, own) for part, own in each_measurand(comparison, evaluation)]
    return comparison, joined_evaluation(comparison, evaluations) if comparison.measurands else evaluations[0]


def _settings(settings: Settings, *, withhold: bool) -> Settings:
    """Each number is printed in one scale, and with no more digits than are kept of it."""
    numbers = {"digits": min(settings.numbers.digits, _MOST_DIGITS), "decimals": {}}
    update: dict[str, object] = {"numbers": settings.numbers.model_copy(update=numbers)}
    if settings.relative:
        update["relative"] = settings.relative.model_copy(update={"absolute": False, "decimals": None})
    if withhold:
        gone = {variant.name for variant in settings.variant}
        lists = {"sections": settings.report.sections, "appendices": settings.report.appendices}
        kept = {
            key: tuple(name for name in names if slug(name).removeprefix("appendix-") not in gone)
            for key, names in lists.items()
            if names
        }
        update |= {"variant": (), "report": settings.report.model_copy(update=kept)}
    return settings.model_copy(update=update)


def _point(comparison: Comparison, point: PointEvaluation, *, withhold: bool) -> PointEvaluation:
    plain = _Rounding(comparison.settings)
    shown = replace(point, reference=plain.estimate(point.reference) if point.reference else None)
    differences = _Rounding(comparison.settings, divisor(comparison, point), divisor(comparison, shown))
    doe = tuple(map(differences.doe, point.doe))
    shown = replace(shown, doe_other_tau=() if withhold else tuple(map(differences.doe, point.doe_other_tau)))
    # A density or a quantile would give back digits that are rounded away, and so would the tests of the results.
    shown = replace(shown, distribution=None, residuals=(), tau_mean=None, advice=None)
    tau, cutoff, scatter = map(plain.size, (point.tau, point.cutoff, point.scatter))
    expansion = point.expansion and float(rounded(point.expansion, 2))
    shown = replace(shown, tau=tau, cutoff=cutoff, scatter=scatter, expansion=expansion)
    shown = replace(shown, tau=plain.size(point.tau), scatter=plain.size(point.scatter))
    shown = replace(shown, expansion=point.expansion and float(rounded(point.expansion, 2)))
    link = replace(point.link, link=plain.estimate(point.link.link)) if point.link else None
    if withhold:
        return replace(
            shown, observations=tuple(map(_withheld, point.observations)), doe=doe, link=link, pairs=(), alternatives=()
        )
    observations = tuple(replace(seen, x=plain.estimate(seen.x)) for seen in point.observations)
    return replace(
        shown, observations=observations, doe=doe, link=link, pairs=tuple(map(differences.pair, point.pairs))
    )


def _withheld(seen: Observation) -> Observation:
    """The order of magnitude stays, since it chooses the unit of the tables."""
    size = Decimal(1).scaleb(seen.x.value.adjusted()) if seen.x.value else Decimal(0)
    return replace(seen, x=Estimate(size, math.nan, math.nan), withheld=True, as_reported=None, reference=None)


class _Rounding:
    """Rounds as the report does. Relative values are rounded as such, and then multiplied by the rounded divisor."""

    def __init__(self, settings: Settings, exact_divisor: Decimal | None = None, shown: Decimal | None = None) -> None:
        self.digits, self.up = settings.numbers.digits, settings.numbers.round_up
        self.divisor, self.factor = (exact_divisor, shown) if exact_divisor and shown else (Decimal(1), Decimal(1))

    def _scaled(self, number: Number) -> Decimal:
        return EXACT.divide(as_decimal(number), self.divisor)

    def _decimals(self, u: float) -> int:
        return decimals_for(self._scaled(u), self.digits, up=self.up)

    def _value(self, value: Number, U: float) -> Decimal:
        if not U:
            return as_decimal(value)
        return EXACT.multiply(rounded(self._scaled(value), self._decimals(U)), self.factor)

    def _uncertainty(self, u: float) -> float:
        return float(EXACT.multiply(rounded_uncertainty(self._scaled(u), self._decimals(u), up=self.up), self.factor))

    def size(self, u: float | None) -> float | None:
        return u and self._uncertainty(u)

    def estimate(self, x: Estimate) -> Estimate:
        return Estimate(self._value(x.value, x.U), self._uncertainty(x.u), self._uncertainty(x.U))

    def doe(self, doe: Equivalence) -> Equivalence:
        ends = [float(self._value(end, doe.U)) for end in doe.interval or ()]
        return replace(
            doe,
            d=float(self._value(doe.d, doe.U)),
            u=self._uncertainty(doe.u),
            U=self._uncertainty(doe.U),
            En=_score(doe.En, agrees=doe.agrees),
            interval=(ends[0], ends[1]) if ends else None,
            dof=None,
        )

    def pair(self, pair: Pair) -> Pair:
        d, U = float(self._value(pair.d, pair.U)), self._uncertainty(pair.U)
        return pair._replace(
            d=d, U=U, En=_score(pair.En, agrees=pair.agrees), u=pair.u and self._uncertainty(pair.u), dof=None
        )


def _score(En: float, *, agrees: bool) -> float:
    """Two decimals, and more where a failure would otherwise be 1.00."""
    decimals = 2
    while not agrees and decimals < 5 and abs(rounded(En, decimals)) == 1:
        decimals += 1
    return float(rounded(En, decimals))


def undated_difference(difference: Difference, shown: Evaluation) -> Difference:
    """Without reported values, whose distance from the corrected ones tells the date, and without hidden pairs."""

    def without_numbers(move: Move[ResultRow]) -> Move[ResultRow]:
        if not (move.old and move.new and {"value", "u"} & set(changed_fields(move.old, move.new))):
            return move
        # The two rows still differ, so the draft tells that the result was corrected, but not how.
        blank = {"value": Decimal(0), "u": Decimal(0)}
        old, new = blank | {"loop": "before"}, blank | {"loop": "after"}
        return Move(move.old.model_copy(update=old), move.new.model_copy(update=new))

    has_pairs = any(point.pairs for point in shown.points)
    points = difference.points if has_pairs else tuple(replace(point, pairs=()) for point in difference.points)
    return replace(difference, results=tuple(map(without_numbers, difference.results)), points=points)


def remaining_traces(comparison: Comparison, evaluation: Evaluation) -> Iterator[Diagnostic]:
    """What no draft with these degrees of equivalence can hide. Both arguments hold the real names."""
    settings = comparison.settings
    place = comparison.place("drift" if settings.drift else "loops")
    widened, coarse = [], False
    for point in evaluation.points:
        moved = [(seen, seen.reported) for seen in point.observations if seen.reported and seen.role == "compared"]
        widened += [seen.entry.lab for seen, reported in moved if seen.x.u > _NOTICEABLE * reported.u]
        typed = [-int(reported.value.as_tuple().exponent) for _, reported in moved]
        digits = min(measurand_at(comparison, point)[0].settings.numbers.digits, _MOST_DIGITS)
        coarse |= bool(typed) and any(decimals_for(doe.U, digits) > max(typed) for doe in point.doe)
    if widened:
        labs = ", ".join(dict.fromkeys(widened))
        message = f"the correction widens the uncertainty of {labs} so much that U(d) hints at the date or the loop"
        yield Reminder(place, message, _NAMED_INSTEAD, "warning")
    if coarse:
        message = "d has more decimals than the laboratories reported, so its last digit hints at the date or the loop"
        hint = "set numbers.digits = 1 for this draft" if settings.numbers.digits > 1 else _NAMED_INSTEAD
        yield Reminder(place, message, hint, "warning")


def check_design(comparison: Comparison, evaluation: Evaluation) -> None:
    """The participants know who got which artefact, and least squares cannot be reported without that."""
    for part, own in each_measurand(comparison, evaluation):
        points = [at for one in (own, *dict(own.variants).values()) for at in one.points if at.residuals]
        axis = artefact_axis(part)
        measured = {(one.entry.lab, at.point[axis or 0]) for at in points for one in at.residuals}
        if len(measured) < len({lab for lab, _ in measured}) * len({artefact for _, artefact in measured}):
            message = "this draft cannot be anonymous: who measured which artefact would give the codes away"
            raise fault(part.place("least_squares"), message, "send the sheets, and then a named Draft A")


def stated_traces(comparison: Comparison, evaluation: Evaluation) -> Iterator[Diagnostic]:
    """What a stated reference value tells of the codes. Both arguments hold the real names."""
    place, coarse = comparison.place("reference", "method"), False
    for point in evaluation.points:
        typed = [-int((seen.reported or seen.x).value.as_tuple().exponent) for seen in point.observations]
        digits = min(measurand_at(comparison, point)[0].settings.numbers.digits, _MOST_DIGITS)
        coarse |= point.has_own_artefacts and any(decimals_for(doe.U, digits) > max(typed) for doe in point.doe)
    if coarse:
        message = "d has more decimals than the laboratories reported, so its last digit hints at the artefact"
        yield Reminder(place, message, _NAMED_INSTEAD, "warning")
    for lab in dict.fromkeys(entry.lab for point in evaluation.points if (entry := sole_contributor(point))):
        message = f"the draft says which code gives the reference value, and the participants know that it is {lab}"
        yield Reminder(place, message, _NAMED_INSTEAD, "warning")


def traces_between_drafts(comparison: Comparison, difference: Difference, earlier: str) -> Iterator[Diagnostic]:
    """Another rate moves each result in proportion to its date, which a reader of both drafts can see."""
    settings = comparison.settings
    keys = any(key.startswith(("drift", "loops", "pilot_runs")) for key in difference.settings)
    from_runs = settings.loops or any(drift.rate is None for drift in settings.drift)
    if keys or (from_runs and any(move.either.lab == settings.pilot for move in difference.results)):
        message = f"the correction differs from that of {earlier}, so the two drafts together tell dates or loops"
        yield Reminder(comparison.place("drift" if settings.drift else "loops"), message, _NAMED_INSTEAD, "warning")
