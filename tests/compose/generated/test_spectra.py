import io
import math
from decimal import Decimal

import openpyxl
import pytest

from kcreport.model.document import Figure, walk
from kcreport.model.points import Axis
from kcreport.model.spectrum import spectrum_of
from kcreport.settings.report import Tables
from tests.support.folders import SETTINGS, write_folder
from tests.support.reports import Html
from tests.support.stages import compiled, refusal

BASE = SETTINGS.replace('"pressure"\nunit = "hPa"', '"wavelength"\nunit = "nm"')
GRID = range(400, 701, 5)
# Lab A is the reference, so d = x and U(d) = 2 √(0.03² + 0.04²) = 0.1.
REFERENCE = '[reference]\ncontributors = ["Lab A"]\nfewest = 1\nsensitivity = false\n'


def results():
    def of_b(w):
        return 0.25 if 500 <= w <= 530 else -0.15 if w >= 650 else 0.05

    rows = [f"Lab A,{w},0,0.03" for w in GRID] + [f"Lab B,{w},{of_b(w)},0.04" for w in GRID]
    rows += [f"Lab C,{w},0.02,0.04" for w in GRID if w % 10 == 0 and not 500 < w < 600]
    return "\n".join(["lab,wavelength,value,u", *rows])


def spectral(path, settings="", files=None):
    return write_folder(path, REFERENCE + settings, results(), files, BASE)


def figures(document):
    return {block.label: block for block in walk(document.body) if isinstance(block, Figure)}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return compiled(spectral(tmp_path_factory.mktemp("spectrum")), ("html", "data", "xlsx"))


def test_each_laboratory_has_one_graph_with_its_band(report):
    drawn = figures(report.document)
    assert [label for label in drawn if "spectrum" in label] == ["fig:spectrum-lab-b", "fig:spectrum-lab-c"]
    assert not any("equivalence" in label or "heat" in label for label in drawn)
    [panel] = drawn["fig:spectrum-lab-b"].content.panels
    at = panel.band.x.index(510)
    assert (panel.band.low[at], panel.band.centre[at], panel.band.high[at]) == pytest.approx((0.15, 0.25, 0.35))
    assert panel.failing == ((500, 530), (650, 700))


def test_a_coarser_grid_is_one_band_but_a_gap_stays_open(report):
    band = figures(report.document)["fig:spectrum-lab-c"].content.panels[0].band
    assert [x for x, d in zip(band.x, band.centre, strict=True) if math.isnan(d)] == list(range(505, 600, 5))


def test_disagreements_are_ranges(report):
    assert Html(report.files["report.html"]).rows("tab:disagreements") == [
        ["Lab B", "500", "530", "7", "2.50"],
        ["Lab B", "650", "700", "11", "−1.50"],
    ]


def test_tables_give_round_points_and_the_data_give_all(report):
    html = Html(report.files["report.html"])
    assert [row[0] for row in html.rows("tab:reference")] == ["400", "450", "500", "550", "600", "650", "700"]
    assert "The tables of this report give 7 of the 61 points" in html.text
    assert report.files["data/doe.csv"].count(b"\n") - 1 == 61 + 61 + 22
    book = openpyxl.load_workbook(io.BytesIO(report.files["report.xlsx"]))
    assert len(book.sheetnames) == 7 + 3
    assert sum(row[0] == "Lab B" for row in book["All points"].iter_rows(values_only=True)) == 61


def test_the_pilot_chooses_the_points_and_can_cite_the_graph_of_any(tmp_path):
    spectral(tmp_path, "[tables]\npoints = [405, 635.0]", {"text/results.md": "See [@fig:equivalence-515]."})
    html = Html(compiled(tmp_path, ("html",)).files["report.html"])
    assert [row[0] for row in html.rows("tab:reference")] == ["405", "635"]
    assert [label for label in html.labels if "equivalence" in label] == ["fig:equivalence-515"]


def test_a_point_that_was_not_measured_is_refused(tmp_path):
    assert "no result at 633" in refusal(compiled, spectral(tmp_path, "[tables]\npoints = [405, 633]"))


def test_the_layout_can_be_switched_off(tmp_path):
    drawn = figures(compiled(spectral(tmp_path, "[tables]\nspectral = false")).document)
    assert sum("equivalence" in label for label in drawn) == 61


def test_a_logarithmic_grid_keeps_its_lower_decades():
    points = [(str(round(10 ** (1 + index / 20), 1)).removesuffix(".0"),) for index in range(61)]
    chosen = spectrum_of(Tables(), [Axis("f", "f", "Hz", numeric=True)], points).tabulated
    assert sorted(map(Decimal, chosen))[:4] == [10, 20, Decimal("39.8"), Decimal("79.4")]
