"""The public Python API. Its classes wrap the internal values, which are free to change."""

import datetime
import logging
import os
import warnings
from collections.abc import Iterable
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostic, InputError, did_you_mean, fault
from kcreport.folder import Folder
from kcreport.model import comparison as comparison_model
from kcreport.model import evaluation as evaluation_model
from kcreport.pipeline.evaluating import evaluated
from kcreport.read import read_comparison
from kcreport.render.data import DataTable, Datum, data_tables
from kcreport.settings.appearance import EngineChoice
from kcreport.settings.base import Stage

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Comparison", "Evaluation", "InputError", "InputWarning", "build", "evaluate", "load"]

Format = Literal["html", "pdf", "docx", "xlsx", "data", "figures", "abstract"]

# Values stay floats while these lose less than this share of the value's standard uncertainty.
_NEGLIGIBLE = 1e-6
_EXACT_COLUMNS = {"value": "u", "x": "u_x"}


class InputWarning(UserWarning):
    """What the command line prints as a warning. Make it an error with `warnings.simplefilter`, as `--strict` does."""


class Comparison:
    """A comparison folder as `load` read it. Later edits of its results and settings do not show in it."""

    def __init__(self, folder: Folder, read: comparison_model.Comparison) -> None:
        self._folder = folder
        self._read = read
        self._current = apply_changes(read)

    @property
    def id(self) -> str:
        return self._read.settings.id

    @property
    def title(self) -> str:
        return self._read.settings.title

    @property
    def labs(self) -> tuple[str, ...]:
        """The laboratories that have results once the accepted changes are applied, in the order of the file."""
        return self._current.labs

    def __repr__(self) -> str:
        return f"<kcreport.Comparison {self.id!r}>"


class Evaluation:
    """The tables of data/ as DataFrames, unrounded and in the measurand's unit. Each access gives a new frame.

    Numbers are floats, except that a column `value` or `x` holds `Decimal`s where floats would lose digits that matter.
    """

    def __init__(self, comparison: comparison_model.Comparison, evaluation: evaluation_model.Evaluation) -> None:
        self._comparison = comparison
        self._evaluation = evaluation
        self._tables = data_tables(comparison, evaluation)

    @property
    def reference(self) -> "pd.DataFrame":
        """The axes, `value`, `u` and `U`, for each point that has a reference value."""
        return _frame(self._tables["reference"])

    @property
    def doe(self) -> "pd.DataFrame":
        """`lab`, `run`, the axes, `d`, `u`, `U`, `En` and `in_reference`; further columns follow."""
        return _frame(self._tables["doe"])

    @property
    def pairwise(self) -> "pd.DataFrame":
        """`lab_i`, `run_i`, `lab_j`, `run_j`, the axes, `d`, `U` and `En`, with both orders of each pair."""
        return _frame(self._tables["pairwise"])

    @property
    def residuals(self) -> "pd.DataFrame":
        """The residuals of least squares over several artefacts. It has no rows under any other method."""
        return _frame(self._tables["residuals"])

    @property
    def link(self) -> "pd.DataFrame":
        """The axes, `value`, `u` and `U`; no rows unless the comparison is linked to a parent."""
        return _frame(self._tables["link"])

    @property
    def variants(self) -> dict[str, "Evaluation"]:
        """The further evaluations, by name."""
        return {name: Evaluation(self._comparison, variant) for name, variant in self._evaluation.variants}

    def __repr__(self) -> str:
        return f"<kcreport.Evaluation of {self._comparison.settings.id!r}>"


def load(folder: str | os.PathLike[str], results: "pd.DataFrame | None" = None) -> Comparison:
    """Read a comparison folder. `results` stands in for its results file, and has the same columns.

    A float in `results` counts as its shortest spelling; give text or `Decimal` to keep more than 15 digits.
    Raises `InputError`, with every fault that was found.
    """
    source = Folder(Path(folder))
    return Comparison(source, read_comparison(source, None if results is None else _grid(results)))


def evaluate(comparison: Comparison | str | os.PathLike[str], *, cache: bool = True) -> Evaluation:
    """Evaluate a comparison, or the one in a folder, with its accepted changes applied. No report is written."""
    current = _loaded(comparison)._current
    evaluation = evaluated(current, Cache.of_user() if cache else Cache())
    _warn((*current.warnings, *evaluation.warnings))
    return Evaluation(current, evaluation)


def build(
    comparison: Comparison | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    formats: Iterable[Format] = ("html", "pdf", "data"),
    stage: Stage | None = None,
    locale: str | None = None,
    cache: bool = True,
    engine: EngineChoice | None = None,
) -> list[Path]:
    """Write the report as `kcreport build` does, by default into the folder's build/, and return the files."""
    from kcreport.pipeline.compile import compile_report
    from kcreport.pipeline.options import Options, known_formats
    from kcreport.pipeline.publish import publish

    if stage is not None and stage not in get_args(Stage):
        raise fault(None, f'unknown stage "{stage}"', did_you_mean(str(stage), get_args(Stage)))
    if engine is not None and engine not in get_args(EngineChoice):
        raise fault(None, f'unknown engine "{engine}"', f"use {', '.join(get_args(EngineChoice))}")
    names = known_formats(formats.split(",") if isinstance(formats, str) else formats)
    loaded = _loaded(comparison)
    # Prose, templates and styles are read anew for each build.
    folder = Folder(loaded._folder.root)
    folder.inputs.update(loaded._folder.inputs)
    compiled = compile_report(
        folder, Options(names, stage, locale, cache=cache, engine=engine), comparison=loaded._read
    )
    for note in compiled.notes:
        logging.getLogger("kcreport").info("%s", note)
    _warn(compiled.warnings)
    published = publish(compiled.files, folder.root / "build" if out is None else Path(out), folder)
    _warn(published.warnings)
    return published.paths


def _loaded(comparison: Comparison | str | os.PathLike[str]) -> Comparison:
    return comparison if isinstance(comparison, Comparison) else load(comparison)


def _warn(diagnostics: Iterable[Diagnostic]) -> None:
    for diagnostic in dict.fromkeys(diagnostics):
        warnings.warn(str(diagnostic).replace("warning: ", "", 1), InputWarning, stacklevel=3)


def _grid(frame: "pd.DataFrame") -> list[list[str]]:
    """The frame as the text of a results file. The named levels of its index count as columns."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"results must be a pandas DataFrame, not {type(frame).__name__}")
    if isinstance(frame.columns, pd.MultiIndex):
        raise fault(None, "the results have several levels of columns", "give a row for each result")
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        frame = frame.reset_index(level=levels)
    # Column by column, since a row would widen a float32 and lengthen its spelling.
    columns = [
        [str(name), *("" if absent else _text(cell) for cell, absent in zip(column.array, column.isna(), strict=True))]
        for name, column in frame.items()
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime.datetime):
        return cell.date().isoformat()
    # pandas makes floats of whole numbers, such as runs, in a column with gaps.
    return str(cell) if isinstance(cell, Decimal) else str(cell).removesuffix(".0")


def _frame(table: DataTable) -> "pd.DataFrame":
    import pandas as pd

    columns = {name: [row[index] for row in table.rows] for index, name in enumerate(table.columns)}
    exact = {
        name for name, u in _EXACT_COLUMNS.items() if u in columns and _needs_digits(columns.get(name, []), columns[u])
    }

    def series(name: str, cells: list[Datum]) -> "pd.Series":
        if name in exact:
            return pd.Series(cells, dtype=object)
        if cells and all(isinstance(cell, str | bool) for cell in cells):
            return pd.Series(cells)
        return pd.Series([float("nan") if cell is None else float(cell) for cell in cells], dtype=float)

    return pd.DataFrame({name: series(name, cells) for name, cells in columns.items()})


def _needs_digits(values: list[Datum], uncertainties: list[Datum]) -> bool:
    return any(
        abs(Decimal(repr(float(value))) - value) > _NEGLIGIBLE * u
        for value, u in zip(values, uncertainties, strict=False)
        if isinstance(value, Decimal) and isinstance(u, float)
    )
