"""Least squares over several artefacts.

petals/results.csv is made up. petals/expected.csv was computed from it with rma.mv of R's metafor 3.8-1, with r = 0.5.
"""

import csv
import math
from pathlib import Path

import pytest
from pytest import approx

import kcreport
from kcreport.audit import audit_tables
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.document import Figure, walk
from kcreport.sheets.anomalies import readings
from kcreport.sheets.screening import screen
from tests.support.designs import given_again, rows, text_of
from tests.support.evaluating import comparison_of, doe, pairs, point_of
from tests.support.evaluating import refusal as not_evaluated
from tests.support.folders import write_folder
from tests.support.stages import SECRET, applied, change, compiled, issue, refusal, run

PETALS = Path(__file__).parent / "petals"
RESULTS = (PETALS / "results.csv").read_text(encoding="utf-8")
TITLE = 'format = 1\nid = "TEST"\ntitle = "Petals"\npilot = "Aster"\n'
HEAD = f'{TITLE}[measurand]\nname = "Mass"\nunit = "µg"\n[[axis]]\ncolumn = "artefact"\n'
METHOD = '[reference]\nmethod = "least-squares"\n'
each_model = pytest.mark.parametrize("model", ["artefacts", "laboratories"])


def table(model, axis="artefact", r=0.5):
    return f'[least_squares]\nartefact = "{axis}"\nmodel = "{model}"\nr = {r}\n'


def petals(path, model, more="", results=RESULTS, files=None):
    return write_folder(path, table(model) + METHOD + more, results, files, HEAD)


def in_memory(model, results=RESULTS, more="", r=0.5):
    settings = table(model, "way", r) + METHOD + more
    return evaluate(comparison_of(results.replace("artefact", "way"), settings)).points


@pytest.mark.parametrize(("model", "chi2", "dof"), [("artefacts", 3.526, 7), ("laboratories", 0.127, 1)])
def test_against_metafor(tmp_path, model, chi2, dof):
    made = compiled(petals(tmp_path, model), ("data",))
    assert not made.warnings
    found = {("", row["artefact"]): (row["value"], row["u"]) for row in rows(made, "reference")}
    found |= {(row["lab"], row["artefact"]): (row["d"], row["u"]) for row in rows(made, "doe")}
    expected = csv.DictReader((PETALS / "expected.csv").read_text(encoding="utf-8").splitlines())
    expected = {(row["lab"], row["artefact"]): (row["value"], row["u"]) for row in expected if row["model"] == model}
    assert found.keys() == expected.keys()
    for key, numbers in expected.items():
        assert list(map(float, found[key])) == approx(list(map(float, numbers)), rel=1e-7)
    (test,) = evaluate(applied(tmp_path)).points[-1].rounds
    assert (round(test.chi2, 3), test.dof) == (chi2, dof)
    assert "The 2 artefacts are joined through the results of Aster and Birch." in text_of(made.document)
    assert "fig:design" in [one.label for one in walk(made.document.body) if isinstance(one, Figure)]


@each_model
@pytest.mark.parametrize(
    "more", ["", 'exclude = ["Cedar"]\n[stability]\nu = 4', '[[correlation]]\nlabs = ["Aster", "Cedar"]\nr = 0.3']
)
def test_one_artefact_gives_the_weighted_mean(model, more):
    results = "\n".join(line for line in RESULTS.splitlines() if ",B," not in line)
    expected = point_of(results.replace("artefact", "way"), f"[reference]\n{more}")
    artefact, joint = in_memory(model, results, more)
    at = joint if joint.doe else artefact
    assert [one.U for one in at.pairs] == approx([one.U for one in expected.pairs])
    assert joint.rounds[0].chi2 == approx(expected.rounds[0].chi2) if model == "artefacts" else not joint.rounds
    # The weights of the constraint know nothing of a correlation.
    if model == "artefacts" or "correlation" not in more:
        assert float(artefact.reference.value) == approx(float(expected.reference.value))
        assert [(one.d, one.U) for one in at.doe] == [approx((one.d, one.U)) for one in expected.doe]


def test_a_pair_across_two_petals_goes_through_the_laboratory_that_joins_them():
    results = "lab,way,value,u\nP,a,10,1\nA,a,13,2\nP,b,20,1\nB,b,18,2"
    pair = pairs(in_memory("laboratories", results)[-1])["A", "B"]
    assert (pair.d, pair.U) == approx((5, 2 * math.sqrt(4 + 4 + 2 * (1 - 0.5))))


@each_model
def test_an_excluded_result_moves_nothing(model):
    points = in_memory(model, RESULTS + "Holly,A,900,1\nHolly,B,-5,1\n", 'exclude = ["Holly"]')
    assert [at.reference for at in points[:2]] == [at.reference for at in in_memory(model)[:2]]
    assert not any(doe(at)["Holly"].agrees for at in points if at.doe)


def test_several_runs_give_a_laboratory_one_degree_of_equivalence():
    results = "lab,run,way,value,u\nP,1,a,10,1\nP,2,a,12,1\nA,,a,13,1\nP,1,b,20,1\nB,,b,16,1"
    joint = in_memory("laboratories", results, 'several_runs = ["P"]', r=0)[-1]
    assert {name: one.d for name, one in doe(joint).items()} == approx({"P": 2 / 3, "A": 8 / 3, "B": -10 / 3})
    assert (joint.rounds[0].chi2, joint.rounds[0].dof) == (approx(2), 1)


def test_huge_values_keep_their_digits_and_cyclic_ones_their_sense():
    huge = "lab,way,value,u\nP,a,1000000000000.0001,1e-4\nA,a,1000000000000.0003,1e-4\nP,b,5,1e-4"
    assert str(in_memory("laboratories", huge)[0].reference.value) == "1000000000000.0002"
    phases = "lab,way,value,u\nP,a,179.9,1\nA,a,-179.9,1\nP,b,0.1,1\nB,b,359.9,1"
    joint = in_memory("laboratories", phases, '[measurand]\nname = "Phase"\nperiod = 360')[-1]
    assert [one.d for one in joint.doe] == approx([0, 0.2, -0.2], abs=1e-9)


def test_student_takes_the_degrees_of_freedom_through_the_fit():
    results = "lab,way,value,u,dof\nP,a,10,1,4\nA,a,13,1,\nP,b,20,1,\nB,b,18,1,"
    comparison = comparison_of(results, 'coverage = "student"\n' + table("laboratories", "way", 0) + METHOD)
    assert pairs(evaluate(comparison).points[-1])["A", "B"].dof == approx(4 * 4**2)


@each_model
def test_a_design_that_falls_apart_is_refused(tmp_path, model):
    petals(tmp_path, model, 'exclude = ["Aster", { lab = "Birch", at = { artefact = "B" } }]')
    message = refusal(compiled, tmp_path)
    assert "falls apart into 2 parts" in message
    assert "A (Birch, Cedar, Dahlia); B (Elder, Fennel, Gorse)" in message


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (table("artefacts", "way"), "not used by this method"),
        (table("artefacts", "petal") + METHOD, "must name the axis"),
        (table("artefacts", "way") + METHOD + "leave_one_out = true", "not offered with least squares"),
        (table("artefacts", "way") + METHOD + "expand = 2", "not offered with least squares"),
        (table("artefacts", "way") + METHOD + "[loops]", "would both join"),
        (table("laboratories", "way") + METHOD + '[relative]\nof = "reference"\nunit = "%"', "relative to none"),
        (
            table("artefacts", "way") + METHOD + '[[reference.override]]\nat = { way = "a" }\nmethod = "mean"',
            "all points",
        ),
        (table("artefacts", "way", 0.9) + METHOD, "cannot all hold at once"),
    ],
)
def test_what_has_no_meaning_is_refused(settings, expected):
    results = "lab,run,way,value,u\nP,1,a,1,1\nP,2,a,1,1\nA,,a,1,1\nP,1,b,2,1\nP,2,b,2,1"
    assert expected in not_evaluated(results, settings)


@each_model
def test_changes_and_versions(tmp_path, model):
    assert issue(petals(tmp_path, model)).exit_code == 0
    (tmp_path / "changes.toml").write_text(change("correction", "Birch", 'at = { artefact = "B" }\nvalue = -30.0'))
    assert "Birch" in run("diff", tmp_path, "draft-a-1").output
    assert "test now fails" in text_of(compiled(tmp_path, stage="draft-a").document)
    assert issue(tmp_path).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0


def test_petals_cannot_be_anonymous_but_a_complete_design_can(tmp_path):
    assert "would give the codes away" in refusal(compiled, petals(tmp_path, "laboratories", SECRET), anonymous=True)
    complete = "\n".join(line for line in RESULTS.splitlines() if line.startswith(("lab", "Aster", "Birch")))
    made = compiled(petals(tmp_path, "laboratories", SECRET, complete), ("data",), anonymous=True)
    assert not [name for name, content in made.files.items() if b"Birch" in content]


def test_live_values_and_the_api(tmp_path):
    prose = '{{ reference(artefact="A").value }}; {{ chi2().value }}; {{ findings.results }}; {{ points|length }}; '
    prose += '{{ pair("Cedar", "Elder").d }}; {{ doe("Cedar").d }}; {{ doe("Cedar", artefact="A").d }}.'
    petals(tmp_path, "laboratories", files={"text/conclusions.md": prose})
    assert "µg; 0.13; 7; 2; " in text_of(compiled(tmp_path).document)
    found = kcreport.evaluate(tmp_path)
    assert (len(found.doe), len(found.pairwise), len(found.residuals)) == (7, 42, 9)


def test_the_sheets_hold_a_result_against_those_of_its_own_artefact(tmp_path):
    petals(tmp_path, "laboratories", results=RESULTS.replace("-131.7", "131.7"))
    comparison = applied(tmp_path)
    found = screen(readings(evaluate(comparison), 2), comparison.axes)
    assert [(one.entry.lab, one.points, one.slip) for one in found] == [("Elder", (("B",),), "wrong sign")]


def test_the_audit_needs_no_artefact_for_a_laboratory(tmp_path):
    d = kcreport.evaluate(petals(tmp_path, "laboratories")).doe.set_index("lab")["d"]
    (tmp_path / "theirs.csv").write_text(f"lab,d\nCedar,{d['Cedar'] + 0.04:.3f}\nElder,{d['Elder'] + 2:.3f}\n")
    (found,) = audit_tables(Folder(tmp_path), [tmp_path / "theirs.csv"]).tables
    assert [finding.cell.subject[0].lab for finding in found.findings] == ["Elder"]


@each_model
def test_its_own_data_can_be_given(tmp_path, model):
    given_again(petals(tmp_path, model), table(model) + '[reference]\nmethod = "given"', HEAD)


def test_several_measurands_a_numeric_artefact_a_further_axis_and_a_variant(tmp_path):
    settings = """
    axis = [{ column = "nominal", unit = "g" }, { column = "t", unit = "°C" }]
    variant = [{ name = "alone", title = "Each by itself", reference = { method = "weighted-mean" } }]
    [[measurand]]
    name = "Mass"
    unit = "µg"
    reference = { method = "least-squares" }
    least_squares = { artefact = "nominal" }
    [[measurand]]
    name = "Volume"
    unit = "cm³"
    """
    body = [line.replace(",A,", ",100,").replace(",B,", ",200,") for line in RESULTS.splitlines()[1:]]
    lines = [f"{name},{t},{line}" for name in ("Mass", "Volume") for t in (20, 23) for line in body]
    lines[2] = lines[2].replace("38.0", "138.0")
    write_folder(tmp_path, settings, "\n".join(["measurand,t,lab,nominal,value,u", *lines]), base=TITLE)
    made = compiled(tmp_path, ("data", "xlsx"))
    assert [row["nominal"] for row in rows(made, "doe") if row["lab"] == "Cedar"] == ["", "", "100", "100"]
    assert "The exception is Cedar at 20 °C" in text_of(made.document)


def test_the_defaults_need_no_table(tmp_path):
    written = write_folder(tmp_path / "written", table("laboratories", r=0) + METHOD, RESULTS, None, HEAD)
    bare = write_folder(tmp_path / "bare", METHOD, RESULTS, None, HEAD)
    assert kcreport.evaluate(bare).doe.equals(kcreport.evaluate(written).doe)


def test_the_residuals_can_be_audited(tmp_path):
    folder = petals(tmp_path / "folder", "laboratories")
    residuals = kcreport.evaluate(folder).residuals.round(3)
    residuals.loc[0, "residual"] += 50
    residuals.to_csv(tmp_path / "mine.csv", index=False)
    result = run("audit", folder, tmp_path / "mine.csv")
    assert "mine.csv:2, column residual" in result.output
    assert "1 differs" in result.output


def test_the_findings_at_one_artefact_count_those_who_measured_it(tmp_path):
    results = "lab,artefact,value,u\nAster,A,1,1\nAster,B,5,1\nBirch,A,2,1\nCedar,B,6,1\nElder,B,5,1\n"
    prose = 'Counts: {{ findings(artefact="A").results }}, {{ findings(artefact="B").pairs }}, {{ findings.results }}.'
    made = compiled(petals(tmp_path, "laboratories", results=results, files={"text/introduction.md": prose}), ("data",))
    assert "Counts: 2, 3, 4." in text_of(made.document)
