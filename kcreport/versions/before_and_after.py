"""The tables of "Changes since version n": numbers as they were, beside what they are."""

from collections.abc import Callable, Iterable, Sequence

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.letter_case import capitalised
from kcreport.model.measurands import own_point
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.versions.difference import Move
from kcreport.versions.snapshot import ResultRow, Value


class BeforeAndAfter:
    """For one measurand of `whole`. It is given what moved in all of them."""

    def __init__(self, data: ReportData, whole: ReportData, version: int) -> None:
        self._data, self._whole, self._version, self._translator = data, whole, version, data.translator

    def results(self, moves: Iterable[Move[ResultRow]], shown: Callable[[Entry], Entry]) -> Table | None:
        rows = []
        for move in moves:
            if move.old and move.new and (point := self._own(move.new.at)) is not None:
                entry = shown(move.new.key[0])
                stub = (Cell(self._translator.entry(entry)), *self._point_cells(point))
                cells = (cell for row in (move.old, move.new) for cell in self._result_cells(row, point))
                rows.append(Row((*stub, *cells), entry.lab))
        return self._table((Column(self._translator.say("Laboratory"), "left"),), rows)

    def values(self, moves: Iterable[tuple[Point, Move[Value] | None]]) -> Table | None:
        rows = []
        for at, move in moves:
            if move and (point := self._own(at)) is not None:
                old, new = (self._value_cells(value, point) for value in (move.old, move.new))
                if old != new:
                    rows.append(Row((*self._point_cells(point), *old, *new)))
        return self._table((), rows)

    def _own(self, point: Point) -> Point | None:
        """None for a point of another measurand."""
        if self._data.measurand and point[0] != self._data.measurand:
            return None
        return own_point(point, self._data.comparison, self._whole.comparison)

    def _result_cells(self, row: ResultRow, point: Point) -> tuple[Cell, Cell]:
        """With every digit of the value, since a correction may lie beyond those that the report prints."""
        scale, k = self._data.values(), self._data.settings.coverage_factor
        value = self._translator.numbers.exact(scale.of(row.value, point))
        return Cell(value), Cell(scale.uncertainty(k * row.u, point))

    def _value_cells(self, value: Value | None, point: Point) -> tuple[Cell, ...]:
        texts = self._data.values("reference").measured(value.value, value.U, point) if value else ("–", "–")
        return tuple(map(Cell, texts))

    def _point_cells(self, point: Point) -> list[Cell]:
        cells = [Cell(capitalised(self._data.measurand))] if self._data.measurand else []
        on_axes = zip(self._data.axes, point, strict=True)
        return cells + [Cell(self._translator.coordinate(axis, text)) for axis, text in on_axes]

    def _table(self, first: tuple[Column, ...], rows: Sequence[Row]) -> Table | None:
        """Without a caption it takes no number, so the other tables keep those that the comments refer to."""
        data, translator = self._data, self._translator
        stub = [*first, Column(translator.say("Measurand"), "left")] if data.measurand else [*first]
        stub += (Column(data.axis_heading(axis), "number" if axis.numeric else "left") for axis in data.axes)
        heading = data.values().heading
        columns = (Column(heading(translator.say("Value"))), Column(heading(translator.fill("$U$"))))
        groups = (
            Group(columns, translator.say("Version {n}", n=self._version)),
            Group(columns, translator.say("This version")),
        )
        return Table("", (), tuple(stub), groups, tuple(rows)) if rows else None
