import sys
import tomllib
from decimal import Decimal

import openpyxl
import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.folder import Folder
from kcreport.read import read_comparison
from kcreport.resources import SAMPLES
from kcreport.scaffold import sample_names
from kcreport.settings.change import Changes
from kcreport.settings.root import Settings
from tests.read.test_layouts import LAYOUTS, OWN
from tests.support.folders import write_folder
from tests.support.reading import CLEAN, NO_PILOT, USUAL, expected, plain
from tests.support.spreadsheets import xlsx


def _init(*arguments):
    return CliRunner().invoke(app, ["init", *map(str, arguments)], catch_exceptions=False)


def _from(path, name, content, *arguments):
    write_folder(path, files={name: content})
    return _init(path / "new földer", "--from", path / name, *arguments), Folder(path / "new földer")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_layout_is_worked_out(tmp_path, layout):
    result, folder = _from(tmp_path, "mine.csv", LAYOUTS[layout])
    assert result.exit_code == 0, result.output
    assert layout[:4] in result.output.split("layout: ")[1].split("\n")[0]
    found = [(lab, value, u) for lab, _, value, u in plain(read_comparison(folder).results)]
    assert found == [(lab, value, u) for lab, _, value, u in USUAL]


def test_a_pilots_own_headers(tmp_path):
    rows = "Druckvergleich\nTeilnehmer;Nenndruck / hPa;Richtung;T;Abweichung (Pa);U (Pa)\n"
    points = [(lab, p, way) for lab in "AB" for p in (1, 2) for way in ("auf", "ab")]
    rows += "".join(f"{lab};{p};{way};20,{n};0,5;0,2\n" for n, (lab, p, way) in enumerate(points))
    result, folder = _from(tmp_path, "mine.csv", rows, "--k", 2)
    comparison = read_comparison(folder)
    assert "text parted by semicolons, with decimal commas" in result.output
    assert "Read 8 results of 2 laboratories at 4 points" in result.output
    assert [(axis.column, axis.unit) for axis in comparison.axes] == [("nenndruck", "hPa"), ("richtung", "")]
    settings = comparison.settings
    assert (settings.title, settings.measurand.name, settings.measurand.unit) == ("Druckvergleich", "Abweichung", "Pa")
    assert comparison.results[0].u == Decimal("0.1")
    assert folder.read_bytes("results.csv") == rows.encode()


def test_a_wide_table_with_its_own_word_for_the_value(tmp_path):
    rows = LAYOUTS["wide"].replace("value", "Error (hPa)").replace("pressure", "p / hPa")
    _, folder = _from(tmp_path, "mine.csv", rows)
    assert plain(read_comparison(folder).results) == USUAL


def test_what_cannot_be_worked_out_is_left_to_the_pilot(tmp_path):
    result, folder = _from(tmp_path, "mine.csv", CLEAN.replace(",u", ",U"))
    assert result.exit_code == 1
    assert "needs its coverage factor" in result.output
    assert "\n# k = 2 " in folder.read_text("comparison.toml")


def test_a_sheet_or_a_file_for_each_laboratory(tmp_path):
    _, folder = _from(tmp_path, "all.xlsx", xlsx(OWN))
    assert plain(read_comparison(folder).results) == USUAL
    write_folder(tmp_path, files={f"each/{lab}.xlsx": xlsx(rows) for lab, rows in OWN.items()})
    _init(tmp_path / "second", "--from", tmp_path / "each")
    assert plain(read_comparison(Folder(tmp_path / "second")).results) == USUAL


def test_results_that_are_in_the_folder_already(tmp_path):
    (tmp_path / "results.csv").write_text(CLEAN)
    assert _init(tmp_path).exit_code == 0
    assert plain(read_comparison(Folder(tmp_path)).results) == USUAL


@pytest.mark.parametrize("content", [b"", b"just words\nand more", b"PK\x03\x04"])
def test_no_folder_is_started_from_what_is_no_table(tmp_path, content):
    result, folder = _from(tmp_path, "mine.csv", content)
    assert (result.exit_code, folder.root.exists()) == (2, False)


def test_the_file_that_was_named_counts_beside_an_older_results_file(tmp_path):
    (tmp_path / "results.csv").write_text(CLEAN.replace("0.75", "9"))
    (tmp_path / "results.tsv").write_text(CLEAN.replace(",", "\t"))
    assert _init(tmp_path, "--from", tmp_path / "results.tsv").exit_code == 0
    assert plain(read_comparison(Folder(tmp_path)).results) == USUAL


def test_a_file_in_place_of_the_folder(tmp_path):
    result = _init(write_folder(tmp_path) / "results.csv")
    assert (result.exit_code, "--from" in result.stderr) == (2, True)


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    result = _init(tmp_path, "--sample", sample_names()[0])
    assert result.exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("results.csv", "mine")]


@pytest.mark.parametrize("name", sample_names())
def test_a_sample_is_copied_without_its_published_tables(tmp_path, name):
    assert _init(tmp_path, "--sample", name).exit_code == 0
    assert read_comparison(Folder(tmp_path)) == read_comparison(Folder(SAMPLES / name))
    assert not (tmp_path / "published").exists()


def test_the_commented_settings_are_valid_once_uncommented(tmp_path):
    assert _init(tmp_path).exit_code == 0
    for name, model in (("comparison.toml", Settings), ("changes.toml", Changes)):
        lines = (tmp_path / name).read_text(encoding="utf-8").splitlines()
        text = "\n".join(line.removeprefix("# ") if " = " in line or "# [" in line else line for line in lines)
        assert model.model_validate(tomllib.loads(text)).model_fields_set


def test_the_form_holds_no_result_and_reads_back(tmp_path):
    write_folder(tmp_path, '[input]\nfile = ["results.csv"]', CLEAN)
    assert _init(tmp_path, "--workbook").exit_code == 0
    book = openpyxl.load_workbook(tmp_path / "form.xlsx")
    sheet = book.active
    assert [[cell for cell in row if cell is not None] for row in sheet.iter_rows(min_row=7, values_only=True)] == [
        [0],
        [-200],
    ]
    sheet["B4"], sheet["B8"], sheet["C8"], sheet["D8"] = "001", 1.234, 0.5, 2
    book.save(tmp_path / "returned.xlsx")
    comparison = read_comparison(Folder(write_folder(tmp_path, '[input]\nfile = "returned.xlsx"', base=NO_PILOT)))
    assert (plain(comparison.results), comparison.warnings) == (
        [("001", ("-200",), Decimal("1.234"), Decimal("0.25"))],
        (),
    )


def test_a_deviation_from_the_nominal_mass_beside_a_sheet_of_notes(tmp_path):
    rows = [["NMI", "m - 1 kg (mg)", "uc (mg)"], ["A", 0.3, 0.1], ["B", 0.4, 0.2]]
    (tmp_path / "m.xlsx").write_bytes(xlsx({"Notes": [["Schedule"], ["A", "January"]], "Mass": rows}))
    assert _init(tmp_path / "new", "--from", tmp_path / "m.xlsx").exit_code == 0
    comparison = read_comparison(Folder(tmp_path / "new"))
    assert (comparison.settings.measurand.name, comparison.settings.measurand.unit) == ("m - 1 kg", "mg")
    assert [one.value for one in comparison.results] == [Decimal("0.3"), Decimal("0.4")]


@pytest.mark.parametrize("header", ["pressure,A,B,u(A),u(B)", "pressure,x_A,x_B,u_A,u_B"])
def test_names_in_one_row_of_headers(tmp_path, header):
    (tmp_path / "m.csv").write_text(f"{header}\n0,0.5,0.75,0.01,0.03\n-200,-1.25,1234.5,0.02,0.04\n")
    assert _init(tmp_path / "new", "--from", tmp_path / "m.csv").exit_code == 0
    assert plain(read_comparison(Folder(tmp_path / "new")).results) == USUAL


@pytest.mark.parametrize(
    ("rows", "unit"),
    [
        ("Participant,Mass / mg,n,u / mg\nA,10.1,6,0.1\nB,10.3,5,0.2", "mg"),
        ("Lab,Activity / kBq,Standard uncertainty of the activity / kBq\nA,10.1,0.1\nB,10.3,0.2", "kBq"),
        ("Lab,Result,U (k=2),Unit\nA,10.1,0.2,mg/kg\nB,10.3,0.4,mg/kg", "mg/kg"),
        ("Kod,Wynik\nA,10.1(1) g\nB,10.3(2) g", "g"),
    ],
)
def test_what_the_table_shows_is_not_asked(tmp_path, rows, unit):
    result, folder = _from(tmp_path, "mine.csv", rows)
    comparison = read_comparison(folder)
    assert (result.exit_code, comparison.settings.measurand.unit) == (0, unit)
    assert plain(comparison.results) == expected(("A", "10.1", "0.1"), ("B", "10.3", "0.2"))


TWO_MASSES = "Lab,Mass / mg,Buoyancy / mg,U / mg\nA,10.1,0.5,0.2\nB,10.3,0.6,0.4"


def test_a_column_is_never_guessed(tmp_path):
    result, folder = _from(tmp_path, "mine.csv", TWO_MASSES, "--k", 2)
    assert (result.exit_code, folder.root.exists()) == (2, False)
    assert 'which column holds the values: "Mass / mg" or "Buoyancy / mg"?' in result.stderr
    _, folder = _from(tmp_path, "mine.csv", TWO_MASSES, "--k", 2, "--column", "value=Mass / mg")
    assert plain(read_comparison(folder).results) == expected(("A", "10.1", "0.1"), ("B", "10.3", "0.2"))


def test_on_a_terminal_it_asks(tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["kcreport.cli.init"], "_can_ask", lambda: True)
    (tmp_path / "results.csv").write_text(TWO_MASSES)
    result = CliRunner().invoke(app, ["init", str(tmp_path)], input="9\n1\n1\n", catch_exceptions=False)
    assert result.exit_code == 0, result.output
    assert plain(read_comparison(Folder(tmp_path)).results) == expected(("A", "10.1", "0.1"), ("B", "10.3", "0.2"))


def test_a_sheet_for_each_artefact(tmp_path):
    book = xlsx(
        {name: [["lab", "value", "u"], ["A", n, 1], ["B", n, 2]] for n, name in enumerate(["1 g", "2 g", "Old"])}
    )
    result, _ = _from(tmp_path, "all.xlsx", book)
    assert (result.exit_code, "give --sheet once for each artefact" in result.stderr) == (2, True)
    _, folder = _from(tmp_path, "all.xlsx", book, "--sheet", "1 g", "--sheet", "2 g")
    assert plain(read_comparison(folder).results) == expected(
        ("A", "1 g", 0, 1), ("B", "1 g", 0, 2), ("A", "2 g", 1, 1), ("B", "2 g", 1, 2)
    )


def test_names_that_stand_once_for_a_block(tmp_path):
    _, folder = _from(tmp_path, "mine.csv", CLEAN.replace("A,-", ",-").replace("B,-", ",-"))
    assert plain(read_comparison(folder).results) == USUAL


def test_a_column_of_measurands(tmp_path):
    table = "lab,Quantity,f / Hz,value,u,unit\n" + "".join(
        f"{lab},Level,250,1.{n},0.1,dB\n{lab},Level,500,2.{n},0.1,dB\n{lab},Mass,,3.{n},0.1,mg\n"
        for n, lab in enumerate("ABC")
    )
    outcome, folder = _from(tmp_path, "table.csv", table)
    parts = read_comparison(folder).measurands
    found = [(one.settings.measurand.name, one.settings.measurand.unit, len(one.points)) for one in parts]
    assert (outcome.exit_code, found) == (0, [("Level", "dB", 2), ("Mass", "mg", 1)])
