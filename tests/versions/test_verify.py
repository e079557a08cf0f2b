import hashlib
import json
import shutil
from pathlib import Path

import pytest

from tests.support.stages import CORRECTION, SECRET, compiled, edit, folder_with, issue, paragraphs, run

# Issued by kcreport 0.1.0. It must never be made again: every release has to read it as it is.
FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(FORMAT_1 / "draft-a-1" / "pilot-only" / "inputs", tmp_path, dirs_exist_ok=True)
    shutil.copytree(FORMAT_1, tmp_path / "issued")
    return tmp_path


@pytest.fixture
def version(folder):
    return folder / "issued" / "draft-a-1"


def reseal(version):
    """As someone would who alters a version and its checksums together."""
    sums = version / "pilot-only" / "SHA256SUMS"
    names = [line[66:] for line in sums.read_text(encoding="utf-8").splitlines()]
    sums.write_bytes(
        "".join(f"{hashlib.sha256((version / n).read_bytes()).hexdigest()}  {n}\n" for n in names).encode()
    )


def failure(folder):
    result = run("verify", folder)
    assert result.exit_code == 1
    return result.output


def test_format_1_still_verifies_compares_and_continues(folder):
    assert run("verify", folder).exit_code == 0
    assert run("diff", folder, "draft-a-1").output.startswith("Nothing has changed")
    with (folder / "changes.toml").open("a") as changes:
        changes.write(CORRECTION.replace("2.0061", "2.007"))
    assert "One result of ROWAN is corrected." in paragraphs(compiled(folder).document)
    assert issue(folder).exit_code == 0
    assert run("verify", folder).output.count("the checksums hold") == 2


@pytest.mark.parametrize(
    "name", ["data/doe.csv", "pilot-only/inputs/results.csv", "pilot-only/snapshot.json", "pilot-only/manifest.json"]
)
def test_a_changed_or_missing_file_is_named(folder, version, name):
    with (version / name).open("a") as file:
        file.write("\n")
    assert f"issued/draft-a-1/{name}: the version is damaged: the file has changed" in failure(folder)
    (version / name).unlink()
    assert f"issued/draft-a-1/{name}: the version is damaged: the file is missing" in failure(folder)


def test_an_added_file_is_named_but_not_a_file_managers_litter(folder, version):
    (version / "Thumbs.db").write_text("x")
    assert run("verify", folder).exit_code == 0
    (version / "data" / "extra.csv").write_text("x")
    assert "data/extra.csv: this file was not issued" in failure(folder)


def test_numbers_that_do_not_follow_from_the_inputs_are_found_behind_good_checksums(folder, version):
    edit(version / "pilot-only/inputs/results.csv", "BEECH,100,1.0100", "BEECH,100,1.0101")
    reseal(version)
    output = failure(folder)
    assert "the result of BEECH at 100 hPa does not follow" in output
    assert "the reference value at 100 hPa does not follow" in output
    assert "at 200 hPa" not in output


def test_other_random_numbers_pass_but_a_real_shift_does_not(tmp_path):
    settings = '[reference]\nmethod = "monte-carlo-median"\ntrials = 100000\nseed = 1\nsensitivity = false'
    assert issue(folder_with(tmp_path, settings=settings)).exit_code == 0
    version = tmp_path / "issued" / "draft-a-1"
    edit(version / "pilot-only/inputs/comparison.toml", "seed = 1", "seed = 2")
    reseal(version)
    assert run("verify", tmp_path).exit_code == 0
    edit(version / "pilot-only/inputs/comparison.toml", "seed = 2", 'middle = "upper"')
    reseal(version)
    assert "the reference value at 100 hPa does not follow" in failure(tmp_path)


def test_a_version_vouches_for_the_one_before(folder, version):
    assert issue(folder).exit_code == 0
    edit(version / "data/doe.csv", "ROWAN", "OTHER")
    reseal(version)
    assert "draft-a-1 is not what it was" in failure(folder)
    shutil.rmtree(version)
    assert "it follows draft-a-1, which is missing" in failure(folder)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("manifest.json", '{"format": 2}', "has format 2"),
        ("manifest.json", "[", "states no format"),
        ("manifest.json", '{"format": 1}', "id: Field required"),
        (
            "snapshot.json",
            '{"reported": [], "results": [{"lab": "A", "value": "1e999999999", "u": "1"}]}',
            "results.0.value",
        ),
        ("snapshot.json", "[" * 100_000, "damaged"),
        ("SHA256SUMS", "0" * 64 + "  ../../results.csv\n", "not a list of this version's checksums"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_version_stops_an_issue_and_not_a_build(folder, version, name, content, message):
    (version / "pilot-only" / name).write_text(content)
    if name != "SHA256SUMS":
        reseal(version)
    assert message in failure(folder)
    assert [issue(folder).exit_code, run("diff", folder, "draft-a-1").exit_code] == [2, 2]
    assert message in str(compiled(folder).warnings[-1])


def test_a_renamed_version_is_found(folder, version):
    version.rename(version.with_name("final-1"))
    assert "it was issued as draft-a-1" in failure(folder)


def test_a_snapshot_cannot_lead_out_of_the_folder(folder, version):
    path = version / "pilot-only" / "snapshot.json"
    snapshot = json.loads(path.read_bytes())
    snapshot["files"]["../outside.txt"] = hashlib.sha256(b"x").hexdigest()
    path.write_text(json.dumps(snapshot))
    (folder.parent / "outside.txt").write_text("x")
    reseal(version)
    assert "../outside.txt: no longer used" in run("diff", folder, "draft-a-1").output


def test_nothing_to_verify_is_not_a_pass(tmp_path):
    assert run("verify", folder_with(tmp_path)).exit_code == 2


@pytest.mark.parametrize("anonymous", [(), ("--anonymous",)])
@pytest.mark.parametrize(("table", "old"), [("reference", "1.001175"), ("doe", "0.003525"), ("pairwise", "0.0873")])
def test_a_table_that_was_edited_and_given_a_new_checksum_fails(tmp_path, anonymous, table, old):
    assert issue(folder_with(tmp_path, settings=SECRET), "draft-a", *anonymous).exit_code == 0
    assert run("verify", tmp_path).exit_code == 0
    path = tmp_path / f"issued/draft-a-1/data/{table}.csv"
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    edit(path, old, "0.5")
    edit(tmp_path / "issued/draft-a-1/pilot-only/SHA256SUMS", checksum, hashlib.sha256(path.read_bytes()).hexdigest())
    verified = run("verify", tmp_path)
    assert (verified.exit_code, f"{table}.csv: the table does not follow" in verified.output) == (1, True)
