import math
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kcreport.folder import Folder
from kcreport.model.chart import Band, HeatMap, Mark, Panel, Plot, Series, Tile
from kcreport.render.charts.look import lightness
from kcreport.render.fit import MM, text_area
from kcreport.render.fonts import typefaces
from kcreport.render.metrics import Metrics
from kcreport.settings.appearance import Style
from tests.support import charts
from tests.support.charts import FOURTEEN, GALLERY, WORDS, categories, equivalence, mark, points


@pytest.fixture(scope="module")
def metrics(tmp_path_factory):
    return Metrics(typefaces(Style(), Folder(tmp_path_factory.mktemp("folder"))))


def corners(text, metrics):
    """Around the letters of a <text>, measured apart from the code that placed them."""
    runs = text.findall("tspan") or [text]
    x, y, size = (float(runs[0].get(name)) for name in ("x", "y", "font-size"))
    last = runs[-1]
    width = metrics.width(last.text, last.get("font-weight") == "bold", last.get("font-style") == "italic")
    end = float(last.get("x")) + width * float(last.get("font-size"))
    angle, *centre = map(float, text.get("transform", "rotate(0 0 0)")[7:-1].split())
    turn, pivot = complex(math.cos(math.radians(angle)), math.sin(math.radians(angle))), complex(*centre)
    box = ((x, y + 0.2 * size), (end, y + 0.2 * size), (end, y - 0.68 * size), (x, y - 0.68 * size))
    return [pivot + (complex(*corner) - pivot) * turn for corner in box]


def overlap(one, other):
    """Two rectangles are apart if they are along one of their sides."""
    for side in (one[1] - one[0], one[2] - one[1], other[1] - other[0], other[2] - other[1]):
        first, second = ([(corner / side).real for corner in box] for box in (one, other))
        if max(first) <= min(second) or max(second) <= min(first):
            return False
    return True


@pytest.mark.parametrize("name", GALLERY)
def test_everything_is_on_the_sheet_and_no_words_collide(name, draw, metrics):
    graph = draw(GALLERY[name]())
    assert graph.width == pytest.approx(160 * MM, abs=0.1)
    assert graph.height <= text_area("Letter").height - 80
    boxes = [corners(text, metrics) for text in graph.root.iter("text")]
    for x, y in [*points(graph.root), *((corner.real, corner.imag) for box in boxes for corner in box)]:
        assert 0 <= x <= graph.width and 0 <= y <= graph.height
    assert not any(overlap(one, other) for at, one in enumerate(boxes) for other in boxes[:at])
    assert min(float(each.get("font-size", 99)) for each in graph.root.iter("text")) >= 5.5


@pytest.mark.parametrize("name", GALLERY)
def test_the_svg_is_plain(name, draw):
    every = list(draw(GALLERY[name]()).root.iter())
    assert {element.tag for element in every} <= {"svg", "g", "path", "text", "tspan", "title"}
    assert not any({"id", "clip-path", "text-anchor"} & set(element.attrib) for element in every)


def test_three_graphs_of_equivalence_fit_a_page(draw):
    graph = draw(equivalence(FOURTEEN, [mark(n, 0.01, 0.05, lab) for n, lab in enumerate(FOURTEEN)]))
    assert 68 <= graph.height / MM <= 71
    assert len(list(graph.root.iter())) < 70


def test_bars_read_back_against_the_ticks_under_their_own_names(draw):
    values = {"A": (0.12, 0.3), "B": (-0.25, 0.1), "C": (0.0, 0.2)}
    graph = draw(equivalence(list(values), [mark(n, *values[lab], lab) for n, lab in enumerate(values)]))
    for lab, (d, U) in values.items():
        xs, ys = zip(*points(graph.marks(lab)[0]), strict=True)
        assert (graph.value_at(max(ys)), graph.value_at(min(ys))) == pytest.approx((d - U, d + U), abs=1e-3)
        label = graph.root.find(f"text[@data-lab='{lab}']")
        assert label.text == lab and float(label.get("x")) < sum(xs) / len(xs) < float(label.get("x")) + 6


def test_names_stay_text_and_quantities_are_italic(draw):
    name = FOURTEEN[-1]
    graph = draw(GALLERY["kinds"]())
    assert name in graph.texts and graph.marks(name)[0].findtext("title").startswith(name)
    assert [span.text for span in graph.root.iterfind(".//tspan[@font-style='italic']")] == ["d "]
    assert "−0,05" in graph.texts


def test_the_kinds_of_mark_differ_without_colour(draw):
    kinds = [{}, {"hollow": True}, {"failed": True}, {"disturbed": True}, {"failed": True, "hollow": True}]
    looks = set()
    for kind in kinds:
        element = draw(equivalence(["A"], [mark(0, 0, 1, "A", **kind)])).marks("A")[0]
        looks.add(tuple((path.get("d"), path.get("fill") == "#ffffff") for path in element.iter("path")))
    assert len(looks) == len(kinds)


@pytest.mark.parametrize("kind", ["hollow", "failed", "disturbed"])
def test_the_legend_has_only_what_occurs(kind, draw):
    graph = draw(equivalence(["A", "B"], [mark(0, 0, 1, "A"), mark(1, 0, 1, "B", **{kind: True})]))
    assert set(graph.texts) & set(WORDS.values()) == {WORDS[kind]}


def test_forty_series_differ_in_shape(draw):
    series = tuple(Series((Mark(1, 1, values="1"),), (f"Lab {n}",), f"Lab {n}") for n in range(40))
    graph = draw(Plot((Panel(series, charts.EN),)))
    assert len({tuple(points(graph.marks(each.lab)[0])) for each in series}) == 40
    assert all(each.lab in graph.texts for each in series)


def test_an_outlier_and_a_huge_bar_are_named_and_do_not_flatten_the_rest(draw):
    graph = draw(charts.outliers())
    texts = {text.replace("\u00a0", " ") for text in graph.texts}
    assert {"12,50 ± 0,31", "0,0 ± 7,0", "−3,000 ± 0,050", "off scale"} <= texts
    heights = [y for _, y in points(graph.marks("Lab 0")[0])]
    assert max(heights) - min(heights) > 40


def test_long_names_stay_distinct_and_are_whole_on_hover(draw):
    names = [f"A very long name of an institute, number {n}, that goes on and on and on" for n in range(40)]
    graph = draw(equivalence(names))
    assert len({text for text in graph.texts if text.startswith("A very")}) == 40
    names = [f"{n}: a very long name of an institute that goes on and on and on" for n in range(40)]
    assert set(names) <= {title.text for title in draw(equivalence(names)).root.iter("title")}


def test_series_on_categories_stand_side_by_side_in_order(draw):
    marks = draw(charts.side_by_side()).marks("Lab B")
    spans = [(min(x for x, _ in points(each)), max(x for x, _ in points(each))) for each in marks]
    assert len(spans) == 4 and all(left[1] < right[0] for left, right in pairwise(spans))


def test_panels_share_their_labels(draw):
    graph = draw(charts.panels(3))
    assert graph.texts.count("Lab A") == 1 and len(graph.marks("Lab A")) == 3


def test_the_house_colour_is_used_and_a_pale_one_darkened(draw):
    chart = equivalence(["A"], [mark(0, 0, 1, "A")])
    assert draw(chart, style=Style(colour="#005a32")).marks("A")[0].get("stroke") == "#005a32"
    assert lightness(draw(chart, style=Style(colour="#ffffcc")).marks("A")[0].get("stroke")) < 0.5


@pytest.mark.parametrize("colour", ["#1d3f6e", "#ffffff", "#000000", "#c00000"])
@pytest.mark.parametrize("columns", [4, 60])
def test_a_failure_in_the_heat_map_is_dark_and_framed(colour, columns, draw):
    tiles = [Tile(value, str(value), abs(value) > 1, str(value)) for value in (-1.01, -1.0, 1.0, 250.0)]
    chart = HeatMap(categories("A"), ("p",) * columns, ((*tiles, *[None] * (columns - 4)),), (), charts.EN)
    row = draw(chart, style=Style(colour=colour)).root.find("g[@data-lab='A']")
    patches = [next(each.iter("path")) for each in row if each.find("title") is not None]
    assert [patch.get("stroke") == "#000000" for patch in patches] == [True, False, False, True]
    greys = [lightness(patch.get("fill")) for patch in patches]
    assert max(greys[0], greys[3]) < 0.35 and min(greys[1:3]) > 0.65


@pytest.mark.parametrize(
    "chart",
    [
        Plot(()),
        Plot((Panel((), ()),)),
        Plot((Panel((Series((), ("none",), joined=True),), (), categories=categories("AB")),)),
        Plot((Panel((Series((Mark(0, 0), Mark(-1, 0))),), (), x_scale="log", band=Band((0,), (0,), (0,), (0,))),)),
        equivalence(["", " ", "a\x00b\nc"]),
        replace(charts.panels(50), failed=""),
        HeatMap((), (), (), (), ()),
    ],
)
def test_a_degenerate_graph_still_fits_the_page(chart, draw):
    assert 0 < float(draw(chart).root.get("height").removesuffix("pt")) <= text_area("Letter").height - 80


VALUES = st.builds(lambda digits, power: digits * 10.0**power, st.integers(-999, 999), st.integers(-6, 3))


@settings(max_examples=30)
@given(st.lists(st.tuples(VALUES, VALUES.map(abs)), min_size=1, max_size=25))
def test_no_mark_is_hidden(draw, values):
    labs = [f"L{n}" for n in range(len(values))]
    graph = draw(equivalence(labs, [mark(n, y, U, labs[n]) for n, (y, U) in enumerate(values)]))
    for lab in labs:
        shown = points(graph.marks(lab)[0])
        assert shown and all(0 <= x <= graph.width and 0 <= y <= graph.height for x, y in shown)


def test_joined_series_without_bars_meet_at_their_category(draw):
    series = tuple(Series((Mark(0, 1, values="1"), Mark(1, 2)), lab=lab, joined=True) for lab in "AB")
    graph = draw(Plot((Panel(series, charts.D, categories=categories(["first", "second"])),)))
    assert points(graph.marks("A")[0]) == points(graph.marks("B")[0])
