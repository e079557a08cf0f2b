import json
import tomllib

import pytest
from jsonschema import Draft202012Validator
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.resources import SAMPLES
from tests.support.folders import SETTINGS


def _faults(text, *arguments):
    schema = json.loads(CliRunner().invoke(app, ["schema", *arguments]).output)
    Draft202012Validator.check_schema(schema)
    # An editor sees a date as text.
    data = json.loads(json.dumps(tomllib.loads(text), default=str))
    return [error.message for error in Draft202012Validator(schema).iter_errors(data)]


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_the_samples_fit(path):
    assert _faults(path.read_text(encoding="utf-8"), *(["--changes"] if path.name == "changes.toml" else [])) == []


def test_the_short_spellings_fit():
    assert _faults(SETTINGS + '[reference]\nexclude = ["A", 2, { lab = 3, run = 1 }]\n[drift]\nrate = 0.5') == []


@pytest.mark.parametrize(
    "extra", ["[refrence]", '[reference]\nmethod = "mode"', "[input]\nk = 0", '[[run]]\nlab = "A"']
)
def test_a_fault_does_not_fit(extra):
    assert _faults(SETTINGS + extra)
