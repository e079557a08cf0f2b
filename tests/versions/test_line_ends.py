import shutil
import subprocess

import pytest

from tests.support.stages import RESULTS, folder_with, issue, run

needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def git(folder, *arguments):
    settings = ("user.name=Pilot", "user.email=pilot@example.org", "core.autocrlf=true", "core.safecrlf=false")
    options = [word for setting in settings for word in ("-c", setting)]
    subprocess.run(["git", *options, *arguments], cwd=folder, check=True, capture_output=True)


def cloned(folder, clone):
    """As Git for Windows does it."""
    for arguments in (("init",), ("add", "."), ("commit", "-m", "Issue"), ("clone", ".", str(clone))):
        git(folder, *arguments)
    return clone


@needs_git
def test_a_version_survives_a_clone_with_windows_line_ends(tmp_path):
    folder = folder_with(tmp_path / "pilot")
    (folder / "results.csv").write_bytes(RESULTS.replace("\n", "\r\n").encode())
    (folder / ".gitattributes").write_bytes(b"* text=auto")
    assert issue(folder).exit_code == issue(folder).exit_code == 0
    attributes = (folder / ".gitattributes").read_text()
    assert attributes.startswith("* text=auto\n")
    assert attributes.count("-text") == 1
    clone = cloned(folder, tmp_path / "clone")
    assert b"\r\n" in (clone / "comparison.toml").read_bytes()
    assert run("verify", clone).exit_code == 0
    assert issue(clone).exit_code == 0


@needs_git
def test_verify_names_the_cause_and_its_hint_mends_it(tmp_path):
    folder = folder_with(tmp_path / "pilot")
    (folder / "results.csv").write_bytes(RESULTS.replace("\n", "\r\n").encode())
    issue(folder)
    (folder / ".gitattributes").unlink()
    result = run("verify", cloned(folder, tmp_path / "clone"))
    assert result.exit_code == 1
    assert "line ends were converted from LF to CRLF" in result.output
    assert "damaged" not in result.output
    (folder / ".gitattributes").write_text(result.output.split("`")[1] + "\n")
    git(folder, *result.output.split("`")[3].split()[1:])
    assert run("verify", cloned(folder, tmp_path / "again")).exit_code == 0


def test_an_input_that_lost_its_windows_line_ends_is_named(tmp_path):
    (folder_with(tmp_path) / "results.csv").write_bytes(RESULTS.replace("\n", "\r\n").encode())
    issue(tmp_path)
    (tmp_path / "issued/draft-a-1/pilot-only/inputs/results.csv").write_bytes(RESULTS.encode())
    assert "inputs/results.csv: the line ends were converted from CRLF to LF" in run("verify", tmp_path).output


def test_init_writes_the_rule(tmp_path):
    assert run("init", tmp_path, "--sample", "fictional").exit_code == 0
    assert "/issued/** -text" in (tmp_path / ".gitattributes").read_text()
