import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from tests.support.folders import RESULTS, write_folder

CHANGE = '[[change]]\nkind = "exclusion"\nlab = "Lab C"\nreason = "Why."\n'


def _check(path, *arguments):
    return CliRunner().invoke(app, ["check", str(path), *arguments], catch_exceptions=False)


def test_a_clean_folder_is_left_as_it_is(tmp_path):
    before = sorted(write_folder(tmp_path).rglob("*"))
    result = _check(tmp_path, "--strict")
    assert (result.exit_code, result.stdout.splitlines()[-1], result.stderr) == (
        0,
        "TEST.M-K1: 6 results of 3 laboratories at 2 points; no errors, no warnings.",
        "",
    )
    assert sorted(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(("arguments", "status"), [((), 0), (("--strict",), 1)])
def test_a_warning_counts_only_when_strict(tmp_path, arguments, status):
    result = _check(write_folder(tmp_path, files={"changes.toml": CHANGE + 'decision = "pending"'}), *arguments)
    assert result.exit_code == status
    assert result.output.count("is pending") == 1


def test_the_faults_of_every_stage_in_one_run(tmp_path):
    files = {
        "changes.toml": CHANGE + 'decision = "accepted"\nat = { pressure = 7 }',
        "text/conclusions.md": "Fine.\n\nIt is {{ no_such_name }}.",
    }
    settings = '[stability]\nmethod = "budget"\n[report]\nlocal = "de"'
    result = _check(write_folder(tmp_path, settings, RESULTS.replace("0.22", "0.2x"), files))
    assert result.exit_code == 2
    places = [
        line.split(": ")[0] for line in result.stderr.splitlines() if line.split(":")[0].endswith(("toml", "csv", "md"))
    ]
    assert places[:3] == ["comparison.toml:17", "changes.toml:6", "results.csv:5, column value"]
    assert {place.split(":")[0] for place in places[3:]} == {"comparison.toml", "text/conclusions.md"}


def test_a_folder_that_is_not_there(tmp_path):
    result = _check(tmp_path / "absent")
    assert result.exit_code == 2
    assert 'there is no folder "absent"' in result.stderr


def test_a_file_in_place_of_the_folder(tmp_path):
    assert "is a file: name the folder" in _check(write_folder(tmp_path) / "results.csv").stderr


def test_a_missing_glyph(tmp_path):
    result = _check(write_folder(tmp_path, files={"text/notes.md": "Ж, ș and 10⁻⁶ print.\n\n漢 does not."}), "--strict")
    assert result.exit_code == 1
    assert result.stderr.startswith('text/notes.md:3: warning: no font of the report has "漢" (U+6F22);')
    assert "1 warning" in result.stdout


def test_a_faulty_template(tmp_path):
    result = _check(write_folder(tmp_path, files={"templates/base.html": "{{ no_such_name }}"}))
    assert (result.exit_code, result.stderr.split(": ")[0]) == (2, "templates/base.html:1")
