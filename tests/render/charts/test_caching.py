import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import matplotlib
import pytest

from kcreport.cache import Cache
from kcreport.numbers import NumberFormat
from kcreport.render.charts.renderer import ChartRenderer
from kcreport.settings.appearance import Font, Style
from tests.support.charts import drawn, equivalence, kinds
from tests.support.documents import context_in

FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
SCRIPT = """
import hashlib, pathlib, sys
from kcreport.cache import Cache
from kcreport.model.document import Figure
from kcreport.render.figures import render_figures
from tests.support import charts, documents

folder = pathlib.Path(sys.argv[1])
context = documents.context_in(folder, cache=Cache(folder / sys.argv[2]))
files = render_figures(documents.document_of(Figure("fig:a", (), charts.stability(), "")), context)
made = b"".join(files.values()) + charts.drawn(charts.kinds(), context).encode()
print(hashlib.sha256(made).hexdigest(), "matplotlib" in sys.modules, "matplotlib.pyplot" in sys.modules)
"""


def test_another_process_gives_the_same_bytes_whatever_its_matplotlibrc_and_a_warm_one_needs_no_matplotlib(tmp_path):
    settings = "font.family: monospace\nlines.linewidth: 5\npath.simplify_threshold: 1\nmarkers.fillstyle: none\n"
    (tmp_path / "matplotlibrc").write_text(settings + "text.hinting: force_autohint\npath.sketch: 2, 5, 1\n")

    def run(cache, **environment):
        command = [sys.executable, "-c", SCRIPT, str(tmp_path), cache]
        root = Path(__file__).parents[3]
        return subprocess.check_output(command, cwd=root, env=os.environ | environment, text=True).split()

    digest, *loaded = run("one", PYTHONHASHSEED="1")
    assert loaded == ["True", "False"]
    assert run("two", PYTHONHASHSEED="2", MATPLOTLIBRC=str(tmp_path))[0] == digest
    assert run("one") == [digest, "False", "False"]


def test_a_graph_is_drawn_once_without_a_cache_and_still_reaches_a_cache(tmp_path, monkeypatch):
    chart = equivalence(["drawn", "once"])
    first = drawn(chart, context_in(tmp_path))
    monkeypatch.setattr(ChartRenderer, "picture", lambda *_: pytest.fail("drawn again"))
    assert drawn(chart, context_in(tmp_path, cache=Cache(tmp_path / "cache"))) == first
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_whatever_shows_in_a_graph_is_in_its_key(tmp_path):
    cache, house = Cache(tmp_path / "cache"), Style(font=Font(regular="house.ttf"))
    context = context_in(tmp_path, cache=cache)
    made = [
        drawn(kinds(), context),
        drawn(replace(kinds(), failed="fails"), context),
        drawn(kinds(), context, numbers=NumberFormat()),
        drawn(kinds(), context, style=Style(colour="#005a32")),
    ]
    for name in ("DejaVuSans.ttf", "DejaVuSansMono.ttf"):
        made.append(
            drawn(kinds(), context_in(tmp_path, {"house.ttf": (FONTS / name).read_bytes()}, cache), style=house)
        )
    assert len(set(made)) == len(made)


def test_matplotlibs_settings_are_left_alone(tmp_path):
    before = dict(dict.items(matplotlib.rcParams))
    drawn(equivalence(["left", "alone"]), context_in(tmp_path))
    assert dict(dict.items(matplotlib.rcParams)) == before
