"""What is not read gets a warning if it could change a result, and none if it could not."""

import json

import pytest

from kcreport.folder import Folder
from kcreport.read import reading_of
from tests.support.folders import write_folder
from tests.support.reading import ONE_POINT, read, warnings
from tests.support.spreadsheets import xlsx

IN_MG = ONE_POINT.replace("hPa", "mg")
ROWS = ["Alder;10.1;0.2", "Birch;10.6;0.2", "Cedar;9.9;0.3"]

WEIGHTY = [
    *("All uncertainties are expanded (k = 2)", "k=2", "Coverage factor: 2", "Uncertainties at 95 % confidence"),
    *("Erweiterte Messunsicherheit", "Incertitudes élargies", "Factor de cobertura 2", "Given as 2 sigma"),
    *("Relative standard uncertainties", "Uncertainties in %", "u in ppm", "Incertidumbres relativas", "(in %)"),
    *("All values in µg", "Alle Angaben in Mikrogramm", "Valeurs en g", "Unit: kg", "Results in lb", "µg"),
    *("Birch reported in µg", "Birch: withdrawn", "Birch wurde ausgeschlossen", "Birch: u should be 0.3"),
    *("Values multiplied by 1000", "All results ×10⁻³", "The uncertainties are half-widths", "Sign reversed"),
    *("Rel. Unsicherheit", "U = 2u", "Coverage probability 0.95", "U95", "With a coverage factor of two"),
    *("Uncertainties in parts per million", "扩展不确定度", "Birch corrected to 10.4 by letter"),
]
HARMLESS = [
    *("Results of the first loop", "Comparison of 100 g and 1 kg standards", "Measured at 20 °C and 45 % RH"),
    *("Relative humidity in %", "Temperature in °C", "Standard uncertainties (k = 1)", "All values in mg"),
    *("Results and their uncertainties", "Table 3.1: results, as reported", "Version 2.1 of 3 March 2021"),
    *("Messung am Standort Nord, um 10 Uhr", "Valeurs mesurées par les participants", "Prepared by: A. Nonymous"),
    *("Birch measured after the repair", "Deviation relative to the nominal value", "See annex A (section 2.3)"),
    *("Weight F1, serial no. 4711", "Uncertainties were evaluated as in the GUM", "Standardunsicherheiten in mg"),
    *("Mass standard made in the U.K.", "Air density 1.2 kg/m3", "Resultados de la comparación", "Set K 2"),
    *("Uncertainty budget in annex 3.2", "Contact: J. K. Nonymous", "A"),
]


def _placed(note, where):
    lines = {
        "above": [note, "", "lab;value;u", *ROWS],
        "below": ["lab;value;u", *ROWS, "", note],
        "beside": ["lab;value;u;Remark", f"{ROWS[0]};", f"{ROWS[1]};{note}", f"{ROWS[2]};"],
    }
    return "\n".join(lines[where])


@pytest.mark.parametrize("note", WEIGHTY)
def test_a_note_that_could_change_a_result(tmp_path, note):
    for where, line in (("above", 1), ("below", 6), ("beside", 3)):
        [warning] = read(tmp_path, _placed(note, where), base=IN_MG).warnings
        assert warning.place.line == line and f"add {json.dumps(note, ensure_ascii=False)} to" in warning.hint
    assert not read(tmp_path, _placed(note, "below"), f'[input]\nacknowledge = ["{note}"]', base=IN_MG).warnings


@pytest.mark.parametrize("note", HARMLESS)
def test_a_harmless_note(tmp_path, note):
    for where in ("above", "below", *(["beside"] if "ncertaint" not in note else [])):
        assert warnings(read(tmp_path, _placed(note, where), base=IN_MG)) == ""


@pytest.mark.parametrize(
    ("header", "note", "warned"),
    [
        ("U (k=2)", "Expanded uncertainties for k = 2, about 95 %", False),
        ("U (k=2)", "U is the standard uncertainty multiplied by the coverage factor k = 2", False),
        ("U (k=2)", "Birch used k = 4.3", True),
        ("U (k=2)", "Standard uncertainties", True),
        ("u / %", "Relative uncertainties in %", False),
        ("u / %", "Uncertainties in ppm", True),
        ("u / µg", "Values in mg, uncertainties in µg", False),
        ("u / µg", "Uncertainties in mg", True),
    ],
)
def test_a_note_is_held_against_what_was_read(tmp_path, header, note, warned):
    text = "\n".join([f"lab;value;{header}", *ROWS, "", note])
    assert bool(read(tmp_path, text, base=IN_MG).warnings) == warned


@pytest.mark.parametrize(
    ("header", "warned"),
    [
        *((header, True) for header in ("Corrected value", "u revised", "s", "Std. dev.", "Faktor", "Wynik", "")),
        *((header, False) for header in ("T / °C", "Humidity / %", "n", "Serial no.", "En", "U(d)", "p / hPa", "Year")),
    ],
)
def test_another_column_of_numbers(tmp_path, header, warned):
    text = "\n".join([f"lab;value;u;{header}", *(f"{row};{n}.5" for n, row in enumerate(ROWS))])
    assert [one.place.position for one in read(tmp_path, text, base=IN_MG).warnings] == [3] * warned


@pytest.mark.parametrize(
    ("name", "warned"), [("Results in µg", 1), ("Mass (k=2)", 1), ("Results in mg", 0), ("1 kg", 0)]
)
def test_a_note_in_the_name_of_the_sheet(tmp_path, name, warned):
    book = xlsx({name: [["lab", "value", "u"], ["A", 1, 1]]})
    assert len(read(tmp_path, None, files={"results.xlsx": book}, base=IN_MG).warnings) == warned


def test_a_note_on_another_sheet_or_in_a_comment(tmp_path):
    from openpyxl.comments import Comment

    sheets = {"Results": [["lab", "value", "u"], ["A", 1, 1]], "Notes": [["Unit", "µg"]]}
    book = xlsx(sheets, edit=lambda book: setattr(book["Results"]["C2"], "comment", Comment("k = 2", "")))
    found = read(tmp_path, None, files={"results.xlsx": book}, base=IN_MG).warnings
    assert {(one.place.sheet, one.place.cell) for one in found} == {("Results", "C2"), ("Notes", "A1")}


@pytest.mark.parametrize(
    "text", ["lab,sign,value,u\nA,-,1,1\nB,+,1,1", "lab,,value,u\nA,<,1,1\nB,,1,1", "lab,value,,u\nA,1,E-3,1"]
)
def test_a_part_of_a_number_in_a_cell_of_its_own(tmp_path, text):
    assert "results.csv:2: warning: " in warnings(read(tmp_path, text, base=IN_MG))


@pytest.mark.parametrize(
    ("header", "cells", "is_told"),
    [
        *(("sign", cells, True) for cells in ("-,+", "-,", "-,-", "neg,pos")),
        *(("", "-,", True), ("direction", "+,-", True), ("remark", "-,", False), ("sign", "+,+", False)),
    ],
)
def test_a_column_of_signs_far_from_the_values(tmp_path, header, cells, is_told):
    text = "lab,value,u,operator,{}\nA,1,1,Ann,{}\nB,1,1,Bob,{}".format(header, *cells.split(","))
    assert ("may be the sign of a number" in warnings(read(tmp_path, text, base=IN_MG))) == is_told


def test_a_unit_without_a_header_after_the_uncertainty_alone(tmp_path):
    assert 'says "µg"' in warnings(read(tmp_path, "lab,value,u,\nA,1,1,µg", base=IN_MG))


def test_a_mean_by_any_name(tmp_path):
    # (10.1/0.04 + 10.6/0.04 + 9.9/0.09) / (2/0.04 + 1/0.09) = 10.268, and u = 0.128.
    text = "\n".join(["lab;value;u", *ROWS, "Średnia;10.268;0.128"])
    assert "is the mean of the others" in warnings(read(tmp_path, text, base=IN_MG))


def test_a_far_outlier_makes_no_laboratory_a_mean(tmp_path):
    text = "lab,value,u\nA,0,1\nB,0.5,1\nC,-0.5,1\nD,0.2,1\nE,1000,1"
    assert not read(tmp_path, text, base=IN_MG).warnings


def test_a_bare_uncertainty_beside_a_value_in_another_unit(tmp_path):
    assert 'is read in "mg", beside a value in "g"' in warnings(read(tmp_path, "lab,value / g,u\nA,1,1", base=IN_MG))


def test_the_reading_has_every_cell_even_with_errors(tmp_path):
    text = "Title\nlab;value;U;Operator;Remark\nA;1;2;Kim;fine\nB;x;2;Kim;"
    reading = reading_of(Folder(write_folder(tmp_path, '[input]\nignore = ["Operator"]', text, base=IN_MG)))
    assert [[cell.kind for cell in row.cells.values()] for row in reading.sheets[0].rows] == [
        ["unused"],
        ["header", "header", "header", "ignored", "unused"],
        ["lab", "value", "uncertainty", "ignored", "unused"],
        ["lab", "value", "uncertainty", "ignored"],
    ]
    [fault] = reading.sheets[0].rows[3].cells[1].faults
    assert reading.faults[fault].message == '"x" is not a number'
    [question] = reading.questions
    assert [answer.settings[0][:2] for answer in question.answers] == [(("input", "k"), 2), (("input", "k"), 1)]
