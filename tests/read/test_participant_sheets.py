"""The participants and the circulation from a sheet mean the same as in comparison.toml."""

import datetime

import pytest

from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.spreadsheets import xlsx
from tests.support.stages import RESULTS, SECRET, compiled, edit, folder_with, issue, refusal, run

SHEETS = '[input]\nparticipants = "labs.csv"\ncirculation = "stops.csv"\n'
LABS = "Participants;;;\nAcronym;Institute;Country;KCDB\nALDER;Alder Office;Nowhere;yes\nROWAN;Rowan Bureau;;no\n"
STOPS = """\
No.,Laboratory,Date,Remark
1,ALDER,13.01.2026,
2,BEECH,02.02.2026,Late
3,HAZEL,02.03.2026,
4,ROWAN,01.04.2026,
"""
BLOCKS = """\
[[lab]]
name = "ALDER"
institute = "Alder Office"
country = "Nowhere"
[[lab]]
name = "ROWAN"
institute = "Rowan Bureau"
kcdb = false
[[circulation]]
lab = "ALDER"
date = 2026-01-13
[[circulation]]
lab = "BEECH"
date = 2026-02-02
note = "Late"
[[circulation]]
lab = "HAZEL"
date = 2026-03-02
[[circulation]]
lab = "ROWAN"
date = 2026-04-01
"""
DRIFT = "[drift]\nrate = 0.05\nu = 0.001\n"


def with_sheets(path, settings="", labs=LABS, stops=STOPS, files=None):
    return folder_with(path, settings=SHEETS + settings, files={"labs.csv": labs, "stops.csv": stops, **(files or {})})


def test_the_report_is_the_same_as_from_the_settings(tmp_path):
    ours = compiled(with_sheets(tmp_path / "sheets", DRIFT), ("data",))
    theirs = compiled(folder_with(tmp_path / "blocks", settings=BLOCKS + DRIFT), ("data",))
    assert (ours.files, ours.document.body, ours.warnings) == (theirs.files, theirs.document.body, ())
    assert ours.comparison.settings.lab == theirs.comparison.settings.lab


def test_one_sheet_in_the_workbook_of_the_results_serves_for_both(tmp_path):
    rows = [["Stop", "Lab", "Run", "Institute", "From", "To"]]
    rows += [[1, "ALDER", 1, "Alder Office", datetime.date(2026, 1, 5), datetime.date(2026, 1, 15)]]
    rows += [[2, "BEECH", None, "Beech Centre"], [3, "ALDER", 2, "Alder Office"]]
    book = xlsx({"Results": [line.split(",") for line in RESULTS.splitlines()], "Plan": rows})
    settings = '[input]\nparticipants = "results.xlsx#Plan"\ncirculation = "results.xlsx#Plan"'
    comparison = read_comparison(Folder(folder_with(tmp_path, "", settings, None, {"results.xlsx": book})))
    assert [lab.institute for lab in comparison.settings.lab] == ["Alder Office", "Beech Centre"]
    assert [(one.lab, one.run, one.date) for one in comparison.settings.circulation] == [
        ("ALDER", "1", datetime.date(2026, 1, 10)),
        ("BEECH", "", None),
        ("ALDER", "2", None),
    ]
    assert [one.message for one in comparison.warnings] == ["the middle of each period is taken as its date"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"stops": STOPS.replace("13.01.", "12.01.").replace(".", "/")}, "stops.csv:2, column Date: the date"),
        ({"stops": STOPS.replace("02.03.2026", "soon")}, 'stops.csv:4, column Date: "soon" is not a date'),
        ({"stops": STOPS.replace("HAZEL", "")}, "stops.csv:4, column Laboratory: this row names no laboratory"),
        ({"labs": LABS + "ALDER;Again;;\n"}, 'labs.csv:5, column Acronym: "ALDER" stands twice'),
        ({"labs": "Who,Where\nALDER,Here\n"}, 'labs.csv: there is no column "lab"'),
        ({"labs": None}, 'comparison.toml:15: cannot read "labs.csv"'),
        ({"settings": BLOCKS}, "input.participants and [[lab]] are both given"),
    ],
)
def test_a_fault_points_at_its_cell(tmp_path, given, message):
    assert message in refusal(compiled, with_sheets(tmp_path, **given))


def test_a_misspelt_name_and_an_unknown_column_get_warnings(tmp_path):
    folder = with_sheets(tmp_path, stops=STOPS.replace("HAZEL", "HAZLE").replace("Remark", "Carrier"))
    assert [str(one.place) for one in read_comparison(Folder(folder)).warnings] == [
        "stops.csv:1, column Carrier",
        "stops.csv:4, column Laboratory",
    ]


@pytest.mark.parametrize("header", ["Contact person", "E-mail"])
def test_a_column_of_contacts_gets_no_warning(tmp_path, header):
    assert read_comparison(Folder(with_sheets(tmp_path, stops=STOPS.replace("Remark", header)))).warnings == ()


def test_an_edited_date_stops_the_next_issue(tmp_path):
    folder = with_sheets(tmp_path, DRIFT)
    assert issue(folder).exit_code == 0
    edit(folder / "stops.csv", "02.03.2026", "20.03.2026")
    assert "stops.csv:4, column Date: date of HAZEL was 2026-03-02 in draft-a-1" in issue(folder).output
    assert run("verify", folder).exit_code == 0


def test_an_anonymous_draft_knows_the_institutes_of_the_sheet(tmp_path):
    folder = with_sheets(tmp_path, SECRET)
    assert b"Rowan Bureau" not in compiled(folder, ("html",), anonymous=True).files["report.html"]
    with_sheets(tmp_path, SECRET, files={"text/introduction.md": "The Rowan Bureau was late."})
    assert "text/introduction.md:1" in refusal(compiled, folder, anonymous=True)
