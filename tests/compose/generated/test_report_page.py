"""The examples and names of docs/report.md."""

import re
from pathlib import Path

import pytest

from kcreport.folder import Folder
from kcreport.model.document import Figure, walk
from kcreport.model.table import Table
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from tests.support.folders import write_folder
from tests.support.samples import NAMES, compiled_sample

PAGE = (Path(__file__).parents[3] / "docs" / "report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("settings", re.findall(r"(?s)```toml\n(.*?)```", PAGE))
def test_each_example_builds_and_changes_the_report(tmp_path, settings):
    def body(settings):
        write_folder(tmp_path, settings, files={"conditions.csv": "lab,temperature\nLab A,20.04\n"})
        compiled = compile_report(Folder(tmp_path), Options(formats=()))
        assert compiled.warnings == ()
        return compiled.document.body

    assert body(settings) != body("")


def test_the_labels_that_it_gives_as_examples_exist():
    blocks = [block for name in NAMES for block in walk(compiled_sample(name, ()).document.body)]
    labels = {block.label.partition(":")[2] for block in blocks if isinstance(block, Table | Figure)}
    for name in ("doe-mirs-imt-lmt", "equivalence-minus600-down", "reference-swema", "model-doe", "doe-relative"):
        assert f"`{name}`" in PAGE
        assert name in labels
