"""Stated reference values. The uncertainties are chosen so that 3, 4 and 5 give the answers."""

import io
import math

import openpyxl
import pytest
from pytest import approx

import kcreport
from kcreport.audit import audit_tables
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.document import Figure, Heading, walk
from kcreport.model.text import plain
from kcreport.sheets.anomalies import readings
from tests.support.designs import HEAD, given_again, rows, text_of
from tests.support.evaluating import doe, listed, point_of
from tests.support.evaluating import refusal as not_evaluated
from tests.support.folders import write_folder
from tests.support.measurands import several
from tests.support.reports import Html
from tests.support.stages import SECRET, applied, change, compiled, edit, issue, refusal, run

STATED = '[reference]\nmethod = "stated"\n'
VALUE = f"{STATED}value = 100.00\nu = 0.04\n"
RESULTS = "lab,value,u\nALDER,100.05,0.03\nBEECH,99.85,0.03\nROWAN,100.02,0.03\n"
CYLINDERS = """\
lab,value,u,reference,u_reference
ALDER,101.287,0.03,101.2371,0.04
BEECH,98.614,0.03,98.7643,0.04
ROWAN,100.472,0.05,100.4519,0.12
"""
AXIS = '[[axis]]\ncolumn = "p"\nunit = "kPa"\n'
TWO_POINTS = "lab,p,value,u\nALDER,1,10.05,0.04\nALDER,2,20.00,0.04\nBEECH,1,10.00,0.03\nBEECH,2,20.20,0.03\n"
FILE = {"certificate.csv": "p,value,U (k=2)\n1,10.00,0.08\n2,20.10,0.08\n"}
BY_FILE = f'{STATED}file = "certificate.csv"\n{AXIS}'
BILATERAL = f'{STATED}contributors = ["ALDER"]\n{AXIS}'
CASES = {
    "value": (VALUE, RESULTS, {}),
    "file": (BY_FILE, TWO_POINTS, FILE),
    "columns": (STATED, CYLINDERS, {}),
    "laboratory": (BILATERAL, TWO_POINTS, {}),
}


def folder(path, case, more="", files=None):
    settings, results, own = CASES[case]
    return write_folder(path, settings + more, results, own | (files or {}), HEAD)


def test_one_value_for_all(tmp_path):
    found = kcreport.evaluate(folder(tmp_path, "value"))
    assert found.reference.iloc[0].tolist() == approx([100, 0.04, 0.08])
    assert found.doe["d"].tolist() == approx([0.05, -0.15, 0.02])
    assert found.doe["U"].tolist() == approx([0.1] * 3)
    assert not found.doe["in_reference"].any()
    assert found.pairwise["U"].tolist() == approx([0.06 * math.sqrt(2)] * 6)


def test_a_single_participant_is_enough():
    assert doe(point_of(listed([100.05], [0.03]), VALUE))["A"].En == approx(0.5)


def test_values_by_point(tmp_path):
    assert kcreport.evaluate(folder(tmp_path, "file")).doe["d"].tolist() == approx([0.05, 0, -0.1, 0.1])
    override = '[[reference.override]]\nat = { p = 2 }\nmethod = "stated"\nvalue = 20.1\nu = 0\n'
    write_folder(tmp_path, override + AXIS, TWO_POINTS, base=HEAD)
    assert kcreport.evaluate(tmp_path).reference["value"].tolist() == approx([10.018, 20.1])
    assert "This method is used at 2 kPa." in text_of(compiled(tmp_path).document)


def test_each_participant_has_its_own_artefact(tmp_path):
    made = compiled(folder(tmp_path, "columns"), ("data", "html", "xlsx"))
    assert not made.warnings
    found = rows(made, "doe")
    assert [float(row["d"]) for row in found] == approx([0.0499, -0.1503, 0.0201])
    assert [float(row["u"]) for row in found] == approx([0.05, 0.05, 0.13])
    assert found[0]["reference"] == "101.2371"
    pair = rows(made, "pairwise")[1]
    assert (float(pair["d"]), float(pair["U"])) == approx((0.0298, 2 * math.hypot(0.05, 0.13)))
    assert [one.label for one in walk(made.document.body) if isinstance(one, Figure)] == ["fig:equivalence"]
    assert "of the row less" in Html(made.files["report.html"]).whole("tab:pairwise").replace("result of the row", "")
    assert "†" not in Html(made.files["report.html"]).whole("tab:doe")
    (name,) = (name for name in made.files if name.endswith(".xlsx"))
    assert "Artefacts" in openpyxl.load_workbook(io.BytesIO(made.files[name])).sheetnames


def test_a_relative_uncertainty_of_the_reference_is_a_part_of_the_reference(tmp_path):
    results = "lab,value,u,reference,u_reference / %\nALDER,50.1,0.03,50,0.08\nBEECH,200,0.3,200,0.2\n"
    assert kcreport.evaluate(write_folder(tmp_path, STATED, results, base=HEAD)).doe["u"].tolist() == approx(
        [0.05, 0.5]
    )


def test_student_takes_the_degrees_of_freedom_of_the_value():
    one = doe(point_of(listed([100.05], [0.03]), f'coverage = "student"\n{VALUE}dof = 4'))["A"]
    assert one.dof == approx(4 * (5 / 4) ** 4)


def test_a_cyclic_value_stays_as_it_is_stated():
    settings = f'[measurand]\nname = "Phase"\nperiod = 360\n{STATED}value = 180.01\nu = 0.04'
    at = point_of(listed([-179.94, 179.99], [0.03, 0.03]), settings)
    assert [float(at.reference.value), *(one.d for one in at.doe), at.pairs[0].d] == approx([180.01, 0.05, -0.02, 0.07])


def test_a_bilateral_comparison_reads_as_one(tmp_path):
    document = compiled(folder(tmp_path, "laboratory")).document
    abstract = " ".join(plain(block.text) for block in document.abstract)
    assert "the bilateral comparison" in abstract
    assert "The result of ALDER serves as the reference value." in abstract
    assert "The results of BEECH agree with the reference value at 1 of the 2 points." in abstract
    assert "pair" not in text_of(document)
    assert "Mutual equivalence" not in [plain(one.text) for one in walk(document.body) if isinstance(one, Heading)]


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (STATED, "no reference value is stated"),
        (f"{STATED}value = 1", "needs its standard uncertainty"),
        ("[reference]\nvalue = 1\nu = 1", "value belongs to a stated reference value"),
        (f"{VALUE}leave_one_out = true", "leave_one_out needs a reference value from these results"),
        (f"{VALUE}expand = 2", "expand needs a reference value from these results"),
        (f"{VALUE}sensitivity = true", "no other methods"),
        (f'{VALUE}contributors = ["A"]', "no result contributes"),
        (f'{STATED}contributors = ["A", "P"]', "a reference laboratory gives one result"),
        (f"{VALUE}[loops]", "has no stated value"),
        (f"{VALUE}[drift]\nrate = 1\nu = 0", "holds for one date only"),
    ],
)
def test_what_has_no_meaning_is_refused(settings, expected):
    assert expected in not_evaluated("lab,value,u\nA,1,1\nP,2,1", settings)


@pytest.mark.parametrize(
    ("settings", "old", "new", "expected"),
    [
        (STATED, "98.7643,0.04", "98.7643,", "results.csv:3"),
        (STATED, "98.7643,0.04", ",", "has no `reference`"),
        (STATED, "98.7643,0.04", "98.7643,-1", "negative"),
        (STATED, "u_reference", "u_reference (k=2)", "is expanded"),
        (VALUE, "", "", "stated twice"),
        (f'{STATED}[relative]\nof = "reference"\nunit = "%"', "", "", "each artefact has its own"),
    ],
)
def test_faults_in_the_columns(tmp_path, settings, old, new, expected):
    assert expected in refusal(compiled, write_folder(tmp_path, settings, CYLINDERS.replace(old, new), base=HEAD))


@pytest.mark.parametrize(
    ("table", "expected"),
    [("lab,value,u\nALDER,100,0.04", "holds for all the laboratories"), ("value,U\n100,0.08", "no coverage factor")],
)
def test_faults_in_the_file(tmp_path, table, expected):
    write_folder(tmp_path, f'{STATED}file = "stated.csv"', RESULTS, {"stated.csv": table}, HEAD)
    assert expected in refusal(compiled, tmp_path)


def test_columns_that_no_method_reads_are_told(tmp_path):
    warnings = compiled(write_folder(tmp_path, "", CYLINDERS, base=HEAD)).warnings
    assert any('method = "stated"' in (one.hint or "") for one in warnings)


@pytest.mark.parametrize(
    ("case", "file", "old", "new", "lab"),
    [
        ("value", "comparison.toml", "value = 100.00", "value = 99.95", "ALDER"),
        ("value", "comparison.toml", "u = 0.04", "u = 0.09", "ALDER"),
        ("file", "certificate.csv", "20.10", "20.15", "ALDER"),
        ("columns", "results.csv", "98.7643", "98.6643", "BEECH"),
        ("columns", "results.csv", "0.12", "0.22", "ROWAN"),
    ],
)
def test_an_edit_after_an_issued_version_needs_a_change(tmp_path, case, file, old, new, lab):
    assert issue(folder(tmp_path, case)).exit_code == 0
    edit(tmp_path / file, old, new)
    assert "no change accounts for it" in " ".join(issue(tmp_path).output.split())
    (tmp_path / "changes.toml").write_text(change("correction", lab, "already_applied = true"))
    assert "moved" in run("diff", tmp_path, "draft-a-1").output
    assert issue(tmp_path).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0


def test_changes_keep_the_reference_of_a_result(tmp_path):
    changes = change("correction", "BEECH", "value = 98.7643") + change("withdrawal")
    assert kcreport.evaluate(folder(tmp_path, "columns", files={"changes.toml": changes})).doe["d"].tolist() == approx(
        [0.0499, 0]
    )
    folder(tmp_path, "laboratory", files={"changes.toml": change("withdrawal", "ALDER")})
    assert "the reference laboratory has no result" in refusal(compiled, tmp_path)


def test_an_anonymous_draft_tells_no_artefact(tmp_path):
    made = compiled(folder(tmp_path, "columns", SECRET), ("data", "html"), anonymous=True)
    shown = text_of(made.document) + "".join(
        file.decode() for name, file in made.files.items() if name.endswith(".csv")
    )
    assert not [number for number in ("101.2", "98.7", "98.6", "100.4", "0499", "1503") if number in shown]
    assert sorted(float(row["d"]) for row in rows(made, "doe")) == [-0.15, 0.02, 0.05]
    for prose in ('{{ reference("BEECH") }}', "One cylinder held 98.7643."):
        folder(tmp_path, "columns", SECRET, {"text/conclusions.md": prose})
        assert "artefact" in refusal(compiled, tmp_path, anonymous=True)


def test_an_anonymous_draft_warns_of_the_reference_laboratory(tmp_path):
    warnings = compiled(folder(tmp_path, "laboratory", SECRET), anonymous=True).warnings
    assert any("the participants know that it is ALDER" in one.message for one in warnings)


def test_live_values(tmp_path):
    files = {"text/conclusions.md": 'It held {{ reference("BEECH").value }}, and d is {{ doe("BEECH").d }}.'}
    assert "It held 98.764 mg, and d is −0.15 mg." in text_of(
        compiled(folder(tmp_path, "columns", files=files)).document
    )


@pytest.mark.parametrize(("case", "queried"), [("value", "BEECH"), ("columns", "BEECH")])
def test_the_sheets_query_what_is_far_from_the_stated_value(tmp_path, case, queried):
    found = readings(evaluate(applied(folder(tmp_path, case))), 2)
    assert [(one.entry.lab, one.basis) for one in found if one.anomalous] == [(queried, "the stated value")]


def test_the_audit_allows_for_the_rounding_of_the_stated_value(tmp_path):
    folder(tmp_path, "value", files={"theirs.csv": "lab,d\nALDER,0.059\nBEECH,-0.170\n"})
    (table,) = audit_tables(Folder(tmp_path), [tmp_path / "theirs.csv"]).tables
    assert [finding.cell.subject[0].lab for finding in table.findings] == ["BEECH"]


@pytest.mark.parametrize("case", CASES)
def test_its_own_data_can_be_given(tmp_path, case):
    given_again(folder(tmp_path, case), '[reference]\nmethod = "given"\n' + AXIS * (case in ("file", "laboratory")))


def test_one_of_several_measurands_and_a_variant(tmp_path):
    variant = '[[variant]]\nname = "mean"\ntitle = "Consensus"\nreference = { method = "weighted-mean" }\n'
    several(tmp_path, variant, mass='[measurand.reference]\nmethod = "stated"\nvalue = 500\nu = 1')
    made = compiled(tmp_path, ("data",))
    assert [float(rows(made, name)[-1]["value"]) for name in ("reference", "mean/reference")] == [500, 503]
    several(tmp_path, VALUE)
    assert "cannot hold for both" in refusal(compiled, tmp_path)


@pytest.mark.parametrize(
    "results",
    [
        "lab,value,u,unit,reference,u_reference\nALDER,1050,30,µg,1000,40\nBEECH,2.05,0.03,mg,2,0.04\n",
        "lab,value,u,unit,reference / mg,u_reference / mg\nALDER,1050,30,µg,1,0.04\nBEECH,2.05,0.03,mg,2,0.04\n",
        "lab,value,unit,u,reference,unit,u_reference\nALDER,1050,µg,30,1,mg,0.04\nBEECH,2.05,mg,0.03,2000,µg,40\n",
    ],
)
def test_a_column_of_units_holds_for_the_own_reference_values(tmp_path, results):
    found = kcreport.evaluate(write_folder(tmp_path, STATED, results, None, HEAD)).doe
    assert [*found.d, *found.u] == approx([0.05] * 4)


def test_an_own_reference_value_needs_a_unit_beside_values_in_another(tmp_path):
    results = "lab,value / µg,u / µg,reference,u_reference / µg\nALDER,1050,30,1000,40\n"
    with pytest.raises(kcreport.InputError, match='"reference" has no unit, and the values beside it are in "µg"'):
        kcreport.load(write_folder(tmp_path, STATED, results, None, HEAD))


TWO = '[[measurand]]\nname = "Mass"\nunit = "mg"\n[[measurand]]\nname = "Volume"\nunit = "mL"\n'


def of_two(path, settings, results, files=None):
    return write_folder(path, settings, results, files, HEAD.partition("[measurand]")[0] + TWO)


def test_measurands_side_by_side_have_their_own_reference_values(tmp_path):
    header = "lab,Mass,u,reference,u_reference,Volume,u,reference,u_reference\n"
    found = kcreport.evaluate(of_two(tmp_path, STATED, header + "ALDER,1.1,0.03,1,0.04,2.2,0.05,2,0.12\n")).doe
    assert [*found.d, *found.u] == approx([0.1, 0.2, 0.05, 0.13])


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        ("lab,Mass,u,Volume,u,reference,u_reference\nALDER,1.1,0.03,2.2,0.03,2,0.04\n", "Mass: no reference value"),
        ("lab,reference,u_reference,Mass,u,Volume,u\nALDER,2,0.04,1.1,0.03,2.2,0.03\n", "which measurand it is of"),
    ],
)
def test_one_column_of_reference_values_does_not_serve_two_measurands(tmp_path, results, expected):
    with pytest.raises(kcreport.InputError, match=expected):
        kcreport.evaluate(of_two(tmp_path, STATED, results))


@pytest.mark.filterwarnings("error")
def test_a_file_of_stated_values_may_have_a_column_of_units(tmp_path):
    results = "lab,measurand,value,u\nALDER,Mass,1.05,0.03\nALDER,Volume,2.05,0.03\n"
    files = {"certificate.csv": "measurand,value,u,unit\nMass,1000,40,µg\nVolume,2,0.04,mL\n"}
    found = kcreport.evaluate(of_two(tmp_path, f'{STATED}file = "certificate.csv"\n', results, files)).doe
    assert [*found.d, *found.u] == approx([0.05] * 4)


def test_a_file_in_another_kind_of_unit_is_told_so(tmp_path):
    files = {"certificate.csv": "p,value,u / %\n1,10.00,0.4\n2,20.10,0.2\n"}
    with pytest.raises(kcreport.InputError, match='"u / %" is not read, as its unit'):
        kcreport.evaluate(folder(tmp_path, "file", files=files))


def test_what_holds_for_all_measurands_is_said_once_beside_a_cyclic_one(tmp_path):
    text = text_of(compiled(several(tmp_path, phase="period = 360"), ("data",)).document)
    assert [text.count(words) for words in ("evaluated by itself", "is cyclic", "the coverage factor")] == [1, 1, 1]
