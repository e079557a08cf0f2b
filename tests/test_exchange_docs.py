"""The examples of the pages on data/, the audit and the Python API."""

import doctest
import re
import shlex
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

import kcreport
from kcreport.cli.app import app

DOCS = Path(__file__).parents[1] / "docs"


def blocks_of(page, directory):
    """Writes the blocks that start with a file's name, and returns the others by their language."""
    others = {}
    for language, text in re.findall(r"```(\w*)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL):
        if named := re.match(r"# (\S+)\n", text):
            (directory / named[1]).parent.mkdir(exist_ok=True)
            (directory / named[1]).write_text(text[named.end() :], encoding="utf-8")
        else:
            others[language] = others.get(language, "") + text
    return others


def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(blocks_of("python.md", tmp_path)["pycon"], {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 10) == (0, True)


def test_the_audit_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, _, output = blocks_of("audit.md", tmp_path)["console"].partition("\n")
    result = CliRunner().invoke(app, shlex.split(command)[2:])
    assert (result.exit_code, result.stdout) == (1, output)


def test_the_data_page(tmp_path):
    not_eligible = blocks_of("data.md", tmp_path)["toml"]
    with (tmp_path / "comparison.toml").open("a", encoding="utf-8") as settings:
        settings.write(not_eligible)
    workbook, *figures, abstract = kcreport.build(tmp_path, formats=["xlsx"])
    assert {figure.suffix for figure in figures} == {".svg", ".png"}
    rows = list(openpyxl.load_workbook(workbook).active.iter_rows(min_row=7, values_only=True))
    assert rows == [(None, "hPa", "hPa", None), ("Lab A", 0.013, 0.02, 0.65)]
    assert abstract.read_text(encoding="utf-8").startswith("EXAMPLE.M-S1\nAn example\n")


def test_the_page_on_several_measurands(tmp_path):
    more = blocks_of("measurands.md", tmp_path)["toml"]
    assert kcreport.evaluate(tmp_path).reference["value"].round(6).tolist() == [-26.02, 11.9]
    with (tmp_path / "comparison.toml").open("a", encoding="utf-8") as settings:
        settings.write(more.partition("[[drift]]")[0])
    assert kcreport.evaluate(tmp_path).reference["value"].round(6).tolist() == [-26.02, 11.8]
