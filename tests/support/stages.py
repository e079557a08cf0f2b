"""A small comparison to take through changes and versions. Its digits are unlikely to turn up by chance."""

import json

import pytest
from typer.testing import CliRunner

from kcreport.changes import apply_changes
from kcreport.cli.app import app
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.model.document import Paragraph, walk
from kcreport.model.text import plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.read import read_comparison
from tests.support.folders import SETTINGS, write_folder

BASE = SETTINGS.replace("Lab A", "ALDER")
RESULTS = """\
lab,pressure,value,u
ALDER,100,1.0000,0.010
ALDER,200,2.0000,0.010
BEECH,100,1.0100,0.010
BEECH,200,2.0100,0.010
HAZEL,100,0.9900,0.010
HAZEL,200,1.9900,0.010
ROWAN,100,1.0047,0.010
ROWAN,200,2.0873,0.010
"""
LABS = ("ALDER", "BEECH", "HAZEL", "ROWAN")
SECRET = '[draft]\nsecret = "nine green lanterns"\n'


def change(kind, lab="ROWAN", more="", decision="accepted", reason="As agreed."):
    keys = {"kind": kind, "lab": lab, "decision": decision, "reason": reason}
    return "[[change]]\n" + "".join(f"{key} = {json.dumps(text)}\n" for key, text in keys.items()) + more + "\n"


CORRECTION = change("correction", more="at = { pressure = 200 }\nvalue = 2.0061")


def folder_with(path, changes="", settings="", results=RESULTS, files=None):
    return write_folder(path, settings, results, {"changes.toml": changes, **(files or {})}, BASE)


def applied(path, preview=()):
    return apply_changes(read_comparison(Folder(path)), preview)


def compiled(path, formats=(), **options):
    return compile_report(Folder(path), Options(formats=formats, **options))


def refusal(action, *arguments, **options):
    with pytest.raises(InputError) as caught:
        action(*arguments, **options)
    return str(caught.value)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def issue(path, stage="draft-a", *more):
    return run("issue", path, "--stage", stage, "--format", "data", *more)


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def paragraphs(document):
    return [plain(block.text).replace("\u00a0", " ") for block in walk(document.body) if isinstance(block, Paragraph)]
