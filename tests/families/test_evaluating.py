"""The degrees of equivalence and the pairs of a family."""

import math

import numpy as np
import pytest
from pytest import approx

import kcreport
from kcreport.evaluation import evaluate
from tests.support import family
from tests.support.evaluating import doe, pairs
from tests.support.family import PUBLISHED, earlier, published_family
from tests.support.folders import write_folder
from tests.support.measurands import several
from tests.support.stages import applied, refusal

SIDES = {"WORLD-K1:": family.PARENT, "NORTH-K1:": family.REGIONAL, "NORTH-K1.1:": family.BILATERAL, "": family.HERE}
NAMES = [side + lab for side, labs in SIDES.items() for lab in labs]
X, U = np.array([one for labs in SIDES.values() for one in labs.values()]).T
NORTH = earlier("NORTH-K1", "", 'labs = ["ALDER"]')


def point_of(folder):
    evaluation = evaluate(applied(folder))
    assert evaluation.warnings == ()
    return evaluation.points[0]


def linear_model(method, r):
    """Each d as a combination of all the results, and the covariance of those."""
    x = dict(zip(NAMES, np.eye(len(NAMES)), strict=True))
    V = np.diag(U**2)
    for lab in ("ALDER", "CEDAR"):
        i, j = NAMES.index(f"WORLD-K1:{lab}"), NAMES.index(f"NORTH-K1:{lab}")
        V[i, j] = V[j, i] = r * U[i] * U[j]

    def mean(rows):
        weights = np.linalg.solve(np.array(rows) @ V @ np.array(rows).T, np.ones(len(rows)))
        return weights @ rows / weights.sum()

    def linked(side, link):
        return {side + lab: x[side + lab] + link for lab in SIDES[side]}

    # Each d is without the reference value until the end, as that is no part of a link's weights.
    d = linked("WORLD-K1:", 0)
    there, here = ([x[side + lab] for lab in ("ALDER", "CEDAR")] for side in ("WORLD-K1:", "NORTH-K1:"))
    d |= linked(
        "NORTH-K1:", mean(np.subtract(there, here)) if method == family.DIFFERENCES else mean(there) - mean(here)
    )
    d |= linked("NORTH-K1.1:", d["NORTH-K1:HAZEL"] - x["NORTH-K1.1:HAZEL"])
    d |= linked("", mean([d["WORLD-K1:ALDER"] - x["ALDER"], d["NORTH-K1:LARCH"] - x["LARCH"]]))
    reference = mean([x[f"WORLD-K1:{lab}"] for lab in family.PARENT])
    return {name: row - reference for name, row in d.items()}, V


@pytest.mark.parametrize(
    ("method", "r"), [(family.DIFFERENCES, 0), ("difference-of-weighted-means", 0), (family.DIFFERENCES, 0.4)]
)
def test_from_the_data_of_the_earlier_reports_every_pair_is_exact(tmp_path, method, r):
    files = family.reported_before(tmp_path, method=method, more=f"r = {r}")
    settings = earlier("NORTH-K1", "north.csv", f"r = {r}") + earlier("NORTH-K1.1", "pair.csv")
    settings = family.link(["ALDER", "LARCH"], settings)
    point = point_of(write_folder(tmp_path, settings, family.results(family.HERE), files, family.head("WEST-K1")))
    d, V = linear_model(method, r)
    assert list(doe(point)) == NAMES
    found = doe(point) | pairs(point)
    expected = d | {(i, j): d[i] - d[j] for i in NAMES for j in NAMES if not np.allclose(d[i], d[j])}
    assert found.keys() == expected.keys()
    for name, row in expected.items():
        assert (found[name].d, found[name].U) == approx((row @ X, 2 * math.sqrt(row @ V @ row)), abs=1e-9), name
    assert [(one.weights_known, one.own_pairs_known) for one in point.link.earlier] == [(True, True)] * 2


def test_published_values_share_the_result_of_their_link_laboratory(tmp_path):
    point = point_of(published_family(tmp_path, NORTH))
    found = pairs(point)
    # ROWAN has the variance 0.21² + 0.11² + 0.10², and the last part is also in every result of NORTH-K1.
    assert approx(0.21**2 + 0.11**2 + 0.30**2 - 0.10**2) == (found["ROWAN", "NORTH-K1:HAZEL"].U / 2) ** 2
    assert approx(0.30**2 - 0.10**2) == (found["NORTH-K1:HAZEL", "WORLD-K1:ALDER"].U / 2) ** 2
    assert approx(0.30**2 + 0.15**2) == (found["NORTH-K1:HAZEL", "WORLD-K1:BEECH"].U / 2) ** 2
    assert approx(0.21**2 + 0.11**2 + 0.10**2 + 0.40**2) == (found["ROWAN", "SOUTH-K1:MAPLE"].U / 2) ** 2
    assert found["ROWAN", "SOUTH-K1:MAPLE"].d == approx(3.33 - 3.07 + 0.10 + 0.417)
    assert ("NORTH-K1:ALDER", "WORLD-K1:ALDER") not in found
    assert (doe(point)["NORTH-K1:HAZEL"].d, doe(point)["NORTH-K1:HAZEL"].U) == (0.26, 0.60)


def test_showing_earlier_comparisons_moves_no_other_number(tmp_path):
    alone = point_of(published_family(tmp_path / "alone", table=PUBLISHED.partition("NORTH")[0]))
    with_family = point_of(published_family(tmp_path / "family", NORTH))
    assert doe(alone).items() <= doe(with_family).items()
    assert pairs(alone).items() <= pairs(with_family).items()


def test_a_link_laboratory_with_several_earlier_results_has_to_choose(tmp_path):
    table = f"{PUBLISHED}SOUTH-K1,LARCH,100,0.05,0.50\n"
    message = refusal(kcreport.evaluate, published_family(tmp_path, labs=["LARCH"], table=table))
    assert "the link laboratory LARCH has results in NORTH-K1 and SOUTH-K1" in message
    point = point_of(published_family(tmp_path, 'through = { LARCH = "SOUTH-K1" }', ["LARCH"], table))
    assert (float(point.link.link.value), point.link.link.u) == approx((0.05 - 2.91, math.hypot(0.25, 0.16)))


@pytest.mark.parametrize(
    "north",
    [
        "lab,pressure,d,U (k=2)\nHAZEL,100,0.26,0.60\nLARCH,100,-0.17,0.48\n",
        "Comparison;Laboratory;pressure;D;U (k=2)\nnorth-k1;HAZEL;100;0,26;0,60\n;LARCH;100;-0,17;0,48\n",
    ],
)
def test_a_file_of_its_own(tmp_path, north):
    table, files = PUBLISHED.partition("NORTH")[0], {"north.csv": north}
    point = point_of(published_family(tmp_path, earlier("NORTH-K1", "north.csv"), table=table, files=files))
    assert [(name, one.d) for name, one in doe(point).items()][3:5] == [
        ("NORTH-K1:HAZEL", 0.26),
        ("NORTH-K1:LARCH", -0.17),
    ]


@pytest.mark.parametrize(
    ("more", "table", "message"),
    [
        (earlier("NORHT-K1", ""), PUBLISHED, 'parent.csv has no row of NORHT-K1\n  hint: did you mean "NORTH-K1"'),
        (NORTH + NORTH, PUBLISHED, 'the id "NORTH-K1" is taken'),
        (NORTH.replace("ALDER", "ALDRE"), PUBLISHED, "the link laboratory ALDRE of NORTH-K1 is neither in the parent"),
        (f"{NORTH}r = 0.5", PUBLISHED, "r needs the column u_x in parent.csv"),
        ("", PUBLISHED.replace("WORLD", "EARTH"), "parent.csv has no row of WORLD-K1"),
        ("", PUBLISHED.replace("SOUTH", "WEST"), "parent.csv:8: this row is of WEST-K1 itself"),
        ("", PUBLISHED.replace("WORLD-K1", ""), "parent.csv:2: this row does not say which comparison"),
        ('through = { ALDER = "SOUTH-K1" }', PUBLISHED, "ALDER has no result in SOUTH-K1"),
        ('through = { MAPLE = "SOUTH-K1" }', PUBLISHED, "MAPLE is not one of link.labs"),
    ],
)
def test_a_fault_is_located(tmp_path, more, table, message):
    assert message in refusal(kcreport.evaluate, published_family(tmp_path, more, table=table))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.26,0.60", "0.26,0.15", "the uncertainties in NORTH-K1 are less than its link laboratories bring in"),
        ("NORTH-K1,ALDER,100,0.10", "NORTH-K1,ALDER,100,0.50", "link laboratories of NORTH-K1 have other degrees"),
        ("WORLD-K1,BEECH,100,-0.07", "WORLD-K1,BEECH,100,0.07", "north.csv:3: BEECH has another degree of equivalence"),
    ],
)
def test_a_table_that_does_not_fit_the_parent_draws_a_warning(tmp_path, old, new, message):
    settings, files = earlier("NORTH-K1", "north.csv", 'labs = ["ALDER"]'), {"north.csv": PUBLISHED.replace(old, new)}
    with pytest.warns(kcreport.InputWarning, match=message):
        kcreport.evaluate(published_family(tmp_path, settings, files=files))


def test_an_earlier_comparison_may_have_only_some_measurands(tmp_path):
    files = {
        "parent.csv": "lab,measurand,frequency,d,u\nALDER,Level,250,0,0.02\nALDER,Level,500,0,0.1\nALDER,Mass,,1,2\n",
        "north.csv": "lab,measurand,d,u\nHAZEL,Mass,3,4\n",
    }
    settings = family.link(["ALDER"], earlier("NORTH-K1", "north.csv", 'labs = ["ALDER"]'))
    folder = several(tmp_path, settings, files=files, phase='[measurand.reference]\nmethod = "mean"')
    found = kcreport.evaluate(folder).pairwise.query('lab_i == "ROWAN" and comparison_j == "NORTH-K1"')
    assert list(found["measurand"]) == ["Mass"]
    assert list(found["U"]) == approx([2 * math.sqrt(2**2 + 2**2 + 4**2 - 2**2)])
    kcreport.build(folder, formats=["html"])


def test_given_results_tell_a_comparison_from_its_successor(tmp_path):
    files = {"computed/doe.csv": f"{PUBLISHED}NORTH-K1.1,ROWAN,100,0.3,0.5\n"}
    folder = write_folder(tmp_path, '[reference]\nmethod = "given"', None, files, family.head("NORTH-K1.1"))
    assert [name for name in doe(point_of(folder)) if "K1" not in name] == ["ROWAN"]
