import datetime
import io
import struct
from decimal import Decimal

import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.reading import ONE_POINT, USUAL, plain, read, refusal, warnings
from tests.support.spreadsheets import WRITERS, ods, xls, xlsx

HEADER = ["lab", "value", "u"]


def _read(path, content, settings=""):
    return read(path, None, settings, files={"results.xlsx": content}, base=ONE_POINT)


def _refusal(path, content):
    return refusal(path, None, files={"results.xlsx": content}, base=ONE_POINT)


def _xlsxwriter(fill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("Results")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A", 20, 0.5])
        fill(book, sheet)
    return content.getvalue()


@pytest.mark.parametrize("kind", WRITERS)
def test_numbers_and_text_cells_together(tmp_path, kind):
    rows = [[], [None, "lab", "pressure", "value", "u", None, None], [None, "A", 0, 0.5, 0.01, None, "checked"], []]
    rows += [[None, "A", -200.0, "-1,25", 0.02], [None, "B", "0", 0.75, 0.03], [None, "B", "−200", "1 234,5", 0.04]]
    results = read(tmp_path, None, files={f"results.{kind}": WRITERS[kind](rows)}).results
    assert plain(results) == USUAL
    assert str(results[1].place) == f'results.{kind}, sheet "Results", cell D5'


@pytest.mark.parametrize("kind", WRITERS)
def test_a_stored_number_is_never_ambiguous_and_a_date_is_a_date(tmp_path, kind):
    content = WRITERS[kind]([[*HEADER, "date", "run"], [17, 1.234, 1.111, datetime.date(2012, 4, 3), 2]])
    [result] = _read(tmp_path, content, '[input]\ndecimal_sign = ","').results
    assert (result.entry[:2], result.value, result.date) == (("17", "2"), Decimal("1.234"), datetime.date(2012, 4, 3))


@given(st.sampled_from(list(WRITERS)), st.lists(st.decimals(-(10**6), 10**6, places=7), min_size=1, max_size=3))
def test_stored_numbers_read_back(tmp_path_factory, kind, numbers):
    content = WRITERS[kind]([HEADER, *([f"L{n}", float(number), 1] for n, number in enumerate(numbers))])
    assert [one.value for one in _read(tmp_path_factory.mktemp("book"), content).results] == numbers


def test_dates_from_1904(tmp_path):
    rows = [[*HEADER, "date"], ["A", 1, 1, datetime.date(2012, 4, 3)]]
    content = xlsx(rows, edit=lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert _read(tmp_path, content).results[0].date == datetime.date(2012, 4, 3)


def test_the_noise_of_a_formula_makes_no_second_point(tmp_path):
    content = xls([["lab", "pressure", "value", "u"], ["A", 0.1 + 0.2, 1, 1], ["B", 0.3, 1, 1]])
    assert read(tmp_path, None, files={"results.xls": content}).points == (("0.3",),)


def test_formats_give_trailing_zeros_but_take_no_digit(tmp_path):
    def fill(book, sheet):
        sheet.write(1, 0, 7, book.add_format({"num_format": "000"}))
        sheet.write(1, 1, 1.23456, book.add_format({"num_format": '0.00" mm"'}))
        sheet.write(1, 2, 0.02, book.add_format({"num_format": "0.000"}))

    [result] = _read(tmp_path, _xlsxwriter(fill)).results
    assert (result.entry.lab, str(result.value), str(result.u)) == ("007", "1.23456", "0.020")


PERCENT = {
    "xlsx": lambda: _xlsxwriter(lambda book, sheet: sheet.write(1, 2, 0.005, book.add_format({"num_format": 10}))),
    "xls": lambda: xls(
        [HEADER, ["A", 20]], edit=lambda book: book.get_sheet(0).write(1, 2, 0.005, xlwt.easyxf(num_format_str="0.0%"))
    ),
    "ods": lambda: ods([HEADER, ["A", 20, {"valuetype": "percentage", "value": 0.005, "shown": "0,50 %"}]]),
}


@pytest.mark.parametrize("kind", PERCENT)
def test_a_percent_format_is_a_relative_uncertainty(tmp_path, kind):
    assert _read(tmp_path, PERCENT[kind]()).results[0].u == Decimal("0.1")


def _xls_errors(book):
    for column in (1, 2):
        book.get_sheet(0).row(1).set_cell_error(column, 0x07)


UNUSABLE = {
    "xlsx error": (lambda: xlsx([HEADER, ["A", "#DIV/0!", "#DIV/0!"]]), "the error #DIV/0!"),
    "xls error": (lambda: xls([HEADER, ["A"]], edit=_xls_errors), "the error #DIV/0!"),
    "ods error": (
        lambda: ods(
            [HEADER, ["A", *[{"formula": "of:=1/0", "valuetype": "float", "value": 0, "shown": "#DIV/0!"}] * 2]]
        ),
        "the error #DIV/0!",
    ),
    "xlsx formula": (lambda: xlsx([HEADER, ["A", "=1+1", "=1/2"]]), "a formula with no stored value"),
    "xlsx formula stored as 0": (
        lambda: _xlsxwriter(lambda book, sheet: sheet.write_row(1, 1, ["=1+1", "=1/2"])),
        "a formula with no stored value",
    ),
    "xls formula": (lambda: xls([HEADER, ["A", *[xlwt.Formula("1+1")] * 2]]), "a formula with no stored value"),
    "ods formula": (lambda: ods([HEADER, ["A", *[{"formula": "of:=1+1"}] * 2]]), "a formula with no stored value"),
}


@pytest.mark.parametrize("case", UNUSABLE)
def test_a_cell_without_a_value_is_not_a_point_not_measured(tmp_path, case):
    make, what = UNUSABLE[case]
    told = _refusal(tmp_path, make())
    assert all(f'results.xlsx, sheet "Results", cell {cell}: this cell holds {what}' in told for cell in ("B2", "C2"))


def test_an_xls_formula_that_was_calculated_to_nothing(tmp_path):
    rows = [HEADER, ["A", xlwt.Formula("1+1"), 1], ["B", *[xlwt.Formula('""')] * 2]]
    # The first formula gets its value, which shows that the workbook was calculated.
    content = xls(rows).replace(b"\3\0\0\0\0\0\xff\xff", struct.pack("<d", 2), 1)
    assert [one.entry.lab for one in _read(tmp_path, content).results] == ["A"]


def test_a_formula_with_its_value_and_raised_digits(tmp_path):
    def fill(book, sheet):
        sheet.write_formula(1, 1, "=2*3", None, 6)
        sheet.write_rich_string(1, 2, "4,5×10", book.add_format({"font_script": 1}), "2")

    [result] = _read(tmp_path, _xlsxwriter(fill)).results
    assert (result.value, result.u) == (6, 450)


def test_a_number_that_became_a_date(tmp_path):
    assert "has made a date of it" in _refusal(tmp_path, xlsx([HEADER, ["A", datetime.date(2026, 5, 1), 1]]))


def test_more_digits_than_a_spreadsheet_keeps(tmp_path):
    assert "keeps 15 digits" in _refusal(tmp_path, xlsx([HEADER, ["A", 429228004229873, 0.2]]))
    [result] = _read(tmp_path, xlsx([HEADER, ["A", "429 228 004 229 873.13", 0.2]])).results
    assert result.value == Decimal("429228004229873.13")


def test_hidden_rows_are_read_with_a_warning_and_hidden_sheets_are_not(tmp_path):
    def hide(book):
        book["Results"].row_dimensions[3].hidden = True
        book["Old"].sheet_state = "hidden"

    comparison = _read(
        tmp_path, xlsx({"Old": [HEADER, ["C", 1, 1]], "Results": [HEADER, ["A", 1, 1], ["B", 1, 1]]}, edit=hide)
    )
    assert comparison.labs == ("A", "B")
    assert "cell A3: warning: hidden rows are read like the others: 3" in warnings(comparison)


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"PK\x03\x04 and no more", "the workbook is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "the workbook is damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "protected by a password"),
        (b"<html><table></table></html>", "neither a table in text nor a workbook"),
    ],
)
def test_what_is_no_workbook(tmp_path, content, told):
    assert told in _refusal(tmp_path, content)
