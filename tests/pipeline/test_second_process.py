"""The second process changes no byte, whether it works, fails or is absent."""

import os
import shlex
import sys
import threading

import jinja2
import pytest

from kcreport.cache import Cache
from kcreport.compose.templating import environment
from kcreport.folder import Folder
from kcreport.model.document import Equation
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.pipeline.second_process import SecondProcess
from kcreport.render import charts, maths
from kcreport.render.html import render_html
from kcreport.resources import SAMPLES
from tests.support.documents import awkward_table, context_in, document_of, graph, number_table, text_table

DOCUMENT = document_of(graph(1), Equation(r"\sqrt{a}"), awkward_table(1), text_table(2), number_table(3))


def html_with_second_process(root, before=lambda second: None):
    context = context_in(root, cache=Cache())
    with SecondProcess() as second:
        context.cache.supplier = second.supplied
        second.prepare_drawing(DOCUMENT.style, context.folder)
        before(second)
        second.draw(DOCUMENT, context.folder)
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
    monkeypatch.setattr("fontTools.subset.Subsetter", None)
    assert html_with_second_process(tmp_path) == alone


def test_the_build_goes_on_if_it_dies(alone, tmp_path):
    assert html_with_second_process(tmp_path, lambda second: second._process.kill()) == alone


def test_it_ends_with_a_build_that_fails_early(alone, tmp_path):
    with pytest.raises(KeyError), SecondProcess() as second:
        second.prepare_drawing(DOCUMENT.style, Folder(tmp_path))
        raise KeyError
    assert second._process.returncode is not None


@pytest.mark.skipif(os.name == "nt", reason="the launcher is a shell script")
def test_it_ends_even_if_it_outlives_its_launcher(alone, tmp_path, monkeypatch):
    """In a virtual environment on Windows, python.exe only starts the real Python."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n{shlex.quote(sys.executable)} "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    second = SecondProcess()
    second._order("compile_templates")
    with second._arrival:
        assert second._arrival.wait_for(lambda: second._entries, 60)
    leaving = threading.Thread(target=second.__exit__)
    leaving.start()
    leaving.join(60)
    has_left = not leaving.is_alive()
    second._process.stdin.close()
    assert has_left


def test_a_program_that_embeds_python_is_not_started_again(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", "/opt/spreadsheet")
    monkeypatch.setattr("subprocess.Popen", None)
    with SecondProcess() as second:
        second.prepare_drawing(DOCUMENT.style, Folder(tmp_path))
        assert not second.is_started


def test_it_compiles_the_sections_under_the_names_that_a_report_asks_for(alone, monkeypatch):
    folder, options = Folder(SAMPLES / "fictional"), Options(formats=(), cache=False)
    expected = compile_report(folder, options).document
    compile_now, compiled_here = jinja2.Environment.compile, []

    def noting(self, source, name=None, filename=None):
        compiled_here.append(filename)
        return compile_now(self, source, name, filename)

    monkeypatch.setattr(jinja2.Environment, "compile", noting)
    monkeypatch.setattr(environment, "_compiled", {})
    monkeypatch.delitem(sys.modules, environment.__name__)
    second = SecondProcess()
    second.compile_templates()
    sys.modules[environment.__name__] = environment
    # Waiting for a drawing that never comes lasts until all the orders are done.
    second.draw(document_of(), folder)
    second.supplied("figure", None)
    assert compile_report(folder, options, second=second).document == expected
    sections = {name for name in compiled_here if name.startswith("kcreport/sections/")}
    # The frame of the pilot's own text belongs to the engine of the prose.
    assert sections <= {"kcreport/sections/section.md"}
