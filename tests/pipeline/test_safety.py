"""What the manual promises of a folder from someone else: no request, and no trust in a cache."""

import pickle
import socket
from contextlib import suppress

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import FORMATS, Options
from tests.support.folders import write_folder

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><image href="URL" width="9" height="9"/></svg>'
REACHING = {
    "an image": {"text/notes.md": "![A gauge.](URL)"},
    "a link": {"text/notes.md": "See [this](URL)."},
    "a drawing": {"text/notes.md": "![A gauge.](g.svg)", "text/g.svg": SVG},
    "a style": {
        "styles/a.css": '@import "URL"; @font-face { font-family: x; src: url(URL) } h1 { background: url(URL) }'
    },
    "a template": {"templates/base.html": '<link rel="stylesheet" href="URL"><img src="URL"><object data="URL">'},
}


@pytest.mark.parametrize("files", REACHING.values(), ids=REACHING)
def test_a_build_makes_no_request(tmp_path, files):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.png"
        folder = write_folder(tmp_path, files={name: text.replace("URL", url) for name, text in files.items()})
        # Each by itself, since the first to refuse would hide the others.
        for name in ("html", "pdf", "docx"):
            with suppress(InputError):
                compile_report(Folder(folder), Options(formats=(name,)))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


class _Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_the_cache_lies_elsewhere_and_is_never_unpickled(tmp_path, monkeypatch):
    monkeypatch.setenv("KCREPORT_CACHE", str(tmp_path / "cache"))
    folder = write_folder(tmp_path / "comparison", '[reference]\nmethod = "monte-carlo-median"\ntrials = 2000')
    before, options = sorted(folder.rglob("*")), Options(formats=FORMATS)
    first = compile_report(Folder(folder), options).files
    entries = list((tmp_path / "cache").iterdir())
    assert entries
    assert sorted(folder.rglob("*")) == before
    for entry in entries:
        entry.write_bytes(pickle.dumps(_Trap(tmp_path / "sprung")))
    assert compile_report(Folder(folder), options).files["data/doe.csv"] == first["data/doe.csv"]
    assert not (tmp_path / "sprung").exists()
