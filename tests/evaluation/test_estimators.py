"""Each estimator against an independent calculation, and against published values where those are at hand."""

import math
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from pytest import approx

from tests.support.evaluating import doe, listed, names, pairs, point_of, refusal

PUBLISHED = Path(__file__).parents[3] / "shared" / "estimators"

# The weights 1/u² are 1, 1/4 and 1/4. D does not contribute.
FOUR = "lab,value,u,in_reference\nA,10,1,\nB,13,2,\nC,19,2,\nD,20,3,false"


def by(method, results=FOUR, options=""):
    return point_of(results, f'[reference]\nmethod = "{method}"\n{options}')


def reference(at):
    return float(at.reference.value), at.reference.u


def variances(at):
    return [one.u**2 for one in at.doe]


def test_weighted_mean():
    at = by("weighted-mean")
    assert reference(at) == approx((12, math.sqrt(2 / 3)))
    assert [one.d for one in at.doe] == [-2, 1, 7, 8]
    assert variances(at) == approx([1 - 2 / 3, 4 - 2 / 3, 4 - 2 / 3, 9 + 2 / 3])
    assert [(one.in_reference, one.agrees) for one in at.doe] == [
        (True, False),
        (True, True),
        (True, False),
        (False, False),
    ]
    (test,) = at.rounds
    assert [term for _, term in test.terms] == approx([4, 0.25, 12.25])
    # With two degrees of freedom p = exp(−χ²/2).
    assert (test.chi2, test.dof, test.p, test.critical) == approx((16.5, 2, math.exp(-8.25), -2 * math.log(0.05)))
    assert (test.birge, test.passed) == (approx(math.sqrt(8.25)), False)


def test_median():
    at = by("median")
    u = 1.858 * 3 / math.sqrt(2)
    assert reference(at) == approx((13, u))
    assert variances(at) == approx([own + u**2 for own in (1, 4, 4, 9)])


def test_mean_by_scatter():
    at = by("mean")
    assert reference(at) == approx((14, math.sqrt(7)))
    assert variances(at) == approx([8, 11, 11, 16])


def test_mean_by_propagation():
    at = by("mean", options='mean_uncertainty = "propagated"')
    assert reference(at) == approx((14, 1))
    assert variances(at) == approx([1 / 3 + 1, 4 / 3 + 1, 4 / 3 + 1, 10])


@pytest.mark.parametrize("in_doe", [True, False])
def test_dersimonian_laird(in_doe):
    at = by("dersimonian-laird", options=f"tau_in_doe = {str(in_doe).lower()}")
    tau2 = (16.5 - 2) / (1.5 - 1.125 / 1.5)
    a = [1 / (own + tau2) for own in (1, 4, 4)]
    assert at.tau**2 == approx(tau2)
    assert reference(at) == approx(((10 * a[0] + 32 * a[1]) / sum(a), sum(a) ** -0.5))
    if in_doe:
        expected = [own + tau2 - 1 / sum(a) for own in (1, 4, 4)] + [9 + tau2 + 1 / sum(a)]
    else:
        expected = [(1 - 2 * g / sum(a)) * own + 1 / sum(a) for g, own in zip([*a, 0], (1, 4, 4, 9), strict=True)]
    assert variances(at) == approx(expected)
    assert approx(2 * math.sqrt(5)) == pairs(at)["A", "B"].U


def test_mandel_paule_of_equal_uncertainties_is_the_excess_variance():
    at = by("mandel-paule", listed([10, 13, 19], [2, 2, 2]))
    assert (at.tau**2, *reference(at)) == approx((21 - 4, 14, math.sqrt(7)))


def test_mandel_paule_solves_its_equation():
    at = by("mandel-paule")
    assert sum(one.d**2 / (own + at.tau**2) for one, own in zip(at.doe, (1, 4, 4), strict=False)) == approx(2)


@pytest.mark.parametrize("method", ["dersimonian-laird", "mandel-paule"])
def test_consistent_results_leave_the_weighted_mean(method):
    at = by(method, listed([10, 10.3, 11.2], [1, 2, 2]))
    assert (at.tau, *reference(at)) == approx((0, 10.25, math.sqrt(2 / 3)))


def test_power_moderated_mean():
    """Three consistent results: τ = 0, α = 1 and S² = 3 u_MP² = 2."""
    at = by("power-moderated-mean", listed([10, 10.4, 11.2], [1, 2, 2]))
    u2 = math.sqrt(2) / 2
    assert reference(at) == approx((10.4, math.sqrt(u2)))
    assert variances(at) == approx([u2, 2 + u2, 2 + u2])


@pytest.mark.parametrize(("option", "cutoff"), [("", 2), ("cutoff = 4", 4)])
def test_cutoff_weighted_mean(option, cutoff):
    values, us = [1, 2, 4, 8], [1, 3, 4, 8]
    at = by("cutoff-weighted-mean", listed(values, us), option)
    a = [1 / max(u, cutoff) ** 2 for u in us]
    w = [one / sum(a) for one in a]
    u2 = sum((one * u) ** 2 for one, u in zip(w, us, strict=True))
    assert at.cutoff == cutoff
    assert reference(at) == approx((sum(one * x for one, x in zip(w, values, strict=True)), math.sqrt(u2)))
    assert variances(at) == approx([(1 - 2 * one) * u**2 + u2 for one, u in zip(w, us, strict=True)])


ALL = ["weighted-mean", "monte-carlo-median", "median", "mean", "dersimonian-laird", "mandel-paule"]
ALL += ["power-moderated-mean", "cutoff-weighted-mean"]


@pytest.mark.parametrize("method", ALL)
def test_a_sole_contributor_is_the_reference_value(method):
    at = by(method, options='contributors = ["B"]\nfewest = 1')
    assert (reference(at), at.rounds, names(at.contributors)) == ((13, 2), (), ["B"])
    assert (doe(at)["B"].d, doe(at)["B"].U, doe(at)["B"].En, doe(at)["B"].agrees) == (0, 0, 0, True)
    assert (doe(at)["A"].d, doe(at)["A"].u) == approx((-3, math.sqrt(5)))


def test_a_sole_contributor_has_to_be_meant():
    assert "fewest = 1" in refusal(FOUR, '[reference]\ncontributors = ["B"]')


@pytest.mark.parametrize("method", ALL)
def test_equal_results(method):
    at = by(method, listed(["0.3"] * 3, [0.1] * 3), "trials = 20000")
    assert float(at.reference.value) == approx(0.3, abs=0.002)
    assert all(one.agrees for one in at.doe)


@pytest.mark.parametrize("method", ALL)
def test_no_digit_of_an_optical_frequency_is_lost(method):
    offset, small = Decimal("429228004229873.000000"), [Decimal(one) for one in ("0.000131", "0.000152", "0.000207")]
    us = ["0.00002", "0.00003", "0.00005"]
    huge, plain = (by(method, listed([base + one for one in small], us), "trials = 2000") for base in (offset, 0))
    assert huge.reference.value.as_tuple().digits[:19] == (4, 2, 9, 2, 2, 8, 0, 0, 4, 2, 2, 9, 8, 7, 3, 0, 0, 0, 1)
    assert (huge.reference.value - offset, huge.doe, huge.pairs) == (plain.reference.value, plain.doe, plain.pairs)


@pytest.mark.parametrize("method", ["weighted-mean", "median", "mean", "mandel-paule", "cutoff-weighted-mean"])
def test_decimal_ties_survive(method):
    at = by(method, listed(["0.270", "0.245"], ["0.03", "0.03"]))
    assert at.reference.value == Decimal("0.2575")
    assert [one.d for one in at.doe] == [0.0125, -0.0125]
    assert pairs(at)["A", "B"].d == 0.025


@pytest.mark.parametrize(("value", "agrees"), [("0.7", True), ("0.70000000001", False)])
def test_a_difference_equal_to_its_uncertainty_agrees(value, agrees):
    """U = 2 √(0.21² + 0.28²) is 0.7, which floats miss."""
    at = by("weighted-mean", listed([0, value], ["0.21", "0.28"]))
    assert {(one.agrees, abs(one.En) <= 1) for one in (*at.doe, *at.pairs)} == {(agrees, agrees)}


def test_a_dominant_result_keeps_its_uncertainty():
    """For two results, each En is that of their pair."""
    at = by("weighted-mean", listed([0, 1], ["0.000001", 1]))
    assert [one.En for one in at.doe] == approx([-0.5, 0.5], rel=1e-3)


@pytest.mark.parametrize("power", [-95, 95])
@pytest.mark.parametrize("method", ALL)
def test_extreme_units(method, power):
    scaled, plain = (
        by(method, listed([f"{x}e{p}" for x in (10, 13, 19)], [f"{u}e{p}" for u in (1, 2, 2)]), "trials = 2000")
        for p in (power, 0)
    )
    assert [one.En for one in scaled.doe] == approx([one.En for one in plain.doe], rel=1e-6)


def test_numbers_too_far_apart_are_refused():
    assert "too many powers of ten apart" in refusal(listed(["1e90", 1], ["1e-90", 1]))


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the published cases are not at hand")
class TestPublished:
    @staticmethod
    def by(method, name, options=""):
        return by(method, (PUBLISHED / f"{name}.csv").read_text(encoding="utf-8"), options)

    def test_kacker(self):
        at = self.by("weighted-mean", "kacker2004")
        assert reference(at) == approx((62.5833970939982, 0.107845705498231), 1e-12)
        # The last three of the printed digits of Q are metafor's own rounding noise, as exact fractions show.
        results = [(Fraction(str(one.x.value)), Fraction(str(one.x.u)) ** -2) for one in at.observations]
        exact = sum(a * x**2 for x, a in results) - sum(a * x for x, a in results) ** 2 / sum(a for _, a in results)
        assert at.rounds[0].chi2 == approx(float(exact), 1e-13)
        assert at.rounds[0].chi2 == approx(24.801897741835, abs=5e-10)
        at = self.by("dersimonian-laird", "kacker2004")
        assert reference(at) == approx((62.3901386044504, 0.245749668040304), abs=1e-12)
        # τ² is proportional to Q − 8, and takes over its noise.
        assert at.tau**2 == approx(0.288049246973751 * float(exact - 8) / (24.801897741835 - 8), abs=1e-13)
        at = self.by("mandel-paule", "kacker2004")
        assert reference(at) == approx((62.40762, 0.33803), abs=5e-6)
        assert at.tau**2 == approx(0.7054, abs=5e-5)

    def test_pcb_28(self):
        at = self.by("dersimonian-laird", "ccqm_k25_pcb28")
        assert reference(at) == approx((33.6004326, 0.7449979), abs=5e-8)
        assert (at.tau, at.rounds[0].chi2) == approx((1.7114, 68.2154), abs=5e-5)
        at = self.by("dersimonian-laird", "ccqm_k25_pcb28", 'exclude = ["NMIJ"]')
        assert (round(float(at.reference.value), 2), round(at.reference.u, 4), round(at.tau, 2)) == (
            33.97,
            0.8639,
            1.81,
        )

    @pytest.mark.parametrize(
        ("options", "value", "u", "half", "printed"),
        [
            ("", 54670, 140, 5, {"NPL": (70, 560), "PTB": (-80, 350), "LNE-LNHB": (-270, 320), "POLATOM": (390, 420)}),
            ('exclude = ["POLATOM"]', 54530, 96, 0.5, {"NPL": (210, 520), "PTB": (60, 250), "LNE-LNHB": (-130, 210)}),
        ],
    )
    def test_radium_223(self, options, value, u, half, printed):
        at = self.by("power-moderated-mean", "bipm_ri_k1_ra223", options)
        # Both releases print the value to tens.
        assert reference(at) == (approx(value, abs=5), approx(u, abs=half))
        for lab, expected in printed.items():
            assert (doe(at)[lab].d, doe(at)[lab].U) == approx(expected, abs=5)

    def test_lead_in_wine(self):
        at = self.by("mean", "ccqm_k30_lead_wine")
        assert at.reference.value == Decimal("2.99")
        assert {lab: (round(one.d, 2), round(one.U, 2)) for lab, one in doe(at).items()} == {
            "CSIR": (0.01, 0.14),
            "INM": (4.72, 1.98),
            "INMETRO": (-1.37, 0.10),
            "IRMM": (-0.05, 0.06),
            "KRISS": (-0.10, 0.06),
            "LGC": (0.01, 0.11),
            "LNE": (0.14, 0.13),
            "NIM": (0.08, 0.18),
            "NMIA": (-0.01, 0.21),
            "NMIJ": (-0.05, 0.05),
            "PTB": (-0.03, 0.08),
        }

    def test_radio_frequency_power(self):
        at = self.by("mean", "ccem_rf_k25w_33ghz", 'mean_uncertainty = "propagated"')
        assert reference(at) == approx((0.8184, 0.0028), abs=5e-5)
