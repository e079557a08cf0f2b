import re
import shlex
from decimal import Decimal
from pathlib import Path

from typer.testing import CliRunner

from kcreport import limits
from kcreport.cli.app import app
from kcreport.settings.input import InputSettings
from tests.support.reading import expected, plain, read

DOCS = Path(__file__).parents[2] / "docs"


def _page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def _blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", _page(name), re.DOTALL)


def test_getting_started(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text(_blocks("getting-started.md", "csv")[0], encoding="cp1252")
    for command in _blocks("getting-started.md", "sh"):
        result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        assert result.exit_code == 0, result.output
    assert Path("first/build/report.pdf").read_bytes().startswith(b"%PDF")
    # (0.102/0.010² + 0.110/0.015² + 0.095/0.020²) / (1/0.010² + 1/0.015² + 1/0.020²)
    reference = Path("first/build/data/reference.csv").read_text(encoding="utf-8").splitlines()[1].split(",")
    assert round(Decimal(reference[1]), 5) == Decimal("0.10307")


def test_the_layouts_of_the_input_page_hold_the_same_results(tmp_path):
    found = [plain(read(tmp_path, table).results) for table in _blocks("input.md", "csv")]
    assert found == [expected(("Lab A", "100", "0.102", "0.010"), ("Lab B", "100", "0.110", "0.015"))] * 3


def test_every_setting_and_every_limit_is_stated():
    assert [key for key in InputSettings.model_fields if f"`{key} = " not in _page("input.md")] == []
    stated = _page("safety.md").replace(" | ", " ")
    assert [one for one in vars(limits).values() if isinstance(one, limits.Limit) and f"| {one} |" not in stated] == []
