"""What must hold for any results, and how often consistent results agree."""

import decimal
from decimal import Decimal

import hypothesis
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from pytest import approx

from kcreport.evaluation import evaluate
from kcreport.model.evaluation import Evaluation
from tests.support.evaluating import comparison_of, doe, listed, pairs, point_of

METHODS = st.sampled_from(
    [
        *(f'outliers = "{name}"' for name in ("keep", "drop-largest", "largest-consistent-subset")),
        *(f'method = "{name}"' for name in ("median", "mean", "dersimonian-laird", "mandel-paule")),
        *(f'method = "{name}"' for name in ("power-moderated-mean", "cutoff-weighted-mean", "monte-carlo-median")),
        'method = "mean"\nmean_uncertainty = "propagated"',
        'method = "mandel-paule"\ntau_in_doe = false',
        'method = "monte-carlo-median"\ninterval = "shortest"',
        '[[correlation]]\nlabs = ["A", "B"]\nr = 0.3',
    ]
).map("[reference]\ntrials = 1000\n".__add__)
RESULTS = st.lists(
    st.tuples(st.decimals(-5, 5, places=3), st.decimals("0.01", 2, places=2)), min_size=2, max_size=7, unique=True
)


def table(results, shift=0, scale=1):
    return listed([x * scale + shift for x, _ in results], [u * scale for _, u in results])


@given(RESULTS, METHODS, st.randoms(use_true_random=False))
def test_the_order_of_rows_changes_nothing(results, settings, random):
    header, *lines = table(results).splitlines()
    first = point_of(table(results), settings)
    second = point_of("\n".join([header, *random.sample(lines, len(lines))]), settings)
    assert (first.reference, doe(first), pairs(first)) == (second.reference, doe(second), pairs(second))


@given(RESULTS, METHODS, st.decimals(-(10**18), 10**18, places=2))
def test_a_shift_moves_only_the_reference_value(results, settings, shift):
    first, second = point_of(table(results), settings), point_of(table(results, shift), settings)
    assert (first.doe, first.pairs) == (second.doe, second.pairs)
    assert second.reference.value - first.reference.value == shift


@given(RESULTS, METHODS, st.sampled_from([Decimal("1e-9"), Decimal("0.37"), Decimal(1000)]))
def test_a_change_of_unit_scales_everything(results, settings, scale):
    first, second = point_of(table(results), settings), point_of(table(results, scale=scale), settings)
    for one, other in zip(first.doe + first.pairs, second.doe + second.pairs, strict=True):
        assert (other.d / float(scale), other.U / float(scale)) == approx((one.d, one.U), rel=1e-7, abs=1e-8)


@given(RESULTS, METHODS)
def test_pairs_are_antisymmetric_and_differences_of_differences(results, settings):
    at = point_of(table(results), settings)
    found, each = pairs(at), doe(at)
    assert len(found) == len(results) * (len(results) - 1)
    for (i, j), pair in found.items():
        assert (pair.d, pair.U, pair.En, pair.agrees) == (
            -found[j, i].d,
            found[j, i].U,
            -found[j, i].En,
            found[j, i].agrees,
        )
        assert pair.d == approx(each[i].d - each[j].d, abs=1e-6)
    assert all(one.agrees == (abs(one.En) <= 1) for one in at.doe + at.pairs)


@given(RESULTS, METHODS)
def test_an_evaluation_survives_json_and_any_decimal_context(results, settings):
    comparison, adapter = comparison_of(table(results), settings), TypeAdapter(Evaluation)
    evaluation = evaluate(comparison)
    assert adapter.validate_json(adapter.dump_json(evaluation, warnings="error")) == evaluation
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_DOWN, traps=[decimal.Inexact]):
        assert evaluate(comparison) == evaluation


# A circulation with dates, three runs of the pilot, and results off the nominal point.
VISITS = (("P,1", 1), ("A,", 4), ("B,", 9), ("P,2", 12), ("C,", 20), ("D,", 23), ("P,3", 30))
CIRCULATED = st.lists(
    st.tuples(st.decimals(-5, 5, places=2), st.decimals("0.1", 2, places=1)), min_size=7, max_size=7, unique=True
)
PARENT = "lab,p,value,u\nA,1,0.3,1\nB,1,-1,0.7\nX,1,2,1"
LINK = '[reference]\nmethod = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["A", "B"]\n'
LINKS = st.sampled_from(
    [
        LINK + 'method = "weighted-mean-of-differences"\nr = 0.6',
        LINK + 'method = "difference-of-weighted-means"\nown_covariance = true',
    ]
)
FEW = hypothesis.settings(max_examples=25)
MEAN = '\n[pilot_runs]\nenter = "mean"\nr = 0.5\n'


def circulated(results, visits=VISITS):
    lines = (
        f"{who},1,{1 + day / 100},2026-01-{day:02},{x},{u}" for (who, day), (x, u) in zip(visits, results, strict=False)
    )
    return "\n".join(["lab,run,p,actual,date,value,u", *lines])


def verdicts(at):
    found = {**doe(at), **pairs(at)}
    return {(name, part): getattr(one, part) for name, one in found.items() for part in ("d", "U", "agrees")}


def same(at):
    return approx(verdicts(at), rel=1e-9, abs=1e-9)


@FEW
@given(CIRCULATED, METHODS | LINKS, st.sampled_from(["", "rate = 0.03\nu = 0.05"]), st.sampled_from(["", MEAN]))
def test_the_date_of_a_drift_moves_only_the_reference_value(results, settings, drift, pilot):
    first, *others = (
        point_of(circulated(results), f"{settings}{pilot}\n[drift]\n{drift}\n{date}", parent=PARENT)
        for date in ("", "date = 2026-01-01", "date = 2019-06-30")
    )
    for other in others:
        assert verdicts(other) == same(first)
        assert [one.chi2 for one in other.rounds] == approx([one.chi2 for one in first.rounds])
        if first.reference:
            days = (other.drift.date - first.drift.date).days
            assert float(other.reference.value - first.reference.value) == approx(days * first.drift.rate, abs=1e-9)


@FEW
@given(CIRCULATED, METHODS | LINKS, st.sampled_from([0, 0.3, 1]))
def test_one_loop_is_the_same_as_the_mean_of_the_pilot(results, settings, r):
    table = circulated(results, (VISITS[0], VISITS[1], VISITS[2], VISITS[4], VISITS[6]))
    settings += f"\n[nominal]\nslope = 1\nu = 2\n[pilot_runs]\nr = {r}\n"
    with_mean = point_of(table, settings + 'enter = "mean"', parent=PARENT)
    assert verdicts(point_of(table, settings + "[loops]", parent=PARENT)) == same(with_mean)


@pytest.mark.parametrize(
    "zero",
    [
        "[drift]\nrate = 0\nu = 0\ndate = 2020-01-01",
        "[nominal]\nslope = 0\nu = 0",
        '[stability]\nu = 0\nin_pairs = "twice"\nin_reference = true',
        '[[correlation]]\nlabs = ["A", "D"]\nr = 0',
    ],
)
@hypothesis.settings(max_examples=8)
@given(CIRCULATED, METHODS | LINKS)
def test_a_feature_set_to_zero_is_the_same_as_none(zero, results, settings):
    without = point_of(circulated(results), settings + MEAN, parent=PARENT)
    found = point_of(circulated(results), settings + MEAN + zero, parent=PARENT)
    assert verdicts(found) == same(without)
    assert (found.reference, found.link) == (without.reference, without.link)


@FEW
@given(CIRCULATED, METHODS | LINKS, st.sampled_from(["[drift]", "[loops]\ninterpolate = true"]), st.randoms())
def test_the_order_of_rows_changes_nothing_after_corrections(results, settings, correction, random):
    header, *lines = circulated(results).splitlines()
    shuffled = "\n".join([header, *random.sample(lines, len(lines))])
    settings += MEAN + correction
    assert verdicts(point_of(shuffled, settings, parent=PARENT)) == same(
        point_of(circulated(results), settings, parent=PARENT)
    )


@FEW
@given(CIRCULATED, METHODS, st.sampled_from(["[drift]", "[loops]"]), st.sampled_from([Decimal("1e-12"), Decimal(1000)]))
def test_a_change_of_unit_scales_everything_after_corrections(results, settings, correction, scale):
    settings = 'coverage = "student"\n' + settings + MEAN + correction
    first = point_of(circulated(results), settings)
    second = point_of(circulated([(x * scale, u * scale) for x, u in results]), settings)
    for one, other in zip(first.doe + first.pairs, second.doe + second.pairs, strict=True):
        assert (other.d / float(scale), other.U / float(scale)) == approx((one.d, one.U), rel=1e-6, abs=1e-7)
