from decimal import Decimal
from math import sqrt

import pytest

from tests.support.exchange import LINKED, OPTICAL, PARENT, PLAIN, data_of, rows_of
from tests.support.folders import RESULTS, write_folder


def header(content):
    return content.decode().splitlines()[0].split(",")


def test_the_files_have_the_columns_of_the_one_table_format(tmp_path):
    files = data_of(write_folder(tmp_path, PLAIN + '[tables]\npairwise = "none"'))
    assert set(files) == {"data/reference.csv", "data/doe.csv", "data/pairwise.csv"}
    assert header(files["data/reference.csv"]) == ["pressure", "value", "u", "U"]
    assert header(files["data/doe.csv"])[:8] == ["lab", "run", "pressure", "d", "u", "U", "En", "in_reference"]
    assert header(files["data/pairwise.csv"]) == ["lab_i", "run_i", "lab_j", "run_j", "pressure", "d", "U", "En"]


def test_numbers_have_full_precision_and_points_whatever_the_report_shows(tmp_path):
    files = data_of(write_folder(tmp_path, PLAIN + '[numbers]\ndecimal_sign = ","\ndecimals = { doe = 1 }'))
    row = rows_of(files["data/doe.csv"])[-1]
    u = sqrt(0.02**2 - 1 / 15000)
    assert (row["lab"], row["pressure"], row["in_reference"], row["agrees"]) == ("Lab C", "200", "true", "false")
    assert [float(row[name]) for name in ("d", "u", "U", "En")] == pytest.approx([0.08, u, 2 * u, 0.04 / u], rel=1e-13)
    assert row["x"] == "0.30"


def test_both_orders_of_each_pair(tmp_path):
    rows = rows_of(data_of(write_folder(tmp_path, PLAIN))["data/pairwise.csv"])
    d = {(row["lab_i"], row["lab_j"], row["pressure"]): float(row["d"]) for row in rows}
    assert len(d) == 12
    assert d["Lab C", "Lab A", "200"] == -d["Lab A", "Lab C", "200"] == pytest.approx(0.1)


def test_a_huge_value_keeps_its_digits(tmp_path):
    files = data_of(write_folder(tmp_path, PLAIN, OPTICAL))
    value = Decimal(rows_of(files["data/reference.csv"])[0]["value"])
    assert abs(value - Decimal("429228004229873.0125")) < Decimal("1e-15")
    assert rows_of(files["data/doe.csv"])[0]["x"] == "429228004229873.0114"


def test_text_is_guarded_and_numbers_are_not(tmp_path):
    results = RESULTS.replace("Lab B", "=1+1").replace(",100,", ",-100,")
    rows = rows_of(data_of(write_folder(tmp_path, PLAIN, results))["data/doe.csv"])
    assert [(row["lab"], row["pressure"]) for row in rows[:2]] == [("Lab A", "-100"), ("'=1+1", "-100")]
    assert float(rows[2]["d"]) == pytest.approx(-0.01)


def test_a_link_names_the_comparison_of_each_row(tmp_path):
    files = data_of(write_folder(tmp_path, LINKED, files=PARENT))
    assert "data/reference.csv" not in files
    assert [float(row["value"]) for row in rows_of(files["data/link.csv"])] == pytest.approx([0.05, 0.05])
    sides = {(row["lab"], row["comparison"]) for row in rows_of(files["data/doe.csv"])}
    assert {("Lab A", "CC-K1"), ("Lab A", "TEST.M-K1"), ("Lab P", "CC-K1")} < sides
    assert header(files["data/pairwise.csv"])[-2:] == ["comparison_i", "comparison_j"]


def test_a_variant_has_a_subfolder_and_relative_values_follow(tmp_path):
    settings = '[relative]\nunit = "%"\n[[variant]]\nname = "mean"\ntitle = "Mean"\nreference = { method = "mean" }'
    files = data_of(write_folder(tmp_path, PLAIN + settings))
    assert float(rows_of(files["data/mean/reference.csv"])[1]["value"]) == pytest.approx(0.24)
    assert float(rows_of(files["data/doe.csv"])[-1]["d_rel"]) == pytest.approx(0.08 / 0.22)
    assert float(rows_of(files["data/mean/doe.csv"])[-1]["d_rel"]) == pytest.approx(0.06 / 0.24)
