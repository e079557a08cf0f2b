"""Constructed comparisons, whose numbers can be worked out by hand.

In `RESULTS` the weights at both points are 4 : 1 : 1, so x_R is 0.1 and 0.22, with u_R = 0.01 × √(2/3) = 0.008165.
"""

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.model.document import Figure, Heading, walk
from kcreport.model.text import plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from tests.support.folders import RESULTS, SETTINGS, write_folder
from tests.support.reports import Html

SINGLE = SETTINGS.partition("[[axis]]")[0]


@pytest.fixture
def compiled(tmp_path):
    def make(settings="", formats=(), **files):
        return compile_report(Folder(write_folder(tmp_path, settings, **files)), Options(formats=formats))

    return make


@pytest.fixture
def page(compiled):
    return lambda *arguments, **files: Html(compiled(*arguments, formats=("html",), **files).files["report.html"])


def figure(compiled, label):
    return next(block for block in walk(compiled.document.body) if isinstance(block, Figure) and block.label == label)


def test_settings_and_results_alone_give_a_whole_report(compiled):
    report = compiled()
    body = report.document.body
    titles = [plain(block.text) for block in body if isinstance(block, Heading) and block.level == 1]
    assert {"Participants", "Evaluation", "Reference values", "Results", "Mutual equivalence", "Conclusions"} <= set(
        titles
    )
    for block, following in zip(body, (*body[1:], None), strict=True):
        if isinstance(block, Heading):
            assert following and not (isinstance(following, Heading) and following.level <= block.level)
    assert report.warnings == ()


def test_a_table_for_each_laboratory(page):
    report = page()
    assert report.headings("tab:doe-lab-c") == [
        ["Pressure / hPa", "x / hPa", "u / hPa", "U / hPa", "d / hPa", "U(d) / hPa", "En"]
    ]
    # U(d) = 2 √(0.02² − 0.008165²) = 0.03651
    assert report.rows("tab:doe-lab-c") == [
        ["100", "0.090", "0.020", "0.040", "−0.010", "0.037", "−0.27"],
        ["200", "0.300", "0.020", "0.040", "0.080", "0.037", "2.19*"],
    ]
    assert "Of the 6 results, 4 (67 %) agree" in report.text
    assert "Those that do not are results of Lab A and Lab C." in report.text


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ("decimals = { doe = 4 }", ["0.0800", "0.0365"]),
        ("round_up = true\ndecimals = { doe = 4 }", ["0.0800", "0.0366"]),
        ("digits = 1", ["0.08", "0.04"]),
        ("decimal_sign = ','", ["0,080", "0,037"]),
        ("power = -3", ["80", "37"]),
        # An uncertainty is never printed as nought.
        ("decimals = { doe = 1 }", ["0.08", "0.04"]),
    ],
)
def test_rounding_follows_the_settings(page, numbers, expected):
    assert page(f"[numbers]\n{numbers}").rows("tab:doe-lab-c")[1][4:6] == expected


def test_a_matrix_of_relative_values(page):
    report = page('[tables]\ndoe = "matrix"\n[relative]\nunit = "%"')
    assert report.groups("tab:doe") == ["100 hPa", "200 hPa"]
    assert report.rows("tab:doe")[2] == ["Lab C", "−10", "(37)", "36*", "(17)"]
    assert "Relative to the reference value, in %." in report.whole("tab:doe")


def test_a_matrix_of_pairs_reads_row_less_column(page):
    rows = page('[tables]\npairwise = "matrix"').rows("tab:pairwise-200")
    # U = 2 √(0.01² + 0.02²) = 0.04472
    assert rows[0] == ["Lab A", "", "", "", "−0.020", "0.045", "−0.45", "−0.100", "0.045", "−2.24*"]


def test_pairs_can_be_turned_off_and_are_still_counted(page):
    report = page('[tables]\npairwise = "none"')
    assert not [label for label in report.labels if "pairwise" in label]
    assert "Of the 6 pairs of results, 4 (67 %) agree with each other." in report.text


def test_a_failure_never_reads_as_one_point_nought_nought(page):
    # U(D) = 2 √(0.3² + 0.4²) = 1
    rows = page(base=SINGLE, results="lab,value,u\nLab A,1.003,0.3\nLab B,0,0.4\n").rows("tab:pairwise")
    assert rows[0][-1] == "1.003*"


def test_an_optical_frequency_keeps_its_digits_in_tables_and_graphs(compiled):
    results = "lab,value,u\nLab A,429228004229873.13,0.10\nLab B,429228004229872.97,0.10\n"
    report = compiled(base=SINGLE.replace("hPa", "Hz"), results=results, formats=("html",))
    assert Html(report.files["report.html"]).rows("tab:reference")[0][0].replace("\u202f", "") == "429228004229873.05"
    (panel,) = figure(report, "fig:overview").content.panels
    assert plain(panel.y_label).replace("\u202f", "").split() == ["(x", "−", "429228004229873", "Hz)", "/", "Hz"]
    assert [mark.y for mark in panel.series[0].marks] == [0.13, -0.03]


def test_tiny_numbers_get_a_power_of_ten_in_the_heading(page):
    report = page(base=SINGLE.replace("hPa", "m/s"), results="lab,value,u\nLab A,4e-9,3e-9\nLab B,-2e-9,3e-9\n")
    assert report.headings("tab:doe")[0][4] == "d / (10−9 m/s)"
    assert report.rows("tab:doe")[0][1:6] == ["4.0", "3.0", "6.0", "3.0", "4.2"]


def test_a_point_with_one_result_says_that_it_has_no_reference_value(page):
    report = page(results=RESULTS + "Lab A,300,0.3,0.01\n")
    assert report.rows("tab:reference")[2] == ["300", "–", "–", "–", "–"]
    assert "too few results for a reference value, and so no degree of equivalence is given, at 300 hPa" in report.text


def test_the_sensitivity_table_names_the_verdicts_that_would_change(page):
    report = page()
    (median,) = [row for row in report.rows("tab:sensitivity") if row[0].endswith(") Median")]
    assert [median[1], median[4]] == ["0.100", "0.220"]
    # About the median, U(d) of Lab A at 200 hPa is 2 √(0.01² + (1.858 × 0.02)² / 2) = 0.056, and d is −0.02.
    (change,) = [row for row in report.rows("tab:verdict-changes") if row[:2] == ["200", "Lab A"]]
    assert change[3] == "would agree"
    assert median[0][1] in change[4].split(", ")


def test_a_graph_of_equivalence_shows_d_with_its_expanded_uncertainty(compiled):
    (panel,) = figure(compiled('[reference]\nexclude = ["Lab C"]'), "fig:equivalence-200").content.panels
    mark = panel.series[0].marks[2]
    # x_R = 0.204, u_R² = 8e-5, and U(d) = 2 √(0.02² + 8e-5) = 0.04382
    assert (mark.y, mark.low, mark.high) == pytest.approx((0.096, 0.05218, 0.13982), abs=1e-5)
    assert (mark.lab, mark.hollow, mark.failed) == ("Lab C", True, True)


def test_names_that_differ_only_in_punctuation_get_their_own_tables(page):
    report = page(results=RESULTS.replace("Lab B", "X/1").replace("Lab C", "X+1"))
    assert "X/1" in report.caption("tab:doe-x-1")
    assert "X+1" in report.caption("tab:doe-x-1-2")


def test_a_corrected_result_is_shown_beside_the_reported_one(page):
    results = "lab,date,value,u\nLab A,2026-01-01,1.00,0.05\nLab B,2026-01-11,1.30,0.05\n"
    report = page("[drift]\nrate = 0.01\nu = 0\ndate = 2026-01-01", base=SINGLE, results=results)
    assert report.rows("tab:reported")[1][:2] == ["Lab B", "1.30"]
    assert report.rows("tab:doe")[1][:2] == ["Lab B", "1.20"]
    assert report.rows("tab:drift") == [["0.01", "0", "1 January 2026"]]


TABLE = '[[table]]\nname = "raw"\nfile = "raw.csv"\ncaption = "Raw $T$ {as typed}."\n'
RAW = {"raw.csv": "lab,sensor,T\nLab A,left,20.10\nLab A,right,20.25\nLab B,right,-0.5\n"}


def test_any_csv_keeps_its_digits(page):
    report = page(TABLE, files=RAW)
    assert report.rows("tab:raw") == [
        ["Lab A", "left", "20.10"],
        ["Lab A", "right", "20.25"],
        ["Lab B", "right", "−0.5"],
    ]
    assert report.caption("tab:raw").endswith("Raw T {as typed}.")


def test_a_long_csv_can_be_spread_across(page):
    report = page(TABLE + 'across = ["sensor"]\nvalues = ["T"]\ndecimals = { T = 1 }', files=RAW)
    assert report.groups("tab:raw") == ["left", "right"]
    assert report.rows("tab:raw") == [["Lab A", "20.1", "20.3"], ["Lab B", "", "−0.5"]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('columns = ["lab", "sensr"]', r'comparison.toml:\d+: .*"sensr"'),
        ('columns = ["sensor"]\nacross = ["sensor"]\nvalues = ["T"]', r"raw.csv:4.*two rows fall into one cell"),
    ],
)
def test_faults_in_a_csv_table_are_located(compiled, settings, message):
    with pytest.raises(InputError, match=message):
        compiled(TABLE + settings, files=RAW)


RUNS = "lab,run,pressure,date,value,u\n" + "".join(
    f"{lab},{run},{pressure},2026-01-{day},{value},0.05\n"
    for lab, run, pressure, day, value in [
        ("Lab A", 1, 100, "01", "1.00"),
        ("Lab A", 2, 100, "21", "1.20"),
        ("Lab B", 1, 100, "11", "1.10"),
        ("Lab A", 1, 200, "01", "2.00"),
        ("Lab B", 1, 200, "11", "2.10"),
    ]
)
AS_MEAN = '[pilot_runs]\nenter = "mean"\n'


def test_a_point_with_a_stated_stability_has_no_range(page):
    report = page(AS_MEAN + '[stability]\nmethod = "pilot-range"\ndivisor = 2\nu = 0.03', results=RUNS)
    assert report.rows("tab:stability") == [["100", "0.20", "0.10"], ["200", "–", "0.030"]]


def test_a_point_with_a_stated_stability_has_no_components(page):
    budget = '[stability]\nmethod = "budget"\nfile = "budget.csv"\nu = 0.03\n'
    budget += 'component = [{ name = "Time", columns = ["time"] }, { name = "Travel", columns = ["travel"] }]'
    report = page(budget, files={"budget.csv": "pressure,time,travel\n200,0.3,0.4\n"})
    assert report.rows("tab:stability") == [["100", "–", "–", "0.030"], ["200", "0.30", "0.40", "0.50"]]


def test_the_graph_shows_the_drift_that_the_table_has_corrected(compiled):
    report = compiled(AS_MEAN + "[drift]\nrate = 0.01\nu = 0", results=RUNS, formats=("html",))
    (panel,) = figure(report, "fig:stability").content.panels
    assert [mark.y for mark in panel.series[0].marks] == [0, 0.2]
    assert "corrected for the drift" in Html(report.files["report.html"]).whole("tab:pilot-runs")


def test_an_evaluation_that_needs_the_pilot_says_once_that_none_is_named(compiled):
    with pytest.raises(InputError, match=r"comparison\.toml:4: .* no pilot is named") as raised:
        compiled("[[drift]]", base=SETTINGS.replace('"Lab A"', '""'), results=RUNS)
    assert len(raised.value.diagnostics) == 1


def test_those_who_disagree_only_with_one_outlier_are_not_all_named(compiled):
    results = "lab,value,u\nLab A,50,0.1\n" + "".join(f"Lab {n},0,0.1\n" for n in range(12))
    html = compiled(formats=("html",), results=results, base=SINGLE).files["report.html"].decode()
    assert " in 12 pairs." in html
    assert " in 1 pair" not in html
    assert "<i>k</i>\u00a0=\u00a02" in html


def test_the_overview_of_results_that_would_fall_on_one_line(compiled):
    results = (
        "lab,pressure,value,u\nLab A,100,100.1,0.1\nLab B,100,99.9,0.1\nLab A,900,900.5,0.1\nLab B,900,899.9,0.1\n"
    )
    (panel,) = figure(compiled(results=results), "fig:overview").content.panels
    assert plain(panel.y_label).split() == ["(x", "−", "xR)", "/", "hPa"]
    assert [[mark.y for mark in series.marks] for series in panel.series] == [[0.1, 0.3], [-0.1, -0.3]]
