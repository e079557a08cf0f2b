import contextlib
import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.render.pdf import pango_fault
from kcreport.version import __version__
from tests.support.folders import RESULTS, write_folder


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_default_outputs_and_the_summary(tmp_path):
    result = run("build", write_folder(tmp_path))
    assert result.exit_code == 0
    assert result.stderr == "" or (pango_fault() and result.stderr.startswith("note: Typst sets the PDF"))
    assert {"report.html", "report.pdf", "data/reference.csv", "data/doe.csv"} <= set(contents(tmp_path / "build"))
    assert result.stdout.splitlines() == [
        "TEST.M-K1, Draft A: 4 of 6 results agree with the reference value. Disagreements: Lab A, Lab C.",
        *(f"  {tmp_path / 'build' / name}" for name in ("report.html", "report.pdf", "data")),
    ]


def test_bad_input_is_located_and_leaves_the_earlier_output(tmp_path):
    run("build", write_folder(tmp_path), "--format", "data")
    earlier = contents(tmp_path / "build")
    write_folder(
        tmp_path, '[reference]\ncontributors = ["Lab A", "Lab BB"]', RESULTS.replace("0.11,0.02", "0.11,0.0x2")
    )
    result = run("build", tmp_path, "--format", "data")
    assert (result.exit_code, result.stdout) == (2, "")
    assert 'results.csv:4, column u: "0.0x2" is not a number' in result.stderr
    assert 'comparison.toml:15: unknown laboratory "Lab BB" in reference.contributors' in result.stderr
    assert contents(tmp_path / "build") == earlier


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--format", "html,pfd"], 'unknown format "pfd"'),
        (["--locale", "xx-nowhere"], "xx-nowhere"),
        (["--stage", "draft-c"], "draft-c"),
        (["--preview", "3"], "3"),
    ],
)
def test_bad_flags(tmp_path, flags, message):
    result = run("build", write_folder(tmp_path), *flags)
    assert result.exit_code == 2
    assert message in result.stderr
    assert not (tmp_path / "build").exists()


def test_a_folder_that_is_not_there(tmp_path):
    result = run("build", tmp_path / "nowhere")
    assert result.exit_code == 2
    assert "nowhere" in result.stderr


def test_strict_stops_on_a_warning(tmp_path):
    write_folder(tmp_path, files={"text/conclusion.md": "Nearly a section's name."})
    result = run("build", tmp_path, "--format", "data", "--strict")
    assert (result.exit_code, (tmp_path / "build").exists()) == (1, False)
    assert "text/conclusion.md: warning" in result.stderr
    assert run("build", tmp_path, "--format", "data").exit_code == 0


def test_a_console_that_is_not_utf_8(tmp_path):
    folder = write_folder(tmp_path / "Prüfung 2026", results=RESULTS.replace("Lab C", "ВНИИ"))
    command = [sys.executable, "-m", "kcreport", "build", folder, "--format", "data"]
    result = subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert "Prüfung 2026".encode("cp1252") in result.stdout


def test_help_names_every_command_and_loads_no_machinery():
    code = "import sys, atexit; atexit.register(lambda: print(*sys.modules)); from kcreport.cli import main; main()"
    words = set(subprocess.run([sys.executable, "-c", code, "--help"], capture_output=True, text=True).stdout.split())
    assert {"init", "check", "build", "serve", "sheets", "issue", "diff", "verify", "audit"} <= words
    assert not {"pydantic", "jinja2", "numpy", "rich", "babel"} & words


def test_version():
    assert run("--version").stdout == f"kcreport {__version__}\n"


def test_if_weasyprint_is_asked_for_without_pango_the_other_formats_are_written(tmp_path):
    code = "import cffi; cffi.FFI.dlopen = lambda *given: open(''); from kcreport.cli import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", code, "build", write_folder(tmp_path), "--engine", "weasyprint"],
        capture_output=True,
        text=True,
    )
    assert result.returncode == 2
    assert result.stderr.startswith("the PDF needs the system library Pango")
    assert {name.partition("/")[0] for name in contents(tmp_path / "build") if name[0] != "."} == {
        "report.html",
        "data",
    }


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_progress(tmp_path):
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "kcreport", "build", write_folder(tmp_path), "--format", "data", "--no-cache"]
    shown = b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        with contextlib.suppress(OSError):
            while more := os.read(reader, 4096):
                shown += more
    os.close(reader)
    assert b"Composing" in shown
