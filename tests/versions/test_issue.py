import json

import pytest

from kcreport.folder import Folder
from kcreport.pipeline.issuing import Refused, issue_version
from kcreport.pipeline.options import Options
from tests.support.stages import CORRECTION, RESULTS, change, edit, folder_with, issue, run

LATE = RESULTS + "WILLOW,100,1.001,0.010\n"
EDITED = RESULTS.replace("2.0873", "2.0061")
SHORTER = RESULTS.replace("ROWAN,200,2.0873,0.010\n", "")
TOLD = change("correction", more="already_applied = true")
FROM_FILE = change("correction", more='file = "new.csv"')


def names(folder):
    return sorted(path.name for path in (folder / "issued").iterdir())


def test_versions_are_numbered_by_stage_and_hold_what_they_were_made_from(tmp_path):
    folder = folder_with(tmp_path, CORRECTION, files={"text/results.md": "Good."})
    for stage in ("draft-a", "draft-a", "draft-b", "draft-a", "final"):
        assert issue(folder, stage).exit_code == 0
    assert names(folder) == ["draft-a-1", "draft-a-2", "draft-a-3", "draft-b-1", "final-1"]
    final = folder / "issued" / "final-1"
    assert sorted(path.name for path in final.iterdir()) == ["data", "pilot-only"]
    for name in ("comparison.toml", "changes.toml", "results.csv", "text/results.md"):
        assert (final / "pilot-only" / "inputs" / name).read_bytes() == (folder / name).read_bytes()
    manifest = json.loads((final / "pilot-only" / "manifest.json").read_bytes())
    assert (manifest["format"], manifest["sequence"], manifest["follows"]["name"]) == (1, 5, "draft-a-3")
    assert manifest["seeds"] == [1]
    assert {"kcreport", "numpy", "weasyprint"} < manifest["packages"].keys()


def test_a_pending_change_stops_only_the_final_and_a_failed_test_stops_nothing(tmp_path):
    folder = folder_with(tmp_path, CORRECTION.replace("accepted", "pending"))
    assert [issue(folder, stage).exit_code for stage in ("draft-a", "draft-b")] == [0, 0]
    refused = issue(folder, "final")
    assert (refused.exit_code, names(folder)) == (1, ["draft-a-1", "draft-b-1"])
    assert "changes.toml:4: warning: the correction for ROWAN is pending" in refused.output
    edit(folder / "changes.toml", "pending", "rejected")
    assert issue(folder, "final").exit_code == 0
    assert '"consistent": false' in (folder / "issued/final-1/pilot-only/snapshot.json").read_text(encoding="utf-8")


def test_a_warning_about_the_document_stops_the_final(tmp_path):
    refused = issue(folder_with(tmp_path, files={"text/resluts.md": "Never printed."}), "final")
    assert refused.exit_code != 0
    assert "text/resluts.md" in refused.output
    assert not (tmp_path / "issued").exists()


@pytest.mark.parametrize(
    ("before", "after", "results", "message"),
    [
        ("", "", EDITED, "results.csv:9: value of ROWAN at 200 hPa was 2.0873 in draft-a-1 and is 2.0061"),
        ("", "", RESULTS.replace("2.0873,0.010", "2.0873,0.05"), "u of ROWAN at 200 hPa was 0.010"),
        ("", "", SHORTER, "the result of ROWAN at 200 hPa was in draft-a-1, and is gone"),
        ("", "", LATE, "results.csv:10: the result of WILLOW at 100 hPa was not in draft-a-1"),
        ("", CORRECTION.replace("2.0061", "2.007"), EDITED, "value of ROWAN at 200 hPa"),
        ("", CORRECTION.replace("accepted", "rejected"), EDITED, "value of ROWAN at 200 hPa"),
        ("", change("exclusion"), EDITED, "value of ROWAN at 200 hPa"),
        ("", change("correction", more="u = 0.02"), EDITED, "value of ROWAN at 200 hPa"),
        ("", TOLD.replace("ROWAN", "HAZEL"), EDITED, "value of ROWAN at 200 hPa"),
        (TOLD, TOLD, EDITED, "value of ROWAN at 200 hPa"),
        (change("addition"), change("addition"), RESULTS + "ROWAN,300,3,0.1\n", "ROWAN at 300 hPa was not in"),
        (CORRECTION, "", RESULTS, "the accepted correction for ROWAN in draft-a-1 is gone or altered"),
        (CORRECTION, CORRECTION.replace("2.0061", "2.007"), RESULTS, "is gone or altered"),
        (change("withdrawal", decision="rejected"), "", RESULTS, "the rejected withdrawal for ROWAN"),
    ],
)
def test_a_difference_that_no_change_accounts_for_stops_the_issue(tmp_path, before, after, results, message):
    assert issue(folder_with(tmp_path, before)).exit_code == 0
    refused = issue(folder_with(tmp_path, after, results=results), "draft-b")
    assert (refused.exit_code, names(tmp_path)) == (1, ["draft-a-1"])
    assert message in refused.output


@pytest.mark.parametrize(
    ("before", "after", "results"),
    [
        (
            "",
            "",
            "lab;pressure;value;U;k\n" + RESULTS.split("\n", 1)[1].replace(",", ";").replace("0.010\n", "0.02;2\n"),
        ),
        ("", CORRECTION, RESULTS),
        ("", CORRECTION, EDITED),
        (CORRECTION, CORRECTION.replace("As agreed", "Reworded"), EDITED),
        ("", TOLD, EDITED),
        ("", change("exclusion"), RESULTS),
        ("", change("addition", "WILLOW"), LATE),
        ("", change("addition", "WILLOW", decision="pending"), LATE),
        ("", change("withdrawal", more="at = { pressure = 200 }\nalready_applied = true"), SHORTER),
        (CORRECTION.replace("accepted", "pending"), CORRECTION, RESULTS),
        (CORRECTION.replace("accepted", "pending"), "", RESULTS),
        (change("withdrawal"), change("withdrawal", decision="rejected"), RESULTS),
    ],
)
def test_a_difference_that_is_accounted_for_is_issued(tmp_path, before, after, results):
    assert issue(folder_with(tmp_path, before)).exit_code == 0
    again = issue(folder_with(tmp_path, after, results=results))
    assert again.exit_code == 0, again.output


@pytest.mark.parametrize(
    ("changes", "settings", "name", "content"),
    [
        (FROM_FILE, "", "new.csv", RESULTS),
        ("", '[[variant]]\nname = "other"\ntitle = "Other"\nfile = "new.csv"', "new.csv", RESULTS),
        (
            "",
            '[reference]\nmethod = "given"',
            "computed/doe.csv",
            "lab,pressure,d,U\nALDER,200,0,3\nROWAN,200,2.0873,3\n",
        ),
    ],
)
def test_an_edit_of_another_file_of_results_stops_it_too(tmp_path, changes, settings, name, content):
    folder = folder_with(tmp_path, changes, settings, None if "given" in settings else RESULTS, {name: content})
    assert issue(folder).exit_code == 0
    edit(folder / name, "2.0873", "2.0061")
    refused = issue(folder)
    assert refused.exit_code == 1
    assert "ROWAN at 200 hPa" in refused.output


def test_an_uncertainty_that_is_an_endless_quotient_is_frozen_and_found_again(tmp_path):
    results = RESULTS.replace("value,u", "value,U,k").replace("0.010\n", "0.02,1.96\n")
    assert issue(folder_with(tmp_path, results=results)).exit_code == 0
    changes = change("correction", more="at = { pressure = 200 }\nU = 0.05\nk = 1.96")
    assert issue(folder_with(tmp_path, changes, results=results.replace("2.0873,0.02", "2.0873,0.05"))).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0


def test_the_cache_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setenv("KCREPORT_CACHE", str(tmp_path / "cache"))
    assert issue(folder_with(tmp_path / "folder")).exit_code == 0
    assert not (tmp_path / "cache").exists()


def test_diff_says_what_moved(tmp_path):
    folder = folder_with(tmp_path, files={"text/results.md": "Same.\nOld."})
    assert issue(folder).exit_code == 0
    assert run("diff", folder, "draft-a-1").output == "Nothing has changed from draft-a-1 to the working folder.\n"
    folder_with(tmp_path, CORRECTION, "[reference]\nsignificance = 0.01", files={"text/results.md": "Same.\nNew."})
    working = run("diff", folder, "draft-a-1").output.splitlines()
    # The means are 8.0873 / 4 and 8.0061 / 4, and U(d) = 2 √(0.01² − 0.005²) = 0.01732.
    assert working[1:] == [
        "Recorded changes",
        "  correction, ROWAN at pressure 200: accepted (As agreed.)",
        "Results",
        "  ROWAN at 200 hPa: value 2.0873 -> 2.0061",
        "Settings",
        "  reference.significance: not set -> 0.01",
        "Reference values",
        "  200 hPa: 2.0218 (U 0.0100) -> 2.0015 (U 0.0100)",
        "Degrees of equivalence",
        "  4 moved",
        "Verdicts",
        "  200 hPa: ALDER now agrees (En -1.26 -> -0.09)",
        "  200 hPa: HAZEL now agrees (En -1.84 -> -0.67)",
        "  200 hPa: ROWAN now agrees (En 3.78 -> 0.26)",
        "  200 hPa: the chi-squared test now passes",
        "Verdicts on pairs",
        *(f"  200 hPa: {lab} and ROWAN now agree" for lab in ("ALDER", "BEECH", "HAZEL")),
        "Prose",
        "  text/results.md: changed",
        "    - Old.",
        "    + New.",
    ]
    assert issue(folder, "draft-b").exit_code == 0
    assert run("diff", folder, "draft-a-1", "issued/draft-b-1/").output.splitlines()[1:] == working[1:]
    unknown = run("diff", folder, "draft-a-2")
    assert (unknown.exit_code, "the versions are draft-a-1, draft-b-1" in unknown.output) == (2, True)


@pytest.mark.parametrize("meanwhile", [EDITED, RESULTS.partition("ROWAN")[0]])
@pytest.mark.parametrize(("returning", "status"), [(RESULTS, 0), (EDITED, 1)])
def test_a_result_that_comes_back_is_held_against_the_version_that_showed_it(tmp_path, meanwhile, returning, status):
    assert issue(folder_with(tmp_path)).exit_code == 0
    assert issue(folder_with(tmp_path, change("withdrawal"), results=meanwhile)).exit_code == 0
    again = issue(folder_with(tmp_path, change("withdrawal", decision="rejected"), results=returning))
    assert (again.exit_code, "was 2.0873 in draft-a-1 and is 2.0061" in again.output) == (status, bool(status))


def test_late_results_may_take_the_place_of_withdrawn_ones(tmp_path):
    assert issue(folder_with(tmp_path)).exit_code == 0
    changes = change("withdrawal") + change("addition", more='file = "new.csv"')
    assert issue(folder_with(tmp_path, changes, files={"new.csv": EDITED})).exit_code == 0
    assert ",2.0061," in (tmp_path / "issued/draft-a-2/data/doe.csv").read_text(encoding="utf-8")


def test_one_value_for_several_points_is_remarked_on_and_stops_no_final(tmp_path):
    issued = issue(folder_with(tmp_path, change("correction", more="value = 1.5")), "final")
    assert (issued.exit_code, "one value replaces 2 results" in issued.output) == (0, True)


def test_a_version_is_refused_before_it_is_rendered(tmp_path):
    assert issue(folder_with(tmp_path)).exit_code == 0
    steps = []
    with pytest.raises(Refused):
        issue_version(Folder(folder_with(tmp_path, results=EDITED)), Options(formats=("pdf",)), steps.append)
    assert steps == ["Reading", "Evaluating", "Composing"]
