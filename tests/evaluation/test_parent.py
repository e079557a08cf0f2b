"""A link to a parent whose own tables are at hand."""

import math
import random

import pytest
from pytest import approx

from kcreport.diagnostics import InputError
from tests.support.evaluating import doe, pairs
from tests.support.exchange import LINKED, data_of, evaluated_folder
from tests.support.folders import write_folder

HERE = "lab,pressure,value,u\nLab A,1,10,1\nLab N,1,10.5,1\n"
THREE = [(0, 1), (2.6, 1), (1.3, 2)]
CORRELATED = '[[correlation]]\nlabs = ["Lab A", "Lab B"]\nr = 0.4'
PARENTS = [
    "",
    'exclude = ["Lab B"]',
    'contributors = ["Lab B"]\nfewest = 1',
    *(f'method = "{name}"' for name in ("median", "mean", "mandel-paule", "cutoff-weighted-mean")),
    'method = "monte-carlo-median"\ntrials = 4000',
    "[stability]\nu = 0.7",
    "[stability]\nu = 0.7\nin_pairs = false",
    '[stability]\nu = 0.7\nin_pairs = "twice"',
    CORRELATED,
    "[stability]\nu = 0.7\n" + CORRELATED,
    "[drift]\nrate = 0\nu = 0.1\ndate = 2025-12-01",
]


def parent_of(path, results, options=""):
    rows = (f"Lab {'ABCDE'[n]},1,{x},{u},2026-01-{1 + n * n:02}\n" for n, (x, u) in enumerate(results))
    table = "lab,pressure,value,u,date\n" + "".join(rows)
    folder = write_folder(path / "parent", "[reference]\nsensitivity = false\n" + options, table)
    return evaluated_folder(folder)[1].points[0], data_of(folder)


def child_of(path, parent, more="", results=HERE, **files):
    return evaluated_folder(write_folder(path / "child", LINKED + more, results, {"parent.csv": parent, **files}))[1]


def parents_pairs(at):
    found = {(pair.i.lab, pair.j.lab): pair for pair in at.pairs if pair.i.comparison == pair.j.comparison != ""}
    return {(*labs, part): getattr(pair, part) for labs, pair in found.items() for part in ("d", "U")}


def own_pairs(at):
    return {(pair.i.lab, pair.j.lab, part): getattr(pair, part) for pair in at.pairs for part in ("d", "U")}


@pytest.mark.parametrize("options", PARENTS)
def test_a_parents_pairs_are_the_same_in_the_linked_report(tmp_path, options):
    draw = random.Random(options)
    results = [(f"{draw.uniform(-3, 3):.2f}", f"{draw.uniform(0.2, 2):.1f}") for _ in range(draw.randint(3, 5))]
    parent, data = parent_of(tmp_path, results, options)
    more = 'pairs = "pairs.csv"' if parent.correlated else ""
    child = child_of(tmp_path, data["data/doe.csv"], more, **{"pairs.csv": data["data/pairwise.csv"]})
    assert parents_pairs(child.points[0]) == approx(own_pairs(parent), rel=1e-8, abs=1e-9)
    # The sole link laboratory keeps its degree of equivalence.
    assert approx(doe(parent)["Lab A"].U, rel=1e-6) == doe(child.points[0])["Lab A"].U
    assert child.warnings == ()


def test_the_linked_uncertainties(tmp_path):
    """The parent's reference value has the variance 4/9, and cancels from every pair."""
    at = child_of(tmp_path, parent_of(tmp_path, THREE)[1]["data/doe.csv"]).points[0]
    assert (doe(at)["Lab N"].u ** 2, doe(at)["Lab A"].u ** 2) == approx((2 + 5 / 9, 5 / 9))
    across = [(pairs(at)["Lab N", f"CC-K1:Lab {lab}"].U / 2) ** 2 for lab in "ABC"]
    assert across == approx([2, 4, 7])


def test_finished_degrees_of_equivalence_here(tmp_path):
    own, data = parent_of(tmp_path, THREE)
    parent = "lab,pressure,d,u\nLab A,1,0,1\nLab Z,1,0,1\n"
    at = child_of(tmp_path, parent, 'input = "degrees-of-equivalence"', data["data/doe.csv"]).points[0]
    assert approx(2 * math.sqrt(2)) == pairs(at)["Lab A", "Lab B"].U == pairs(own)["Lab A", "Lab B"].U
    assert [doe(at)[f"Lab {lab}"].u ** 2 for lab in "ABC"] == approx([1, 3, 6])


def test_a_table_without_u_pair_still_shows_the_stability_term_of_a_weighted_mean(tmp_path):
    parent, data = parent_of(tmp_path, THREE, "[stability]\nu = 0.7")
    lines = data["data/doe.csv"].decode().splitlines()
    assert lines[0].endswith(",u_pair")
    child = child_of(tmp_path, "\n".join(line.rpartition(",")[0] for line in lines))
    assert parents_pairs(child.points[0]) == approx(own_pairs(parent))


def test_a_correlated_parent_asks_for_its_pairs(tmp_path):
    _, data = parent_of(tmp_path, THREE, CORRELATED)
    (warning,) = child_of(tmp_path, data["data/doe.csv"]).warnings
    assert "link.pairs" in warning.hint
    cut = b"".join(line for line in data["data/pairwise.csv"].splitlines(True) if b"Lab C" not in line)
    with pytest.raises(InputError, match="no row gives the pair Lab A and Lab C"):
        child_of(tmp_path, data["data/doe.csv"], 'pairs = "pairs.csv"', **{"pairs.csv": cut})


def test_uncertainties_that_contradict_each_other_are_not_used(tmp_path):
    child = child_of(tmp_path, "lab,pressure,d,u,u_x\nLab A,1,0,0.1,1\nLab B,1,0,0.1,1\n")
    assert "cannot follow" in child.warnings[0].message
    assert approx(0.2 * math.sqrt(2)) == pairs(child.points[0])["CC-K1:Lab A", "CC-K1:Lab B"].U
