"""The second process changes no byte, whether it works, fails or is absent."""

import os
import sys

import pytest

from kcreport.cache import Cache
from kcreport.model.document import Equation
from kcreport.pipeline.drawing_ahead import DrawingAhead
from kcreport.render import charts, maths
from kcreport.render.html import render_html
from tests.support.documents import context_in, document_of, graph

DOCUMENT = document_of(graph(1), Equation(r"\sqrt{a}"))


def html_with_second_process(root, before=lambda ahead: None):
    context, ahead = context_in(root, cache=Cache()), DrawingAhead()
    ahead.start()
    before(ahead)
    with ahead.supplying(context.cache, DOCUMENT, context.folder):
        return render_html(DOCUMENT, context)


@pytest.fixture
def alone(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 1}, raising=False)
    return render_html(DOCUMENT, context_in(tmp_path, cache=Cache.of_user()))


def test_it_delivers_the_same_drawings_and_imports_nothing_from_the_current_folder(alone, tmp_path, monkeypatch):
    (tmp_path / "matplotlib.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    # This process can draw nothing itself.
    monkeypatch.setattr(charts.Pictures, "_remembered", None)
    monkeypatch.setattr(maths, "_typeset", None)
    assert html_with_second_process(tmp_path) == alone


def test_the_build_goes_on_if_it_dies(alone, tmp_path):
    assert html_with_second_process(tmp_path, lambda ahead: ahead._process.kill()) == alone


def test_it_ends_with_a_build_that_fails_early(alone):
    ahead = DrawingAhead()
    ahead.start()
    process = ahead._process
    del ahead
    assert process.returncode is not None


def test_a_program_that_embeds_python_is_not_started_again(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/opt/spreadsheet")
    monkeypatch.setattr("subprocess.Popen", None)
    DrawingAhead().start()
