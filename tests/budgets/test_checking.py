"""A budget against the reported uncertainty, and what becomes of it in drafts, sheets and versions."""

import pytest

from kcreport.folder import Folder
from kcreport.model.document import walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.sheets.making import make_sheets
from tests.support.budgets import BUDGET, RESULTS, with_budget
from tests.support.measurands import several
from tests.support.pdf import Pdf
from tests.support.stages import SECRET, applied, change, compiled, folder_with, issue, refusal

TOO_SMALL = "component,u\nRepeatability,0.0030\nResolution,0.0040\n"
BY_POINT = "component,100,200\nRepeatability,0.0060,0.0150\nResolution,0.0080,0.0080\n"


def tables(path, **options):
    blocks = walk(compiled(path, **options).document.body)
    return {one.label: one for one in blocks if isinstance(one, Table) and "budget" in one.label}


def texts(table):
    return [[cell.text if isinstance(cell.text, str) else plain(cell.text) for cell in row.cells] for row in table.rows]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TOO_SMALL,
            "BEECH at 100 hPa gives u = 0.0050 hPa, but the result has u = 0.013 hPa (and likewise for 1 more)",
        ),
        (TOO_SMALL + "Combined,0.013\n", "its components give 0.0050 hPa, but its total is 0.013 hPa"),
        (BUDGET + "Combined,0.013\nExpanded (k=2),0.036\n", "its U is 0.036 hPa, but k times its u is 0.026 hPa"),
        (BUDGET + "Coverage factor,2.2\n", "has k = 2.2, but the result has k = 2.0"),
        (BUDGET + "Expanded uncertainty,0.039\n", "gives U = 0.039 hPa, but the result has U = 0.026 hPa"),
        ("component,u\none,0.0134\n", "gives u = 0.0134 hPa, but the result has u = 0.0130 hPa"),
        ("component,u\none,0.003\ntwo,0.004\nYhteensä,0.005\n", 'if "Yhteensä" is a total'),
        (TOO_SMALL + "Combined,0.013\nThe two are correlated.\n", "does not add up"),
        ("component,u\none,0.003\ntwo,0.002 + 1e-5 p\n", "cannot be checked"),
    ],
)
def test_a_mismatch_is_a_warning(tmp_path, text, message):
    assert message in "\n".join(map(str, applied(with_budget(tmp_path, text)).warnings))


@pytest.mark.parametrize(
    ("text", "is_own_total"),
    [
        ("component,u\none,0.0132\n", False),
        # Rounded up to the reported 0.026.
        ("component,u\none,0.01251\n", False),
        ("component,u\none,0.009\ntwo,0.010\nk,1.96\n", False),
        ("component,u\none,0.0060\ntwo,0.0070\nCombined,0.013\nThe two are fully correlated.\n", True),
        ("component,u\none,0.012\ntwo,0.012\nCorrelation term,-0.000119\nCombined,0.013\n", True),
        ("component,type,u\none,B,0.012\ntwo,B,0.012\nCorrelation,B,\nCombined,,0.013\n", True),
        ("component,u\none,0.003\ntwo,Q[0.002; 1e-5 p]\nU (k=2),0.026\n", True),
    ],
)
def test_rounding_and_a_stated_total_are_no_mismatch(tmp_path, text, is_own_total):
    comparison = applied(with_budget(tmp_path, text))
    assert comparison.warnings == ()
    assert comparison.budget_checks[0].is_own_total == is_own_total


def test_a_mismatch_changes_no_result_and_can_be_acknowledged(tmp_path):
    without = compiled(folder_with(tmp_path / "a", results=RESULTS), ("data",))
    report = compiled(with_budget(tmp_path / "b", TOO_SMALL), ("data",))
    assert report.files == without.files
    assert issue(tmp_path / "b", "final").exit_code != 0
    text = report.warnings[0].answers[0].settings[0].value
    with_budget(tmp_path / "b", TOO_SMALL, settings=f'[input]\nacknowledge = ["{text}"]')
    assert issue(tmp_path / "b", "final").exit_code == 0
    [frozen] = (tmp_path / "b/issued/final-1").rglob("BEECH.csv")
    assert frozen.read_text(encoding="utf-8") == TOO_SMALL


def test_the_appendix(tmp_path):
    own = "component,type,u,dof\nRepeatability,A,0.0050,4\nPiston gauge,B,0.0120,\n"
    found = tables(with_budget(tmp_path, own, files={"budgets/HAZEL.csv": BY_POINT}))
    assert texts(found["tab:budgets"]) == [
        ["BEECH", "0.0050", "0.012", "0.013", "0.013", "Piston gauge", "85"],
        ["HAZEL", "", "", "0.017", "0.017", "Repeatability", "78"],
    ]
    assert texts(found["tab:budget-beech"]) == [
        ["Repeatability", "A", "4", "0.0050"],
        ["Piston gauge", "B", "∞", "0.0120"],
        ["Combined standard uncertainty", "", "", "0.013"],
        ["Effective degrees of freedom", "", "", "182"],
        ["Reported standard uncertainty", "", "", "0.013"],
        ["Reported coverage factor", "", "", "2"],
    ]
    assert texts(found["tab:budget-hazel"])[2] == ["Combined standard uncertainty", "0.010", "0.017"]


def test_only_the_laboratory_itself_sees_its_mismatch(tmp_path):
    files = make_sheets(Folder(with_budget(tmp_path, TOO_SMALL)), engine="typst").files
    sheets = {lab: Pdf(files[f"to-send/{lab}.pdf"]).text for lab in ("ALDER", "BEECH", "HAZEL")}
    assert [lab for lab, text in sheets.items() if "budget" in text or "0.0050" in text] == ["BEECH"]


def test_an_anonymous_draft_has_no_budget(tmp_path):
    report = compiled(with_budget(tmp_path, settings=SECRET), ("html",), anonymous=True)
    assert b"Piston gauge" not in report.files["report.html"]
    assert "budgets/BEECH.csv: note: this budget is left out, as the draft is anonymous" in map(str, report.notes)


AT_200 = "at = { pressure = 200 }\n"


@pytest.mark.parametrize(
    ("budget", "changes", "left"),
    [
        (BY_POINT, change("withdrawal", "HAZEL"), []),
        (BY_POINT, change("withdrawal", "HAZEL", AT_200), ["0.0060"]),
        # Without a point, it is the budget of the withdrawn result.
        ("component,u\nRepeatability,0.0150\nResolution,0.0080\n", change("withdrawal", "HAZEL", AT_200), []),
        (BY_POINT, change("correction", "HAZEL", AT_200 + "u = 0.025"), ["0.0060"]),
        # It agrees with both within rounding, but it is the budget of the former.
        (BY_POINT.replace("0.0150", "0.015"), change("correction", "HAZEL", AT_200 + "u = 0.0173"), ["0.0060"]),
        (
            BY_POINT.replace("0.0150", "0.0300"),
            change("correction", "HAZEL", AT_200 + "u = 0.031"),
            ["0.0060", "0.0300"],
        ),
        (
            BY_POINT.replace("0.0150", "0.0300"),
            change("correction", "HAZEL", AT_200 + "u = 0.031", "rejected"),
            ["0.0060"],
        ),
        (
            BY_POINT.replace("0.0150", "0.0300"),
            change("correction", "HAZEL", AT_200 + "already_applied = true"),
            ["0.0060"],
        ),
        (BY_POINT, change("correction", "HAZEL", AT_200 + "value = 2.001"), ["0.0060", "0.0150"]),
    ],
)
def test_a_budget_carries_only_the_uncertainties_in_force(tmp_path, budget, changes, left):
    folder = with_budget(tmp_path, budget, "HAZEL.csv", changes)
    table = tables(folder, stage="final").get("tab:budget-hazel")
    assert (texts(table)[0][1:] if table else []) == left
    assert any("is left out" in one.message for one in applied(folder).warnings) == (len(left) < 2)


def test_the_words_of_a_budget_are_searched_for_confidential_numbers(tmp_path):
    budget = BUDGET.replace("Repeatability", "Repeatability of 2.0173")
    results, changes = RESULTS.replace("2.0100", "2.0173"), change("correction", "BEECH", AT_200 + "value = 2.001")
    folder = with_budget(tmp_path, budget, changes=changes, results=results)
    assert "budgets/BEECH.csv:2, column u: 2.0173 is a number of BEECH" in refusal(compiled, folder, stage="draft-b")


def test_several_measurands(tmp_path):
    files = {
        "budgets/ALDER.csv": "measurand,component,u\nLevel,one,0.018\nLevel,two,0.024\nMass,one,2.0\n",
        "budgets/BEECH.csv": "component,Phase (°),Mass (g)\none,0.36,0.0012\ntwo,0.48,0.0016\n",
        "budgets/ROWAN/phase 250 Hz.csv": "component,u\none,0.9\n",
    }
    folder = several(tmp_path, files=files)
    [warning] = applied(folder).warnings
    assert "ROWAN at Phase, 250 Hz gives u = 0.90 °, but the result has u = 0.60 °" in warning.message
    found = tables(folder)
    assert [label for label in found if label.endswith("budgets")] == ["tab:phase-budgets", "tab:mass-budgets"]
    assert texts(found["tab:mass-budget-beech"])[:2] == [["one", "1.2"], ["two", "1.6"]]
    several(tmp_path, files={"budgets/ALDER.csv": "component,u\none,0.03\n"})
    assert "does not say which measurand" in refusal(applied, folder)


def test_a_spectrum_is_checked_at_every_point_and_shown_at_a_few(tmp_path):
    points = range(400, 1001, 10)
    results = "lab,pressure,value,u\n" + "".join(
        f"{lab},{p},1.0,0.0050\n" for lab in ("ALDER", "BEECH") for p in points
    )
    budget = "pressure,Lamp,Noise\n" + "".join(f"{p},0.0030,{0.0040 * (1 + (p == 530)):.4f}\n" for p in points)
    folder = with_budget(tmp_path, budget, results=results)
    [warning] = applied(folder).warnings
    assert "BEECH at 530 hPa gives u = 0.0085 hPa" in warning.message
    assert len(tables(folder)["tab:budget-beech"].groups) == 13
