import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.pipeline.issuing import issue_version
from kcreport.pipeline.options import Options
from kcreport.versions.freeze import freeze
from kcreport.versions.scratch import OF_VERSIONS, scratch_folder
from tests.support.stages import folder_with, refusal, run

FILES = {"report.html": b"report", "data/doe.csv": b"doe"}
WHOLE = {"report.html", "data/doe.csv", "pilot-only/SHA256SUMS"}

# Dies without any clean-up, as under kill -9, at the nth step that touches the disk.
DYING = f"""
import os, sys
from pathlib import Path
from kcreport.versions.freeze import freeze

left = int(sys.argv[2])
def step(event, arguments):
    global left
    if event in ("open", "os.mkdir", "os.rename") and str(arguments[0]).startswith(sys.argv[1]):
        left -= 1
        if left < 0:
            os._exit(9)
sys.addaudithook(step)
freeze(Path(sys.argv[1]), "draft-a-1", {FILES!r})
"""


def files_in(path):
    return {file.relative_to(path).as_posix() for file in path.rglob("*") if file.is_file()}


def test_a_kill_at_any_step_leaves_the_version_whole_or_absent(tmp_path):
    outcomes = []
    for step in count():
        issued = tmp_path / str(step)
        status = subprocess.run([sys.executable, "-c", DYING, str(issued), str(step)], check=False).returncode
        assert status in (0, 9)
        outcomes.append((issued / "draft-a-1").exists())
        if not outcomes[-1]:
            freeze(issued, "draft-a-1", FILES)
        assert files_in(issued / "draft-a-1") == WHOLE
        if status == 0:
            break
    assert outcomes.count(False) > 5
    assert outcomes[-2:] == [True, True]


@pytest.mark.parametrize("command", [("issue", "--stage", "draft-a"), ("build",)])
def test_the_next_run_clears_what_a_killed_run_left_but_not_what_a_running_one_needs(tmp_path, command):
    issued, build = folder_with(tmp_path) / "issued", tmp_path / "build"
    assert subprocess.run([sys.executable, "-c", DYING, str(issued), "8"], check=False).returncode == 9
    assert files_in(issued)
    (build / ".kcreport-0123abcd").mkdir(parents=True)
    (build / ".kcreport-0123abcd" / "old-0").write_text("ROWAN")
    with scratch_folder(issued, OF_VERSIONS) as running:
        assert run(command[0], tmp_path, *command[1:], "--format", "data").exit_code == 0
        assert running.is_dir()
    assert [path for path in (*issued.glob(".*"), *build.glob(".*")) if path.suffix != ".json"] == []


@pytest.mark.parametrize(
    ("call", "succeeding"), [*(("fsync", n) for n in range(3)), *(("mkdir", n) for n in range(1, 4))]
)
def test_a_full_disk_leaves_nothing(tmp_path, monkeypatch, call, succeeding):
    real, calls = getattr(os, call), count()

    def failing(*arguments, **options):
        if next(calls) >= succeeding:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments, **options)

    monkeypatch.setattr(os, call, failing)
    assert "No space left on device" in refusal(freeze, tmp_path, "draft-a-1", FILES)
    assert list(tmp_path.iterdir()) == []


def test_a_version_is_never_overwritten(tmp_path):
    freeze(tmp_path, "draft-a-1", FILES)
    assert "issued nothing" in refusal(freeze, tmp_path, "draft-a-1", {"report.html": b"other"})
    assert (tmp_path / "draft-a-1" / "report.html").read_bytes() == b"report"


def test_of_two_at_once_one_wins(tmp_path, monkeypatch):
    folder_with(tmp_path)
    both_ready, rename = threading.Barrier(2, timeout=120), os.rename

    def together(*arguments, **options):
        both_ready.wait()
        rename(*arguments, **options)

    def attempt(formats):
        try:
            return issue_version(Folder(tmp_path), Options(formats)).path.name
        except InputError as error:
            return error.diagnostics[0].message

    monkeypatch.setattr(os, "rename", together)
    with ThreadPoolExecutor(2) as pool:
        outcomes = sorted(pool.map(attempt, [("data",), ("abstract",)]))
    assert outcomes == ["another run has just issued this version, so this run issued nothing", "draft-a-1"]
    assert [path.name for path in (tmp_path / "issued").iterdir()] == ["draft-a-1"]
    assert run("verify", tmp_path).exit_code == 0
