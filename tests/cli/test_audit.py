import json
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.resources import SAMPLES
from tests.support.exchange import GIVEN, LINKED, OPTICAL, PARENT, PLAIN, data_of
from tests.support.folders import write_folder

RESULTS = """\
lab,run,pressure,value,u
Lab A,1,100,0.2000,0.0200
Lab B,1,100,0.2300,0.0400
Lab C,1,100,0.2900,0.0400
"""


def run(*arguments):
    return CliRunner().invoke(app, ["audit", *map(str, arguments)], catch_exceptions=False)


def findings(*arguments):
    result = run(*arguments, "--json")
    found = json.loads(result.stdout, parse_float=Decimal)
    assert result.exit_code == (1 if found else 0)
    return found


def published(sample, *tables):
    return SAMPLES / sample, *(SAMPLES / sample / "published" / f"{table}.csv" for table in tables)


def with_table(tmp_path, table, settings=PLAIN, results=RESULTS, files=None):
    """The table lies outside the folder."""
    (tmp_path / "table.csv").write_text(table, encoding="utf-8")
    return write_folder(tmp_path / "folder", settings, results, files), tmp_path / "table.csv"


def test_the_published_tables_of_p_s9_have_one_misprint():
    (found,) = findings(*published("euramet-m-p-s9", "pairwise", "doe", "reference"))
    assert found.pop("file").endswith("pairwise.csv")
    assert abs(found.pop("computed") - Decimal("0.223")) <= found.pop("allowance") < Decimal("0.002")
    assert found == {
        "line": 252,
        "table": "pairwise",
        "lab_i": "CMI",
        "run_i": "",
        "lab_j": "FSB-LPM",
        "run_j": "",
        "axes": {"pressure": -800, "direction": "up"},
        "column": "U",
        "printed": Decimal("1.494"),
    }


def test_the_departures_of_euromet_389():
    found = findings(*published("euromet-389", "reference", "doe"))
    reference = [one for one in found if one["table"] == "reference"]
    assert [(one["column"], round(one["computed"] * 10**6)) for one in reference] == [("U", 79), ("U", 81), ("U", 94)]
    assert {(one["axes"]["pressure"], one["column"]) for one in found} == {
        (pressure, column) for pressure in (20, 30, 40) for column in ("U", "U_ppm")
    }


def test_the_appendix_of_euromet_389_follows_from_its_variant():
    assert findings(*published("euromet-389", "doe_from_model"), "--variant", "model") == []


def test_the_departures_of_ff_s9():
    found = findings(*published("euramet-m-ff-s9", "reference", "drift", "chi_squared_round_1"))
    assert {one["table"] for one in found} == {"reference"}
    cells = {(one["column"], one["axes"]["artefact"], str(one["axes"]["speed"])): one["computed"] for one in found}
    assert round(cells.pop(("value", "SWEMA", "0.05")), 4) == Decimal("0.7852")
    assert round(cells.pop(("value", "EE75", "0.1")), 4) == Decimal("1.1424")
    speeds = ("0.1", "0.15", "0.2", "0.3", "0.5", "0.7", "1")
    assert set(cells) == {("U", "SWEMA", "0.05"), *(("U", "EE75", speed) for speed in speeds)}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (published("apmp-m-p-k9", "doe", "doe_relative", "link", "transfer_standard"), "not checked: cc_mean, u_cc"),
        (published("euromet-em-bipm-k11", "doe", "link_per_lab"), "of 60 cells in d, U, none differs"),
    ],
)
def test_linked_tables_that_follow_from_their_data_pass(arguments, said):
    result = run(*arguments)
    assert result.exit_code == 0
    assert said in result.stdout


@pytest.mark.parametrize("settings", [PLAIN + '[relative]\nunit = "%"', LINKED])
def test_our_own_tables_pass_with_every_column_checked(tmp_path, settings):
    folder = write_folder(tmp_path, settings, files=PARENT)
    files = data_of(folder)
    result = run(folder, *(write_folder(folder, settings, files=files) / name for name in files))
    assert result.exit_code == 0
    assert [line.endswith("none differs") for line in result.stdout.splitlines()] == [True] * len(files)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("lab,pressure,D,U(d)\nLab C,100,0.070,0.073\n", []),
        ("lab,pressure,d\nLab C,100,-0.070\n", ["d"]),
        ("lab,pressure,u,U\nLab C,100,0.073,0.073\n", ["u"]),
        ("lab,pressure,|d|,En\nLab A,100,0.020,-0.87\n", []),
        ("lab,pressure,d_percent,U / %\nLab C,100,31.8,34.2\n", ["U / %"]),
        ("lab,pressure,d,U,En\nLab A,100,-0.02,0.02,-1.00\n", []),
        ("lab,pressure,d,U,En\nLab A,100,-0.02,0.02,-0.95\n", ["En"]),
        ("lab,pressure,d,in_reference\nLab C,100,0.07,no\n", ["in_reference"]),
        ("lab,pressure,d,U\nLab C,100,0,0.073\nLab B,100,0.010,0.073\nLab A,100,,\n", ["d"]),
        ("lab,pressure,value,U\nLab C,100,0.290,0.040\n", ["U"]),
        ("pressure,chi2,n,passed\n100,4.125,2,yes\n", ["n"]),
        ("lab;pressure;d / hPa;U / hPa\nLab C;100;0,070;0,083\n", ["U"]),
    ],
)
def test_columns(tmp_path, table, columns):
    assert [one["column"] for one in findings(*with_table(tmp_path, table))] == columns


def test_an_uncertainty_may_have_been_rounded_up_only_where_the_settings_say_so(tmp_path):
    table = "lab,pressure,U\nLab C,100,0.08\n"
    assert len(findings(*with_table(tmp_path, table))) == 1
    assert findings(*with_table(tmp_path, table, PLAIN + "[numbers]\nround_up = true")) == []


def test_the_nineteenth_digit_is_audited(tmp_path):
    table = "pressure,value\n1,429228004229873.0135\n"
    (found,) = findings(*with_table(tmp_path, table, results=OPTICAL))
    assert (found["printed"], found["computed"]) == (Decimal("429228004229873.0135"), Decimal("429228004229873.0125"))


def test_a_row_that_matches_nothing_is_a_finding(tmp_path):
    table = "lab,run,pressure,d\nLab A,,100,-0.02\nLab BB,,100,0\nLab B,,300,0\nLab B,2,100,0.01\nLab C,1,100,0.07\n"
    changes = '[[change]]\nkind = "withdrawal"\nlab = "Lab C"\ndecision = "accepted"\nreason = "Asked for."'
    arguments = with_table(tmp_path, table.replace("-0.02", "-0.006"), files={"changes.toml": changes})
    assert [(one["line"], one["column"], one["computed"]) for one in findings(*arguments)] == [
        (3, "lab", None),
        (4, "pressure", None),
        (5, "lab", None),
        (6, "lab", None),
    ]
    assert 'did you mean "Lab B"?' in run(*arguments).stdout


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("a,b\n1,2\n", (), "cannot tell from its columns"),
        ("lab,d\nLab A,0.1\n", (), 'no column for the axis "pressure"'),
        ("lab,pressure,d\nLab Z,100,0.1\n", (), "no row matches"),
        ("lab,pressure,remark\nLab A,100,late\n", (), "no column can be checked"),
        ("lab,pressure,d\nLab A,100,0.1x\n", (), 'table.csv:2, column d: "0.1x" is not a number'),
        ("lab,pressure,d\nLab A,100,0.1\n", ("--variant", "fit"), 'there is no variant "fit"'),
        ("lab,pressure,d\nLab A,100,0.1\n", ("absent.csv",), "absent.csv"),
    ],
)
def test_bad_input(tmp_path, table, options, message):
    result = run(*with_table(tmp_path, table), *options, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_given_results_are_not_held_against_themselves(tmp_path):
    table = "lab,pressure,d,U\nLab A,100,0.1,0.2\n"
    result = run(*with_table(tmp_path, table, GIVEN, None, {"computed/doe.csv": table}))
    assert result.exit_code == 2
    assert "no evaluation of its own" in result.stderr
