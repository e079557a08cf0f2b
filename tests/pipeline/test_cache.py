"""A cached build equals a cold one, byte for byte."""

import os
import subprocess
import sys

import pytest

from kcreport import cache
from kcreport.folder import Folder
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from tests.support.folders import write_folder

SETTINGS = """\
[reference]
method = "monte-carlo-median"
trials = 2000
seed = 1
[stability]
file = "stability.csv"
[style]
colour = "#112233"
[numbers]
decimal_sign = "."
"""
FILES = {
    "stability.csv": "pressure,u_stab\n100,0.005\n200,0.005\n",
    "text/conclusions.md": "So $\\frac{a}{b}$ holds.\n",
    "changes.toml": '[[change]]\nkind = "exclusion"\nlab = "Lab C"\ndecision = "rejected"\nreason = "Late."\n',
    "styles/house.css": "h2 { color: #445566 }\n",
}
EDITS = {
    "a value": ("results.csv", "0.11", "0.12"),
    "an uncertainty": ("results.csv", "0.22,0.02", "0.22,0.03"),
    "a name": ("results.csv", "Lab B", "Lab Ž"),
    "the stability": ("stability.csv", "200,0.005", "200,0.009"),
    "the method": ("comparison.toml", "monte-carlo-median", "median"),
    "the seed": ("comparison.toml", "seed = 1", "seed = 2"),
    "the unit": ("comparison.toml", "hPa", "kPa"),
    "the colour": ("comparison.toml", "#112233", "#802233"),
    "the decimal sign": ("comparison.toml", '"."', '","'),
    "the language": ("comparison.toml", "[style]", '[report]\nlocale = "de"\n[style]'),
    "a decision": ("changes.toml", "rejected", "accepted"),
    "the prose": ("text/conclusions.md", "{b}$ holds", "{c}$ ωφελεί"),
    "the CSS": ("styles/house.css", "#445566", "#665544"),
}


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture
def folder(tmp_path, warm, monkeypatch):
    monkeypatch.setenv("KCREPORT_CACHE", str(warm))
    return write_folder(tmp_path / "comparison", SETTINGS, files=FILES)


def built(folder, formats=("html", "data"), **options):
    return compile_report(Folder(folder), Options(formats=formats, **options)).files


@pytest.mark.parametrize("edit", EDITS)
def test_after_an_edit(folder, edit):
    before = built(folder)
    name, old, new = EDITS[edit]
    (folder / name).write_text((folder / name).read_text("utf-8").replace(old, new), "utf-8")
    after = built(folder)
    assert after == built(folder, cache=False)
    assert after["report.html"] != before["report.html"]


@pytest.mark.parametrize("damage", ["cut", "altered", "exchanged"])
def test_with_a_damaged_cache(folder, tmp_path, monkeypatch, damage):
    monkeypatch.setenv("KCREPORT_CACHE", str(tmp_path / "damaged"))
    cold = built(folder)
    entries = sorted((tmp_path / "damaged").iterdir())
    stored = [entry.read_bytes() for entry in entries]
    assert len(entries) > 3
    for index, entry in enumerate(entries):
        whole = stored[index]
        entry.write_bytes(
            {"cut": whole[:50], "altered": whole.replace(b"2", b"3"), "exchanged": stored[index - 1]}[damage]
        )
    assert built(folder) == cold


def test_a_cache_that_cannot_be_written_does_no_harm(folder, monkeypatch):
    monkeypatch.setenv("KCREPORT_CACHE", str(folder / "results.csv"))
    assert built(folder, ("data",)) == built(folder, ("data",), cache=False)


def test_other_code_does_not_see_the_entries(tmp_path, monkeypatch):
    store = cache.Cache(tmp_path)
    assert [store.fetch("kind", 1, lambda made=made: made) for made in (b"first", b"second")] == [b"first", b"first"]
    monkeypatch.setattr(cache, "code_version", lambda: b"another")
    assert store.fetch("kind", 1, lambda: b"third") == b"third"


def test_old_entries_go(tmp_path):
    store = cache.Cache(tmp_path)
    store.fetch("old", 1, lambda: b"")
    os.utime(next(tmp_path.iterdir()), (0, 0))
    store.fetch("new", 1, lambda: b"")
    store.prune()
    assert [entry.name[:3] for entry in tmp_path.iterdir()] == ["new"]


def test_separate_processes_give_the_same_bytes_from_anywhere(folder, tmp_path):
    built(folder, ("html", "pdf"))
    moved = write_folder(tmp_path / "Größe und Gewicht", SETTINGS, files=FILES)
    outputs = []
    for seed, place, flags in (("1", folder, []), ("2", moved, ["--no-cache"])):
        command = [sys.executable, "-m", "kcreport", "build", place, "--format", "html,pdf,docx,xlsx,data", *flags]
        subprocess.run(command, env={**os.environ, "PYTHONHASHSEED": seed}, check=True, capture_output=True)
        outputs.append({path.name: path.read_bytes() for path in (place / "build").rglob("*.*")})
    assert "report.pdf" in outputs[0]
    assert [name for name in outputs[0] if outputs[0][name] != outputs[1][name]] == []


def test_an_edit_to_the_prose_loads_no_heavy_library(folder):
    built(folder)
    (folder / "text/conclusions.md").write_text("So it holds.")
    code = (
        "import sys, kcreport; kcreport.build(sys.argv[1], formats=['html']);"
        "print(sorted({'numpy', 'scipy', 'pandas', 'matplotlib', 'weasyprint', 'ziamath'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code, folder], capture_output=True, text=True).stdout == "[]\n"
