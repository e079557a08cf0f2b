"""The examples of docs/methods.md can be evaluated."""

import re
from pathlib import Path

import pytest

from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.evaluating import listed, point_of
from tests.support.folders import SETTINGS, write_folder

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")
RUNS = (("Lab A,1", 1), ("Lab B,", 4), ("Lab A,2", 9), ("Lab C,", 12), ("Lab A,3", 20))
FILES = {
    "parent.csv": "lab,pressure,d,u\n" + "".join(f"Lab {lab},{p},0.1,0.2\n" for lab in "AB" for p in (100, 200)),
    "model.csv": "lab,A0,lambda\nLab A,1,2\nLab B,1.1,2\nLab C,1.2,2\n",
}


@pytest.mark.parametrize("example", re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL), ids=lambda text: text.split()[0])
def test_example(tmp_path, example):
    runs = RUNS[1:4] if "[link]" in example else RUNS
    rows = "".join(f"{run},{p},2026-01-{day:02},{day / 100},0.2\n" for run, day in runs for p in (100, 200))
    tables, keys = (example, "") if example.startswith("[") else ("", example)
    folder = write_folder(tmp_path, tables, "lab,run,pressure,date,value,u\n" + rows, FILES, keys + SETTINGS)
    assert all(at.doe for at in evaluate(read_comparison(Folder(folder))).points)


def test_the_opening_table():
    rows = re.findall(r"(?m)^\| Lab \w \| (.*) \|$", PAGE.replace("−", "-"))
    x, u, d, U, En = zip(*(map(float, row.split(" | ")) for row in rows), strict=True)
    found = [(round(one.d, 3), round(one.U, 3), round(one.En, 2)) for one in point_of(listed(x, u)).doe]
    assert found == list(zip(d, U, En, strict=True))
