"""Tries to get the dates back from an anonymous draft, by arithmetic that shares nothing with kcreport's."""

import csv
import datetime
import io
import math
import re
import zipfile

import pytest

from kcreport.model.chart import Plot
from kcreport.model.document import Figure, walk
from kcreport.model.table import Table
from tests.support.stages import SECRET, change, compiled, folder_with, issue, paragraphs, refusal, run

START = datetime.date(2025, 1, 1)
# The day of each measurement, its value and its standard uncertainty.
MEASURED = {
    "ALDER": (10, "1.002", 0.011),
    "BEECH": (47, "1.017", 0.014),
    "CEDAR": (95, "1.008", 0.012),
    "ELDER": (131, "1.031", 0.019),
    "HAZEL": (188, "1.024", 0.013),
    "LARCH": (226, "1.043", 0.017),
    "MAPLE": (279, "1.029", 0.015),
    "ROWAN": (333, "1.056", 0.016),
}
RATE, U_RATE = 0.000137913, 0.0000217
RESULTS = "lab,pressure,value,u,date\n" + "".join(
    f"{lab},100,{value},{u},{START + datetime.timedelta(day)}\n" for lab, (day, value, u) in MEASURED.items()
)
DRIFT = f"{SECRET}[drift]\nrate = {RATE}\nu = {U_RATE}\ndate = {START}\n"
VARIANT = '[[variant]]\nname = "plain"\ntitle = "Plain"\nreference = { method = "mean" }\n'
QUICK = "[reference]\nsensitivity = false\n"


def rows(made, name):
    return list(csv.DictReader(io.StringIO(made.files.get(f"data/{name}.csv", b"").decode())))


def days_that_fit(made):
    """For each name or code, the days that three attacks allow. The attacker knows the drift, and how people round."""
    (reference,) = rows(made, "reference")
    found = {}
    for row in rows(made, "doe"):
        x = float(row.get("x") or float(reference["value"]) + float(row["d"]))
        variance = float(row["u_x"]) ** 2 if "u_x" in row else float(row["u"]) ** 2 + float(reference["u"]) ** 2

        def is_round(number):
            return abs(number * 1000 - round(number * 1000)) < 1e-6

        by_value = [day for day in range(1, 365) if is_round(x + RATE * day)]
        by_u = [day for day in range(1, 365) if is_round(math.sqrt(abs(variance - (U_RATE * day) ** 2)))]
        found[row["lab"]] = {"value": by_value, "u": by_u, "pairs": []}
    u = {row["lab"]: float(row.get("u_x", "nan")) for row in rows(made, "doe")}
    covariance = {
        (row["lab_i"], row["lab_j"]): (u[row["lab_i"]] ** 2 + u[row["lab_j"]] ** 2 - (float(row["U"]) / 2) ** 2) / 2
        for row in rows(made, "pairwise")
    }
    for i in found if covariance else ():
        j, k = [other for other in found if other != i][:2]
        found[i]["pairs"] = [round(math.sqrt(covariance[i, j] * covariance[i, k] / covariance[j, k]) / U_RATE)]
    return found


def numbers_of(document, label):
    (table,) = (block for block in walk(document.body) if isinstance(block, Table) and block.label == label)
    return table.rows


def test_three_attacks_find_every_date_in_the_named_draft_and_none_in_the_anonymous_one(tmp_path):
    folder = folder_with(tmp_path, settings=DRIFT + QUICK, results=RESULTS)
    named, coded = (compiled(folder, ("data",), anonymous=flag) for flag in (False, True))
    open_book, attempt = days_that_fit(named), days_that_fit(coded)
    for lab, (day, _, _) in MEASURED.items():
        assert open_book[lab] == {"value": [day], "u": [day], "pairs": [day]}
        assert attempt[coded.codes[lab]] == {"value": [], "u": [], "pairs": []}


@pytest.mark.parametrize("more", ["", '[relative]\nunit = "%"\n'])
def test_every_output_holds_the_printed_digits_and_no_more(tmp_path, more):
    folder = folder_with(tmp_path, settings=DRIFT + more + VARIANT + "[reference]\ntrials = 1000", results=RESULTS)
    named, coded = compiled(folder), compiled(folder, ("data", "xlsx", "html"), anonymous=True)
    printed = {row.lab: row.cells[-3:] for row in numbers_of(coded.document, "tab:doe")}
    assert printed == {coded.codes[row.lab]: row.cells[-3:] for row in numbers_of(named.document, "tab:doe")}
    assert sorted(name for name in coded.files if "data/" in name) == ["data/doe.csv", "data/reference.csv"]
    assert not {"x", "u_x", "u_pair", "k", "dof"} & rows(coded, "doe")[0].keys()
    blocks = list(walk(coded.document.body))
    assert {block.label for block in blocks if isinstance(block, Table)} <= {
        *("", "tab:doe", "tab:reference", "tab:chi-squared", "tab:participants")
    }
    plots = [block.content for block in blocks if isinstance(block, Figure) and isinstance(block.content, Plot)]
    marks = [mark for plot in plots for panel in plot.panels for series in panel.series for mark in series.marks]
    with zipfile.ZipFile(io.BytesIO(coded.files["report.xlsx"])) as workbook:
        cells = re.findall(r"<v>(-?\d*\.\d+)</v>", workbook.read("xl/worksheets/sheet1.xml").decode())
    assert len(marks) == 8
    assert len(cells) > 16
    for number in (*map(float, cells), *(end for mark in marks for end in (mark.y, mark.high))):
        assert number == pytest.approx(round(number, 3), abs=1e-12)
    assert "rounded as printed" in coded.document.cover.notice
    assert b"2025" not in re.sub(rb"base64,[\w+/=]+", b"", coded.files["report.html"]).replace(b".2025", b"")


LOOPS = "lab,run,pressure,value,u,loop\n" + "".join(
    f"{entry},100,{value},0.010,{loop}\n"
    for entry, value, loop in (
        *(("ALDER,1", "1.000", "A"), ("BEECH,", "1.012", "A"), ("CEDAR,", "0.994", "A"), ("ALDER,2", "1.003", "A")),
        *(("ALDER,3", "1.004", "B"), ("HAZEL,", "1.011", "B"), ("ROWAN,", "0.998", "B"), ("ALDER,4", "1.008", "B")),
    )
)


@pytest.mark.parametrize("r", [1, 0.5])
def test_neither_a_half_digit_nor_a_pair_tells_who_shared_a_loop(tmp_path, r):
    folder = folder_with(tmp_path, settings=f"{SECRET}{QUICK}[loops]\n[pilot_runs]\nr = {r}", results=LOOPS)

    def traces(made, labs):
        half = {row["lab"] for row in rows(made, "doe") if round(float(row.get("x", 0)) * 2000) % 2}
        pairs = {row["U"] for row in rows(made, "pairwise") if {row["lab_i"], row["lab_j"]} <= set(labs)}
        return half, len(pairs) > 1

    labs = ("BEECH", "CEDAR", "HAZEL", "ROWAN")
    assert traces(compiled(folder, ("data",)), labs) == ({"BEECH", "CEDAR"}, r < 1)
    coded = compiled(folder, ("data",), anonymous=True)
    assert traces(coded, [coded.codes[lab] for lab in labs]) == (set(), False)
    assert bool(rows(coded, "pairwise")) == (r == 1)


@pytest.mark.parametrize(
    ("settings", "files", "message"),
    [
        ("", {"text/results.md": '{{ result("ROWAN") }}'}, "gives no results"),
        ("", {"text/results.md": '{{ lab("ROWAN") if false }}The last sent 1.056.'}, "text/results.md:1: 1.056"),
        ('[[table]]\nname = "raw"\nfile = "raw.csv"\ncaption = "Raw"', {"raw.csv": RESULTS}, "raw.csv:"),
    ],
)
def test_a_value_as_reported_is_refused(tmp_path, settings, files, message):
    folder = folder_with(tmp_path, settings=DRIFT + QUICK + settings, results=RESULTS, files=files)
    assert message in refusal(compiled, folder, anonymous=True)


def test_a_later_draft_tells_of_a_correction_without_its_values_and_verifies(tmp_path):
    folder = folder_with(tmp_path, settings=DRIFT + QUICK, results=RESULTS)
    assert issue(folder, "draft-a", "--anonymous").exit_code == 0
    (folder / "changes.toml").write_text(change("correction", more="value = 1.0493"))
    made = compiled(folder, anonymous=True)
    assert f"One result of {made.codes['ROWAN']} is corrected." in paragraphs(made.document)
    assert not re.search(r"1\.056|1\.049", repr(made.document))
    assert run("verify", folder).exit_code == 0


def test_the_pilot_is_told_what_cannot_be_hidden(tmp_path):
    def warnings(settings, results=RESULTS):
        folder_with(tmp_path, settings=settings + QUICK, results=results)
        return " ".join(warning.message for warning in compiled(tmp_path, anonymous=True).warnings)

    assert warnings(DRIFT) == ""
    assert "U(d) hints at the date" in warnings(DRIFT.replace(str(U_RATE), "0.0001"))
    assert "last digit hints" in warnings(DRIFT, re.sub(r"(1\.\d\d)\d", r"\1", RESULTS))
    folder_with(tmp_path, settings=DRIFT + QUICK, results=RESULTS)
    issue(tmp_path, "draft-a", "--anonymous")
    assert "two drafts together" in warnings(DRIFT.replace(str(RATE), "0.0001"))


@pytest.mark.parametrize(
    ("choice", "column"),
    [('method = "dersimonian-laird"', "tau"), ('method = "algorithm-a"', "s"), ('expand = "birge"', "expand")],
)
def test_the_spread_of_a_consensus_method_is_rounded_too(tmp_path, choice, column):
    folder = folder_with(tmp_path, settings=DRIFT + QUICK + choice, results=RESULTS.replace("1.008", "1.108"))
    named, coded = (compiled(folder, ("data",), anonymous=flag) for flag in (False, True))
    exact, sent = (float(rows(made, "reference")[0][column]) for made in (named, coded))
    assert exact != sent == (round(exact, 2) if column == "expand" else float(f"{exact:.2g}"))
