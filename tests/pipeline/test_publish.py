import json
from pathlib import Path

import pytest

import kcreport
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.pipeline.publish import publish
from kcreport.pipeline.written import MANIFEST
from tests.support.folders import RESULTS, posix, write_folder
from tests.support.stages import run


@pytest.fixture
def folder(tmp_path):
    return Folder(write_folder(tmp_path / "comparison"))


def contents(out):
    files = (path for path in out.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in files}


def test_outputs_of_an_earlier_build_go_and_the_pilots_own_files_stay(folder):
    out = folder.root / "build"
    publish({"report.html": b"1", "report.docx": b"withdrawn", "data/old/doe.csv": b"withdrawn"}, out, folder)
    (out / "letter.txt").write_bytes(b"mine")
    publish({"report.html": b"2"}, out, folder)
    assert contents(out) == {"report.html": b"2", "letter.txt": b"mine"}
    assert not (out / "data").exists()


def test_a_file_that_cannot_be_replaced_leaves_all_the_earlier_output(folder, monkeypatch):
    out = folder.root / "build"
    earlier = {"report.html": b"1", "report.pdf": b"1", "report.docx": b"1"}
    publish(earlier, out, folder)
    replace = Path.replace

    def locked(source, target):
        if target.name == "report.pdf":
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match=r"(?s)report\.pdf: cannot be replaced.*open in a viewer"):
        publish({"report.html": b"2", "data/doe.csv": b"2", "report.pdf": b"2"}, out, folder)
    assert contents(out) == earlier


def test_an_input_is_never_overwritten(folder):
    write_folder(folder.root, files={"data/doe.csv": "an input"})
    folder.read_bytes("data/doe.csv")
    with pytest.raises(InputError, match="among the inputs"):
        publish({"data/doe.csv": b"an output"}, folder.root, folder)
    assert (folder.root / "data/doe.csv").read_text() == "an input"


@pytest.mark.parametrize("out", ["issued/draft-a-1", "text", "computed"])
def test_nothing_is_written_among_issued_versions_or_prose(folder, out):
    with pytest.raises(InputError, match="among the inputs"):
        publish({"report.html": b"1"}, folder.root / out, folder)
    assert not (folder.root / out).exists()


@posix
@pytest.mark.parametrize("link", ["build", "build/data"])
def test_a_link_in_the_folder_does_not_lead_the_output_elsewhere(folder, tmp_path, link):
    (tmp_path / "elsewhere").mkdir()
    (folder.root / link).parent.mkdir(exist_ok=True)
    (folder.root / link).symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="link that leads out"):
        publish({"data/doe.csv": b"1"}, folder.root / "build", folder)
    assert contents(tmp_path / "elsewhere") == {}


@pytest.mark.parametrize("manifest", [json.dumps(["../results.csv"]), "[1]", "{", "7"])
def test_a_foreign_manifest_removes_nothing(folder, manifest):
    write_folder(folder.root, files={f"build/{MANIFEST}": manifest})
    publish({"report.html": b"1"}, folder.root / "build", folder)
    assert (folder.root / "results.csv").read_text() == RESULTS


def test_an_interrupt_leaves_all_the_earlier_output(folder, monkeypatch):
    out = folder.root / "build"
    earlier = {"report.html": b"1", "report.pdf": b"1"}
    publish(earlier, out, folder)
    replace = Path.replace

    def interrupted(source, target):
        if target.name == "report.pdf":
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish({"report.html": b"2", "report.pdf": b"2"}, out, folder)
    assert contents(out) == earlier


@pytest.mark.parametrize("later", [{"report.docx": b"2"}, {"report.html": b"2"}], ids=["replaced", "removed"])
def test_an_edited_output_is_moved_aside_each_time(folder, later):
    out = folder.root / "build"
    for edit in (b"first edit", b"second edit"):
        publish({"report.docx": b"1", "data/doe.csv": b"1"}, out, folder)
        (out / "report.docx").write_bytes(edit)
        (note,) = publish(later, out, folder).warnings
        assert Path(note.message.partition("moved to ")[2]).read_bytes() == edit
        assert contents(out) == later
    assert contents(folder.root / "set-aside") == {"1/report.docx": b"first edit", "2/report.docx": b"second edit"}


@pytest.mark.parametrize("manifest", [None, json.dumps(["report.docx", "data/doe.csv"])], ids=["none", "0.1.0"])
def test_a_file_without_a_recorded_checksum_is_kept_unless_it_is_written_again_as_it_is(folder, manifest):
    files = {"build/report.docx": "mine", "build/data/doe.csv": "same"}
    write_folder(folder.root, files=files | ({f"build/{MANIFEST}": manifest} if manifest else {}))
    new = {"report.docx": b"2", "data/doe.csv": b"same"}
    assert len(publish(new, folder.root / "build", folder).warnings) == 1
    assert contents(folder.root / "set-aside") == {"1/report.docx": b"mine"}
    assert publish({"report.docx": b"3"}, folder.root / "build", folder).warnings == []


def test_nothing_is_replaced_if_the_pilots_file_cannot_be_saved(folder):
    write_folder(folder.root, files={"build/report.docx": "mine", "set-aside": "a file"})
    with pytest.raises(InputError, match="cannot be moved"):
        publish({"report.docx": b"2"}, folder.root / "build", folder)
    assert contents(folder.root / "build") == {"report.docx": b"mine"}


def test_the_command_and_the_api_say_what_they_moved(folder):
    write_folder(folder.root, files={"build/data/doe.csv": "mine"})
    assert "was moved to" in run("build", folder.root, "--format", "data").output
    write_folder(folder.root, files={"build/data/doe.csv": "mine again"})
    with pytest.warns(kcreport.InputWarning, match="was edited after kcreport wrote it"):
        kcreport.build(folder.root, formats=["data"])
