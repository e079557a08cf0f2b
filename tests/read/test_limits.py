import pytest

from kcreport import limits
from tests.support.reading import CLEAN, read, refusal
from tests.support.spreadsheets import edited, ods, xlsx

ROWS = [["lab", "pressure", "value", "u"], ["A", 0, 1, 1]]
SHEET = "xl/worksheets/sheet1.xml"


def _results(labs, points):
    return "lab,pressure,value,u\n" + "".join(f"L{lab},{at},1,1\n" for lab in range(labs) for at in range(points))


def _sheet(rows):
    return edited(xlsx(ROWS), SHEET, lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>"))


def _repeated(xml):
    return xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">')


TOO_LARGE = {
    limits.LABORATORIES: lambda: _results(201, 1),
    limits.POINTS: lambda: _results(1, 1001),
    limits.PAIRS: lambda: _results(200, 13),
    limits.RESULTS: lambda: _results(21, 1000),
    limits.RESULT_CELLS: lambda: edited(ods(ROWS), "content.xml", _repeated),
    limits.RESULT_BYTES: lambda: CLEAN + " " * 5_000_000,
    limits.UNPACKED_BYTES: lambda: _sheet(b" " * 50_000_000),
    limits.RESULT_MARKUP: lambda: _sheet(b"<row/>" * 700_000),
    limits.COLUMNS: lambda: _sheet(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
}


@pytest.mark.parametrize("limit", TOO_LARGE, ids=lambda limit: limit.of)
def test_past_a_limit_the_results_are_refused(tmp_path, limit):
    assert f"more than the limit of {limit}" in refusal(tmp_path, TOO_LARGE[limit]())


def test_too_many_trials(tmp_path):
    settings = '[reference]\nmethod = "monte-carlo-median"\ntrials = '
    assert "reference.trials must be at most" in refusal(tmp_path, CLEAN, f"{settings}{limits.TRIALS.most + 1}")
    assert str(limits.DRAWS) in refusal(tmp_path, _results(30, 10), f"{settings}{limits.TRIALS.most}")


def test_an_entity_is_never_expanded(tmp_path):
    content = edited(xlsx(ROWS), SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml)
    assert "damaged" in refusal(tmp_path, content)


def test_empty_space_costs_nothing(tmp_path):
    assert len(read(tmp_path, CLEAN + ",,,\n" * 1_000_000).results) == 4
    assert len(read(tmp_path, _sheet(b'<row r="1048576"><c r="XFD1048576" s="0"/></row>')).results) == 1
