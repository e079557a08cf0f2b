"""The examples of docs/architecture.md."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kcreport.compose.generated import results
from kcreport.compose.templating.facts import placed
from kcreport.model import table
from tests.support.folders import write_folder
from tests.support.prose import compiled, paragraphs, section
from tests.support.reports import Html

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")


def test_an_estimator_takes_one_file_and_one_template(tmp_path):
    for name in ("kcreport", "templates", "styles"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name, text in re.findall(r"(?ms)^```\w+ (\S+)\n(.*?)^```$", PAGE):
        (tmp_path / name).write_text(text, encoding="utf-8")
    folder = write_folder(tmp_path / "folder", '[reference]\nmethod = "inverse-u-mean"\nsensitivity = false')
    command = [sys.executable, "-m", "kcreport", "build", str(folder), "--no-cache", "--format", "html,data"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr
    text = Html((folder / "build" / "report.html").read_bytes()).text
    assert "The reference value is the mean with the weights 1/u." in text and "in inverse proportion" in text
    with (folder / "build" / "data" / "reference.csv").open(encoding="utf-8") as file:
        at_200 = list(csv.DictReader(file))[1]
    # The weights are 1/2, 1/4 and 1/4 for 0.20, 0.22 and 0.30, and each result adds 0.005 to u in quadrature.
    assert (float(at_200["value"]), float(at_200["u"])) == pytest.approx((0.23, 0.005 * 3**0.5))


def test_a_table(tmp_path, monkeypatch):
    function, fact = re.findall(r"(?ms)^```python\n(.*?)^```$", PAGE)
    names = vars(results) | vars(table) | {"placed": placed}
    exec(function, names)
    usual = results.ResultFacts.__init__

    def with_counts(self, data):
        usual(self, data)
        exec(fact, names | {"self": self, "data": data})

    monkeypatch.setattr(results.ResultFacts, "__init__", with_counts)
    [template] = re.findall(r"(?ms)^```markdown\n(.*?)^```$", PAGE)
    blocks = section(compiled(tmp_path, {"templates/sections/results.md": template}).document, "results")
    assert paragraphs(blocks) == ["The number of results at each point is listed in Table 1."]
    assert [[cell.text for cell in row.cells] for row in blocks[1].rows] == [["100", "3"], ["200", "3"]]
