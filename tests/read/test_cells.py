"""One workbook, saved as xlsx, xls and ods: each is read as a person sees it."""

import io
import shutil
import subprocess

import pytest
import xlsxwriter

from kcreport.folder import Folder
from kcreport.read import reading_of
from tests.support.folders import write_folder
from tests.support.reading import ONE_POINT, expected, plain, read, refusal, warnings
from tests.support.spreadsheets import edited, ods, xlsx

IN_MM = ONE_POINT.replace("hPa", "mm")
HEADER = ["lab", "value", "u"]


def _workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, look = book.add_worksheet("Results"), book.add_format
        raised, struck = look({"font_script": 1}), look({"font_strikeout": True})
        sheet.write_row("A1", ["lab", "value / mm", "", "k", "date"])
        sheet.write_rich_string("C1", "U / ", look({"font_name": "Symbol"}), "m", look(), "m")
        for line, lab in enumerate("ABCDEFGHIJK", 2):
            sheet.write_row(f"A{line}", [lab, 50, 20, 2])
        sheet.write_rich_string("B2", "10.6", raised, "2")
        sheet.write_rich_string("B3", "4.5×10", raised, "-2")
        sheet.write("B4", 100012, look({"num_format": "0.000,"}))
        sheet.write("C5", 0.5, look({"num_format": '0.0" %"'}))
        sheet.write("B6", -110, look({"num_format": '0" µm"'}))
        sheet.write_row("A7", ["F", 50, 20], struck)
        sheet.set_row(7, options={"hidden": True})
        sheet.write_rich_string("B9", struck, "51", look(), " 52")
        sheet.write("B10", -1.5, look({"num_format": "0.0;0.0"}))
        sheet.write("B11", -2.5, look({"num_format": "0.0;(0.0)"}))
        sheet.write("E11", 44256, look({"num_format": "mmm-yy"}))
        sheet.write_comment("C12", "k = 3")
        sheet.set_column("D:D", options={"hidden": True})
        sheet = book.add_worksheet("More")
        sheet.write_row("A1", ["lab", "value"])
        sheet.write("C1", "u", look({"num_format": '@" / µm"'}))
        for line, lab in enumerate("ABC", 2):
            sheet.write_row(f"A{line}", [lab, 50, 20])
        sheet.write("B3", 1.5, look({"num_format": '"-"0.0'}))
        sheet.write("C4", 20, look({"num_format": '0"E-3"'}))
        sheet.hide()
        sheet = book.add_worksheet("Ruled")
        for line, row in enumerate([HEADER, ["A", 1, 1], ["B", 9, 1], ["C", 1, 1]]):
            sheet.write_row(line, 0, row)
        for cells, font in (("B3:C3", {"font_strikeout": True, "num_format": "0.000"}), ("A2:C4", {"bold": True})):
            sheet.conditional_format(cells, {"type": "formula", "criteria": "=$B$3>5", "format": look(font)})
        sheet.set_header("&LPage &P&RAll values in µm")
        sheet.hide()
    return content.getvalue()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Gives the workbook in a format. LibreOffice saves those other than its own."""
    folder = tmp_path_factory.mktemp("saved")
    (folder / "book.xlsx").write_bytes(_workbook())

    def in_format(kind):
        if not (folder / f"book.{kind}").exists():
            if not shutil.which("soffice"):
                pytest.skip("needs LibreOffice")
            profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
            command = ["soffice", profile, "--headless", "--convert-to", kind, "book.xlsx"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=300)
        return (folder / f"book.{kind}").read_bytes()

    return in_format


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_one_workbook_in_three_formats(tmp_path, saved, kind):
    reading = reading_of(Folder(write_folder(tmp_path, "", None, {f"results.{kind}": saved(kind)}, IN_MM)))
    values = ["10.6", "0.045", "100.012", "50", "-0.11", "50", "50", "52", "-1.5", "-2.5", "50"]
    rows = [(lab, value, "0.125" if lab == "D" else "0.01") for lab, value in zip("ABCDEFGHIJK", values, strict=True)]
    assert plain(reading.results) == expected(*rows)
    assert {one.severity for one in reading.faults} == {"warning"}
    assert {one.place.cell for one in reading.faults} == {"B2", "D2", "B4", "A7", "A8", "B9", "B10", "C12"}
    cells = {row.line: row.cells for row in reading.sheets[0].rows}
    shown = [cells[line][position].text for line, position in ((1, 2), (2, 1), (5, 2), (6, 1), (11, 4))]
    assert (shown, cells[7][0].struck) == (["U / µm", "10.6²", "0.5 %", "-110 µm", "2021-03"], True)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_the_texts_of_a_format(tmp_path, saved, kind):
    files = {f"results.{kind}": saved(kind)}
    reading = reading_of(Folder(write_folder(tmp_path, '[input]\nsheet = "More"', None, files, IN_MM)))
    assert plain(reading.results) == expected(("A", "50", "0.02"), ("B", "1.5", "0.02"), ("C", "50", "0.02"))
    found = {one.place.cell: one.message for one in reading.faults}
    assert '"-1.5"' in found["B3"] and '"E-3"' in found["C1"]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_conditional_strike_and_the_header_of_the_page(tmp_path, saved, kind):
    files = {f"results.{kind}": saved(kind)}
    found = read(tmp_path, None, '[input]\nsheet = "Ruled"', files=files, base=IN_MM).warnings
    assert {one.place.cell: one.message for one in found} == {
        "B3": "rows that a conditional format may strike through are read like the others: 3",
        None: 'the text "All values in µm" says "µm", but the results are not read in that unit',
    }


def test_a_note_in_the_footer_of_the_page(tmp_path):
    def edit(book):
        book["R"].oddFooter.left.text, book["R"].oddFooter.right.text = "Page &P of &N", "&BAll for k = 2"

    files = {"results.xlsx": xlsx({"R": [HEADER, ["A", 1, 1]]}, edit=edit)}
    [warning] = read(tmp_path, None, files=files, base=IN_MM).warnings
    assert '"All for k = 2" speaks of expanded' in warning.message


@pytest.mark.parametrize("shown", ["#WERT!", "#¡VALOR!", "#NV", "#ЗНАЧ!", "Fehler:502", "Err :502"])
def test_an_error_of_ods_in_any_language(tmp_path, shown):
    error = {"formula": "of:=1/0", "valuetype": "float", "value": 0, "shown": shown}
    told = refusal(tmp_path, None, files={"results.ods": ods([HEADER, ["A", error, 1]])}, base=IN_MM)
    assert f"cell B2: this cell holds the error {shown}" in told


def test_formulas_that_all_hold_zero(tmp_path):
    book = edited(xlsx([HEADER, ["A", "=1+1", 1]]), "xl/workbook.xml", lambda xml: xml.replace(b"fullCalcOnLoad", b"x"))
    book = edited(
        book, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"<v></v>", b"<v>0</v>").replace(b"<v/>", b"<v>0</v>")
    )
    zero = {"formula": "of:=1+1", "valuetype": "float", "value": 0, "shown": "0"}
    for content in (book, ods([HEADER, ["A", zero, 1]])):
        told = warnings(read(tmp_path, None, files={"results.xlsx": content}, base=IN_MM))
        assert "cell B2: warning" in told and "may never have been calculated" in told


def test_an_empty_style(tmp_path):
    book = edited(xlsx([HEADER, ["A", 2, 1]]), "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"<c ", b'<c s="" '))
    assert plain(read(tmp_path, None, files={"results.xlsx": book}, base=IN_MM).results) == expected(("A", 2, 1))


def test_a_side_table_is_read_as_it_is_shown_too(tmp_path):
    def edit(book):
        book["Results"]["B2"].number_format = '0" µm"'
        book["Results"].row_dimensions[2].hidden = True

    files = {"s.xlsx": xlsx([["part", "u_stab"], ["all", 20]], edit=edit)}
    comparison = read(tmp_path, "lab,value,u\nA,1,1", '[stability]\nfile = "s.xlsx"', files=files, base=IN_MM)
    assert str(comparison.side_tables["s.xlsx"].records[0].cells["u_stab"]) == "0.020"
    assert "hidden rows" in warnings(comparison)
