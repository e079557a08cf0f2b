"""A cyclic quantity must give what the same results give far from the cut."""

import csv
from decimal import Decimal

import pytest
from pytest import approx

import kcreport
from kcreport.audit import audit_tables
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.cyclic import on_one_arc
from kcreport.model.document import Figure, walk
from kcreport.resources import estimator_names
from kcreport.sheets.anomalies import readings
from kcreport.sheets.screening import screen
from tests.support.designs import text_of
from tests.support.evaluating import comparison_of, doe, listed, pairs, point_of, refusal, seen
from tests.support.folders import write_folder
from tests.support.measurands import several
from tests.support.stages import compiled

PHASE = '[measurand]\nname = "Phase"\nunit = "°"\nperiod = 360\n'
HEAD = f'format = 1\nid = "TEST"\ntitle = "A phase"\npilot = "A"\n{PHASE}'
CONVENTIONS = {
    "-180 to 180": (180, lambda x: x - 360 * (x > 180)),
    "0 to 360": (0, lambda x: x + 360 * (x < 0)),
}
# The laboratory, its run, cycle and day, its value less the cut, and its uncertainty.
VISITS = [
    ("P", "1", "", 1, "-0.06", "0.02"),
    ("A", "", "1", 5, "-0.03", "0.03"),
    ("A", "", "2", 5, "0.02", "0.03"),
    ("B", "", "", 9, "0.04", "0.02"),
    ("P", "2", "", 14, "-0.01", "0.02"),
    ("C", "", "", 20, "-0.05", "0.04"),
    ("D", "", "", 24, "0.09", "0.03"),
    ("P", "3", "", 30, "0.07", "0.02"),
]
ONCE = '[pilot_runs]\nenter = "mean"\nr = 0.5\n'
SETTINGS = {
    **{name: f'{ONCE}[reference]\nmethod = "{name}"\ntrials = 1000' for name in estimator_names()},
    "leave one out": f"{ONCE}[reference]\nleave_one_out = true",
    "median of runs": '[pilot_runs]\nenter = "median"',
    "range": f'{ONCE}[stability]\nmethod = "pilot-range"',
    "shift": f'{ONCE}[stability]\nmethod = "pilot-shift"',
    "fitted drift": f"{ONCE}[drift]",
    "stated drift": f"{ONCE}[drift]\nrate = 0.004\nu = 0.001",
    "loops": "[loops]\ninterpolate = true",
    "scatter of cycles": f"{ONCE}[cycles]\nscatter = true",
}


def visits(value):
    rows = (
        f"{lab},{run},{cycle},2026-01-{day:02},{value(Decimal(x), day)},{u}" for lab, run, cycle, day, x, u in VISITS
    )
    return "\n".join(["lab,run,cycle,date,value,u", *rows])


def differences(at):
    return [number for one in (*at.doe, *at.pairs) for number in (one.d, one.U, one.En)]


def test_three_results_about_the_cut():
    at = point_of(listed(["179.95", "-179.97", "179.99"], ["0.03"] * 3), PHASE)
    assert at.reference.value == Decimal("179.99")
    assert [one.d for one in at.doe] == approx([-0.04, 0.04, 0])
    assert pairs(at)["B", "A"].d == approx(0.08)
    assert (seen(at)["B"].x.value, seen(at)["B"].reported) == (Decimal("-179.97"), None)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ("179.99 179.99 -179.92", "-179.98"),
        ("359.99 359.99 0.08", "0.02"),
        ("0.01 0.01 359.92", "359.98"),
        ("-90.1 269.8 -90.3", "-90.2"),
        ("719.9 720.1 720.3", "720.1"),
    ],
)
def test_the_reference_value_is_in_the_range_that_the_laboratories_use(values, expected):
    assert point_of(listed(values.split(), ["0.1"] * 3), PHASE).reference.value == Decimal(expected)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("name", SETTINGS)
def test_the_cut_changes_nothing(name, convention):
    cut, wrapped = CONVENTIONS[convention]
    plain = point_of(visits(lambda x, _: x + cut), SETTINGS[name])
    cyclic = point_of(visits(lambda x, _: wrapped(x + cut)), PHASE + SETTINGS[name])
    assert differences(cyclic) == approx(differences(plain), abs=1e-9)
    expected = plain.reference.value if name == "loops" else wrapped(plain.reference.value)
    assert float(cyclic.reference.value) == approx(float(expected), abs=1e-9)
    assert (cyclic.stability, cyclic.drift) == (plain.stability, plain.drift)


@pytest.mark.parametrize("drift", ["[drift]", "[drift]\nrate = 10\nu = 0"])
def test_a_drift_may_take_the_results_round_the_circle(drift):
    plain = point_of(visits(lambda x, day: x + 10 * day + 200), ONCE + drift)
    cyclic = point_of(visits(lambda x, day: (x + 10 * day + 200) % 360), PHASE + ONCE + drift)
    assert differences(cyclic) == approx(differences(plain), abs=1e-9)


def test_a_zero_reading_beyond_the_cut():
    results = "lab,p,value,u\nA,0,359.9,1\nA,1,0.3,1\nB,0,0.1,1\nB,1,0.7,1"
    at = evaluate(comparison_of(results, PHASE + "[zero]\nat = { p = 0 }")).points[1]
    assert [one.x.value for one in at.observations] == [Decimal("0.4"), Decimal("0.6")]
    assert at.reference.value == Decimal("0.5")


def test_a_link_across_the_cut():
    link = '[reference]\nmethod = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["A", "B"]\n'
    settings = f'{PHASE}{link}method = "weighted-mean-of-differences"'
    at = point_of(listed([179.9, -179.9, -179.7], [1] * 3), settings, parent=listed([0.1, 0.3], [1, 1]))
    assert doe(at)["C"].d == approx(0.5)


def test_results_all_round_the_circle_are_refused_unless_they_are_excluded():
    results = listed([10, 11, 9, 191, 170, -150], [1] * 6)
    assert "lie all round the circle" in refusal(results, PHASE)
    assert "D is the farthest" in refusal(listed([10, 11, 9, 190.5], [1] * 4), PHASE)
    at = point_of(results, PHASE + '[reference]\ncontributors = ["A", "B", "C"]')
    assert [doe(at)[lab].d for lab in "DEF"] == approx([-179, 160, -160])
    assert (pairs(at)["E", "F"].d, pairs(at)["F", "E"].d) == approx((-40, 40))


def test_no_value_is_relative_to_a_cyclic_one():
    assert "arbitrary" in refusal(listed([1, 2], [1, 1]), PHASE + '[relative]\nof = "reference"\nunit = "%"')


def test_most_values_stay_as_they_are():
    assert on_one_arc([Decimal(x) for x in (179, -179, -178)], Decimal(360)) == [-181, -179, -178]


SWEEP = "lab,f,value,u\n" + "".join(
    f"{lab},{f},{(centre + Decimal(x) + 180) % 360 - 180},0.05\n"
    for f, centre in ((100, 170), (200, 180), (300, 190))
    for lab, x in (("A", "-0.05"), ("B", "0.03"), ("C", "-0.01"), ("D", "0.01"))
)
AXIS = '[[axis]]\ncolumn = "f"\nunit = "Hz"\n'


def test_tables_show_what_was_reported_and_graphs_do_not_jump(tmp_path):
    made = compiled(write_folder(tmp_path, AXIS + '[graphs]\nshow = ["overview", "results"]', SWEEP, base=HEAD))
    assert "−179.97" in text_of(made.document)
    graphs = {one.label: one.content for one in walk(made.document.body) if isinstance(one, Figure)}
    for label, extent in (("fig:overview", 21), ("fig:results-200", 0.1)):
        heights = [mark.y for series in graphs[label].panels[0].series for mark in series.marks]
        assert max(heights) - min(heights) < extent


def test_the_screening_finds_only_the_wrong_sign():
    results = SWEEP.replace("lab,f", "lab,p").replace("B,300,-169.97", "B,300,169.97")
    comparison = comparison_of(results, PHASE + '[reference]\nmethod = "median"')
    found = screen(readings(evaluate(comparison), 2, Decimal(360)), comparison.axes)
    assert [(one.entry.lab, one.points, one.slip) for one in found] == [("B", (("300",),), "wrong sign")]


def test_the_audit_takes_either_convention(tmp_path):
    write_folder(tmp_path, AXIS, SWEEP, {"theirs.csv": "f,value\n200,179.995\n300,189.995\n100,349.995\n"}, HEAD)
    (table,) = audit_tables(Folder(tmp_path), [tmp_path / "theirs.csv"]).tables
    assert [finding.cell.point for finding in table.findings] == [("100",)]


def test_its_own_data_can_be_given(tmp_path):
    files = compiled(write_folder(tmp_path, AXIS, SWEEP, base=HEAD), ("data",)).files
    computed = {name.replace("data/", "computed/"): content for name, content in files.items()}
    again = compiled(write_folder(tmp_path, AXIS + '[reference]\nmethod = "given"', SWEEP, computed, HEAD), ("data",))
    assert not again.warnings
    assert "-179.97" in [row["x"] for row in csv.DictReader(again.files["data/doe.csv"].decode().splitlines())]


def test_one_of_several_measurands(tmp_path):
    several(tmp_path, phase="period = 360")
    results = tmp_path / "results.csv"
    results.write_text(results.read_text().replace("250,11.9", "250,371.9"))
    assert kcreport.evaluate(tmp_path).reference["value"].tolist() == approx([-26.02, -26.12, 12, 25, 503])


def test_the_reference_value_of_a_spectrum_does_not_jump(tmp_path):
    made = compiled(write_folder(tmp_path, AXIS + "[tables]\nspectral = true", SWEEP, base=HEAD), ("data",))
    graphs = {one.label: one.content for one in walk(made.document.body) if isinstance(one, Figure)}
    heights = graphs["fig:reference"].panels[0].band.centre
    assert max(heights) - min(heights) == approx(20, abs=0.1)
