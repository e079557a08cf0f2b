from decimal import Decimal

import openpyxl
import pytest

from kcreport.folder import Folder
from kcreport.read import read_comparison, reading_of
from tests.support.measurands import RESULTS, several
from tests.support.stages import refusal

EXPECTED = {
    ("ALDER", "Level", "250"): ("-26.01", "0.03"),
    ("BEECH", "Level", "250"): ("-26.05", "0.04"),
    ("ALDER", "Phase", "250"): ("11.7", "0.6"),
    ("BEECH", "Phase", "250"): ("11.9", "0.5"),
}


def numbers(path):
    comparison = read_comparison(Folder(path))
    assert comparison.warnings == ()
    return {(one.entry.lab, *one.point): (one.value, one.u) for one in comparison.results}


def expected():
    return {key: tuple(map(Decimal, both)) for key, both in EXPECTED.items()}


@pytest.mark.parametrize(
    "table",
    [
        "lab,Analyte,frequency,value,u\nALDER,level,250,-26.01,0.03\nALDER,PHASE,250,11.7,0.6\n"
        "BEECH,level,250,-26.05,0.04\nBEECH,PHASE,250,11.9,0.5\n",
        "lab,frequency,measurand,value,u,unit\nALDER,250,Level,-26.01,0.03,dB\n,,Phase,11.7,0.6,°\n"
        "BEECH,250,Level,-26.05,0.04,dB\n,,Phase,11.9,0.5,°\n",
        "lab,frequency,Level / dB,u / dB,Phase / °,u / °\n"
        "ALDER,250,-26.01,0.03,11.7,0.6\nBEECH,250,-26.05,0.04,11.9,0.5\n",
        "lab,frequency,Level,Phase,U(Phase),U(Level),k\n"
        "ALDER,250,-26.01,11.7,1.2,0.06,2\nBEECH,250,-26.05,11.9,1.0,0.08,2\n",
        "lab,frequency,Level value,Level u,Phase value,Phase u\n"
        "ALDER,250,-26.01,0.03,11.7,0.6\nBEECH,250,-26.05,0.04,11.9,0.5\n",
        ",,Level,,Phase,\nlab,frequency,value,u,value,u\n"
        "ALDER,250,-26.01,0.03,11.7,0.6\nBEECH,250,-26.05,0.04,11.9,0.5\n",
        ",,ALDER,,BEECH,\nmeasurand,frequency,value,u,value,u\nLevel,250,-26.01,0.03,-26.05,0.04\nPhase,250,11.7,0.6,11.9,0.5\n",
    ],
)
def test_each_layout_gives_the_same_results(tmp_path, table):
    assert numbers(several(tmp_path, results=table, mass=None)) == expected()


def test_a_sheet_for_each_measurand(tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in ("Level", "Phase"):
        sheet = book.create_sheet(name)
        sheet.append(["lab", "frequency", "value", "u"])
        for (lab, measurand, frequency), both in EXPECTED.items():
            if measurand == name:
                sheet.append([lab, int(frequency), *map(float, both)])
    book.save(several(tmp_path, results=None, mass=None) / "results.xlsx")
    assert numbers(tmp_path) == expected()


def test_own_columns_and_files(tmp_path):
    table = "lab,frequency,A,uA,B,uB\nALDER,250,-26.01,0.03,11.7,0.6\nBEECH,250,-26.05,0.04,11.9,0.5\n"
    level, phase = (f'[measurand.input]\ncolumns = {{ value = "{x}", u = "u{x}" }}' for x in "AB")
    files = {"mass.csv": "lab,value / g,u / %\nALDER,0.5,0.4\n"}
    several(tmp_path, "", table, files, level=level, phase=phase, mass='[measurand.input]\nfile = "mass.csv"')
    assert numbers(tmp_path) == expected() | {("ALDER", "Mass", ""): (500, 2)}


def test_a_measurand_has_the_axes_that_its_rows_fill(tmp_path):
    comparison = read_comparison(Folder(several(tmp_path)))
    assert [[axis.column for axis in part.axes] for part in comparison.measurands] == [["frequency"], ["frequency"], []]


def test_a_point_is_not_carried_down_into_another_measurand(tmp_path):
    table = "measurand,frequency,lab,value,u\nLevel,250,ALDER,1,1\n,,BEECH,2,1\nMass,,ALDER,3,1\n,,BEECH,4,1\n"
    found = numbers(several(tmp_path, results=table, phase=None))
    assert (found["BEECH", "Level", "250"], found["BEECH", "Mass", ""]) == ((2, 1), (4, 1))


@pytest.mark.parametrize(
    ("results", "told"),
    [
        (RESULTS.replace("BEECH,Mass", "BEECH,Mas"), 'results.csv:11, column measurand: unknown measurand "Mas"'),
        (RESULTS.replace("BEECH,Mass", "BEECH,"), "results.csv:11, column measurand: this row names no measurand"),
        (RESULTS.replace(",Mass,", ",Phase,9"), 'there are no results of "Mass"'),
        (RESULTS.replace("BEECH,Level,500", "BEECH,Level,"), "results.csv:8"),
        ("lab,frequency,value,u\nALDER,250,1,1\n", 'results.csv:2: this row does not say whether it is of "Level" or'),
        (RESULTS.replace("value,u", "value / mg,u / mg"), '"mg"'),
    ],
)
def test_faults_of_the_results_are_located(tmp_path, results, told):
    assert told in refusal(read_comparison, Folder(several(tmp_path, results=results)))


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ("[stability]\nu = 0.1", 'stability.u cannot hold for both "Level" and "Phase"'),
        ("[[drift]]\nrate = 0.1", 'drift.rate cannot hold for both "Level" and "Phase"'),
        ('[stability]\nfile = "s.csv"', 's.csv:2: this row does not say whether it is of "Level" or of "Phase"'),
        ('[reference]\nexclude = [{ lab = "ROWAN", measurand = "Phse" }]', 'unknown measurand "Phse"'),
        ('[[measurand]]\nname = "Mass"', '"Mass" stands twice'),
        ('[[axis]]\ncolumn = "measurand"', 'an axis cannot be called "measurand"'),
        ('[[axis]]\ncolumn = "angle"', 'no result has a value for "angle"'),
    ],
)
def test_faults_of_the_settings(tmp_path, settings, told):
    several(tmp_path, settings, files={"s.csv": "frequency,u_stab\n250,0.1\n500,0.1\n"})
    assert told in refusal(read_comparison, Folder(tmp_path))


def test_the_reading_accounts_for_every_cell(tmp_path):
    reading = reading_of(Folder(several(tmp_path)))
    [sheet] = reading.sheets
    assert [cell.kind for cell in sheet.rows[3].cells.values()] == ["lab", "point", "point", "value", "uncertainty"]
    assert (len(reading.results), reading.faults) == (15, ())
