"""A drift in the report: its rate for a day or a year, and its line in the graph of stability."""

import numpy as np
import pytest
from pytest import approx

import kcreport
from kcreport.model.document import Figure, walk
from kcreport.model.table import Table
from kcreport.model.text import plain
from tests.support.folders import write_folder
from tests.support.stages import compiled

RESULTS = """\
lab,run,pressure,date,value,u
Lab A,1,100,2020-01-01,0.100,0.010
Lab A,2,100,2021-01-01,0.135,0.010
Lab A,3,100,2022-01-01,0.140,0.010
Lab A,4,100,2024-01-01,0.198,0.010
Lab B,,100,2020-06-01,0.11,0.02
Lab C,,100,2022-06-01,0.17,0.02
"""
DAYS, RUNS = np.array([0, 366, 731, 1461]), np.array([0, 0.035, 0.040, 0.098])


def folder_with(path, drift):
    return write_folder(path, f'[pilot_runs]\nenter = "mean"\n[drift]\n{drift}\n', RESULTS)


def exhibits(path, drift):
    body = compiled(folder_with(path, drift)).document.body
    return {block.label: block for block in walk(body) if isinstance(block, Figure | Table)}


def test_a_rate_in_a_year_is_one_in_365_days_and_a_quarter(tmp_path):
    yearly = kcreport.evaluate(folder_with(tmp_path / "year", 'rate = 0.036525\nu = 0.007305\nper = "year"')).doe
    daily = kcreport.evaluate(folder_with(tmp_path / "day", "rate = 0.0001\nu = 0.00002")).doe
    for column in ("d", "U"):
        assert list(yearly[column]) == approx(list(daily[column]), rel=1e-12)


@pytest.mark.parametrize(
    ("drift", "heading", "printed"),
    [
        ('rate = 0.0245\nu = 0.012\nper = "year"', "Drift in a year / hPa", ["0.025", "0.012"]),
        ('u = 0.012\nper = "year"', "Drift in a year / hPa", ["0.023", "0.012"]),
        ("rate = 0.0245\nu = 0.012", "Drift in a day / hPa", ["0.025", "0.012"]),
    ],
)
def test_the_table_prints_the_rate_for_the_chosen_time(tmp_path, drift, heading, printed):
    assert round(np.polyfit(DAYS / 365.25, RUNS, 1)[0], 3) == 0.023
    table = exhibits(tmp_path, drift)["tab:drift"]
    assert " ".join(plain(table.groups[0].columns[0].heading).split()) == heading
    assert [cell.text for cell in table.rows[0].cells[-3:-1]] == printed


@pytest.mark.parametrize(
    ("drift", "counted"), [("", [0, 1, 2, 3]), ('[[run]]\nrun = 1\nstatus = "left-out"\nreason = "Cold."', [1, 2, 3])]
)
def test_the_graph_shows_the_fitted_line_through_the_uncorrected_runs(tmp_path, drift, counted):
    figure = exhibits(tmp_path, drift)["fig:stability"]
    (series,) = figure.content.panels[0].series
    assert [mark.y for mark in series.marks] == approx(RUNS)
    assert series.trend == approx(np.polyval(np.polyfit(DAYS[counted], RUNS[counted], 1), DAYS[[0, -1]]))
    assert "A straight line shows the fitted drift." in plain(figure.caption)


def test_the_line_of_a_stated_rate_passes_through_the_mean_of_the_runs(tmp_path):
    figure = exhibits(tmp_path, "rate = 0.0001\nu = 0")["fig:stability"]
    assert figure.content.panels[0].series[0].trend == approx(RUNS.mean() + 0.0001 * (DAYS[[0, -1]] - DAYS.mean()))
    assert "fitted" not in plain(figure.caption)
