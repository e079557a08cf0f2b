import queue
import threading
from contextlib import closing
from http.client import HTTPConnection
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.diagnostics import InputError
from kcreport.pipeline.options import Options
from kcreport.serve import preview
from kcreport.serve.server import LocalServer
from kcreport.serve.watching import is_input, run
from tests.support.browser import chromium
from tests.support.folders import write_folder

PATIENCE = 120


@pytest.fixture
def served(tmp_path):
    write_folder(tmp_path, "[graphs]\nshow = []", files={"text/conclusions.md": "First wording."})
    server, builds, stop = LocalServer(0), queue.Queue(), threading.Event()
    thread = threading.Thread(target=run, args=(server, preview.Preview(tmp_path, Options()), builds.put, stop))
    thread.start()
    try:
        assert not builds.get(timeout=PATIENCE).failed
        yield SimpleNamespace(server=server, text=tmp_path / "text" / "conclusions.md")
    finally:
        stop.set()
        thread.join()


def get(server, path, host=None):
    with closing(HTTPConnection(*server.address, timeout=PATIENCE)) as connection:
        connection.request("GET", path, headers={"Host": host} if host else {})
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_only_the_report_is_served_and_only_to_this_machine(served, tmp_path):
    server = served.server
    assert server.address[0] == "127.0.0.1"
    assert "First wording." in get(server, "/", f"localhost:{server.address[1]}")[1]
    for path in ("/results.csv", "/text/conclusions.md", "/../comparison.toml", "/report.html/../results.csv"):
        assert get(server, path) == (404, "Not found")
    for host in ("example.org", f"127.0.0.1.example.org:{server.address[1]}", "localhost@example.org"):
        assert [get(server, path, host)[0] for path in ("/", "/report.html", "/edition")] == [403] * 3
    assert get(server, "/edition?seen=nonsense")[1].endswith("-1")
    assert not (tmp_path / "build").exists()
    with pytest.raises(InputError, match="cannot listen on port"):
        LocalServer(server.address[1])


def test_the_page_follows_each_save_and_survives_errors(served):
    from selenium.common import WebDriverException
    from selenium.webdriver.support.wait import WebDriverWait

    with chromium() as session:

        def wait(condition):
            ready = f"return document.readyState == 'complete' && {condition}"
            # A script that runs into a reload fails.
            WebDriverWait(session, PATIENCE, 0.05, [WebDriverException]).until(lambda _: session.execute_script(ready))

        def shows(words):
            wait(f"document.body.textContent.includes({words!r})")

        session.get(served.server.url)
        shows("First wording.")
        session.execute_script("scrollTo({top: 900, behavior: 'instant'})")
        served.text.write_text("Second wording.")
        shows("Second wording.")
        assert session.execute_script("return scrollY") == 900

        served.text.write_text("\n{{ doe('<img src=x>') }} {{ findings('<b>X</b>') }}")
        wait("document.querySelector('#kc-faults.failed')")
        assert 'text/conclusions.md:2: unknown laboratory "<b>X</b>"' in session.find_element("id", "kc-faults").text
        assert not session.find_elements("css selector", "#kc-faults b")

        served.text.write_text("Third wording.")
        shows("Third wording.")
        wait("!document.querySelector('#kc-faults')")
        session.refresh()
        shows("Third wording.")
        assert session.execute_script("return scrollY") == 900
        assert "TEST.M-K1" in session.title
        assert [entry for entry in session.get_log("browser") if entry["level"] == "SEVERE"] == []


def test_a_fault_of_kcreport_itself_does_not_end_the_preview(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(preview, "compile_report", lambda *given: 1 / 0)
    state = preview.Preview(tmp_path, Options()).rebuild()
    assert state.failed and "ZeroDivisionError" in state.faults[0].message
    assert "Traceback" in capsys.readouterr().err


def test_outputs_and_editors_files_start_no_build(tmp_path):
    names = ["text/a.md", "results.xlsx", "build/report.html", "text/.a.md.swp", "~$results.xlsx", ".git/index"]
    assert [name for name in names if is_input(tmp_path, tmp_path / name)] == names[:2]


def test_a_missing_folder(tmp_path):
    result = CliRunner().invoke(app, ["serve", str(tmp_path / "nowhere"), "--port", "0"])
    assert result.exit_code == 2 and "there is no folder" in result.output
