"""Inputs beside the results that move numbers: an edit stops `issue`, and a setting is announced."""

import shutil

import pytest

from kcreport.folder import Folder
from kcreport.pipeline.issuing import coming_announcements
from tests.support.stages import RESULTS, change, edit, folder_with, issue, run
from tests.versions.test_verify import FORMAT_1

QUICK = "[reference]\nsensitivity = false\n"
RUNS = "lab,run,pressure,value,u\n" + "".join(
    f"{row},0.01\n"
    for row in ("ALDER,1,100,1.00", "ROWAN,,100,1.03", "ALDER,2,100,1.02", "HAZEL,,100,1.01", "ALDER,3,100,1.06")
)
STOPS = (("ALDER", "1"), ("ROWAN", ""), ("ALDER", "2"), ("HAZEL", ""), ("ALDER", "3"))


def circulation(stops=STOPS, more=lambda n: ""):
    return "".join(
        f'[[circulation]]\nlab = "{lab}"\nrun = "{run}"\n{more(n)}\n' for n, (lab, run) in enumerate(stops, 1)
    )


DATED = circulation(more=lambda n: f"date = 2025-0{n}-01")
LOOPED = circulation(more=lambda n: 'loop = "north"' if n == 2 else 'loop = "south"' if n == 4 else "")
DRIFT = f'{QUICK}[pilot_runs]\nenter = "mean"\n[drift]\nrate = 0.001\nu = 0\n'
LOOPS = f"{QUICK}[loops]\n"
FIT = f'{QUICK}[[variant]]\nname = "fit"\ntitle = "Fit"\nfit = {{ file = "side.csv", formula = "a * pressure" }}'
FITTED = "lab,a,note\nALDER,0.01,\nBEECH,0.0101,\nHAZEL,0.0099,\nROWAN,0.0104,rough\n"
LINK = """[reference]
method = "link"
[link]
comparison = "TEST.M-K0"
file = "side.csv"
labs = ["ALDER"]
method = "weighted-mean-of-differences"
"""
PARENT = "lab,pressure,d,u\nALDER,100,0.002,0.01\nALDER,200,0.003,0.01\nYEW,100,0.007,0.01\n"
STABILITY = f'{QUICK}[stability]\nfile = "side.csv"'
SWAPPED = circulation([STOPS[n] for n in (0, 3, 2, 1, 4)])


@pytest.mark.parametrize(
    ("settings", "side", "old", "new", "message", "labs"),
    [
        (DRIFT + DATED, None, "2025-02-01", "2025-02-20", "date of ROWAN was 2025-02-01", ["ROWAN"]),
        (LOOPS + LOOPED, None, "north", "east", "loop of ROWAN was north", ["ROWAN"]),
        (LOOPS + circulation(), None, circulation(), SWAPPED, "HAZEL has another place", ["ROWAN", "HAZEL"]),
        (
            *(LOOPS + circulation(), None, circulation(), DATED.replace("-02-01", "-04-09")),
            *("dates or loops that are new", ["ROWAN"]),
        ),
        (FIT, FITTED, "0.0104", "0.0102", 'side.csv:5: the fit of "fit" for ROWAN had a = 0.0104', ["ROWAN"]),
        (LINK, PARENT, "0.002", "0.012", "side.csv:2: the link's parent, TEST.M-K0 for ALDER had d", ["ALDER"]),
        (LINK, PARENT, "0.007", "0.017", "side.csv:4", ["YEW"]),
        (STABILITY, "pressure,u_stab\n100,0.001\n200,0.002\n", "0.002", "0.05", "side.csv:3: the stability", ["ALDER"]),
    ],
    ids=["date", "loop", "order", "new dates", "fit", "link", "parent", "stability"],
)
def test_an_edit_stops_the_issue_until_it_is_recorded(tmp_path, settings, side, old, new, message, labs):
    folder = folder_with(tmp_path, "", settings, RESULTS if side else RUNS, {"side.csv": side})
    assert issue(folder).exit_code == 0
    edit(folder / ("side.csv" if side else "comparison.toml"), old, new)
    result = issue(folder)
    assert result.exit_code == 1
    assert message in result.output
    (folder / "changes.toml").write_text("".join(change("correction", lab, "already_applied = true") for lab in labs))
    assert issue(folder, "final").exit_code == 0


def test_another_name_does_not_hide_an_edit_and_check_finds_it(tmp_path):
    folder = folder_with(tmp_path, "", FIT, files={"side.csv": FITTED, "new.csv": FITTED.replace("0.0104", "0.0102")})
    issue(folder)
    edit(folder / "comparison.toml", "side.csv", "new.csv")
    assert "new.csv:5" in run("check", folder, "--stage", "draft-b").output


@pytest.mark.parametrize(
    ("settings", "side", "old", "new"),
    [
        (f'{QUICK}[pilot_runs]\nenter = "mean"\n{DATED}', None, "2025-02-01", "2025-02-20"),
        (LOOPS + circulation(), None, circulation(), DATED),
        (FIT, FITTED, "0.0104,rough\n", "0.01040,good\r\n"),
    ],
)
def test_an_edit_that_moves_no_number_passes(tmp_path, settings, side, old, new):
    folder = folder_with(tmp_path, "", settings, RESULTS if side else RUNS, {"side.csv": side})
    issue(folder)
    edit(folder / ("side.csv" if side else "comparison.toml"), old, new)
    assert issue(folder).exit_code == 0


def test_an_edited_coverage_factor_stops_it_where_it_gives_the_degrees_of_freedom(tmp_path):
    results = RESULTS.replace("value,u\n", "value,U,k\n").replace("0.010\n", "0.020,2\n")
    edit(
        folder_with(tmp_path, "", QUICK, results) / "comparison.toml", "format = 1", 'format = 1\ncoverage = "student"'
    )
    assert issue(tmp_path).exit_code == 0
    edit(tmp_path / "results.csv", "2.0873,0.020,2", "2.0873,0.025,2.5")
    assert "k of ROWAN at 200 hPa was 2 in draft-a-1 and is 2.5" in issue(tmp_path).output


def test_edited_degrees_of_freedom_stop_it(tmp_path):
    results = RESULTS.replace("value,u\n", "value,u,dof\n").replace("0.010\n", "0.010,9\n")
    issue(folder_with(tmp_path, "", QUICK, results))
    edit(tmp_path / "results.csv", "2.0873,0.010,9", "2.0873,0.010,2")
    assert "dof of ROWAN at 200 hPa was 9" in issue(tmp_path).output


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        (
            'exclude = ["ROWAN"]',
            # At 200 hPa the mean falls from 2.0218 to 2.0000, and U(d) of ALDER from 0.0173 to 0.0163.
            ["ROWAN no longer contributes", "ALDER now agrees (En -1.26 -> 0.00) at 200 hPa", "chi-squared test now"],
        ),
        ('no_doe = ["ROWAN"]', ["ROWAN no longer has a degree of equivalence at 100 hPa; 200 hPa"]),
    ],
)
def test_a_changed_setting_is_announced_with_what_it_did(tmp_path, setting, expected):
    issue(folder_with(tmp_path, settings=QUICK), "draft-b")
    result = issue(folder_with(tmp_path, settings=f'{QUICK}{setting}\n[report]\nnote = "Revised."'), "final")
    assert result.exit_code == 0
    for text in ("Since draft-b-1:", *expected, f'cause: reference.{setting.split()[0]}: not set -> ["ROWAN"]'):
        assert text in result.output
    assert "report.note" not in result.output


def test_announcements_are_data_and_follow_a_version_of_the_first_release(tmp_path):
    shutil.copytree(FORMAT_1 / "draft-a-1" / "pilot-only" / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copytree(FORMAT_1, tmp_path / "issued")
    assert coming_announcements(Folder(tmp_path), "final") == []
    with (tmp_path / "changes.toml").open("a") as changes:
        changes.write(change("exclusion", "ALDER"))
    (left,) = (one for one in coming_announcements(Folder(tmp_path), "final") if one.kind == "left-reference")
    assert (left.lab, left.causes) == ("ALDER", ("exclusion, ALDER: accepted (As agreed.)",))


def test_dates_that_lie_too_early_are_recalled_and_stop_nothing(tmp_path):
    dates = '[report]\ndate = 2026-01-10\n[draft]\ncomments_by = 2026-02-01\n[approval]\nby = "All"\ndate = 2026-06-01'
    folder = folder_with(tmp_path, change("exclusion", more="date = 2026-03-02"), QUICK + dates)
    assert "the deadline for comments, 2026-02-01, lies before" in issue(folder).output
    final = issue(folder, "final")
    assert final.exit_code == 0
    assert "reminder: the date on the cover, 2026-01-10, lies before the approval, 2026-06-01" in final.output
    assert "deadline" not in final.output
