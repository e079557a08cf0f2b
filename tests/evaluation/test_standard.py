"""The transfer standard and the corrections, on constructed data with a known answer."""

import datetime
import math
from decimal import Decimal

import pytest
from pydantic import ValidationError
from pytest import approx

from kcreport.evaluation import evaluate
from kcreport.settings.standard import Stability, divisor_parts
from tests.support.evaluating import comparison_of, doe, listed, names, pairs, point_of, refusal, seen

RUNS = """lab,run,value,u
P,1,10,1
A,,12,1
P,2,16,2
P,3,11,4
P,10,12,8"""
LEFT_OUT = '[[run]]\nlab = "P"\nrun = 2\nstatus = "left-out"\nreason = "Dropped."\n'


@pytest.mark.parametrize(
    ("settings", "name", "value", "u"),
    [
        ('enter = "run"\nrun = 3', "P 3", "11", 4),
        ('enter = "mean"', "P mean", "12.25", 3.75),
        ('enter = "mean"\nr = 0', "P mean", "12.25", math.sqrt(85) / 4),
        ('enter = "median"', "P median", "11.5", 6),
        ('enter = "median"\n' + LEFT_OUT, "P median", "11", 4),
    ],
)
def test_the_pilot_enters_once(settings, name, value, u):
    at = point_of(RUNS, f"[pilot_runs]\n{settings}")
    assert sorted(doe(at)) == ["A", name]
    assert (seen(at)[name].x.value, seen(at)[name].x.u) == (Decimal(value), approx(u))
    assert seen(at)["P 1"].role == "pilot-run"


def test_an_excluded_run_does_not_reach_the_reference_value_through_the_mean():
    results = "lab,run,value,u,in_reference\nP,1,10,1,\nP,2,99,1,false\nA,,12,1,"
    assert point_of(results, '[pilot_runs]\nenter = "mean"').reference.value == 11


def test_runs_left_out_and_disturbed():
    at = point_of(RUNS, LEFT_OUT + '[[run]]\nlab = "A"\nstatus = "disturbed"\nreason = "Oil."')
    assert (seen(at)["P 2"].role, seen(at)["A"].disturbed) == ("left-out", True)
    assert list(doe(at)) == ["P 1", "A", "P 3", "P 10"]


def _visits(*runs):
    return "circulation = [" + ", ".join(f'{{ lab = "P", run = {run} }}' for run in runs) + "]\n"


@pytest.mark.parametrize(
    ("before", "settings", "change", "u"),
    [
        ("", 'method = "pilot-range"', 6, 6 / math.sqrt(12)),
        (LEFT_OUT, 'method = "pilot-range"\ndivisor = "sqrt(3)"', 2, 2 / math.sqrt(3)),
        ("", 'method = "pilot-shift"\ndivisor = 2', 6, 3),
        (_visits(1, 3, 10, 2), 'method = "pilot-shift"\ndivisor = 2', 4, 2),
    ],
)
def test_stability_from_the_pilot(before, settings, change, u):
    header, *lines = RUNS.splitlines()
    for results in (RUNS, "\n".join([header, *lines[1::2], *lines[::2]])):
        term = point_of(results, f"{before}[stability]\n{settings}").stability
        assert (term.change, term.u) == (change, approx(u))


@pytest.mark.parametrize("runs", [("start", "middle", "end"), ("11/2025", "02/2026", "05/2026")])
def test_runs_whose_names_tell_no_order_keep_that_of_the_file(runs):
    results = "lab,run,value,u\n" + "".join(f"P,{run},{x},1\n" for x, run in enumerate(runs)) + "A,,1,1"
    assert point_of(results, '[stability]\nmethod = "pilot-shift"').stability.change == 1


@pytest.mark.parametrize(
    ("option", "of_reference", "of_doe", "of_pair"),
    [
        ("", 2, 11, 17),
        ("in_reference = true", 11, 11, 17),
        ("in_pairs = false", 2, 11, 8),
        ("in_results = true", 2, 2, 8),
    ],
)
def test_where_the_stability_term_enters(option, of_reference, of_doe, of_pair):
    at = point_of(listed([1, 2], [2, 2]), f"[stability]\nu = 3\n{option}")
    assert (at.reference.u**2, at.doe[0].u ** 2, (at.pairs[0].U / 2) ** 2) == approx((of_reference, of_doe, of_pair))


TWO_WAYS = "lab,p,way,value,u\n" + "\n".join(
    f"{lab},{p},{way},1,1" for lab in "AB" for p in (1, 2) for way in ("up", "down")
)
FILE = '[stability]\nfile = "s.csv"\n'


def test_a_stability_file_may_lack_an_axis_and_points():
    evaluation = evaluate(comparison_of(TWO_WAYS, FILE + "u = 7", tables={"s.csv": "p,u_stab\n1,0.5"}))
    assert [at.stability.u for at in evaluation.points] == [0.5, 0.5, 7, 7]


def test_a_budget():
    lines = 'method = "budget"\ncomponent = [{ name = "T", columns = ["a", "b"], divisor = 2 }, '
    lines += '{ name = "L", columns = ["c"] }]'
    term = point_of(TWO_WAYS, FILE + lines, tables={"s.csv": "a,b,c\n1,-6,4"}).stability
    assert (term.components, term.u) == ((("T", 3), ("L", 4)), 5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("p,u_stab\n1,0.5", "no stability term at 2 kPa, up"),
        ("u_stab\n1\n2", "a second row"),
        ("u_stabb\n1", 'did you mean "u_stabb"'),
        ("u_stab\nlarge", '"large" is not a number'),
        ("u_stab\n-1", "cannot be negative"),
    ],
)
def test_faults_of_a_stability_file(table, message):
    assert message in refusal(TWO_WAYS, FILE, tables={"s.csv": table})


@pytest.mark.parametrize(
    ("text", "parts"), [("2√3", (2, 3)), ("6 * sqrt(3)", (6, 3)), ("√12", (1, 12)), ("1,5", (1.5, 1))]
)
def test_divisors(text, parts):
    assert divisor_parts(text) == parts


@pytest.mark.parametrize("text", ["", "0", "√0", "two", "2√", "-2", "2*"])
def test_bad_divisors(text):
    with pytest.raises(ValidationError, match="a divisor is"):
        Stability(divisor=text)


CYCLES = "lab,cycle,value,u\nA,1,1.0,1\nA,2,1.5,2\nA,3,3.5,6\nB,1,2,1"


@pytest.mark.parametrize(
    ("settings", "variance"), [("", 9), ('uncertainty = "independent"', 41 / 9), ("scatter = true", 9 + 3.5 / 6)]
)
def test_cycles(settings, variance):
    found = seen(point_of(CYCLES, f"[cycles]\n{settings}"))
    assert (found["A"].x.value, found["A"].x.u ** 2, found["A"].cycles, found["B"].x.u) == (2, approx(variance), 3, 1)


def test_slope_then_zero_then_cycles():
    """The gauge reads 0.01 per kPa, on top of a zero that differs by cycle; 0.02 more on the way up."""
    lines = [
        f"{lab},{cycle},{p},{way},{p + off},{Decimal(p + off) / 100 + cycle + Decimal('0.02') * (way == 'up')},0.3"
        for lab, off in (("A", 2), ("B", -1))
        for cycle in (1, 2)
        for p, way in ((0, "down"), (100, "down"), (100, "up"))
    ]
    settings = '[zero]\nat = { p = 0, way = "down" }\nadd_uncertainty = true\n[nominal]\nslope = 0.01\nu = 0.1'
    points = evaluate(comparison_of("\n".join(["lab,cycle,p,way,actual,value,u", *lines]), settings)).points
    assert [[one.x.value for one in at.observations] for at in points] == [[0, 0], [1, 1], [Decimal("1.02")] * 2]
    # The slope's error is the same in a reading and in its zero.
    assert [at.observations[0].x.u for at in points] == approx([0.3, 0.3 * 2**0.5, 0.3 * 2**0.5])
    assert points[1].observations[0].reported.value == Decimal("2.52")


def test_results_share_the_uncertainty_of_a_slope():
    results = "lab,p,actual,value,u\nA,100,102,1.02,0.3\nB,100,99,0.99,0.4"
    at = point_of(results, "[[nominal]]\nslope = 0.01\nu = 0.1")
    assert (seen(at)["A"].x.u ** 2, pairs(at)["A", "B"].d) == (approx(0.09 + 0.04), 0)
    assert approx(2 * math.sqrt(0.25 + 0.3**2)) == pairs(at)["A", "B"].U


# The standard drifts by 0.1 a day. A reads 1 too high, and B 2 too low.
DRIFTING = """lab,run,date,loop,value,u
P,1,2026-01-01,,100.0,0.4
A,,2026-01-03,,101.2,0.3
B,,2026-01-09,,98.8,0.3
P,2,2026-01-11,,101.0,0.4
C,,2026-01-16,,101.5,0.3
P,3,2026-01-21,,102.0,0.4"""
ONCE = '[pilot_runs]\nenter = "mean"\n'


def values(at):
    return {name: float(one.x.value) for name, one in seen(at).items() if one.role == "compared"}


def test_a_fitted_drift():
    at = point_of(DRIFTING, ONCE + '[[drift]]\n[stability]\nmethod = "pilot-range"')
    assert (at.drift.rate, at.drift.u, at.drift.date, at.stability.u) == (0.1, 0, datetime.date(2026, 1, 11), 0)
    assert values(at) == {"P mean": 101, "A": 102, "B": 99, "C": 101}


def test_the_uncertainty_of_a_drift():
    """The residuals are −0.1, 0.2 and −0.1, with one degree of freedom; Σt² is 200."""
    at = point_of(DRIFTING.replace("101.0", "101.3"), ONCE + "[[drift]]")
    of_rate = 0.06 / 200
    assert (at.drift.rate, at.drift.u**2) == approx((0.1, of_rate))
    assert seen(at)["A"].x.u ** 2 == approx(0.09 + 8**2 * of_rate)
    assert [(pairs(at)["A", lab].U / 2) ** 2 for lab in "BC"] == approx([0.18 + 6**2 * of_rate, 0.18 + 13**2 * of_rate])


def test_a_drift_from_two_runs():
    at = point_of(DRIFTING, ONCE + "r = 0\n" + LEFT_OUT + "[[drift]]")
    assert (at.drift.rate, at.drift.u, at.drift.u_from) == (0.1, approx(0.4 * 2**0.5 / 20), "runs")


def test_the_date_of_a_stated_drift_moves_no_degree_of_equivalence():
    first, second = (
        point_of(DRIFTING, ONCE + f"[drift]\nrate = 0.1\nu = 0.05\ndate = {date}")
        for date in ("2026-01-01", "2026-03-01")
    )
    assert values(first) == {"P mean": 100, "A": 101, "B": 98, "C": 100}
    assert [one.U for one in first.pairs] == approx([one.U for one in second.pairs])


def test_a_method_without_covariances_says_that_it_neglects_those_of_a_drift():
    drift = ONCE + "[drift]\nrate = 0.1\nu = 0.05\n"
    median, mean = point_of(DRIFTING, drift + '[reference]\nmethod = "median"'), point_of(DRIFTING, drift)
    assert (median.covariance_neglected, mean.covariance_neglected, median.pairs) == (True, False, mean.pairs)


def test_loops_by_the_mean_of_two_runs():
    at = point_of(DRIFTING, "[loops]")
    assert values(at) == {"P mean": 0, "A": 0.7, "B": -1.7, "C": 0}
    assert (names(seen(at)["C"].pilot_runs), seen(at)["C"].x.u, seen(at)["P mean"].x.u) == (["P 2", "P 3"], 0.3, 0.4)


def test_loops_by_date():
    assert values(point_of(DRIFTING, "[loops]\ninterpolate = true")) == {"P mean": 0, "A": 1, "B": -2, "C": 0}


def test_results_share_the_runs_of_their_loop():
    """A run's own variance is 0.16 (1 − r). Against the mean of all three, A has −1/6, −1/6 and 1/3 of the runs."""
    at = point_of(DRIFTING, "[loops]\n[pilot_runs]\nr = 0.5")
    assert seen(at)["A"].x.u ** 2 == approx(0.09 + 0.08 / 6)
    assert [(pairs(at)["A", lab].U / 2) ** 2 for lab in "BC"] == approx([0.18, 0.18 + 2 * 0.02])


PETALS = "lab,run,loop,value,u\nA,,x,11,1\nB,,y,57,1\nP,1,x,10,1\nP,2,x,11,1\nP,3,y,50,1\nP,4,y,52,1"


def test_named_loops_with_two_artefacts():
    at = point_of(PETALS, '[loops]\n[stability]\nmethod = "pilot-range"')
    assert (values(at), at.stability.change) == ({"A": 0.5, "B": 6, "P mean": 0}, 2)


def test_loops_from_the_circulation_with_a_run_in_both():
    stops = [("P", 1, "x"), ("A", "", "x"), ("P", 2, "x"), ("P", 2, "y"), ("B", "", "y"), ("P", 3, "y")]
    listing = ", ".join(f'{{ lab = "{lab}", run = "{run}", loop = "{loop}" }}' for lab, run, loop in stops)
    results = "lab,run,value,u\nB,,20,1\nA,,20,1\nP,3,16,1\nP,2,12,1\nP,1,10,1"
    assert values(point_of(results, f"circulation = [{listing}]\n[loops]")) == {"B": 6, "A": 9, "P mean": 0}


def test_a_loop_that_was_never_closed():
    results = DRIFTING.rpartition("\n")[0]
    assert "C has no run of the pilot after it" in refusal(results, "[loops]")
    assert values(point_of(results, "[loops]\none_sided = true"))["C"] == 0.5


@pytest.mark.parametrize(
    ("results", "settings", "message"),
    [
        (RUNS, '[pilot_runs]\nenter = "run"\nrun = 4', "its runs are: 1, 2, 3, 10"),
        (RUNS, "[pilot_runs]\nrun = 1", "does not enter by itself"),
        (RUNS, ONCE + '[reference]\nexclude = [{ lab = "P", run = 1 }]', "not compared by itself"),
        (RUNS.replace(",10,12", ",mean,12"), ONCE, 'a run called "mean"'),
        (RUNS, "[drift]", "needs the date of A"),
        (RUNS, "[drift]\nrate = 1", "needs its uncertainty"),
        (RUNS, "[loops]", "cannot be placed"),
        (RUNS, "[stability]", "needs `u` or `file`"),
        (RUNS, '[stability]\nmethod = "budget"', "a budget needs"),
        (RUNS, "[stability]\nu = 1\nin_results = true\nin_reference = true", "cannot take it again"),
        (CYCLES, '[stability]\nmethod = "pilot-range"', "fewer than two runs"),
        (CYCLES, "[loops]", "needs runs of the pilot"),
        (CYCLES, "[nominal]\nslope = 1", "must name the axis"),
        (DRIFTING, "[loops]\n[drift]", "both correct"),
        (DRIFTING, '[loops]\n[pilot_runs]\nenter = "median"', "enters once"),
        (DRIFTING.replace("01-09", "01-11"), "[loops]", "same date"),
        (DRIFTING.replace("P,2", "D,").replace("P,3", "E,"), "[drift]", "no runs on two dates"),
        (PETALS.replace("A,,x", "A,,"), "[loops]", "A is in no loop"),
        (PETALS, "[loops]\ninterpolate = true", "to interpolate"),
        (TWO_WAYS, "[zero]\nat = { p = 0 }", "A has no zero reading at 0 kPa, up"),
        (TWO_WAYS, "[zero]\nat = { p = [1, 2] }", "one value"),
        (
            "lab,p,actual,value,u\nA,1,1,1,1\nA,2,2.1,1,1",
            "[nominal]\nslope = 1\nat = { p = 1 }",
            "no slope is given at 2",
        ),
    ],
)
def test_refusals(results, settings, message):
    assert message in refusal(results, settings)


@pytest.mark.parametrize("last", ["10.01", "10.02"])
def test_the_noise_of_a_fitted_rate_does_not_choose_the_median_run(last):
    """A line through three evenly spaced runs leaves the outer two equal, so the less precise is in the middle."""
    results = f"""
        lab,run,value,u,date
        P,1,10.00,0.03,2020-01-01
        P,2,10.10,0.02,2020-05-30
        P,3,{last},0.01,2020-10-27
        A,,10.00,0.02,2020-03-01
    """
    point = point_of(results, '[pilot_runs]\nenter = "median"\n[drift]\nu = 0')
    assert seen(point)["P median"].x.u == pytest.approx(0.03)
