"""What the report says where a number could mislead."""

import pytest

from kcreport.evaluation import evaluate
from kcreport.model.document import Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from tests.support.evaluating import comparison_of, listed
from tests.support.wording import generated

QUICK = "[reference]\ntrials = 1000\n"
FEW_READINGS = "lab,value,u,k,dof\nA,0,0.02,2,\nB,0.01,0.02,,7\nC,-0.01,0.02,2,\nD,0.30,0.1,4.30,"
LINK = """[reference]\nmethod = "link"
[link]\ncomparison = "CC"\nfile = "parent.csv"\nmethod = "weighted-mean-of-differences"\nlabs = ["A", "B"]\n"""
RUNS = "lab,run,value,u,date\nP,1,0,1,2020-01-01\nB,,1,0.3,2020-01-21\nC,,2.5,0.3,2020-12-11\nP,2,0.4,1,2020-12-31"


class Report:
    def __init__(self, results, settings="", **files):
        comparison = comparison_of(results, settings, **files)
        self.sections = generated(comparison, evaluate(comparison))

    def blocks(self, kind, *sections):
        return [one for name in sections or self.sections for one in walk(self.sections[name]) if isinstance(one, kind)]

    def text(self, *sections):
        return " ".join(plain(block.text) for block in self.blocks(Paragraph, *sections)).replace("\u00a0", " ")

    def rows(self, label):
        (table,) = (one for one in self.blocks(Table) if one.label == label)
        return [
            [(cell.text if isinstance(cell.text, str) else plain(cell.text)) + cell.mark for cell in row.cells]
            for row in table.rows
        ]


@pytest.mark.parametrize("coverage", ["", 'coverage = "student"\n'])
def test_what_was_reported_is_shown(coverage):
    report = Report(FEW_READINGS, coverage + QUICK)
    assert report.rows("tab:reported-uncertainties") == [
        ["B", "–", "–", "0.020", "7"],
        ["D", "0.43", "4.30", "0.10", "2a"],
    ]
    assert [row[-1] for row in report.rows("tab:results")][2:] == ["(0.040)", "(0.45)¶" if coverage else "(0.20)¶"]
    assert report.rows("tab:doe")[-1][3].endswith("¶")
    notes = " ".join(plain(note) for table in report.blocks(Table) for note in table.notes)
    assert notes.count("Not the uncertainty that the laboratory reported") == 2
    assert ("Welch" in report.text(), "=\u00a02" in notes) == (bool(coverage), not coverage)


def test_verdicts_that_tau_makes_empty():
    report = Report(listed([0, 0.5, -0.5, 0.2, 1000], [1] * 5), QUICK + 'method = "mandel-paule"')
    for section in ("abstract", "degrees-of-equivalence", "conclusions"):
        assert "This agreement says little" in report.text(section)
        assert "1 of the results that agree would not" in report.text(section)
    # τ is 447 and u_R is 200, so u(d) is 400 with τ and 200 without.
    assert report.rows("tab:doe-without-tau")[-1] == ["E", "800", "800", "1.00", "400", "2.00*"]
    assert "says little" not in Report(listed([0, 1, 2.3], [1] * 3), QUICK + 'method = "mandel-paule"').text()


def test_skipped_methods_are_named():
    text = Report(listed([0, 0, 1], [1] * 3), QUICK + '[[correlation]]\nlabs = ["A", "B"]\nr = 0.5').text()
    assert "None of those that could be applied" in text and "Mandel–Paule mean" in text.partition("skipped")[2]
    assert "skipped" not in Report(listed([0, 0, 1], [1] * 3), QUICK).text()


def test_the_subset_that_dropping_in_turn_has_missed():
    report = Report(listed([0, 3, 3.1, 2.9, 3.2, 2.8], [0.1] + [1] * 5), QUICK + 'outliers = "drop-largest"')
    assert "would have kept 5 results instead of 2: B, C, D, E" in report.text()


def test_the_runs_of_a_drift_are_one_thing():
    settings = QUICK + '[drift]\n[pilot_runs]\nenter = "mean"\n[stability]\nmethod = "pilot-range"'
    report = Report(RUNS, settings)
    text = report.text("transfer-standard")
    assert ("fully correlated" in text, "independent" in text, "a pair once" in text) == (False, False, True)
    assert "their correlation is not stated" in text and "the most that any correlation" in text
    stated = Report(RUNS, settings.replace('"mean"', '"mean"\nr = 1')).text("transfer-standard")
    assert ("fully correlated" in stated, "independent" in stated, "not stated" in stated) == (True, False, False)
    assert report.rows("tab:stability") == [["0", "0"]]
    three = Report(RUNS + "\nP,3,0.1,1,2020-06-01", settings + '\nin_pairs = "twice"').text("transfer-standard")
    assert "It has 1 degree of freedom." in three and "a pair twice" in three


def test_the_weights_of_a_mean_leave_a_drift_out():
    text = Report(RUNS, QUICK + '[drift]\n[pilot_runs]\nenter = "mean"\nr = 0').text("evaluation")
    assert "without the uncertainty of the drift" in text and "one common value" in text


def test_a_pair_that_is_forced_to_be_equal_is_not_counted():
    report = Report(RUNS, QUICK + 'several_runs = ["P"]\n[drift]')
    assert "Of the 5 pairs" in report.text() and "forced to zero tests nothing" in report.text("evaluation")


def test_which_way_the_pairs_of_finished_results_err():
    finished, parent = LINK + 'input = "degrees-of-equivalence"', "lab,value,u\nA,0,1\nB,0,1"
    told = "too small if its results contributed to this comparison"
    assert told in Report(listed([-1, 1], [0.7] * 2), finished, parent=parent).text("evaluation")


def test_which_way_a_link_errs():
    here = listed([10, 11, 12], [1] * 3)
    published = Report(here, LINK, parent="lab,value,u\nA,0,1\nB,0,1\nZ,0,1").text("evaluation")
    assert "link laboratories too large" in published and "a pair too small if its results contributed" in published
    own = Report(here, LINK, parent="lab,value,u,u_x\nA,-1,1,1.3\nB,1,1,1.3\nZ,0,1.2,1.3").text("evaluation")
    assert "are included throughout" in own and "too large" not in own
