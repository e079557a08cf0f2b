"""`method = "least-squares"`: the values of several artefacts, by generalised least squares.

Every estimate is a linear combination of the results, so it is kept as a row of coefficients.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from kcreport.diagnostics import Diagnostics, fault
from kcreport.evaluation.arithmetic import difference, median, shifted, tidy
from kcreport.evaluation.arrays import Floats, np
from kcreport.evaluation.choices import Choice
from kcreport.evaluation.consistency import generalised_chi2, judged_chi2
from kcreport.evaluation.coverage import Coverage
from kcreport.evaluation.design import Design, check_connected, design_errors
from kcreport.evaluation.equivalence import STABILITY, Differences, StabilityShares, equivalences, pairs
from kcreport.evaluation.errors import Errors, Inapplicable, Input, correlations, is_diagonal, is_singular
from kcreport.evaluation.point import Prepared, bare_point, check_stability
from kcreport.evaluation.readings import is_selected
from kcreport.evaluation.sample import DRIFT, block, normalised
from kcreport.model.comparison import Comparison
from kcreport.model.design import artefact_axis, joint_point
from kcreport.model.evaluation import ChiSquared, PointEvaluation
from kcreport.model.points import Entry, Point

# A fit takes a few more operations than a mean.
_SOUND_DIGITS = 12


def solved(comparison: Comparison, points: Sequence[Prepared], choices: Sequence[Choice]) -> list[PointEvaluation]:
    """The given points, and after them the joint ones."""
    axis, diagnostics = artefact_axis(comparison), Diagnostics()
    assert axis is not None
    found = {ready.point: bare_point(comparison, ready, choice) for ready, choice in zip(points, choices, strict=True)}
    groups: dict[Point, list[tuple[Prepared, Choice]]] = {}
    runs: dict[str, set[Entry]] = {}
    for ready, choice in zip(points, choices, strict=True):
        if compared := [reading.entry for reading in ready.readings if reading.role == "compared"]:
            groups.setdefault(joint_point(ready.point, axis), []).append((ready, choice))
        for entry in compared:
            runs.setdefault(entry.lab, set()).add(entry)
    names = {lab: min(own) if len(own) == 1 else Entry(lab) for lab, own in runs.items()}
    for artefacts in groups.values():
        with diagnostics.collecting():
            design = Design.at(comparison, axis, artefacts)
            if len(set(map(design.lab, design.members))) >= artefacts[0][1].method.fewest:
                check_connected(comparison, design)
                own = [found[ready.point] for ready in design.artefacts]
                found |= {one.point: one for one in _evaluated(comparison, design, own, names)}
    diagnostics.raise_errors()
    return list(found.values())


def _evaluated(
    comparison: Comparison, design: Design, artefacts: Sequence[PointEvaluation], names: dict[str, Entry]
) -> list[PointEvaluation]:
    for ready in design.artefacts:
        check_stability(comparison, ready)
    try:
        fit = _Fit(comparison, design)
        joint = PointEvaluation(design.point, artefacts[0].method, (), None, (), (), joint=True)
        joint = replace(joint, rounds=fit.test(joint.method.significance))
        return [*map(fit.artefact, range(len(artefacts)), artefacts), fit.with_laboratories(joint, names)]
    except Inapplicable as error:
        raise fault(comparison.place("least_squares"), str(error), error.hint) from None


def _estimator(model: Floats, covariance: Floats) -> Floats:
    """(AᵀV⁻¹A)⁻¹AᵀV⁻¹, by a QR decomposition, which keeps the digits where the uncertainties differ widely."""
    if is_singular(covariance):
        raise Inapplicable(
            "least-squares cannot take results that are fully correlated", "let only one of them contribute"
        )
    u = np.sqrt(covariance.diagonal())
    whitening = np.linalg.inv(np.linalg.cholesky(correlations(covariance))) * (u.min() / u)
    q, r = np.linalg.qr(whitening @ model)
    return np.asarray(np.linalg.solve(r, q.T @ whitening))


class _Fit:
    def __init__(self, comparison: Comparison, design: Design) -> None:
        settings, readings = comparison.settings, design.readings
        assert settings.least_squares
        self._design, self._coverage = design, Coverage.of(settings)
        self._errors, self._common = design_errors(comparison, design)
        self._shares = [StabilityShares.of(settings.stability, ready.stability) for ready in design.artefacts]
        self._judged = [
            index
            for index, one in enumerate(readings)
            if not is_selected(settings.reference.no_doe, comparison.axes, one)
        ]
        # Empty in the model without the laboratories' effects.
        self._labs = (
            sorted({one.entry.lab for one in readings}) if settings.least_squares.model == "laboratories" else []
        )
        positions = range(len(design.artefacts))
        self._offsets = [
            median([readings[i].value for i in design.members if design.of[i] == one]) for one in positions
        ]
        self._x = np.array(
            [difference(one.value, self._offsets[of]) for one, of in zip(readings, design.of, strict=True)]
        )
        on_artefact = np.eye(len(positions))[list(design.of)]
        self._of_lab = np.array([[one.entry.lab == lab for lab in self._labs] for one in readings], dtype=float)
        self._values, self._effects = self._solution(on_artefact)
        self._residuals = np.eye(len(readings)) - on_artefact @ self._values - self._of_lab @ self._effects

    def _solution(self, on_artefact: Floats) -> tuple[Floats, Floats]:
        """The coefficients of the artefacts' values, and of the laboratories' effects."""
        members, count = list(self._design.members), on_artefact.shape[1]
        # With a drift in them, the weights would depend on the date that the results are corrected to.
        covariance = self._errors.without(DRIFT).covariance
        free = self._constrained(np.sqrt(covariance.diagonal()))
        model = np.concatenate([on_artefact, self._of_lab @ free], axis=1)
        estimates = np.zeros(model.T.shape)
        estimates[:, members] = _estimator(model[members], block(covariance, members))
        values, effects = estimates[:count], free @ estimates[count:]
        deviations = np.eye(len(model)) - on_artefact @ values
        for lab in np.flatnonzero(~self._of_lab[members].any(axis=0)):
            # A laboratory that does not contribute moves nothing. It gets the weighted mean of its deviations.
            own = np.flatnonzero(self._of_lab[:, lab]).tolist()
            effects[lab] = _estimator(np.ones((len(own), 1)), block(covariance, own)) @ deviations[own]
        return values, effects

    def _constrained(self, u: Floats) -> Floats:
        """The effects as combinations of fewer, free ones, such that Σ w Δ = 0 over the contributors."""
        members = list(self._design.members)
        of_lab = self._of_lab[members]
        inside = np.flatnonzero(of_lab.any(axis=0))
        if not len(inside):
            return np.zeros((0, 0))
        mean_u = (u[members] @ of_lab)[inside] / of_lab.sum(axis=0)[inside]
        weights = normalised((mean_u.min() / mean_u) ** 2)
        heaviest = int(weights.argmax())
        free = np.eye(len(self._labs))[:, inside]
        free[inside[heaviest]] = -weights / weights[heaviest]
        return np.delete(free, heaviest, axis=1)

    def _value(self, coefficients: Floats, offset: Decimal = Decimal(0)) -> Decimal:
        terms = coefficients * self._x
        return shifted(offset, math.fsum(terms), float(np.abs(terms).sum()), _SOUND_DIGITS)

    def _differences(self, entries: Sequence[Entry], coefficients: Floats, scales: Floats) -> Differences:
        return Differences(entries, list(map(self._value, coefficients)), self._errors.combined(coefficients), scales)

    def artefact(self, position: int, point: PointEvaluation) -> PointEvaluation:
        design, coverage, shares = self._design, self._coverage, self._shares[position]
        own = design.results_of(position)
        entries, errors = [design.readings[index].entry for index in own], self._errors[own]
        members = [place for place, index in enumerate(own) if index in design.members]
        residuals = self._differences(entries, self._residuals[own], errors.u)
        error = self._errors.combined(self._values[position]) + self._common[[position]]
        value = self._value(self._values[position], self._offsets[position])
        point = replace(
            point,
            reference=coverage.estimate(value, error.plus(STABILITY, shares.in_reference)),
            residuals=equivalences(residuals, range(len(own)), members, coverage, 0.0),
            contributors=tuple(entries[place] for place in members),
            correlated=not is_diagonal(errors.covariance),
        )
        if self._labs:
            return point
        judged = [place for place, index in enumerate(own) if index in self._judged]
        results = Differences(entries, [design.readings[index].value for index in own], errors, errors.u)
        return replace(
            point,
            doe=equivalences(residuals, judged, members, coverage, shares.in_doe),
            pairs=pairs(results, list(combinations(judged, 2)), coverage, shares.in_pairs),
        )

    def with_laboratories(self, joint: PointEvaluation, names: dict[str, Entry]) -> PointEvaluation:
        """With one artefact, the stability enters as it does beside the weighted mean."""
        if not self._labs:
            return joint
        design, entries = self._design, [names[lab] for lab in self._labs]
        effects = self._differences(entries, self._effects, (self._of_lab.T * self._errors.u).max(axis=1))
        judged, members = (
            np.flatnonzero(self._of_lab[list(rows)].any(axis=0)).tolist() for rows in (self._judged, design.members)
        )
        in_doe = np.array([self._shares[of].in_doe for of in design.of])
        alone = _with_stability(effects, np.diag(np.sqrt((self._of_lab.T * in_doe).max(axis=1))))
        # In a pair it is an error at each visit, and so it also comes through the laboratories that join the artefacts.
        visits = _with_stability(effects, self._effects * np.sqrt([self._shares[of].in_pairs / 2 for of in design.of]))
        return replace(
            joint,
            doe=equivalences(alone, judged, members, self._coverage, 0.0),
            pairs=pairs(visits, list(combinations(judged, 2)), self._coverage, 0.0),
            contributors=tuple(entries[index] for index in members),
        )

    def test(self, significance: float) -> tuple[ChiSquared, ...]:
        """Nothing where the fit leaves no degree of freedom."""
        members = list(self._design.members)
        u, coefficients = self._errors.u[members], self._residuals[members]
        z = np.array([float(self._value(row)) for row in coefficients]) / u
        chi2, dof = generalised_chi2(z, self._errors.combined(coefficients), u)
        terms = tuple(
            (self._design.readings[index].entry, tidy(term)) for index, term in zip(members, z * z, strict=True)
        )
        return (judged_chi2(chi2, dof, significance, terms),) if dof else ()


def _with_stability(differences: Differences, components: Floats) -> Differences:
    errors: Errors = differences.errors
    if components.any():
        errors = errors.extended([Input("stability", column) for column in range(components.shape[1])], components)
    return replace(differences, errors=errors)
