import io
import zipfile
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest

from kcreport.folder import Folder
from kcreport.numbers import NumberFormat
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.render.workbook.numbers import ExportNumber, figure
from tests.support.exchange import LINKED, OPTICAL, PARENT, PLAIN
from tests.support.folders import RESULTS, SETTINGS, write_folder


def xlsx(path, **options):
    return compile_report(Folder(path), Options(formats=("xlsx",), **options)).files["report.xlsx"]


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def shown(cell):
    """What a spreadsheet displays."""
    if cell.data_type != "n" or cell.value is None:
        return cell.value
    return str(Decimal(repr(cell.value)).quantize(Decimal(cell.number_format), ROUND_HALF_UP))


def table(sheet):
    return [[shown(cell) for cell in row] for row in sheet.iter_rows(min_row=6)]


def test_each_point_has_lab_d_and_u_under_a_row_of_units_and_a_chart(tmp_path):
    book = opened(xlsx(write_folder(tmp_path, PLAIN)))
    assert book.sheetnames == ["100 hPa", "200 hPa", "Pairs", "Reference values"]
    sheet = book["200 hPa"]
    assert table(sheet) == [
        ["Laboratory", "D", "U", "En"],
        [None, "hPa", "hPa", None],
        ["Lab A", "-0.020", "0.012", "-1.73"],
        ["Lab B", "0.000", "0.037", "0.00"],
        ["Lab C", "0.080", "0.037", "2.19"],
    ]
    assert sheet["C10"].value == pytest.approx(2 * (0.02**2 - 1 / 15000) ** 0.5, rel=1e-13)
    assert [cell.font.b for cell in sheet["D"][7:]] == [True, False, True]
    (series,) = sheet._charts[0].series
    assert (series.val.numRef.f, series.errBars.plus.numRef.f) == ("'200 hPa'!$B$8:$B$10", "'200 hPa'!$C$8:$C$10")
    scaling = sheet._charts[0].y_axis.scaling
    assert (scaling.min, scaling.max) == (-0.04, 0.12)
    assert sheet._charts[0].y_axis.number_format.formatCode == "0.00"
    assert table(book["Reference values"])[3] == ["200", "0.220", "0.0082", "0.016"]
    assert ["Lab C", "Lab A", "200", "0.100", "0.045", "2.24"] in table(book["Pairs"])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("[numbers]\nround_up = true\ndigits = 1", ["Lab A", "-0.02", "0.02"]),
        ('[numbers]\ndecimal_sign = ","\ndecimals = { doe = 4 }', ["Lab A", "-0.0200", "0.0115"]),
        ('[relative]\nunit = "%"', ["Lab A", "-9.1", "5.2"]),
        ('[relative]\nunit = "1e-6"', ["Lab A", "-91000", "52000"]),
    ],
)
def test_cells_show_the_digits_of_the_report(tmp_path, settings, expected):
    assert table(opened(xlsx(write_folder(tmp_path, PLAIN + settings)))["200 hPa"])[2][:3] == expected


@pytest.mark.parametrize("numbers", ["", "round_up = true", "digits = 1\npower = -3", "decimals = { doe = 1 }"])
def test_the_workbook_and_the_report_agree(tmp_path, numbers):
    folder = write_folder(tmp_path, f'{PLAIN}[tables]\ndoe = "by-point"\n[numbers]\n{numbers}')
    compiled = compile_report(Folder(folder), Options(formats=("xlsx",)))
    tables = [block for block in compiled.document.body if getattr(block, "label", "").startswith("tab:doe")]
    printed = [[cell.text.replace("−", "-") for cell in row.cells[-3:]] for one in tables for row in one.rows]
    sheets = opened(compiled.files["report.xlsx"]).worksheets[:2]
    assert [row[1:] for sheet in sheets for row in table(sheet)[2:]] == printed


@pytest.mark.parametrize(
    ("number", "printed", "expected"),
    [
        (0.01234, "0.012", ExportNumber(0.01234, 3)),
        (0.01234, "0.013", ExportNumber(0.013, 3)),
        (-0.0002, "0.000", ExportNumber(0.0, 3)),
        (0.012499999999999999, "0.012", ExportNumber(0.012, 3)),
        (Decimal("1234567890123.4567"), "1\u202f234\u202f567\u202f890\u202f123.457", ExportNumber("1234567890123.457")),
    ],
)
def test_a_cell_holds_the_unrounded_number_only_where_that_shows_the_same(number, printed, expected):
    assert figure(number, printed, NumberFormat()) == expected


def test_a_value_beyond_a_double_is_text_and_the_sheet_says_so(tmp_path):
    sheet = opened(xlsx(write_folder(tmp_path, PLAIN, OPTICAL)))["Reference value"]
    assert sheet["B8"].value == "429228004229873.0125"
    assert "stored as text" in sheet["A4"].value


def test_a_laboratory_that_is_not_eligible_is_nowhere_in_the_file(tmp_path):
    settings = LINKED + '[[lab]]\nname = "Lab A"\nkcdb = false\n[[author]]\nname = "The pilot"\naffiliation = "Lab A"'
    content = xlsx(write_folder(tmp_path, settings, files=PARENT))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not any(b"Lab A" in archive.read(name) for name in archive.namelist())
    book = opened(content)
    assert [(row[0], row[-1]) for row in table(book["100 hPa"])[2:]] == [
        ("Lab P", "CC-K1"),
        ("Lab B", "TEST.M-K1"),
        ("Lab C", "TEST.M-K1"),
    ]
    assert table(book["Link"])[2] == ["100", "0.050", "0.014", "0.028"]


@pytest.mark.parametrize("name", ["=1+1", "001", "<r><t>x</t></r>", "https://example.org", "{=A1}"])
def test_names_stay_text(tmp_path, name):
    sheet = opened(xlsx(write_folder(tmp_path, PLAIN, RESULTS.replace("Lab B", name))))["100 hPa"]
    assert (sheet["A9"].value, sheet["A9"].data_type, sheet["A9"].hyperlink) == (name, "s", None)


def test_any_point_gives_a_valid_name_of_its_own(tmp_path):
    points = ["Pairs", "history", "a/b [c]: 'd'?", "x" * 40 + "1", "x" * 40 + "2"]
    results = "lab,item,value,u\n" + "".join(f"{lab},{at},1,1\n" for at in points for lab in ("Lab A", "Lab B"))
    base = SETTINGS.replace('column = "pressure"\nunit = "hPa"', 'column = "item"')
    book = opened(xlsx(write_folder(tmp_path, PLAIN, results, base=base)))
    assert [sheet["A3"].value for sheet in book][:5] == [f"Degrees of equivalence: {at}" for at in points]
    assert len({name.casefold() for name in book.sheetnames}) == 7
    assert max(map(len, book.sheetnames)) == 31


def test_every_sheet_has_the_mark_of_its_stage(tmp_path):
    folder = write_folder(tmp_path, PLAIN + '[wording.mark]\ndraft-a = "Secret & confidential"')
    for sheet in opened(xlsx(folder)):
        assert "Secret & confidential" in sheet["A2"].value
        assert "confidential" in sheet.oddHeader.center.text
    assert not any("onfidential" in sheet["A2"].value for sheet in opened(xlsx(folder, stage="draft-b")))


def test_the_bytes_do_not_depend_on_the_clock(tmp_path):
    folder = write_folder(tmp_path, PLAIN + "[report]\ndate = 2020-02-03")
    content = xlsx(folder)
    assert content == xlsx(folder, cache=False)
    assert opened(content).properties.modified.isoformat() == "2020-02-03T00:00:00"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert {member.date_time[0] for member in archive.infolist()} == {1980}
