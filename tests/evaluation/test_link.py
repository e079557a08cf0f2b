"""Links, against independent calculations."""

import math

import pytest
from pytest import approx

from kcreport.evaluation import evaluate
from tests.support.evaluating import comparison_of, doe, names, pairs, point_of, refusal

HERE = "lab,value,u\nA,10,1\nB,14,2\nC,20,3"
PARENT = "lab,value,u\nA,1,2\nB,2,1\nX,-3,4"
MEANS, DIFFERENCES = "difference-of-weighted-means", "weighted-mean-of-differences"


def link(method=DIFFERENCES, labs="AB", more=""):
    table = f'comparison = "CC"\nfile = "parent.csv"\nlabs = {list(labs)}\nmethod = "{method}"'
    return f'[reference]\nmethod = "link"\n[link]\n{table}\n{more}'


def variance(pair):
    return (pair.U / 2) ** 2


@pytest.mark.parametrize(("method", "value", "of_link"), [(MEANS, 1.8 - 10.8, 1.6), (DIFFERENCES, -10.5, 2.5)])
def test_both_methods(method, value, of_link):
    at = point_of(HERE, link(method), parent=PARENT)
    assert (float(at.link.link.value), at.link.link.u**2, at.reference) == (approx(value), approx(of_link), None)
    assert (doe(at)["C"].d, doe(at)["C"].u ** 2, doe(at)["A"].u ** 2) == approx((20 + value, 9 + of_link, 1 + of_link))
    assert (doe(at)["CC:X"].d, doe(at)["CC:X"].u) == (-3, 4)
    assert (at.link.check.chi2, at.link.check.passed) == (approx(9 / 10), True)
    found = pairs(at)
    assert [variance(found[pair]) for pair in (("C", "B"), ("C", "CC:X"), ("CC:A", "CC:X"))] == approx(
        [13, 25 + of_link, 20]
    )
    assert found["C", "CC:X"].d == approx(23 + value)


def test_link_laboratories_that_disagree_are_a_finding():
    evaluation = evaluate(comparison_of(HERE.replace("B,14", "B,40"), link(), parent=PARENT))
    assert (evaluation.points[0].link.check.passed, evaluation.warnings) == (False, ())


def test_a_sole_link_laboratory_keeps_its_degree_of_equivalence():
    at = point_of(HERE, link(labs="A", more="own_covariance = true"), parent=PARENT)
    assert (doe(at)["A"].d, doe(at)["A"].u, at.link.check) == (1, approx(2), None)
    assert (pairs(at)["A", "CC:A"].U, pairs(at)["A", "CC:A"].agrees) == (0, True)
    assert variance(pairs(at)["C", "CC:A"]) == approx(9 + 1)


def test_correlation_between_the_two_comparisons():
    at = point_of(HERE, link(labs="A", more="r = 0.75"), parent=PARENT)
    assert (at.link.link.u**2, doe(at)["C"].u ** 2) == approx((1 + 4 - 3, 9 + 2))


def test_a_laboratory_that_is_traceable_to_the_link_laboratory():
    at = point_of(HERE, link(labs="A", more='[[correlation]]\nlabs = ["A", "C"]\nr = 0.5'), parent=PARENT)
    assert doe(at)["C"].u ** 2 == approx(9 + 5 - 2 * 1.5)


def test_the_stability_term_enters_on_this_side_only():
    at = point_of(HERE, link(more="[stability]\nu = 10"), parent=PARENT)
    assert (doe(at)["C"].u ** 2, doe(at)["CC:X"].u) == approx((111.5, 4))
    assert [variance(pairs(at)[pair]) for pair in (("C", "CC:X"), ("CC:A", "CC:X"))] == approx([127.5, 20])


def test_the_parent_may_stay_out():
    evaluation = evaluate(comparison_of(HERE, link(more="show_parent = false"), parent=PARENT))
    assert (names(evaluation.entries), len(evaluation.points[0].pairs)) == (["A", "B", "C"], 6)
    assert names(evaluate(comparison_of(HERE, link(), parent=PARENT)).entries)[:4] == ["CC:A", "CC:B", "CC:X", "A"]


@pytest.mark.parametrize("method", [MEANS, DIFFERENCES])
def test_points_that_not_every_link_laboratory_measured(method):
    here = "lab,p,value,u\nA,1,10,1\nB,1,14,2\nA,2,10,1\nC,2,20,3\nC,3,20,3\nB,3,14,2"
    parent = "lab,p,value,u\nA,1,1,2\nA,2,1,2\nB,2,2,1\nA,3,1,2\nB,4,2,1"
    points = evaluate(comparison_of(here, link(method), parent=parent)).points
    assert [(at.link.link.value, at.link.link.u) for at in points[:2]] == [(-9, approx(math.sqrt(5)))] * 2
    assert (points[2].link, list(doe(points[2])), list(pairs(points[2]))) == (None, ["CC:A"], [("B", "C"), ("C", "B")])


def test_an_excluded_link_laboratory_forms_no_link():
    here = "lab,value,u,in_reference\nA,10,1,\nB,14,2,false"
    at = point_of(here, link(), parent=PARENT)
    assert (names(at.contributors), doe(at)["B"].d) == (["A"], 5)


@pytest.mark.parametrize(
    ("results", "settings", "message"),
    [
        (HERE, '[reference]\nmethod = "link"', "needs a [link] table"),
        (HERE, link().replace('method = "link"', ""), "not used by this method"),
        (HERE, link(labs="AC"), "C is not in parent.csv"),
        (HERE, link(labs="AX"), "selects no result"),
        (HERE, link().replace('"CC"', '"R"'), "an id of its own"),
        (HERE, link(more='input = "degrees-of-equivalence"\n[drift]'), "finished degrees of equivalence"),
        (HERE, link(more='[relative]\nunit = "%"'), "a link gives none"),
        ("lab,run,value,u\nA,1,1,1\nA,2,1,1", link(labs="A"), "several runs"),
        ("lab,value,u,in_reference\nA,1,1,false\nC,1,1,", link(labs="A"), "no link laboratory has a result"),
    ],
)
def test_refusals(results, settings, message):
    assert message in refusal(results, settings, parent=PARENT)
