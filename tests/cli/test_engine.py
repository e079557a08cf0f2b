"""The choice of the PDF's engine, by setting, flag and API, with Pango and without."""

import json
import logging

import pytest

import kcreport
from kcreport.diagnostics import Diagnostic
from tests.support.folders import write_folder
from tests.support.stages import run

TYPST = '[style]\nengine = "typst"\n'
NOTE = "note: Typst sets the PDF, since WeasyPrint's system library Pango is not on this machine\n"


@pytest.fixture
def without_pango(monkeypatch):
    monkeypatch.setattr("kcreport.render.pdf.pango_fault", lambda: Diagnostic(None, "no Pango"))


def is_tagged(path):
    return b"/StructTreeRoot" in path.read_bytes()


@pytest.mark.pango
@pytest.mark.parametrize(("settings", "flags"), [("", ()), (TYPST, ("--engine", "auto"))])
def test_with_pango_auto_takes_weasyprint(tmp_path, settings, flags):
    result = run("build", write_folder(tmp_path, settings), "--format", "pdf", *flags)
    assert (result.exit_code, result.stderr) == (0, "")
    assert not is_tagged(tmp_path / "build/report.pdf")


@pytest.mark.parametrize(
    ("settings", "flags"), [(TYPST, ()), ('[style]\nengine = "weasyprint"', ("--engine", "typst"))]
)
def test_typst_is_taken_without_a_word_where_it_is_named(tmp_path, settings, flags):
    result = run("build", write_folder(tmp_path, settings), "--format", "pdf", *flags)
    assert (result.exit_code, result.stderr) == (0, "")
    assert is_tagged(tmp_path / "build/report.pdf")


@pytest.mark.usefixtures("without_pango")
def test_without_pango_auto_takes_typst_and_says_so_in_one_line_that_is_no_warning(tmp_path):
    folder = write_folder(tmp_path)
    for command in (("build", folder, "--strict"), ("sheets", folder)):
        result = run(*command)
        assert (result.exit_code, result.stderr) == (0, NOTE)
    assert is_tagged(folder / "build/report.pdf")
    assert is_tagged(folder / "sheets/to-send/Lab-A.pdf")
    assert run("build", folder, "--format", "html").stderr == ""


def test_a_version_records_its_engine_and_css_blocks_no_stage(tmp_path):
    files = {"styles/house.css": "h2 { font-style: italic }"}
    result = run("issue", write_folder(tmp_path, files=files), "--stage", "final", "--engine", "typst")
    assert result.exit_code == 0, result.output
    assert "note: Typst's PDF is made without styles/house.css" in result.stderr
    (manifest,) = (json.loads(path.read_bytes()) for path in tmp_path.glob("issued/final-1/*/manifest.json"))
    assert manifest["engine"] == "typst"
    assert "typst" in manifest["packages"]
    assert run("verify", tmp_path).exit_code == 0


@pytest.mark.usefixtures("without_pango")
@pytest.mark.filterwarnings("error")
def test_the_api(tmp_path, caplog):
    folder = write_folder(tmp_path)
    with caplog.at_level(logging.INFO, "kcreport"):
        (pdf,) = kcreport.build(folder, formats=["pdf"])
    assert is_tagged(pdf)
    assert caplog.messages == [NOTE.strip()]
    with pytest.raises(kcreport.InputError, match="no Pango"):
        kcreport.build(folder, engine="weasyprint")
    with pytest.raises(kcreport.InputError, match='unknown engine "latex"'):
        kcreport.build(folder, engine="latex")
