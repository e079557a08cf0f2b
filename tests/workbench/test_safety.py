"""Every request here goes to a workbench that the test itself has started."""

import hashlib
import io
import re
import signal
import subprocess
import sys
import zipfile
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from kcreport import limits
from kcreport.folder import Folder
from kcreport.pipeline.issuing import issue_version
from kcreport.pipeline.options import Options
from kcreport.workbench import app
from tests.support.folders import RESULTS, SETTINGS, posix, write_folder
from tests.support.workbench import contents, running, words

PAGES = [*(name for screen in app._SCREENS for name in screen.PAGES), *app.downloads.PAGES]
ACTIONS = [name for screen in app._SCREENS for name in screen.ACTIONS]
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "comparison", "[graphs]\nshow = []", files={"text/introduction.md": "First."})


@pytest.fixture
def client(folder):
    with running(folder) as client:
        yield client


def test_the_command_prints_its_whole_address_at_once_and_ends_when_asked(folder):
    command = [sys.executable, "-m", "kcreport", "open", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = urlsplit(re.search(r"http://127\.0\.0\.1:\d+/[\w-]{32}/$", process.stdout.readline())[0])
            connection = HTTPConnection(address.netloc)
            connection.request("GET", address.path)
            assert "6 results of 3 laboratories" in connection.getresponse().read().decode()
            connection.close()
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.communicate(timeout=60)[1] == ""


def test_it_listens_on_loopback_and_needs_its_own_token(client, folder):
    assert client.server.address[0] == "127.0.0.1"
    with running(folder) as other:
        token = other.bench.token
    assert token != client.bench.token
    for start in ("", f"/{token}", f"/{client.bench.token[:-1]}", f"/{client.bench.token}x", "/%C3%A9", "/preview/.."):
        for name in (*PAGES, "workbench.js"):
            response = client.request("GET", f"{start}/{name}")
            assert response.status in (403, 404) and b"TEST.M-K1" not in response.body
        for name in ACTIONS:
            assert client.request("POST", f"{start}/{name}", "", Origin=client.origin).status == 403
    assert all(client.bench.token.encode() not in client.request("GET", name).body for name in PAGES)


def test_the_host_and_the_origin_are_checked(client, folder):
    port, before = client.server.address[1], contents(folder)
    assert client.request("GET", "results", Host=f"localhost:{port}").status == 200
    for host in ("example.org", f"example.org:{port}", f"127.0.0.1.example.org:{port}", f"127.0.0.1:{port + 1}", ""):
        assert client.request("GET", "results", Host=host).status == 403
    body = "file=text/new.md&stamp=&text=Written."
    for origin in ("http://example.org", "null", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}"):
        assert client.request("POST", "save-text", body, Origin=origin, Content_Type=FORM).status == 403
        assert client.request("GET", "results", Origin=origin).status == 403
    assert client.request("POST", "save-text", body, Content_Type=FORM).status == 403
    assert contents(folder) == before
    assert client.request("POST", "save-text", body, Origin=client.origin, Content_Type=FORM).status == 200
    assert (folder / "text/new.md").read_text() == "Written."


def test_a_get_changes_nothing(client, folder, tmp_path):
    before = contents(tmp_path)
    query = f"?file=text/new.md&text=x&stamp=&stage=final&format=html&sample=fictional&folder={tmp_path}&title=New"
    assert {client.request("GET", name + query).status for name in (*ACTIONS, "cancel")} == {405}
    refused = [name for name in PAGES if client.request("GET", name + query).status != 200]
    assert refused == list(app.downloads.PAGES)
    assert contents(tmp_path) == before and client.bench.root == folder
    assert not (client.bench.viewer.jobs or client.bench.runner.jobs)


def test_a_page_cannot_be_framed_and_a_preview_has_no_origin(client):
    policy = client.request("GET", "cover").headers["Content-Security-Policy"]
    assert "frame-ancestors 'none'" in policy and "unsafe" not in policy
    address = client.submit("cover", action="try-cover")["preview"]
    response = client.request("GET", address)
    policy = dict(rule.partition(" ")[::2] for rule in response.headers["Content-Security-Policy"].split("; "))
    assert policy["sandbox"] == "allow-scripts" and policy["default-src"] == policy["form-action"] == "'none'"
    assert re.fullmatch(r"'sha256-\S+'", policy["script-src"]) and "connect-src" not in policy
    assert client.bench.token not in address + response.body.decode()
    key = address.rpartition("/")[2]
    assert [client.request("GET", path).status for path in (f"/{key}/results", address + "x")] == [403, 404]


@pytest.mark.parametrize("name", ["../../out.png", "..\\..\\out.png", "/elsewhere/out.png", "C:\\elsewhere\\out.png"])
def test_an_upload_stays_inside_the_folder(client, tmp_path, name):
    before = contents(tmp_path)
    assert client.post("add-picture", files={name: b"picture"})["value"] == "out.png"
    assert contents(tmp_path) == before | {"comparison/text/out.png": b"picture"}


def test_what_an_upload_may_not_be(client, tmp_path, monkeypatch):
    before = contents(tmp_path)
    for name in ("..", ".hidden.png", "nul.png", "a.png.", "results.csv:stream.png", "a" * 300 + ".png", "run.exe"):
        assert client.post("add-file", files={name: b"x"})["failed"], name
    for name in ("results.csv", "RESULTS.CSV", "results.xlsx", "comparison.toml"):
        assert client.post("add-file", files={name: b"x"})["failed"], name
    assert client.post("create", {"name": "../outside"}, {"results.csv": RESULTS.encode()})["failed"]
    monkeypatch.setattr(limits, "FILE_BYTES", limits.Limit(5000, "bytes in a file"))
    assert "limit of 5 000 bytes" in words(client.post("add-picture", files={"large.png": b"x" * 5001}))
    many = {f"{number}.png": b"x" for number in range(limits.RESULT_FILES.most + 1)}
    assert "Too many files" in words(client.post("add-others", files=many))
    stated = {"Origin": client.origin, "Content_Length": str(limits.FOLDER_BYTES.most + 1)}
    assert client.request("POST", "add-picture", **stated).status == 413
    assert client.request("POST", "add-picture", iter([b"x"]), Origin=client.origin).status == 411
    assert contents(tmp_path) == before


def test_the_editor_reaches_only_texts_and_settings(client, folder, tmp_path):
    (tmp_path / "outside.md").write_text("Private.")
    before = contents(tmp_path)
    stamp = hashlib.sha256(RESULTS.encode()).hexdigest()
    for name in (
        "results.csv",
        "text/../results.csv",
        "../outside.md",
        "text/../../outside.md",
        "text/..\\..\\outside.md",
    ):
        assert client.request("GET", f"text?file={name}").status == 422
        assert client.post("save-text", {"file": name, "stamp": stamp, "text": "x"})["failed"]
        assert client.post("remove", {"file": name})["failed"]
    assert contents(tmp_path) == before


@posix
def test_nothing_is_written_through_a_link(client, folder, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    (folder / "budgets").symlink_to(tmp_path / "elsewhere")
    (folder / "text/conclusions.md").symlink_to(folder / "results.csv")
    before = contents(tmp_path)
    assert "outside" in words(client.post("add-budgets", files={"lab-a.csv": b"component,u"}))
    assert "link" in words(client.submit("text?file=text/conclusions.md", {"text": "Overwritten."}))
    assert contents(tmp_path) == before


def test_names_stay_text(tmp_path):
    name = "<b id=x>'\"{{7*7}}</select></textarea>"
    quoted = '"' + name.replace('"', '""') + '"'
    toml = "'''" + name + "'''"
    files = {
        "changes.toml": f"[[change]]\nkind = 'exclusion'\nlab = {toml}\ndecision = 'pending'\nreason = {toml}",
        "comments.toml": f"[[comment]]\nauthor = {toml}\ntext = {toml}\nreply = {toml}\nquote = {toml}",
        "text/introduction.md": name,
    }
    base = SETTINGS.replace('"TEST.M-K1"', toml).replace('"Deviation"', toml)
    with running(write_folder(tmp_path / "a", "", RESULTS.replace("Lab C", quoted), files, base)) as client:
        pages = [client.request("GET", page).body.decode() for page in PAGES]
        replies = [
            client.submit("evaluation", {"reference.contributors": ["Lab A", "Lab B"]}, "try-evaluation"),
            client.submit("changes?number=1", action="try-change"),
            client.submit("evaluation", {"reference.trials": name}),
            client.submit("text", action="try-text"),
            client.post("add-picture", files={"<b id=x>.png": b""}),
        ]
    for html in (*pages, *(reply["html"] for reply in replies), replies[3]["parts"]["labels"]):
        assert "<b id=x>" not in html
    assert all("&lt;b id=x&gt;" in html for html in (*pages, *(reply["html"] for reply in replies[:3])))


def test_a_download_never_holds_what_is_for_the_pilot_alone(client, folder):
    version = issue_version(Folder(folder), Options(("html", "data"), "draft-a")).path
    write_folder(version, base="", files={"notes.txt": "Put here later."})
    write_folder(folder / "sheets", base="", files={"pilot-only/screening.csv": "Slips."})
    names = zipfile.ZipFile(io.BytesIO(client.request("GET", "download?version=draft-a-1").body)).namelist()
    assert {name.split("/")[1] for name in names} == {"report.html", "data"}
    report = client.request("GET", "download?version=draft-a-1&file=report.html")
    assert report.body == (version / "report.html").read_bytes()
    assert report.headers["Content-Disposition"].startswith("attachment")
    for address in (
        "download?version=draft-a-1&file=pilot-only/snapshot.json",
        "download?version=draft-a-1&file=data/../pilot-only/snapshot.json",
        "download?version=draft-a-1/pilot-only",
        "download-sheet?file=../pilot-only/screening.csv",
        "download-trial?file=../issued/draft-a-1/pilot-only/snapshot.json",
    ):
        assert client.request("GET", address).status == 422, address
    (version / "report.html").write_text("Edited.")
    assert b"has changed since it was issued" in client.request("GET", "download?version=draft-a-1").body
