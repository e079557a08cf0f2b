"""Versions that were issued before the evaluation was corrected."""

import json
import shutil
from pathlib import Path

import pytest

from kcreport.versions.errata import ERRATA
from tests.support.stages import compiled, edit, issue, paragraphs, run
from tests.versions.test_verify import failure, reseal

# Issued by kcreport 0.1.0, one for each erratum. They must never be made again.
BEFORE = Path(__file__).parent / "before-errata"
SNAPSHOT = "pilot-only/snapshot.json"


def issued_before(path, erratum):
    shutil.copytree(BEFORE / erratum / "draft-a-1" / "pilot-only" / "inputs", path, dirs_exist_ok=True)
    shutil.copytree(BEFORE / erratum, path / "issued")
    return path / "issued" / "draft-a-1"


@pytest.mark.parametrize("erratum", [erratum.name for erratum in ERRATA])
def test_the_version_is_intact_and_the_next_tells_why_it_moved(tmp_path, erratum):
    issued_before(tmp_path, erratum)
    named = f'the correction "{erratum}"'
    verified = run("verify", tmp_path)
    assert (verified.exit_code, verified.output.count("the correction"), named in verified.output) == (0, 1, True)
    assert "the files are intact" in verified.output and "the degree of equivalence of" in verified.output
    assert "damaged" not in verified.output
    assert named in run("diff", tmp_path, "draft-a-1").output
    (told,) = (text for text in paragraphs(compiled(tmp_path).document) if "was corrected." in text)
    assert told.count(".") == 2
    issued = issue(tmp_path)
    assert (issued.exit_code, "kcreport was corrected after draft-a-1" in issued.output) == (0, True)
    assert "draft-a-2: the checksums hold, and the numbers follow" in run("verify", tmp_path).output


def test_only_the_cells_that_moved_are_named(tmp_path):
    """u²(d) of BEECH is 0.25 (3 − 4 × 0.6 + 2 × 0.6), and was without the last term."""
    issued_before(tmp_path, "link-traceable")
    output = run("verify", tmp_path).output
    assert "the degree of equivalence of BEECH: 1.100 (U 0.775) -> 1.10 (U 1.34), and now agrees" in output
    assert "the degree of equivalence of ROWAN" not in output


@pytest.mark.parametrize(
    ("erratum", "name", "old", "new", "message"),
    [
        ("drift", "pilot-only/inputs/results.csv", "6.9", "6.1", "the result of ALDER does not follow"),
        ("drift", "pilot-only/inputs/comparison.toml", "Before the", "After the", "the setting title"),
        ("drift", SNAPSHOT, '"agrees": false', '"agrees": true', "does not follow from the frozen inputs"),
        ("drift", "data/doe.csv", "BEECH", "OTHER", "the table does not follow"),
        ("link-traceable", "pilot-only/inputs/parent.csv", "0.1,0.5", "0.1,0.5,", "parent.csv is not the file"),
        ("units", "pilot-only/inputs/stability.csv", "400", "500", "stability.csv is not the file"),
        ("units", SNAPSHOT, '"d": 1.0', '"d": 1.5', "the table does not follow"),
    ],
)
def test_a_correction_excuses_no_tampering(tmp_path, erratum, name, old, new, message):
    version = issued_before(tmp_path, erratum)
    edit(version / name, old, new)
    assert "the file has changed since it was issued" in failure(tmp_path)
    reseal(version)
    output = failure(tmp_path)
    assert message in output and "intact" not in output


@pytest.mark.parametrize(("table", "column"), [("doe", "d"), ("pairs", "U")])
def test_a_number_that_no_correction_moves_so_is_found(tmp_path, table, column):
    version = issued_before(tmp_path, "drift")
    snapshot = json.loads((version / SNAPSHOT).read_bytes())
    snapshot["points"][0][table][0][column] *= 1.01
    (version / SNAPSHOT).write_text(json.dumps(snapshot))
    reseal(version)
    assert "snapshot.json: the reference value does not follow" in failure(tmp_path)


def test_a_later_version_has_no_excuse(tmp_path):
    issued_before(tmp_path, "drift")
    shutil.rmtree(tmp_path / "issued")
    assert issue(tmp_path).exit_code == 0
    version = tmp_path / "issued" / "draft-a-1"
    snapshot = json.loads((version / SNAPSHOT).read_bytes())
    snapshot["points"][0]["reference"]["U"] *= 2
    (version / SNAPSHOT).write_text(json.dumps(snapshot))
    reseal(version)
    assert "the reference value does not follow" in failure(tmp_path)


def test_a_version_whose_inputs_have_no_right_answer(tmp_path):
    """Two results with one and the same error differ. A drift rate that was taken as independent of it hid that."""
    version = issued_before(tmp_path, "refused")
    verified = run("verify", tmp_path)
    assert verified.exit_code == 0
    assert all(words in verified.output for words in ("the files are intact", '"drift"', "are fully correlated"))
    edit(tmp_path / "comparison.toml", "r = 1", "r = 0.9")
    assert issue(tmp_path).exit_code == 0
    edit(version / "pilot-only/inputs/comparison.toml", "Before the", "After the")
    reseal(version)
    assert "intact" not in failure(tmp_path)


def test_an_empty_table_is_a_setting(tmp_path):
    issued_before(tmp_path, "empty-table")
    assert "loops" not in run("diff", tmp_path, "draft-a-1").output
    edit(tmp_path / "comparison.toml", "[loops]", "")
    assert "loops: {} -> not set" in run("diff", tmp_path, "draft-a-1").output
    assert issue(tmp_path).exit_code == 0
    assert "loops: not set -> {}" in run("diff", tmp_path, "draft-a-2", "draft-a-1").output
    assert run("verify", tmp_path).exit_code == 0


@pytest.mark.parametrize(("name", "told"), [("renamed", "BEECH, run 1"), ("ambiguous", "asymmetric")])
def test_a_version_whose_table_is_read_differently_is_intact(tmp_path, name, told):
    version = issued_before(tmp_path, name)
    verified = run("verify", tmp_path)
    assert (verified.exit_code, "the files are intact" in verified.output, told in verified.output) == (0, True, True)
    edit(version / "pilot-only" / "inputs" / "results.csv", "0.99", "0.98")
    reseal(version)
    assert "FAILED" in failure(tmp_path)


def test_computed_results_that_get_their_unit_need_no_change_unless_they_are_edited(tmp_path):
    issued_before(tmp_path, "given-in-units")
    assert "ALDER: 100 (U 300) -> 0.100 (U 0.300)" in run("verify", tmp_path).output
    edit(tmp_path / "computed/doe.csv", "100", "110")
    assert issue(tmp_path).exit_code == 1
    edit(tmp_path / "computed/doe.csv", "110", "100")
    assert issue(tmp_path).exit_code == 0


def test_a_version_whose_parent_has_a_run_in_a_name_is_intact(tmp_path):
    issued_before(tmp_path, "parent-renamed")
    verified = run("verify", tmp_path)
    assert (verified.exit_code, '"reading"' in verified.output, "ELM, run 1" in verified.output) == (0, True, True)
