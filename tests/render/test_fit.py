from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.folder import Folder
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.render.fit import fit_tables, text_area
from kcreport.render.fonts import typefaces
from kcreport.render.metrics import Metrics, Run, cell_runs, runs, whole_part
from kcreport.settings.appearance import Style
from tests.support.documents import number_table, symbol, text_table

METRICS = Metrics(typefaces(Style(), Folder(Path())))
MEASURE = 160 * 72 / 25.4


def fitted(table, paper="A4"):
    return fit_tables([table], METRICS, paper)[0]


def test_widths_are_those_of_the_font():
    # STIX General has figures of 500 units and a comma of 250, in an em of 1000.
    assert METRICS.width("12,50") == 2.25
    assert METRICS.width("\u202f") < METRICS.width(" ")


@pytest.mark.parametrize(
    ("number", "whole"),
    [("−0,013", "−0"), ("12\u202f345.6", "12\u202f345"), ("(25)", "(25"), ("< 0.001", "< 0"), ("–", ""), ("7", "7")],
)
def test_the_place_of_the_decimal_sign(number, whole):
    assert whole_part(number) == whole


def test_a_heading_breaks_before_its_solidus():
    lines = METRICS.wrapped(tuple(runs(symbol("U", unit="hPa"))), 0)
    assert lines == [(Run("U", italic=True),), (Run("/ hPa"),)]


def test_a_narrow_table_is_not_stretched_across_the_page():
    (part,) = fitted(number_table(1)).parts
    assert 0.5 * MEASURE <= part.width <= 0.75 * MEASURE
    assert part.short


def test_a_wide_table_is_cut_into_even_blocks_that_repeat_the_stub():
    table = fitted(number_table(1, groups=13, may_turn=True))
    assert [len(part.groups) for part in table.parts] == [5, 4, 4]
    assert all(part.columns[:2] == (0, 1) for part in table.parts)
    assert not table.turned


def test_a_large_matrix_is_turned_only_if_it_may_be():
    matrix = number_table(1, rows=30, groups=30, en=False, may_turn=True)
    assert fitted(matrix).turned
    assert len(fitted(matrix).parts) == 3
    assert not fitted(replace(matrix, may_turn=False)).turned


def test_marks_do_not_run_into_the_bracket_after_them():
    cells = Cell("0,064", "*†", failed=True), Cell("(0,042)")
    table = fitted(Table("", (), (), (Group((Column(()), Column(()))),), (Row(cells),)))
    value, bracket = table.parts[0].slots
    end = value.anchor + (METRICS.line_width(cell_runs(cells[0])) - METRICS.width("0", True)) * table.size
    assert end < bracket.anchor - METRICS.width("(0") * table.size


def test_long_text_is_wrapped_and_not_cut():
    (part,) = fitted(text_table(1)).parts
    assert part.wraps
    assert part.width == pytest.approx(MEASURE)


def test_tables_of_one_shape_have_type_of_one_size():
    narrow = number_table(1, groups=3)
    rows = tuple(Row((*row.cells[:-1], Cell("1" * 22))) for row in narrow.rows)
    assert fitted(narrow).size > fitted(replace(narrow, rows=rows)).size
    assert len({one.size for one in fit_tables([narrow, replace(narrow, rows=rows)], METRICS, "A4")}) == 1


@st.composite
def tables(draw):
    words = st.text("Wil /", max_size=60)
    column = st.builds(Column, st.tuples(words), st.sampled_from(["number", "number", "left"]))
    stub = tuple(draw(st.lists(column, max_size=3)))
    groups = st.builds(Group, st.lists(column, max_size=12).map(tuple), st.tuples(words))
    table = Table("", (), stub, tuple(draw(st.lists(groups, max_size=4))), (), may_turn=draw(st.booleans()))
    numbers = st.integers(-(10**20), 10**20).map(str)
    row = Row(tuple(Cell(draw(numbers if one.align == "number" else words)) for one in table.columns))
    return replace(table, rows=(row,) * draw(st.sampled_from([0, 1, 40])))


@given(tables(), st.sampled_from(["A4", "Letter"]))
def test_every_column_is_on_the_page_once_and_none_overlaps(table, paper):
    result, stub = fitted(table, paper), len(table.stub)
    assert [column for part in result.parts for column in part.columns[stub:]] == list(range(stub, len(table.columns)))
    for part in result.parts:
        assert part.width <= text_area(paper, result.turned).width + 0.01
        assert all(one.right < other.left for one, other in pairwise(part.slots))
        for row in table.rows[:1]:
            for column, slot in zip(part.columns, part.slots, strict=True):
                if slot.anchor is not None:
                    assert slot.anchor - METRICS.width(row.cells[column].text) * result.size >= slot.left - 0.01


def test_tables_of_one_shape_fill_the_measure_together():
    def table(number):
        row = Row((Cell("1"), *[Cell(number)] * 4))
        return Table("", (), (Column(("p",)),), (Group((Column(("x",)),) * 4),), (row,))

    narrow, wide = table("0,123456789"), table("0,1234567890123")
    assert fitted(narrow).parts[0].width < 0.8 * MEASURE
    widths = [one.parts[0].width for one in fit_tables([narrow, wide], METRICS, "A4")]
    assert widths == pytest.approx([MEASURE, MEASURE])


def test_a_long_matrix_keeps_long_names_on_one_line_and_its_blocks_follow_on():
    table = number_table(1, rows=45, groups=40, may_turn=True)
    name = Cell("National Institute of Imaginary Measures 10")
    rows = tuple(Row((row.cells[0], name, *row.cells[2:])) for row in table.rows)
    parts = fitted(replace(table, rows=rows)).parts
    assert len(parts) > 1
    assert not any(part.wraps or part.own_page for part in parts)


def test_tables_of_one_kind_share_their_type_and_the_parts_of_one_their_gaps():
    narrow, wide = fit_tables([number_table(1, groups=3), number_table(2, groups=13)], METRICS, "A4")
    assert narrow.size == wide.size
    assert len({len(part.groups) for part in wide.parts}) > 1
    assert len({round(part.slots[3].left - part.slots[2].right, 2) for part in wide.parts}) == 1
