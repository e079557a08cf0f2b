"""Graphs that belong together, graphs with two bars, and graphs of very many laboratories."""

from dataclasses import replace

import pytest

from kcreport.model.document import Figure
from kcreport.render.charts import chart_svgs
from kcreport.render.charts.ranges import common_ranges, panel_range
from tests.support import charts
from tests.support.charts import CROWD, FOURTEEN, GALLERY, Graph, equivalence, mark, points
from tests.support.documents import context_in, document_of


def with_bars(U, wide):
    """The seventh laboratory's bar has the half-width `wide`."""
    return equivalence(FOURTEEN, [mark(n, 0, wide if n == 6 else U, lab) for n, lab in enumerate(FOURTEEN)])


def ranges_of(*plots):
    return common_ranges([plot.panels[0] for plot in plots])


def test_a_bar_that_is_whole_in_one_graph_is_whole_in_the_next():
    small, large = with_bars(0.03, 0.32), with_bars(0.12, 0.32)
    assert panel_range(small.panels[0]) == pytest.approx((-0.03, 0.03))
    assert ranges_of(small, large) == [(-0.32, 0.32)] * 2


def test_a_bar_that_would_flatten_every_graph_is_cut_in_all():
    assert ranges_of(with_bars(0.03, 5), with_bars(0.05, 5)) == [(-0.05, 0.05)] * 2


def test_graphs_share_a_scale_only_where_they_stay_legible():
    found = ranges_of(*(with_bars(U, U) for U in (0.01, 1, 0.02, 2)))
    assert found == [(-0.02, 0.02), (-2, 2), (-0.02, 0.02), (-2, 2)]


def test_a_family_has_one_frame_that_takes_most_of_the_height(tmp_path):
    plots = [replace(plot, family="doe") for plot in (with_bars(0.03, 5), with_bars(0.05, 0.05))]
    figures = [Figure(f"fig:{n}", (), plot, "") for n, plot in enumerate(plots)]
    graphs = [Graph(svg) for svg in chart_svgs(figures, document_of(*figures), context_in(tmp_path)).values()]
    assert ["off scale" in graph.texts for graph in graphs] == [True, False]
    frames = [points(graph.root.find("path[@stroke='#1a1a1a']"))[:4] for graph in graphs]
    assert frames[0] == frames[1]
    assert graphs[0].height == graphs[1].height
    assert frames[0][2][1] - frames[0][0][1] > 0.68 * graphs[0].height
    assert graphs[0].value_at(50) == graphs[1].value_at(50)


def test_both_bars_read_back_and_are_explained(draw):
    graph = draw(replace(charts.two_bars(), panels=equivalence("A", [mark(0, 1, 2, "A", inner=(0.5, 1.5))]).panels))
    inner, outer = ([y for _, y in points(path)] for path in graph.marks("A")[0].iter("path"))
    ends = [graph.value_at(y) for y in (max(outer), max(inner), min(inner), min(outer))]
    assert ends == pytest.approx([-1, 0.5, 1.5, 3], abs=0.01)
    assert {"with τ", "without τ"} <= set(graph.texts)


@pytest.mark.parametrize("name", ["crowd", "crowded-heat-map"])
def test_each_of_two_hundred_names_is_legible(name, draw):
    graph = draw(GALLERY[name]())
    sizes = {text.text: float(text.get("font-size")) for text in graph.root.iter("text") if text.text in CROWD}
    assert len(sizes) == len(CROWD) and min(sizes.values()) >= 6
    assert graph.root.get("height") == f"{graph.height:g}pt"


def test_in_a_wrapped_graph_each_mark_stands_over_its_name(draw):
    graph = draw(GALLERY["crowd"]())
    for lab in CROWD:
        xs, ys = zip(*points(graph.marks(lab)[0]), strict=True)
        _, x, y = map(float, graph.root.find(f"text[@data-lab='{lab}']").get("transform")[7:-1].split())
        assert abs(x - (min(xs) + max(xs)) / 2) < 3.5 and 0 < y - max(ys) < 130


def test_of_two_hundred_series_the_outlying_ones_are_named(draw):
    texts = set(draw(charts.crowd_of_series()).texts)
    assert {CROWD[150], "other laboratories"} <= texts
    assert len(texts & set(CROWD)) == 12
