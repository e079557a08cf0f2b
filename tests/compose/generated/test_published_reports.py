"""The numbers that a reader sees, against the published tables.

The tolerances are those of the evaluation's tests, with half a unit of the last printed digit for our own rounding.
"""

import re
from decimal import Decimal
from functools import cache

import pytest

from tests.support.pdf import Pdf
from tests.support.reports import NUMBER, Html, number, published
from tests.support.samples import compiled_sample

S9 = "euramet-m-p-s9"
MISPRINT = ("CMI", "FSB-LPM", "-800", "up")


def html(name):
    return Html(compiled_sample(name).files["report.html"])


@cache
def pdf_lines(name):
    """In the order in which they are drawn, which is the order of copying and of reading aloud."""
    pages = Pdf(compiled_sample(name).files["report.pdf"]).reader.pages
    return [" ".join(line.split()) for page in pages for line in page.extract_text().splitlines()]


def near(text, expected, tolerance):
    shown = number(text)
    return abs(shown - Decimal(expected)) <= Decimal(str(tolerance)) + Decimal(5).scaleb(shown.as_tuple().exponent - 1)


def label_of(lab):
    return lab.lower().replace("/", "-")


@pytest.mark.xdist_group(S9)
class TestNegativeGaugePressure:
    def test_reference_values(self):
        rows = html(S9).rows("tab:reference")
        for row, expected in zip(rows, published(S9, "reference"), strict=True):
            assert (number(row[0]), row[1]) == (Decimal(expected["pressure"]), expected["direction"])
            assert near(row[2], expected["value"], 0.0015)
            assert near(row[3], expected["u"], 0.0015)

    def test_degrees_of_equivalence_and_the_five_that_fail(self):
        page, failed = html(S9), []
        for expected in published(S9, "doe"):
            point = (Decimal(expected["pressure"]), expected["direction"])
            (row,) = [
                row for row in page.rows(f"tab:doe-{label_of(expected['lab'])}") if (number(row[0]), row[1]) == point
            ]
            assert near(row[5], expected["d"], 0.0015)
            assert near(row[6], expected["U"], max(0.003, 0.03 * float(expected["U"])))
            failed += [(expected["lab"], *point)] * ("*" in row[7])
        assert sorted(failed) == [
            ("MCCAA", -950, "down"),
            ("MCCAA", -950, "up"),
            ("MCCAA", -800, "down"),
            ("MCCAA", -800, "up"),
            ("METROSERT", -600, "down"),
        ]
        assert "Of the 168 results, 163 (97 %) agree" in page.text

    def test_every_pair_in_the_html(self):
        page, shown = html(S9), {}
        for lab in compiled_sample(S9).comparison.labs:
            label = f"tab:pairwise-{label_of(lab)}"
            others = page.groups(label)
            for row in page.rows(label):
                for index, other in enumerate(others):
                    shown[lab, other, str(number(row[0])), row[1]] = row[2 + 3 * index : 5 + 3 * index]
        self.check_pairs(shown)

    def test_every_pair_in_the_pdf(self):
        compiled, shown = compiled_sample(S9), {}
        labs, lab, others = compiled.comparison.labs, None, []
        for line in pdf_lines(S9):
            cells = line.split()
            if caption := re.search(r"between (\S+) and each other", line):
                lab = caption[1]
            elif "Differences from the published report" in line:
                lab = None
            elif lab and cells and set(cells) <= set(labs):
                others = cells
            elif lab and len(cells) == 2 + 3 * len(others) and cells[1] in ("up", "down") and NUMBER.match(cells[0]):
                for index, other in enumerate(others):
                    shown[lab, other, str(number(cells[0])), cells[1]] = cells[2 + 3 * index : 5 + 3 * index]
        self.check_pairs(shown)

    def check_pairs(self, shown):
        pairs = published(S9, "pairwise")
        assert len(shown) == len(pairs) == 2184
        for expected in pairs:
            key = (expected["lab_i"], expected["lab_j"], expected["pressure"], expected["direction"])
            D, U, _ = shown[key]
            assert near(D, expected["d"], 0.0015)
            assert near(U, "0.223" if key == MISPRINT else expected["U"], 0.0015)

    def test_the_pdf_holds_the_same_rows_as_the_html(self):
        page = html(S9)
        lines = set(pdf_lines(S9))
        labels = [label for label in page.labels if label.startswith(("tab:doe-", "tab:reference"))]
        rows = [" ".join(row) for label in labels for row in page.rows(label)]
        assert len(rows) == 12 + 168
        assert set(rows) <= lines

    def test_english_with_decimal_commas_everywhere(self):
        page = html(S9)
        texts = [cell for label in page.labels if label.startswith("tab:") for row in page.rows(label) for cell in row]
        texts += page.root.xpath("//svg//text//text()")
        assert [text for text in texts if re.search(r"\d\.\d|-\d|−0,0+$", text)] == []


@pytest.mark.xdist_group("euromet-389")
@pytest.mark.parametrize(
    ("label", "table", "tolerances"),
    [("tab:doe", "doe", (0.15, 0.15)), ("tab:model-doe", "doe_from_model", (0.6, 1.1))],
)
def test_relative_matrices_of_the_effective_area(label, table, tolerances):
    rows = {row[0].rstrip("†"): row[1:] for row in html("euromet-389").rows(label)}
    for expected in published("euromet-389", table):
        row = rows[f"NPL ({expected['run']})" if expected["lab"] == "NPL" else expected["lab"]]
        d, U = row[2 * (int(expected["pressure"]) // 10 - 1) :][:2]
        assert near(d, expected["d_ppm"], tolerances[0])
        # There the published U of the reference value does not follow from the results.
        departs = table == "doe" and expected["pressure"] in ("20", "30", "40")
        assert near(U, expected["U_ppm"], 0.7 if departs else tolerances[1])


@pytest.mark.xdist_group("euromet-em-bipm-k11")
def test_the_matrix_over_two_linked_comparisons():
    page = html("euromet-em-bipm-k11")
    entries = [(row["lab"], row["comparison"]) for row in published("euromet-em-bipm-k11", "doe")]
    rows = page.rows("tab:pairwise")
    linking = ("BIPM", "BEV", "SMU", "METAS")
    names = [lab + "P" * (side == "BIPM") + "L" * (lab in linking) for lab, side in entries]
    assert [row[0] for row in rows] == page.groups("tab:pairwise") == names
    for expected in published("euromet-em-bipm-k11", "pairwise"):
        i, j = (entries.index((expected[f"lab_{end}"], expected[f"comparison_{end}"])) for end in "ij")
        regional = expected["comparison_i"] == expected["comparison_j"] == "EUROMET"
        assert near(rows[i][1 + 2 * j], expected["d"], 0.02)
        assert near(rows[i][2 + 2 * j], expected["U"], 0.04 if regional else 0.012)


@pytest.mark.xdist_group("apmp-m-p-k9")
def test_the_budget_and_the_link_of_absolute_pressure():
    page = html("apmp-m-p-k9")
    for row, expected in zip(page.rows("tab:stability"), published("apmp-m-p-k9", "transfer_standard"), strict=True):
        names = ("u_temperature", "u_time", "u_travel", "u_leak", "u_total")
        assert all(near(cell, expected[name], 0.011) for cell, name in zip(row[1:6], names, strict=True))
    for row, expected in zip(page.rows("tab:link"), published("apmp-m-p-k9", "link"), strict=True):
        assert near(row[5], expected["value"], 0.011)
        assert near(row[6], expected["u"], 0.011)


@pytest.mark.xdist_group("euramet-m-ff-s9")
def test_air_speed_tells_its_exclusions_and_the_point_without_a_reference_value():
    page = html("euramet-m-ff-s9")
    dropped = {number(row[0]): row[-1] for row in page.rows("tab:chi-squared-ee75") if row[-1]}
    assert dropped == {Decimal("0.1"): "BEV/E+E (median)", Decimal("0.15"): "LEI", 1: "METAS"}
    assert "no degree of equivalence is given, at 0.05 m/s (EE75)" in page.text
    disturbed = [row[0].rstrip("†‡") for row in page.rows("tab:doe-ee75") if "‡" in row[0]]
    assert sorted(disturbed) == ["INRIM (R)", "INRIM (T)", "LNE-CETIAT (horizontal 2)", "LNE-CETIAT (vertical down)"]
