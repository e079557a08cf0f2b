"""A file of correlations in the report, and through changes and versions."""

import pytest

import kcreport
from kcreport.model.document import walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from tests.support.measurands import several
from tests.support.stages import LABS, SECRET, change, compiled, edit, folder_with, issue, paragraphs, refusal, run

FILE = '[reference]\nsensitivity = false\n[[correlation]]\nfile = "r.csv"\nreason = "One supplier."\n'
MATRIX = ",ALDER,BEECH,HAZEL\nBEECH,0.10,,\nHAZEL,0.2,0.3141593,\nROWAN,0.417,0.00002,-0.25\n"
LIST = """\
lab_1,lab_2,r
ROWAN,ALDER,0.417
ALDER,BEECH,0.1
ALDER,HAZEL,0.2
BEECH,HAZEL,0.3141593
BEECH,ROWAN,0.00002
HAZEL,ROWAN,-0.25
"""


def folder_of(path, content=MATRIX, changes="", settings=FILE):
    return folder_with(path, changes, settings, files={"r.csv": content})


def tables(folder, **options):
    found = (block for block in walk(compiled(folder, **options).document.body) if isinstance(block, Table))
    return {table.label: table for table in found if "correlations" in table.label}


def cells(table):
    return [[one.text if isinstance(one.text, str) else plain(one.text) for one in row.cells] for row in table.rows]


def test_many_are_a_triangle_in_every_format(tmp_path):
    table = tables(folder_of(tmp_path))["tab:correlations"]
    assert cells(table) == [
        ["BEECH", "0.10", "", ""],
        ["HAZEL", "0.2", "0.3142", ""],
        ["ROWAN", "0.417", "0.000\u202f02", "−0.25"],
    ]
    assert table.notes == (("One supplier.",),)
    kcreport.build(tmp_path, formats=["html", "docx", "xlsx", "data"])
    assert "Correlation coefficients of the results" in (tmp_path / "build/report.html").read_text(encoding="utf-8")


def test_many_in_the_settings_are_a_table_too(tmp_path):
    rows = (line.split(",") for line in LIST.splitlines()[1:])
    settings = "".join(f'[[correlation]]\nlabs = ["{first}", "{second}"]\nr = {r}\n' for first, second, r in rows)
    assert cells(tables(folder_with(tmp_path, "", settings))["tab:correlations"])[1] == ["HAZEL", "0.2", "0.3142", ""]


def test_those_that_depend_on_the_point_have_a_column_for_each(tmp_path):
    rows = "ALDER,BEECH,,0.1\nALDER,HAZEL,100,0.2\nALDER,HAZEL,200,0.3\nBEECH,HAZEL,200,0.4\nROWAN,HAZEL,100,0.15\n"
    found = tables(folder_of(tmp_path, f"lab_1,lab_2,pressure,r\n{rows}ROWAN,HAZEL,200,0.25\n"))
    assert cells(found["tab:correlations"]) == [["ALDER", "BEECH", "0.1"]]
    assert cells(found["tab:correlations-by-point"]) == [
        ["ALDER", "HAZEL", "0.2", "0.3"],
        ["BEECH", "HAZEL", "0", "0.4"],
        ["HAZEL", "ROWAN", "0.15", "0.25"],
    ]


@pytest.mark.parametrize("content", [MATRIX, LIST])
def test_a_withdrawal_takes_its_coefficients_along(tmp_path, content):
    document = compiled(folder_of(tmp_path, content, change("withdrawal"))).document
    listed = [text for text in paragraphs(document) if "One supplier" in text]
    assert len(listed) == 3
    assert listed[1] == "ALDER and HAZEL: r = 0.2. One supplier."
    assert not any("0.417" in text for text in paragraphs(document))


def test_an_anonymous_draft_has_the_coefficients_under_the_codes(tmp_path):
    folder = folder_of(tmp_path, settings=f"{FILE}{SECRET}")
    draft = compiled(folder, anonymous=True, formats=("html",))
    table = tables(folder, anonymous=True)["tab:correlations"]
    columns = [plain(group.columns[0].heading) for group in table.groups]
    r = {
        frozenset((row[0], column)): text for row in cells(table) for column, text in zip(columns, row[1:], strict=True)
    }
    assert columns == sorted(columns)
    key = draft.codes
    assert r[frozenset((key["ALDER"], key["ROWAN"]))] == "0.417"
    assert not any(lab.encode() in content for lab in LABS for content in draft.files.values())


def test_a_reason_that_names_a_laboratory_stops_an_anonymous_draft(tmp_path):
    folder = folder_of(tmp_path, "lab_1,lab_2,r,reason\nALDER,BEECH,0.3,From ALDER.\n", settings=f"{FILE}{SECRET}")
    assert refusal(compiled, folder, anonymous=True).startswith('r.csv:2, column r: this names "ALDER"')


def test_along_a_spectrum_equal_coefficients_share_a_column(tmp_path):
    points = range(400, 480)
    results = "lab,pressure,value,u\n" + "".join(f"{lab},{p},1,0.1\n" for lab in LABS for p in points)
    rows = (f"ALDER,{lab},{p},{0.1 if p < 403 else 0.2}\n" for lab in LABS[1:] for p in points[1:])
    folder = folder_with(tmp_path, "", FILE, results, {"r.csv": "lab_1,lab_2,pressure,r\n" + "".join(rows)})
    table = tables(folder)["tab:correlations-by-point"]
    headings = [" ".join(plain(group.heading).split()) for group in table.groups]
    assert headings == ["401 hPa and 402 hPa", "403 hPa to 479 hPa"]
    assert cells(table)[0] == ["ALDER", "BEECH", "0.1", "0.2"]


def test_least_squares_show_a_correlation_across_artefacts(tmp_path):
    results = "lab,pressure,value,u\nALDER,1,1,0.1\nALDER,2,2,0.1\nBEECH,1,1,0.1\nROWAN,2,2,0.1\n"
    settings = FILE.replace("sensitivity = false", 'method = "least-squares"\n[least_squares]\nartefact = "pressure"')
    folder = folder_with(tmp_path, "", settings, results, {"r.csv": "lab_1,lab_2,r\nBEECH,ROWAN,0.3\n"})
    assert "BEECH and ROWAN: r = 0.3. One supplier." in paragraphs(compiled(folder).document)


def test_an_edited_coefficient_needs_a_change(tmp_path):
    assert issue(folder_of(tmp_path)).exit_code == 0
    (tmp_path / "r.csv").write_text(LIST.replace("0.417", "0.3"))
    refused = issue(tmp_path)
    assert refused.exit_code == 1
    assert refused.output.count("no change accounts") == 1
    assert "r.csv:2, column r: the correlation for ALDER and ROWAN had r = 0.417" in refused.output
    (tmp_path / "r.csv").rename(tmp_path / "other.csv")
    edit(tmp_path / "comparison.toml", "r.csv", "other.csv")
    assert issue(tmp_path).exit_code == 1
    (tmp_path / "changes.toml").write_text(change("correction", more="already_applied = true"))
    assert issue(tmp_path).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0


def test_several_measurands_take_a_withdrawal_and_an_anonymous_issue(tmp_path):
    files = {"r.csv": "lab_1,lab_2,r\nALDER,BEECH,0.1\nROWAN,BEECH,0.417\n"}
    assert issue(several(tmp_path, FILE + SECRET, files=files), "draft-a", "--anonymous").exit_code == 0
    (tmp_path / "changes.toml").write_text(change("withdrawal", more='measurand = "Mass"'))
    listed = [text[:15] for text in paragraphs(compiled(tmp_path).document) if "One supplier" in text]
    # Level and phase share their text, and the mass has its own.
    assert listed == ["ALDER and BEECH", "BEECH and ROWAN", "ALDER and BEECH"]
    assert issue(tmp_path).exit_code == 0
    edit(tmp_path / "r.csv", "0.1", "0.2")
    assert issue(tmp_path).output.count("had r = 0.1") == 1
