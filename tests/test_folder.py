import os

import pytest

from kcreport import limits
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from tests.support.folders import posix


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "secret.md").write_text("secret")
    (tmp_path / "in [a] földer/text/labs").mkdir(parents=True)
    folder = Folder(tmp_path / "in [a] földer")
    for name in ("text/a.md", "text/labs/b.md", "text/.a.md", "text/~$a.md"):
        (folder.root / name).write_text(name)
    return folder


@pytest.mark.parametrize(
    "name",
    [
        "../secret.md",
        "text/../../secret.md",
        "..\\secret.md",
        "/secret.md",
        "C:secret.md",
        "C:\\a",
        "\\\\host\\share\\a",
    ],
)
def test_a_name_that_leads_out(folder, name):
    assert not folder.exists(name)
    with pytest.raises(InputError, match="outside the comparison folder"):
        folder.read_bytes(name)


@posix
def test_a_link_that_leads_out_is_refused_and_not_skipped(folder):
    (folder.root / "changes.toml").symlink_to(folder.root.parent / "secret.md")
    (folder.root / "styles").symlink_to(folder.root.parent)
    assert folder.exists("changes.toml")
    # The answer does not tell what lies outside.
    assert folder.exists("styles/secret.md") == folder.exists("styles/absent.md")
    for attempt in (folder.read_bytes, folder.names):
        with pytest.raises(InputError, match="outside"):
            attempt("styles/secret.md")
    with pytest.raises(InputError, match="outside"):
        folder.read_bytes("changes.toml")
    assert not folder.inputs


@posix
def test_links_inside_loops_and_pipes(folder):
    (folder.root / "text/c.md").symlink_to("a.md")
    (folder.root / "text/again").symlink_to(".")
    (folder.root / "loop").symlink_to("loop")
    os.mkfifo(folder.root / "pipe")
    assert folder.read_text("text/c.md") == "text/a.md"
    assert folder.names("text/**/*.md") == ["text/a.md", "text/c.md", "text/labs/b.md"]
    with pytest.raises(InputError, match="cannot read"):
        folder.read_bytes("loop")
    with pytest.raises(InputError, match="not an ordinary file"):
        folder.read_bytes("pipe")


def test_a_name_means_the_same_on_every_system(folder):
    assert folder.read_text(".\\Text\\A.MD") == "text/a.md"
    assert list(folder.inputs) == ["Text/A.MD"]
    assert folder.names("text/*.md") == ["text/a.md"]


@pytest.mark.parametrize("name", ["", "text", "a\0b", "x" * 5000, "text/a.md/b"])
def test_what_is_no_file(folder, name):
    assert not folder.exists(name)
    with pytest.raises(InputError):
        folder.read_bytes(name)


def test_a_file_that_is_too_large_is_not_read(folder):
    with (folder.root / "large").open("wb") as file:
        file.truncate(limits.FILE_BYTES.most + 1)
    with pytest.raises(InputError, match=str(limits.FILE_BYTES)):
        folder.read_bytes("large")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_prose_in_any_encoding(folder, encoding, end):
    text = "# Prüfung\n\n“20 °C” – 5 µm ± 1 mm², 3 m³\n"
    (folder.root / "p.md").write_bytes(text.replace("\n", end).encode(encoding))
    assert (folder.read_text("p.md"), folder.warnings) == (text, [])


def test_control_characters_are_dropped(folder):
    (folder.root / "p.md").write_bytes(b"\x1b[32mone\x1b[0m\x0btwo\x07\tthree")
    assert folder.read_text("p.md") == "one two\tthree"


def test_a_doubtful_code_page_gives_a_warning(folder):
    (folder.root / "p.md").write_bytes("One\nВНИИМ".encode("cp1251"))
    assert folder.read_text("p.md") == "One\nВНИИМ"
    (folder.root / "q.md").write_bytes("One\ntrès".encode("cp1252"))
    assert folder.read_text("q.md") == "One\ntrès"
    assert str(folder.warnings[-1]).startswith("q.md:2: warning: the encoding was taken to be cp1252")
