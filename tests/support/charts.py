"""Graphs of every kind, with made-up values, from the usual to the hardest to lay out."""

import datetime
import math
import random
import re
from dataclasses import replace
from xml.etree import ElementTree

from kcreport.model.chart import Band, Category, HeatMap, Mark, Panel, Plot, Series, Tile
from kcreport.model.document import Figure
from kcreport.model.text import Math, Span
from kcreport.render.charts import chart_svgs
from tests.support.documents import document_of

D = (Span("italic", ("d",)), " / hPa")
EN = (Span("italic", ("E",)), Span("sub", ("n",)))
PRESSURE = (Span("italic", ("p",)), " / MPa")
WORDS = {
    "hollow": "not in the reference value",
    "failed": "does not agree",
    "disturbed": "disturbed artefact",
    "off_scale": "off scale",
}
FOURTEEN = [f"Lab {letter}" for letter in "ABCDEFGHIJK"] + ["NORTHmet-FORCE", "AB/CDE/FGH", "$x$ <b> & Co"]
CROWD = [f"Lab {n}" if n % 7 else f"Institute {n}" for n in range(199)]
LONG = [f"Institute of Made-up Measurements, site {n}" if n % 3 else f"Lab {n}" for n in range(60)]


def categories(labs):
    return tuple(Category(lab, lab) for lab in labs)


def mark(x, y, U, lab="", **kinds):
    return Mark(x, y, y - U, y + U, lab, values=f"{lab}: {y:.3g} ± {U:.2g}", **kinds)


def scattered(labs, seed=1, scale=0.02):
    draw = random.Random(seed)
    values = [(draw.gauss(0, scale), scale * draw.uniform(1.5, 4)) for _ in labs]
    return [mark(n, y, U, labs[n], failed=abs(y) > U) for n, (y, U) in enumerate(values)]


def equivalence(labs, marks=None, **panel):
    series = (Series(tuple(scattered(labs) if marks is None else marks)),)
    return Plot((Panel(series, D, categories=categories(labs), levels=(0,), **panel),), **WORDS)


def kinds():
    marks = scattered(FOURTEEN)
    marks[1] = mark(1, 0.07, 0.03, "Lab B", failed=True)
    marks[2] = mark(2, 0.01, 0.05, "Lab C", hollow=True)
    marks[3] = mark(3, -0.02, 0.05, "Lab D", disturbed=True)
    marks[4] = mark(4, -0.06, 0.04, "Lab E", disturbed=True, hollow=True, failed=True)
    return equivalence(FOURTEEN, marks, band=Band((0,), (-0.012,), (0.012,), name=("reference value",)))


def outliers():
    marks = scattered(LONG[:40])
    marks[5] = mark(5, 12.5, 0.31, LONG[5], failed=True)
    marks[20] = mark(20, 0.03, 7.0, LONG[20])
    marks[39] = mark(39, -3.0, 0.05, LONG[39], failed=True, hollow=True)
    return equivalence(LONG[:40], marks, dividers=(24,))


def side_by_side():
    labs = FOURTEEN[:11]
    series = []
    for n in range(4):
        marks = scattered(labs, n)
        marks[3] = mark(3, 2 + n / 10, 0.05, labs[3], failed=True)
        series.append(Series(tuple(marks), (f"{10 * n + 10} MPa",)))
    return Plot((Panel(tuple(series), D, categories=categories(labs), levels=(0,)),), **WORDS)


def results():
    draw, xs = random.Random(2), tuple(range(10, 101, 10))
    centre = tuple(9.80492 + 1e-5 * x for x in xs)
    series = tuple(
        Series(tuple(mark(x, y + draw.gauss(0, 6e-5), 2e-4) for x, y in zip(xs, centre, strict=True)), (lab,), lab)
        for lab in FOURTEEN[:7]
    )
    band = Band(centre, tuple(y - 8e-5 for y in centre), tuple(y + 8e-5 for y in centre), xs, ("reference value",))
    return Plot((Panel(series, (Math(r"\bar{A}_p"), " / mm²"), PRESSURE, band=band),), **WORDS)


def stability():
    draw = random.Random(3)
    dates = [datetime.date(2011, 1, 13) + datetime.timedelta(days=95 * n) for n in range(7)]
    series = tuple(
        Series(tuple(Mark(date, draw.gauss(0, 2e-8)) for date in dates), (f"{n} V",), joined=True) for n in (1, 10, 100)
    )
    return Plot((Panel(series, ("Shift / V",), ("Date",), levels=(0,)),), **WORDS)


def many_series():
    draw, xs = random.Random(4), (0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1)
    series = []
    for n, lab in enumerate(LONG[:40]):
        ys = [draw.gauss(0, 0.2) + math.sin(n) / 2 + 40 * (n == 7 and x == 0.3) for x in xs]
        marks = tuple(Mark(x, y, failed=abs(y) > 1) for x, y in zip(xs, ys, strict=True))
        series.append(Series(marks, (lab,), lab, joined=True))
    return Plot((Panel(tuple(series), EN, ("Speed / (m/s)",), levels=(-1, 0, 1), x_scale="log"),), **WORDS)


def panels(count):
    axis = categories(FOURTEEN)
    each = (
        Panel((Series(tuple(scattered(FOURTEEN, n))),), D, title=(f"Point {n + 1}",), categories=axis, levels=(0,))
        for n in range(count)
    )
    return Plot(tuple(each), **WORDS)


def heat_map(labs, points):
    draw = random.Random(5)

    def tile(lab):
        value = round(draw.gauss(0, 0.5), 2)
        text = f"{value + 0:.2f}".replace("-", "−")
        return Tile(value, text, abs(value) > 1, f"{lab}: {text}") if draw.random() > 0.04 else None

    columns = tuple(f"−{950 - 10 * n}\u00a0hPa, {'down' if n % 2 else 'up'}" for n in range(points))
    return HeatMap(categories(labs), columns, tuple(tuple(tile(lab) for _ in columns) for lab in labs), ("Point",), EN)


def two_bars():
    marks = [replace(each, inner=(each.y - 0.02, each.y + 0.02)) for each in scattered(FOURTEEN)]
    return replace(equivalence(FOURTEEN, marks), outer_bar=("with τ",), inner_bar=("without τ",))


def crowd_of_series():
    draw = random.Random(6)
    marks = {lab: tuple(Mark(x, draw.gauss(3 * (lab == CROWD[150]), 0.4)) for x in range(1, 6)) for lab in CROWD}
    series = tuple(Series(own, (lab,), lab, joined=True) for lab, own in marks.items())
    return Plot((Panel(series, EN, PRESSURE, levels=(-1, 0, 1)),), others="other laboratories")


GALLERY = {
    "two-bars": two_bars,
    "crowd": lambda: equivalence(CROWD),
    "crowd-of-series": crowd_of_series,
    "crowded-heat-map": lambda: heat_map(CROWD, 12),
    "few": lambda: equivalence(["Lab A", "Lab B (second run)", "Лаборатория", "Εργαστήριο", "Škoda"]),
    "kinds": kinds,
    "outliers": outliers,
    "side-by-side": side_by_side,
    "results": results,
    "stability": stability,
    "many-series": many_series,
    "three-panels": lambda: panels(3),
    "twelve-panels": lambda: panels(12),
    "heat-map": lambda: heat_map(FOURTEEN, 12),
    "small-heat-map": lambda: heat_map(FOURTEEN[:5], 3),
    "large-heat-map": lambda: heat_map(LONG, 50),
}


def drawn(chart, context, **changes):
    """The graph's SVG as it goes into the HTML."""
    figure = Figure("fig:a", (), chart, "A graph")
    return chart_svgs([figure], document_of(figure, **changes), context)["fig:a"]


class Graph:
    """Reads an SVG as a reader would: values come from the positions of the tick labels."""

    def __init__(self, svg):
        self.root = ElementTree.fromstring(svg.replace(' xmlns="http://www.w3.org/2000/svg"', ""))
        self.width, self.height = map(float, self.root.get("viewBox").split()[2:])
        self.texts = ["".join(text.itertext()) for text in self.root.iter("text")]

    def marks(self, lab):
        """What has the laboratory's values on hover."""
        return [each for each in self.root.iter() if each.get("data-lab") == lab and each.find("title") is not None]

    def value_at(self, y):
        """For a single panel whose horizontal axis has no numbers."""
        numbers = [text for text in self.root.iter("text") if re.fullmatch(r"−?[\d,\u202f]+", text.text or "")]
        (y1, first), *_, (y2, last) = (
            (float(text.get("y")) - 0.33 * float(text.get("font-size")), float(text.text.translate(_AS_PYTHON)))
            for text in numbers
        )
        return first + (last - first) * (y - y1) / (y2 - y1)


def points(element):
    """Every point of the paths in an element."""
    numbers = [float(each) for path in element.iter("path") for each in re.findall(r"-?[\d.]+", path.get("d"))]
    return list(zip(numbers[::2], numbers[1::2], strict=True))


_AS_PYTHON = str.maketrans("−,", "-.", "\u202f")
