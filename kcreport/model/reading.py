"""What the reader made of the pilot's tables, as plain data: the role of every cell, and what is left to decide."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from kcreport.diagnostics import Diagnostic
from kcreport.model.comparison import Result
from kcreport.model.points import Axis

# What kind of thing a cell was taken for. "detail" is a further column of a result, such as its date.
CellKind = Literal["header", "lab", "point", "value", "uncertainty", "unit", "detail", "unused", "ignored"]


class SettingChange(NamedTuple):
    """A key of comparison.toml, such as ("input", "columns", "value"). With `add`, the value joins a list."""

    key: tuple[str, ...]
    value: str | int | list[str]
    add: bool = False


class Answer(NamedTuple):
    label: str
    settings: tuple[SettingChange, ...]


@dataclass(frozen=True, slots=True)
class Question(Diagnostic):
    """A fault that the pilot can settle by choosing."""

    answers: tuple[Answer, ...] = field(default=(), compare=False)


class ReadCell(NamedTuple):
    # As a person sees it. Empty only where a fault points at an empty cell.
    text: str
    kind: CellKind
    # The name of the column that it was read as, such as "U" or an axis's; empty if it was not.
    role: str = ""
    struck: bool = False
    comment: str = ""
    # Positions in `Reading.faults`.
    faults: tuple[int, ...] = ()


class ReadRow(NamedTuple):
    line: int
    # By position in the line, from 0.
    cells: dict[int, ReadCell]
    hidden: bool = False


@dataclass(frozen=True)
class ReadSheet:
    """A text file, or a sheet of a workbook. It has every cell that is not empty."""

    file: str
    sheet: str | None
    rows: tuple[ReadRow, ...]
    hidden_columns: frozenset[int] = frozenset()
    text_boxes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """Of the results of a folder. It is there even if they have errors."""

    sheets: tuple[ReadSheet, ...] = ()
    # As they were understood, before any change. A row with an error is left out.
    results: tuple[Result, ...] = ()
    axes: tuple[Axis, ...] = ()
    unit: str = ""
    faults: tuple[Diagnostic, ...] = ()
    # With several measurands, the unit of each. The first axis then holds their names, and `unit` is empty.
    units: dict[str, str] = field(default_factory=dict)

    @property
    def questions(self) -> tuple[Question, ...]:
        return tuple(one for one in self.faults if isinstance(one, Question))
