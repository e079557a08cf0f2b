"""Every feature combines with the others, or is refused in words."""

from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from kcreport.diagnostics import InputError
from kcreport.evaluation import evaluate
from kcreport.model.evaluation import Evaluation
from tests.support.evaluating import comparison_of
from tests.support.wording import method_blocks

RUNS = (("P,1", 1), ("A,", 3), ("B,", 6), ("P,2", 9), ("C,", 12), ("D,", 14), ("P,3", 20))
PARENT = "lab,p,value,u\nA,0,1,1\nA,10,1,1\nB,10,0,2\nX,10,3,1"
LINK = 'method = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["A", "B"]\n'
ESTIMATORS = ("weighted-mean", "monte-carlo-median", "median", "mean", "dersimonian-laird", "power-moderated-mean")
# One of each, in this order.
CHOICES = (
    ["[reference]\ntrials = 1000"],
    ["", "fewest = 1", 'exclude = ["B"]', 'contributors = ["A"]\nfewest = 1', 'no_doe = ["A"]'],
    ["", 'interval = "shortest"', 'outliers = "drop-largest"', 'outliers = "largest-consistent-subset"'],
    [
        *(f'method = "{name}"' for name in ESTIMATORS),
        LINK + 'method = "weighted-mean-of-differences"\nr = -0.5',
        LINK + 'method = "difference-of-weighted-means"\nr = 0.9\nown_covariance = true',
    ],
    [
        "",
        '[pilot_runs]\nenter = "mean"\nr = 0',
        '[pilot_runs]\nenter = "median"',
        '[pilot_runs]\nenter = "run"\nrun = 2',
    ],
    ["", "[drift]", "[drift]\nrate = 0.1\nu = 1", "[loops]\none_sided = true\ninterpolate = true"],
    ["", "[nominal]\nslope = 1\nu = 2", "[zero]\nat = { p = 0 }"],
    ["", "[stability]\nu = 0", '[stability]\nmethod = "pilot-shift"\nu = 1\nin_reference = true'],
    [
        "",
        *(f'[[correlation]]\nlabs = ["A", "{lab}"]\nr = {r}' for lab, r in (("B", 0.5), ("B", 1), ("C", -1), ("C", 1))),
    ],
    ["", '[[run]]\nlab = "P"\nrun = 3\nstatus = "left-out"\nreason = "Oil."'],
)
CELLS = st.none() | st.tuples(st.sampled_from([0, 1, 1, 2, 500]), st.sampled_from([1, 1, 2, 0.001]))


@settings(max_examples=80)
@given(st.tuples(*map(st.sampled_from, CHOICES)), st.lists(CELLS, min_size=14, max_size=14))
def test_any_combination_is_evaluated_and_told_or_refused(choices, cells):
    lines = ["lab,run,p,actual,date,value,u"]
    for index, cell in enumerate(cells):
        (lab, day), p = RUNS[index // 2], 10 * (index % 2)
        if cell or not p:
            lines.append(f"{lab},{p},{p + day / 100},2026-01-{day:02},{{}},{{}}".format(*cell or (1, 1)))
    comparison = comparison_of("\n".join(lines), "\n".join(choices), parent=PARENT)
    try:
        evaluation = evaluate(comparison)
    except InputError as error:
        assert error.diagnostics
        reject()
    adapter = TypeAdapter(Evaluation)
    assert adapter.validate_json(adapter.dump_json(evaluation, warnings="error")) == evaluation
    for one in (one for at in evaluation.points for one in (*at.doe, *at.pairs)):
        assert one.agrees == (abs(one.En) <= 1)
        assert one.U > 0 or one.d == 0
    assert method_blocks(comparison, evaluation)
