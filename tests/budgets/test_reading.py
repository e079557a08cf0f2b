"""Budgets as laboratories write them. The contributions were worked out by hand."""

import shutil
import subprocess
from decimal import Decimal

import openpyxl
import pytest

from kcreport.changes.budgets.telling import budget_notes
from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.budgets import BUDGET, RESULTS, read_budgets, sizes, with_budget
from tests.support.spreadsheets import xlsx
from tests.support.stages import applied, folder_with, refusal, run

THREE = [0.003, 0.004, 0.012]

GUM_TABLE = """\
Uncertainty budget of the laboratory;;;;;;;;;
Calibration of the transfer standard, March 2026;;;;;;;;;

No.;Source of uncertainty;Symbol;Estimate;Uncertainty;Unit;Probability distribution;Divisor;Sensitivity coefficient;ν
;Type A;;;;;;;;
1;Repeatability;p;1,0100;0,0030;hPa;normal;1;1;9
;Type B;;;;;;;;
2;Temperature;t;20,1;0,3464;°C;rectangular;√3;-0,02;∞
3;Piston gauge;ps;100;2,4;Pa;normal;2;1;50
;Combined standard uncertainty;;;0,013;;;;;
;Effective degrees of freedom;;;;;;;;67
;Coverage factor;;;2;;;;;
;Expanded uncertainty (k = 2);;;0,026;;;;;
All input quantities are uncorrelated.;;;;;;;;;
"""

SAME = {
    "plain": BUDGET,
    "gum": GUM_TABLE,
    "german": "Einflussgröße;Wert;Verteilung;Empfindlichkeit\nA1;0,003;Normal;1\nB1;0,006928;Rechteck;-1\n"
    "C1;0,029394;Dreieck;1\nKombinierte Standardunsicherheit;0,013;;\nErweiterte Messunsicherheit;0,026;;\n",
    "french": "Composante;Demi-étendue;Loi;Diviseur\nRépétabilité;0,006;normale;2\nRésolution;0,005657;arcsinus;\n"
    "Étalon;0,04157;uniforme;2√3\nIncertitude-type composée;0,013;;\nIncertitude élargie;0,026;;\n",
    "spanish": "Fuente de incertidumbre;Tipo;Contribución (Pa)\nUno;A;0,3\nDos;B;0,4\nTres;B;1,2\n"
    "Incertidumbre combinada;;1,3\n",
    "ea-4/02": "Quantity X_i,Estimate x_i,Standard uncertainty u(x_i),Distribution,Sensitivity coefficient c_i,"
    "Uncertainty contribution u_i(y),Index\nm,10 kg,1.5 mg,normal,0.002,0.003 hPa,5.3 %\n"
    "t,20 °C,0.2 K,rectangular,-0.02,-0.004 hPa,9.5 %\ng,9.81,,,,,\nA,1,12,normal,0.001,0.012 hPa,85.2 %\n",
    "share": "component,u,Contribution (%)\none,0.003,5.3\ntwo,0.004,9.5\nthree,0.012,85.2\nTotal,0.013,100\n",
    "units of c": "component,u(x),unit,c,unit\none,3,mK,100,Pa/K\ntwo,2,mm,2,hPa/m\nthree,30,ppm,400,hPa\n",
    "c converts": "component,u,unit,sensitivity\none,0.3,Pa,0.01\ntwo,0.4,Pa,1\nthree,6,K,0.002\n",
    "u is last": "component,value,divisor,sensitivity,u\n"
    "one,0.003,2,2,0.003\ntwo,0.002,1,2,0.004\nthree,6,1,.002,.012\n",
    "in words": "component,value,distribution\none,0.006,normal (k=2)\ntwo,0.006928,Rect. √3\nthree,0.036,normal 3σ\n",
    "expanded": "component,U (k=2)\none,0.006\ntwo,0.008\nthree,0.024\n",
    "unit in title": "All values in Pa,\ncomponent,u\none,0.3\ntwo,0.4\nthree,1.2\n",
    "row of units": "Source,Standard uncertainty,Contribution\n,u(xi),ui(y)\n,,Pa\none,1,0.3\ntwo,1,0.4\nthree,1,1.2\n",
    "subtotals": "component,u\none,0.003\ntwo,0.004\nCombined uncertainty of the gauge,0.005\nthree,0.012\n"
    "Subtotal type B,0.012\nTotal uncertainty of the deviation,0.013\nU,0.026\n",
    "no totals": "component,type,u\nTotal mass,B,0.003\nType A uncertainty,A,0.004\n"
    "Expanded uncertainty of the reference,B,0.012\n",
    "total first": "component,u\nCombined standard uncertainty,0.013\none,0.003\ntwo,0.004\nthree,0.012\n",
    "result row": "Quantity,Value,u(x),c,Contribution,Contribution²\na,5,0.003,1,0.003,9e-6\nb,5,0.004,1,0.004,16e-6\n"
    "c,5,0.012,1,0.012,144e-6\nDeviation,1.01,,,0.013,\n",
    "parents": "component,u\nGauge,0.005\n- one,0.003\n- two,0.004\nthree,0.012\n",
    "symbols": "component,u\nU,0.003\nk,0.004\nR,0.012\nCombined,0.013\nU,0.026\nDate,2026-01-02\nSigned,J. D.\n",
    "u after c": "component,sensitivity,u\none,2,0.003\ntwo,3,0.004\nthree,4,0.012\n",
    "u(x) after c": "Component,Value,Sensitivity (hPa/K),u(xi) (K)\na,20,0.03,0.1\nb,21,0.04,0.1\nc,22,0.12,0.1\n",
    "scaled": "component,u x 1e-3 hPa\none,3\ntwo,4\nthree,12\n",
    "unknown total": BUDGET + "Yhteensä,0.013\n",
    "unknown U": BUDGET + "Laajennettu,0.026\n",
    "unknown u, k and U": BUDGET + "Yhteensä,0.013\nKerroin,2\nLaajennettu,0.026\n",
    "known u, unknown U": BUDGET + "Combined,0.013\nLaajennettu,0.026\n",
    "unknown u, known U": BUDGET + "Yhteensä,0.013\nU (k=2),0.026\n",
    "label beside total": "Quantity,u(x),c,Contribution\na,3,0.001,0.003\nb,4,0.001,0.004\nc,12,0.001,0.012\n"
    "p,,uc =,0.013\n",
    "indented": "component,u\nGauge,0.0050\n  one,0.0030\n  two,0.0040\nthree,0.0120\nCombined,0.0130\n",
    "unknown subtotal": "component,u\none,0.0030\ntwo,0.0040\nVälisumma,0.0050\nthree,0.0120\nYhteensä,0.0130\n",
    "dash": "component,type,u\none,A,0.003\ntwo,B,0.004\nnone,B,-\nthree,B,0.012\n",
    "unnamed total": BUDGET + ",0.013\n",
    "total in one cell": BUDGET + "Combined standard uncertainty: u = 0.013 hPa\n",
    "two types": "Source,Type A,Type B\none,0.003,0.004\ntwo,,0.012\nCombined,0.003,0.0126\n",
    "two tables": "Type A\ncomponent,u\none,0.003\nTotal,0.003\n\nType B\ncomponent,u\ntwo,0.004\nthree,0.012\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_same_budget_in_many_forms(tmp_path, text):
    comparison = applied(with_budget(tmp_path, text))
    assert [str(one) for one in comparison.warnings] == []
    assert [check.point for check in comparison.budget_checks] == [("100",), ("200",)]
    check = comparison.budget_checks[0]
    assert sizes(check.budget) == THREE
    assert check.combined == pytest.approx(0.013, rel=1e-3)


@pytest.mark.parametrize(
    ("last", "combined"),
    [
        # 0.0055² + 0.0074² = 0.0092², and twice that square gives the 0.013 that was reported.
        ("one,0.0055,\ntwo,0.0074,\nthree,0.0092,\n", 0.01302),
        ("one,0.005,\ntwo,0.012,\nthree,0.013,rectangular\n", 0.01838),
        ("one,0.005,\ntwo,0.012,\nthree,0.020,\n", 0.02385),
    ],
)
def test_a_last_component_is_not_taken_for_a_total(tmp_path, last, combined):
    check = applied(with_budget(tmp_path, "component,u,distribution\n" + last)).budget_checks[0]
    assert check.combined == pytest.approx(combined, rel=1e-3)


def test_the_pilot_is_told_of_a_total_that_only_its_number_shows(tmp_path):
    [note] = budget_notes(applied(with_budget(tmp_path, SAME["unknown total"])), anonymous=False)
    assert 'has a total under "Yhteensä"' in note.message


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        ("component,u\n1. Gauge,\none,0.005\n2. Device,\ntwo,0.012\n", ["1. Gauge", "2. Device"]),
        ("No.,Quantity Xi,u\n,Gauge,\n1,one,0.005\n,Device,\n2,two,0.012\n", ["Gauge", "Device"]),
    ],
)
def test_headings_are_kept(tmp_path, text, groups):
    [budget] = read_budgets(with_budget(tmp_path, text))
    assert [one.group for one in budget.components] == groups


def test_a_title_in_two_cells_names_the_point_of_each_table(tmp_path):
    text = "".join(f"Nominal pressure:,{point} hPa\n{BUDGET}\n" for point in (100, 200))
    budgets = read_budgets(with_budget(tmp_path, text))
    assert [(one.at["pressure"], sizes(one)) for one in budgets] == [("100", THREE), ("200", THREE)]


def test_types_distributions_totals_and_degrees_of_freedom(tmp_path):
    check = applied(with_budget(tmp_path, GUM_TABLE)).budget_checks[0]
    assert [(one.name, one.evaluation_type, one.distribution, one.dof) for one in check.budget.components] == [
        ("Repeatability", "A", "normal", 9),
        ("Temperature", "B", "rectangular", None),
        ("Piston gauge", "B", "normal", 50),
    ]
    assert (check.budget.u.size, check.budget.U.size, check.budget.k) == (Decimal("0.013"), Decimal("0.026"), 2)
    assert check.dof == pytest.approx(13**4 / (3**4 / 9 + 12**4 / 50), rel=1e-3)


def _rows(*rows):
    return [["component", "u"], *map(list, rows)]


BY_POINT = {
    "long": "component,pressure,u\none,100,0.006\ntwo,100,0.008\none,200,0.015\ntwo,200,0.008\n",
    "shared rows": "component,pressure,u\none,100,0.006\none,200,0.015\ntwo,,0.008\n",
    "blocks": "pressure,component,u\n100,one,0.006\n,two,0.008\n,Combined,0.010\n200,one,0.015\n,two,0.008\n",
    "columns": "component,type,100,200\none,A,0.006,0.015\ntwo,B,0.008,0.008\nCombined,,0.010,0.017\nk,,2,2\n",
    "with units": "Source,u at 10 kPa (Pa),u at 20 kPa (Pa)\none,0.6,1.5\ntwo,0.8,0.8\n",
    "underscores": "component,u_100,u_200\none,0.006,0.015\ntwo,0.008,0.008\n",
    "equations": "component,p = 100 hPa,p = 200 hPa\none,0.006,0.015\ntwo,0.008,0.008\n",
    "two rows": "Component,Pressure / kPa,\n,10,20\none,0.006,0.015\ntwo,0.008,0.008\n",
    "unit above": "Component,Contribution / Pa,\n,100 hPa,200 hPa\none,0.6,1.5\ntwo,0.8,0.8\n",
    "groups": ",,100 hPa,,200 hPa,\nComponent,c,u(x),Contribution,u(x),Contribution\n"
    "one,2,0.003,0.006,0.0075,0.015\ntwo,1,0.008,0.008,0.008,0.008\n",
    "headings": "component,u\n100 hPa,\none,0.006\ntwo,0.008\n200 hPa,\none,0.015\ntwo,0.008\n",
    "titles": "Budget of the gauge at 100 hPa\ncomponent,u\none,0.006\ntwo,0.008\nTotal,0.010\n\n"
    "Pressure:,200\ncomponent,u\none,0.015\ntwo,0.008\n",
    "turned": "pressure,one,two (Pa),Combined\n100,0.006,0.8,0.010\n200,0.015,0.8,0.017\n",
    "sheets": xlsx({"100 hPa": _rows(("one", 0.006), ("two", 0.008)), "200": _rows(("one", 0.015), ("two", 0.008))}),
}


@pytest.mark.parametrize("content", BY_POINT.values(), ids=BY_POINT)
def test_a_budget_for_each_point(tmp_path, content):
    comparison = applied(with_budget(tmp_path, content, "hazel.csv"))
    assert [str(one) for one in comparison.warnings] == []
    assert [(check.point, sizes(check.budget)) for check in comparison.budget_checks] == [
        (("100",), [0.006, 0.008]),
        (("200",), [0.015, 0.008]),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "component,u (%)\none,0.6\ntwo,0.8\n",
        "component,u\none,0.6 %\ntwo,0.8 %\n",
        "component,relative u\none,0.006\ntwo,0.008\n",
        "Relative standard uncertainties in 10^-6,\ncomponent,u\none,6000\ntwo,8000\n",
        "component,u,unit,sensitivity\none,0.3,%,2\ntwo,0.008,hPa,1\n",
    ],
)
def test_relative_contributions_are_fractions_of_the_result(tmp_path, text):
    first, _ = applied(with_budget(tmp_path, text, "ALDER.csv")).budget_checks
    assert (first.combined, first.mismatches) == (pytest.approx(0.010), ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("component,u\none,0.0O2\n", 'BEECH.csv:2, column u: "0.0O2" is not a number'),
        ("component,u\none,0,012\n", "BEECH.csv:2: this row has 3 cells"),
        ("component,u (mg)\none,0.012\n", 'the header gives the unit "mg"'),
        ("component,value,unit,divisor\none,0.1,K,2\n", 'BEECH.csv:2, column value: "one" is in "K", and has no sens'),
        ("component,U,distribution\none,0.1,normal\n", 'it is not said what divides "0.1"'),
        ("component,value,distribution\none,0.1,trapezoid\n", 'it is not said what divides "0.1"'),
        ("component,value,divisor\none,0.1,0.577\n", '"0.577" is not a divisor'),
        ("component,u,unit,sensitivity\none,3,Pa,0.7\n", "may or may not convert that unit"),
        ("component,u,unit,c,unit\none,3,K,0.7,hPa/m\n", '"hPa/m" times "K" is not the measurand\'s unit'),
        ("component,Contribution (mils)\none,1\n", 'the header gives the unit "mils"'),
        ("component,u,u\none,1,2\n", "stand for the same"),
        ("component,u\none,0.003\n,0.004\n", "BEECH.csv:3, column u: this row has a number, but no name"),
        (BUDGET + "Total,0.013\nResolution,0.004\n", "if a second budget starts here"),
        ("Laboratory: HAZEL,\n" + BUDGET, 'BEECH.csv:1: this says "HAZEL", but the name of the file'),
        ("component,u\n" + "one,1\n" * 301, "limit of 300 components"),
        (b"PK\x03\x04 broken", "budgets/BEECH.csv: the workbook is damaged"),
        ("x" * 10_000_001, "budgets/BEECH.csv: more than the limit"),
    ],
    ids=lambda given: str(given)[:40],
)
def test_what_cannot_be_read_is_refused_at_its_place(tmp_path, text, message):
    assert message in refusal(read_budgets, with_budget(tmp_path, text))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("BEECH.pdf", "%PDF", "this file is not used"),
        ("BEACH.csv", BUDGET, 'did you mean "BEECH"?'),
        ("BEECH.csv", "", "it has no budget"),
        ("BEECH.csv", "Posten,Betrag\none,1\n", "it has no budget"),
        ("BEECH.csv", "component,u\n", "no component has an uncertainty"),
        ("BEECH.csv", "component,type,u\nTilt,B,\none,A,0.013\n", '"Tilt" is left out, as its uncertainty is empty'),
        ("BEECH.csv", BUDGET + "Tilt,\nCombined,0.013\n", ':5: warning: "Tilt" is left out'),
        ("BEECH.csv", BUDGET + "Tilt,\n", ':5: warning: "Tilt" is left out'),
        ("BEECH.csv", BUDGET + "Tilt,\nExpanded uncertainty (k=2),0.026\n", ':5: warning: "Tilt" is left out'),
        ("BEECH.csv", f"100 hPa\n{BUDGET}Tilt,\n\n200 hPa\n{BUDGET}", ':6: warning: "Tilt" is left out'),
        ("BEECH.csv", BUDGET + "* From the certificate\n", ':5: note: not read: "* From the certificate"'),
        ("BEECH.csv", BUDGET + "Combined,0.013\nA. Smith\n", ':6: note: not read: "A. Smith"'),
        ("BEECH.csv", BUDGET + "\nA. Smith\n", ':6: note: not read: "A. Smith"'),
        ("BEECH.csv", "component,symbol,u\none,a,0.013\nTilt,t,\n", ':3: note: not read: "Tilt t"'),
        ("BEECH.csv", "component,u\n系统,0.013\n".encode("gbk"), 'gbk would give "系统"'),
        ("BEECH.csv", "component,u\n치수,0.013\n".encode("cp949"), "the encoding was taken to be"),
        ("BEECH/300 hPa.csv", BUDGET, "BEECH at 300 hPa is not used, as there is no result"),
        ("BEECH.csv", "component,u,divisor\none,0.013,2\n", '"divisor" is not applied'),
        ("BEECH.csv", "component,u,gain\none,0.013,2\n", 'the column "gain" holds numbers, but is not read'),
        ("BEECH.csv", "component,limit,divisor,c,contribution\none,0.1,2,1,0.013\n", "but its row gives 0.05"),
        ("BEECH.xlsx", xlsx({"A": _rows(("one", 0.013)), "More": [[1, 2]]}), 'sheet "More": warning: this sheet is'),
    ],
    ids=lambda given: str(given)[:30],
)
def test_nothing_is_passed_over_without_a_word(tmp_path, name, content, message):
    [warning] = applied(with_budget(tmp_path, content, name)).warnings
    assert str(warning).startswith(f"budgets/{name}")
    assert message in str(warning)


def test_the_name_of_a_file_a_sheet_or_a_column_tells_the_laboratory(tmp_path):
    files = {
        "budgets/_old.csv": "anything",
        "budgets/all.csv": "lab,component,u\nALDER,one,0.010\n",
        "budgets/Budget_hazel_100hPa.csv": "component,u\none,0.010\n",
    }
    budgets = read_budgets(with_budget(tmp_path, name="beech final.csv", files=files))
    assert {one.entry.lab: dict(one.at) for one in budgets} == {"ALDER": {}, "BEECH": {}, "HAZEL": {"pressure": "100"}}


def test_a_folder_that_is_read_again_has_its_budgets(tmp_path):
    folder = Folder(with_budget(tmp_path))
    assert [len(read_comparison(folder).budgets) for _ in range(2)] == [1, 1]


def test_two_budgets_for_the_same_results_are_refused(tmp_path):
    folder = with_budget(tmp_path, files={"budgets/BEECH old.csv": BUDGET})
    assert "has a budget for the same results in budgets/BEECH old.csv:2" in refusal(read_budgets, folder)


def test_a_file_that_the_settings_name_as_a_table_is_no_budget(tmp_path):
    table = '[[table]]\nname = "own"\nfile = "budgets/BEECH.csv"\ncaption = "Ours"'
    comparison = read_comparison(Folder(with_budget(tmp_path, settings=table)))
    assert (comparison.budgets, comparison.warnings) == ((), ())


@pytest.mark.parametrize("place", ["budgets/BEECH.xlsx", "labs/BEECH.xlsx"])
def test_a_filled_form_is_read_back(tmp_path, place):
    folder_with(tmp_path, results=RESULTS)
    assert run("init", tmp_path, "--workbook").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    for row in (7, 8):
        book["Results"][f"B{row}"], book["Results"][f"C{row}"], book["Results"][f"D{row}"] = 1.5, 0.026, 2
    rows = [
        ["Repeatability", 100, "A", None, None, None, None, None, 0.003, 9],
        ["Temperature", None, "B", 0.3464, "K", "rectangular", None, -0.02],
        ["Piston gauge", None, "B", 2.4, "Pa", "normal", 2],
        ["Repeatability", 200, "A", None, None, None, None, None, 0.003, 9],
    ]
    for number, row in enumerate(rows, 7):
        for column, value in enumerate(row, 1):
            book["Budget"].cell(number, column, value)
    (tmp_path / place).parent.mkdir()
    book.save(tmp_path / place)
    if place.startswith("labs"):
        others = "".join(line for line in RESULTS.splitlines(True) if "BEECH" not in line)
        folder_with(tmp_path, settings='[input]\nfile = ["results.csv", "labs/*.xlsx"]', results=others)
    comparison = applied(tmp_path)
    assert comparison.warnings == ()
    assert [(one.entry.lab, sorted(sizes(one.budget))) for one in comparison.budget_checks] == [("BEECH", THREE)] * 2


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_workbook_with_formulas_that_libreoffice_saved(tmp_path):
    rows = [
        ["Budget of BEECH"],
        ["Source", "Value", "Distribution", "Divisor", "Sensitivity", "Contribution (hPa)", "Share"],
        ["Repeatability", 0.003, "normal", 1, 1, "=B3/D3*E3", "=F3^2/F6^2"],
        ["Temperature", 0.3464, "rectangular", "=SQRT(3)", -0.02, "=B4/D4*E4", "=F4^2/F6^2"],
        ["Piston gauge", 0.024, "normal", 2, 1, "=B5/D5*E5", "=F5^2/F6^2"],
        [None, None, None, None, "Combined", "=SQRT(SUMSQ(F3:F5))"],
        [None, None, None, None, "U (k=2)", "=2*F6"],
    ]
    (tmp_path / "BEECH.xlsx").write_bytes(xlsx(rows, merged=[(0, 0, 0, 6)]))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for kind in ("ods", "xlsx"):
        folder = folder_with(tmp_path / kind, results=RESULTS)
        command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder / "budgets"]
        subprocess.run([*command, tmp_path / "BEECH.xlsx"], check=True, capture_output=True, timeout=120)
        comparison = applied(folder)
        assert comparison.warnings == ()
        assert sizes(comparison.budget_checks[0].budget) == THREE
        assert float(comparison.budget_checks[0].budget.U.size) == pytest.approx(0.026, rel=1e-4)
