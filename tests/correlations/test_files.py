"""Correlation coefficients from a file: its layouts, its faults, and the numbers that follow."""

import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

import kcreport
from kcreport.evaluation import evaluate
from tests.support.folders import write_folder
from tests.support.measurands import several
from tests.support.stages import BASE, applied, refusal

FILE = '[reference]\nsensitivity = false\nseveral_runs = ["ALDER"]\n[[correlation]]\nfile = "r.csv"\n'
CODATA = Path(__file__).parents[3] / "shared" / "consensus" / "codata_g.csv"
U = {"ALDER": 0.01, "BEECH": 0.02, "ROWAN": 0.03}
RESULTS = "lab,pressure,value,u\n" + "".join(f"{lab},{p},1.0,{u}\n" for lab, u in U.items() for p in (100, 200))
RUNS = "lab,run,pressure,value,u\nALDER,1,100,1,0.01\nALDER,2,100,1,0.01\nBEECH,,100,1,0.02\nROWAN,,100,1,0.03\n"
STATED = {("ALDER", "BEECH"): 0.35, ("BEECH", "ROWAN"): -0.125}


def folder_of(path, content, results=RESULTS, settings=FILE):
    return write_folder(path, settings, results, {"r.csv": content}, BASE)


def coefficients(folder, us=U, **at):
    """Worked back from the uncertainty of each pair."""
    found = {}
    for row in kcreport.evaluate(folder, cache=False).pairwise.to_dict("records"):
        first, second = (f"{row[f'lab_{side}']} {row[f'run_{side}']}".strip() for side in "ij")
        u_i, u_j = us[row["lab_i"]], us[row["lab_j"]]
        r = round((u_i**2 + u_j**2 - (row["U"] / 2) ** 2) / (2 * u_i * u_j), 8)
        if r and first < second and all(row[column] == value for column, value in at.items()):
            found[first, second] = r
    return found


@pytest.mark.parametrize(
    "content",
    [
        "lab_1,lab_2,r\nALDER,BEECH,0.35\nROWAN,BEECH,-0.125\n",
        "Correlations\n\nLaboratory i;Laboratory j;r(xi, xj);Remark\nALDER;BEECH;0,35;cell\nBEECH;ROWAN;−0,125;\n",
        "ρ / %,From,To\n35,ALDER,BEECH\n-12.5,BEECH,ROWAN\n35,BEECH,ALDER\n100,ALDER,ALDER\n",
        "lab,lab,correlation\nALDER,BEECH,35 %\nBEECH,ROWAN,-0.125\nALDER,ROWAN,0\n",
        ",ALDER,BEECH,ROWAN\nALDER,1,0.35,0\nBEECH,0.35,1,-0.125\nROWAN,0,-0.1250000000000001,0.9999999999999998\n",
        "r,ALDER,BEECH,ROWAN\nALDER,1\nBEECH,0.35,1\nROWAN,0,-0.125,1\n",
        "Lab\tALDER\tBEECH\tROWAN\nBEECH\t\t–\t-0.125\nALDER\t–\t0.35\t\n",
        "lab,ALDER,BEECH\nBEECH,0.35,\nROWAN,,-0.125\n",
        "ALDER,Laboratory,BEECH\n0.35,BEECH,\n,ROWAN,-0.125\n",
        ",ALDER,BEECH,ROWAN\nALDER,1,0,0\nBEECH,0.35,1,0\nROWAN,0,-0.125,1\n",
        '"ALDER","BEECH","ROWAN"\n"ALDER",1,0.35,0\n"BEECH",0.35,1,-0.125\n"ROWAN",0,-0.125,1\n',
        "ALDER,BEECH,ROWAN\n1,0.35,0\n0.35,1,-0.125\n0,-0.125,1\n",
        "lab ALDER BEECH ROWAN\nALDER 1 0.35 0\nBEECH 0.35 1 -0.125\nROWAN 0 -0.125 1\n",
    ],
)
def test_every_layout_gives_the_same_coefficients(tmp_path, content):
    assert coefficients(folder_of(tmp_path, content)) == STATED


def test_a_sheet_of_a_workbook(tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes"])
    sheet = book.create_sheet("r")
    for row in (["Table 4"], [], [None, *U], ["ALDER", 1, 0.35], ["BEECH", None, 1, -0.125]):
        sheet.append([None, *row])
    book.save(content)
    settings = FILE.replace("r.csv", "book.xlsx#r")
    assert coefficients(write_folder(tmp_path, settings, RESULTS, {"book.xlsx": content.getvalue()}, BASE)) == STATED


@pytest.mark.parametrize(
    "content",
    [
        "lab_1,lab_2,pressure / kPa,r\nALDER,BEECH,,0.35\nBEECH,ROWAN,20,-0.125\n",
        "pressure,lab,ALDER,BEECH\n100,BEECH,0.35,\n,ROWAN,0,0\n200,BEECH,0.35,\n,ROWAN,0,-0.125\n",
    ],
)
def test_by_point(tmp_path, content):
    folder = folder_of(tmp_path, content)
    assert coefficients(folder, pressure=200) == STATED
    assert coefficients(folder, pressure=100) == {("ALDER", "BEECH"): 0.35}


@pytest.mark.parametrize(
    "content",
    [
        "lab_1,run_1,lab_2,run_2,r\nALDER,,ALDER,,0.8\nALDER,2,BEECH,,0.3\nALDER,,ROWAN,,0.1\n",
        ',ALDER (1),"ALDER, run 2"\nALDER 2,0.8,1\nBEECH,0,0.3\nROWAN,0.1,0.1\n',
    ],
)
def test_by_run(tmp_path, content):
    assert coefficients(folder_of(tmp_path, content, RUNS)) == {
        ("ALDER 1", "ALDER 2"): 0.8,
        ("ALDER 2", "BEECH"): 0.3,
        ("ALDER 1", "ROWAN"): 0.1,
        ("ALDER 2", "ROWAN"): 0.1,
    }


def test_one_file_serves_several_measurands(tmp_path):
    content = "lab_1,lab_2,measurand,frequency,r\nALDER,BEECH,,,0.5\nBEECH,ROWAN,Phase,,0.2\nALDER,ROWAN,,500,0.1\n"
    folder = several(tmp_path, FILE, files={"r.csv": content})
    level, phase, mass = (dict.fromkeys(U, u) for u in (0.03, 0.6, 2.0))
    shared = {("ALDER", "BEECH"): 0.5}
    assert coefficients(folder, mass, measurand="Mass") == shared
    assert coefficients(folder, level, measurand="Level", frequency=500) == shared | {("ALDER", "ROWAN"): 0.1}
    assert coefficients(folder, phase, measurand="Phase", frequency=250) == shared | {("BEECH", "ROWAN"): 0.2}
    (folder / "r.csv").write_text(",ALDER\nBEECH,0.5\n")
    assert coefficients(folder, mass, measurand="Mass") == coefficients(folder, level, measurand="Level") == shared


def test_the_weighted_mean_is_that_of_generalised_least_squares(tmp_path):
    results = "lab,pressure,value,u\nALDER,100,1.00,0.01\nBEECH,100,1.03,0.02\nROWAN,100,0.98,0.03\n"
    folder = folder_of(tmp_path, "lab_1,lab_2,r\nALDER,BEECH,0.35\nROWAN,BEECH,-0.125\n", results)
    u = np.array([*U.values()])
    weights = np.linalg.solve(np.array([[1, 0.35, 0], [0.35, 1, -0.125], [0, -0.125, 1]]) * np.outer(u, u), np.ones(3))
    reference = kcreport.evaluate(folder).reference.iloc[0]
    assert (reference["value"], reference["u"]) == approx(
        (weights @ [1, 1.03, 0.98] / sum(weights), sum(weights) ** -0.5)
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "lab_1,lab_2,r\nALDER,BEACH,0.3\n",
            'r.csv:2, column lab_2: unknown laboratory "BEACH"\n  hint: did you mean "BE',
        ),
        (",ALDER,BEECH,ROWEN\nALDER,1,0.3,0.1\n", 'r.csv:1, column ROWEN: unknown laboratory "ROWEN"'),
        ("lab_1,lab_2,r\nALDER,BEECH,35\n", "r.csv:2, column r: 35 cannot be a correlation coefficient"),
        ("lab_1,lab_2,r\nALDER,BEECH,\n", "r.csv:2, column r: the cell is empty"),
        ("lab_1,lab_2,r\nALDER,BEECH,0,35\n", "r.csv:2: this row has 4 cells"),
        ("lab_1,lab_2,r\n", "holds no correlation coefficient"),
        ("lab_1,run_1,lab_2,r\nALDER,2,BEECH,0.3\n", 'r.csv:2, column run_1: ALDER has no run "2"'),
        ("lab_1,lab_2,pressure,r\nALDER,BEECH,150,0.3\n", "r.csv:2, column pressure: no result has pressure = 150"),
        (
            ",ALDER,BEECH\nALDER,1,0.3\nBEECH,0.4,1\n",
            "r.csv:2, column BEECH: ALDER and BEECH have r = 0.3 here, but 0.4",
        ),
        (",ALDER,BEECH,ROWAN\nALDER,1,0.3,0\nBEECH,0.3,1,0\nROWAN,0.2,0,1\n", "have r = 0 here, but 0.2 at r.csv:4"),
        (",ALDER,BEECH\nALDER,0.0001,0\nBEECH,0,0.0004\n", "r.csv:2, column ALDER: ALDER has the correlation 0.0001"),
        (";ALDER;;BEECH\nALDER;1;0.3;\n", "r.csv:2: no laboratory stands above this cell"),
        ("lab_1,lab_2,pressure,r\nALDER,BEECH,,0.3\nALDER,BEECH,200,0\n", "r.csv:3, column r: ALDER and BEECH already"),
        (
            "lab_1,lab_2,r\nALDER,BEECH,0.8\nALDER,ROWAN,0.9\n",
            "r.csv:3, column r: the correlations cannot all hold at once: the matrix of ALDER, BEECH, ROWAN is not",
        ),
        ("a,b\n1,2\n", "r.csv:1: no table of correlations was found"),
    ],
)
def test_a_fault_is_located(tmp_path, content, message):
    assert message in refusal(kcreport.evaluate, folder_of(tmp_path, content))


@pytest.mark.parametrize("keys", ['file = "r.csv"\nr = 0.5', 'labs = ["ALDER", "BEECH"]', "r = 0.5"])
def test_either_a_file_or_a_coefficient(tmp_path, keys):
    folder = folder_of(tmp_path, "", settings=f"[[correlation]]\n{keys}")
    assert "needs both `labs` and `r`, or else `file` alone" in refusal(kcreport.load, folder)


def test_what_has_no_effect_draws_a_warning(tmp_path):
    settings = f'{FILE}[pilot_runs]\nenter = "mean"'
    folder = folder_of(tmp_path, "lab_1,lab_2,presure,r\nALDER (2),BEECH,100,0.3\n", RUNS, settings)
    with pytest.warns(kcreport.InputWarning) as caught:
        kcreport.evaluate(folder)
    unused, idle = (str(one.message) for one in caught)
    assert 'the column "presure" is not used' in unused
    assert idle.startswith('r.csv:2, column r: ALDER (run "2") is not compared by itself')


@pytest.mark.skipif(not CODATA.exists(), reason="the published values of G are not at hand")
def test_the_constant_of_gravitation_of_codata(tmp_path):
    """CODATA 2022: with every uncertainty widened by 3.9, G is 6.674 30(15) and χ² is 12.9."""
    base = 'format = 1\nid = "G"\ntitle = "G"\npilot = ""\n[measurand]\nname = "G"\nunit = "1"\n'
    settings = '[reference]\nexpand = 3.9\nsensitivity = false\n[correlation]\nfile = "r.csv"'
    files = {"r.csv": CODATA.with_stem("codata_g_correlations").read_bytes()}
    (point,) = evaluate(applied(write_folder(tmp_path, settings, CODATA.read_bytes(), files, base))).points
    assert (f"{point.reference.value:.5f}", f"{point.reference.u:.5f}") == ("6.67430", "0.00015")
    assert round(point.rounds[0].chi2, 1) == 12.9
