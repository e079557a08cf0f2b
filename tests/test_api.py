import subprocess
import sys
import warnings
from decimal import Decimal

import pandas as pd
import pytest

import kcreport
from tests.support.exchange import PLAIN
from tests.support.folders import write_folder


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path, PLAIN)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, kcreport; print({'pandas', 'pydantic', 'numpy', 'kcreport.api'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_every_public_name_exists_and_no_other():
    assert all(hasattr(kcreport, name) for name in kcreport.__all__)
    assert not hasattr(kcreport, "read_comparison")


def test_the_frames_are_the_files_of_data(folder):
    evaluation = kcreport.evaluate(folder)
    assert evaluation.reference["value"].tolist() == pytest.approx([0.10, 0.22])
    for path in kcreport.build(str(folder), formats=["data"]):
        assert path.parent == folder.resolve() / "build" / "data"
        written = pd.read_csv(path, keep_default_na=False)
        pd.testing.assert_frame_equal(getattr(evaluation, path.stem), written, check_dtype=False, rtol=1e-12)
    assert (list(evaluation.link.columns), len(evaluation.link)) == (["pressure", "value", "u", "U"], 0)


@pytest.mark.parametrize(
    "shape",
    [
        lambda frame: frame,
        lambda frame: frame.set_index(["lab", "pressure"]),
        lambda frame: frame.astype({"value": "float32", "u": "Float64", "pressure": float, "lab": "category"}),
        lambda frame: frame.assign(value=frame["value"].map(lambda value: Decimal(str(value)))),
        lambda frame: frame.assign(date=pd.Timestamp("2020-02-03"), in_reference=True),
        lambda frame: pd.concat([frame, pd.DataFrame({"lab": ["Lab B"], "pressure": [300]})]),
    ],
)
def test_a_frame_stands_in_for_the_results_file(folder, shape):
    expected = kcreport.evaluate(folder).doe
    frame = pd.read_csv(folder / "results.csv")
    (folder / "results.csv").unlink()
    pd.testing.assert_frame_equal(
        kcreport.evaluate(kcreport.load(folder, shape(frame))).doe, expected, check_exact=True
    )


def test_a_float_is_never_ambiguous_whatever_the_files_decimal_sign(tmp_path):
    folder = write_folder(tmp_path, PLAIN + '[input]\ndecimal_sign = ","', None)
    frame = pd.DataFrame({"lab": ["Lab A", "Lab B"], "pressure": 100, "value": [1.234, 1.236], "u": 1.001})
    assert kcreport.evaluate(kcreport.load(folder, frame)).reference["value"][0] == pytest.approx(1.235)


def test_a_report_is_built_from_the_frame_and_from_the_prose_of_the_moment(folder, tmp_path_factory):
    frame = pd.read_csv(folder / "results.csv").replace("Lab C", "Lab Z")
    comparison, out = kcreport.load(folder, frame), tmp_path_factory.mktemp("out")
    for words in ("First words.", "Second words."):
        write_folder(folder, PLAIN, files={"text/abstract.md": words})
        (path,) = kcreport.build(comparison, out, formats=["html"], stage="draft-b", locale="en_DE")
        html = path.read_text(encoding="utf-8")
        assert all(text in html for text in (words, "Lab Z", "0,080"))


def test_changes_are_applied_and_a_warning_can_stop_a_build(folder):
    change = '[[change]]\nkind = "withdrawal"\nlab = "Lab C"\nreason = "Asked for."\ndecision = '
    (folder / "changes.toml").write_text(change + '"accepted"')
    assert kcreport.load(folder).labs == ("Lab A", "Lab B")
    assert kcreport.evaluate(folder).reference["value"].tolist() == pytest.approx([0.102, 0.204])
    (folder / "changes.toml").write_text(change + '"pending"')
    with warnings.catch_warnings(), pytest.raises(kcreport.InputWarning, match="pending"):
        warnings.simplefilter("error", kcreport.InputWarning)
        kcreport.build(folder, formats=["data"])
    assert not (folder / "build").exists()


@pytest.mark.parametrize(
    ("options", "message"), [({"formats": ["htm"]}, 'unknown format "htm"'), ({"stage": "draft"}, "unknown stage")]
)
def test_bad_options_are_input_errors(folder, options, message):
    with pytest.raises(kcreport.InputError, match=message):
        kcreport.build(folder, **options)
