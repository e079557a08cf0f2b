import csv
import re

import pytest

from kcreport.evaluation import evaluate
from kcreport.sheets.anomalies import readings
from kcreport.sheets.making import file_names
from kcreport.sheets.screening import screen
from tests.support.pdf import Pdf
from tests.support.samples import compiled_sample
from tests.support.stages import LABS, RESULTS, SECRET, applied, change, folder_with, run

DIRECTION = '[[axis]]\ncolumn = "direction"'
POINTS = [(100, "up"), (200, "up"), (200, "down"), (100, "down")]
TRUE = ["1.25", "2.50", "2.70", "1.45"]


def slips(path, values, u=("0.02",) * 4):
    rows = [
        f"{lab},{p},{way},{x},0.02"
        for lab in (*LABS[:3], "OAK", "YEW")
        for (p, way), x in zip(POINTS, TRUE, strict=True)
    ]
    rows += [f"ROWAN,{p},{way},{x},{each}" for (p, way), x, each in zip(POINTS, values, u, strict=True)]
    comparison = applied(folder_with(path, "", DIRECTION, "\n".join(["lab,pressure,direction,value,u", *rows])))
    found = screen(readings(evaluate(comparison), 2), comparison.axes)
    assert {suspicion.entry.lab for suspicion in found} <= {"ROWAN"}
    return [(suspicion.slip, len(suspicion.points)) for suspicion in found]


@pytest.mark.parametrize(
    ("values", "u", "expected"),
    [
        ("1.25 2.50 2.70 1.45", "0.02 0.02 0.02 0.02", []),
        ("1.25 -2.50 2.70 1.45", "0.02 0.02 0.02 0.02", [("wrong sign", 1)]),
        ("1.25 25.0 2.70 0.145", "0.02 0.02 0.02 0.02", [("factor of ten", 1)] * 2),
        ("1250 2500 2700 1450", "20 20 20 20", [("factor of 1000", 1)] * 4),
        ("1.52 2.50 2.70 1.45", "0.02 0.02 0.02 0.02", [("two digits transposed", 1)]),
        ("1.45 2.70 2.50 1.25", "0.02 0.02 0.02 0.02", [("up and down series exchanged", 4)]),
        ("2.50 1.25 2.70 1.45", "0.02 0.02 0.02 0.02", [("two results exchanged", 2)]),
        ("1.285 2.535 2.71 1.45", "0.01 0.01 0.01 0.01", [("u taken for U", 2)]),
        ("1.25 2.50 2.70 1.45", "0.02 0.2 0.02 0.02", [("uncertainty off by a factor of ten", 1)]),
        ("1.25 2.61 2.70 1.45", "0.02 0.02 0.02 0.02", [("anomalous, with no likely slip", 1)]),
    ],
)
def test_the_screening_names_the_planted_slip_and_blames_nobody_else(tmp_path, values, u, expected):
    assert slips(tmp_path, values.split(), u.split()) == expected


def test_the_published_disagreements_are_the_anomalies():
    found = readings(compiled_sample("euramet-m-p-s9", ()).evaluation, 2)
    assert {(reading.entry.lab, *reading.point) for reading in found if reading.anomalous} == {
        ("METROSERT", "-600", "down"),
        *(("MCCAA", pressure, way) for pressure in ("-800", "-950") for way in ("down", "up")),
    }


def sheet_texts(path, **folder):
    assert run("sheets", folder_with(path, **folder)).exit_code == 0
    return {file.stem: Pdf(file.read_bytes()).text for file in (path / "sheets" / "to-send").iterdir()}


def test_a_sheet_holds_its_own_results_and_nothing_else(tmp_path):
    texts = sheet_texts(tmp_path, settings=SECRET, changes=change("withdrawal", "HAZEL"))
    assert sorted(texts) == ["ALDER", "BEECH", "ROWAN"]
    with (tmp_path / "sheets/pilot-only/codes.csv").open(encoding="utf-8-sig") as file:
        codes = dict(csv.reader(file))
    for lab, text in texts.items():
        own = [row.split(",")[2] for row in RESULTS.splitlines() if row.startswith(lab)]
        assert [other for other in LABS if other in text or codes[other] in text] == [lab]
        assert re.findall(r"[12]\.\d+", text) == own
        assert codes[lab] in text
        assert ("check the figures" in text) == (lab == "ROWAN")
    assert "ROWAN" in (tmp_path / "sheets/pilot-only/screening.csv").read_text(encoding="utf-8")


def test_the_query_reads_the_same_whatever_the_size_and_sign(tmp_path):
    results = RESULTS.replace("BEECH,200,2.0100", "BEECH,200,0.2010") + "OAK,200,2.0,0.01\nYEW,200,2.0,0.01\n"
    texts = sheet_texts(tmp_path, results=results)
    high = texts["ROWAN"].replace("ROWAN", "BEECH").replace("2.0873", "0.2010").replace("1.0047", "1.0100")
    assert high.split() == texts["BEECH"].split()


def test_file_names_are_safe_and_distinct():
    labs = ["MIRS/IMT/LMT", "MIRS IMT LMT", "CON", "nmi", "NMI", "nmi_2", "../..", "NMC A*STAR", "ВНИИМ", "x" * 300]
    expected = [
        "MIRS-IMT-LMT",
        "MIRS-IMT-LMT_2",
        "lab-CON",
        "nmi",
        "NMI_2",
        "nmi-2",
        "lab",
        "NMC-A-STAR",
        "ВНИИМ",
        "x" * 50,
    ]
    assert file_names(labs) == expected


def test_a_sheet_shows_the_coverage_factor_that_was_reported(tmp_path):
    results = "lab,pressure,value,U,k\nROWAN,100,1.00,0.04,2\nBEECH,100,1.30,0.43,4.30\nALDER,100,1.01,0.04,2\n"
    assert re.findall(r"\d\.\d+", sheet_texts(tmp_path, results=results)["BEECH"]) == ["1.30", "0.1", "0.43", "4.30"]


def test_a_sheet_gives_twice_a_typed_uncertainty_with_as_many_places(tmp_path):
    results = "lab,pressure,value,u\nROWAN,100,1.00,0.04\nBEECH,100,1.0300,0.0120\nALDER,100,1.01,0.04\n"
    assert re.findall(r"\d\.\d+", sheet_texts(tmp_path, results=results)["BEECH"]) == ["1.0300", "0.0120", "0.0240"]
