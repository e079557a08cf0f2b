"""A comparison as it was read: everything that the later stages need of the folder, except prose and styles."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from kcreport.diagnostics import Diagnostic, Place
from kcreport.model.budget import BudgetCheck, UncertaintyBudget
from kcreport.model.points import Axis, Entry, Point
from kcreport.settings.change import Change
from kcreport.settings.root import Settings

Key = tuple[str | int, ...]

# The one table that `method = "given"` needs.
COMPUTED_DOE = "computed/doe.csv"


def dotted(key: Key) -> str:
    """A key as messages name it, without the positions in lists: "reference.exclude"."""
    return ".".join(part for part in key if isinstance(part, str))


@dataclass(frozen=True, slots=True)
class Result:
    """One reported value. `value` keeps the digits that were typed, and `u` is standard and absolute."""

    entry: Entry
    point: Point
    value: Decimal
    u: Decimal
    # Half a unit in the last typed digit of the uncertainty, as a standard uncertainty: for the audit.
    u_rounding: Decimal = Decimal(0)
    in_reference: bool = True
    date: datetime.date | None = None
    loop: str = ""
    cycle: str = ""
    # Where the numeric axis really was, when that differs from the nominal point.
    actual: Decimal | None = None
    place: Place | None = field(default=None, compare=False)
    # The degrees of freedom of `u`; None if they are infinite.
    dof: Decimal | None = None
    # The coverage factor as it was reported, so that the reported U is k u; None if a standard uncertainty was given.
    k: Decimal | None = field(default=None, compare=False)
    # Of a finished degree of equivalence, as data/doe.csv has them: the standard uncertainty of the result behind it,
    # what that brings into a pair, and whether it was correlated with another result.
    u_x: Decimal | None = None
    u_pair: Decimal | None = None
    correlated: bool = False
    # The stated reference value of this row's own artefact, and its standard uncertainty.
    reference: Decimal | None = None
    u_reference: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Record:
    """A row of a side table. `entry` is None in a table without laboratories; `at` holds the axes it has."""

    entry: Entry | None
    at: Mapping[str, str]
    # Every column by its header, `lab`, `run` and the axes too: numbers as Decimal, and None where empty.
    cells: Mapping[str, Decimal | str | None]
    place: Place | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class SideTable:
    """A table other than the results: stability, a budget, fitted parameters, computed results, any CSV."""

    file: str
    columns: tuple[str, ...]
    records: tuple[Record, ...]


@dataclass(frozen=True, slots=True)
class Applied:
    """What became of a change. It holds no value, so that the report cannot leak one through it."""

    change: Change
    in_force: bool
    touched: tuple[tuple[Entry, Point], ...] = ()


@dataclass(frozen=True)
class Comparison:
    settings: Settings
    axes: tuple[Axis, ...]
    results: tuple[Result, ...]
    changes: tuple[Change, ...] = ()
    # Further files of results, by file name: the link's parent, a variant's results, a correction's replacements.
    result_files: Mapping[str, tuple[Result, ...]] = field(default_factory=dict)
    # By file name; the tables of `method = "given"` are "computed/doe.csv" and so on.
    side_tables: Mapping[str, SideTable] = field(default_factory=dict)
    # The line of each key, such as ("reference", "contributors", 2). The keys of changes.toml start with "change".
    places: Mapping[Key, Place] = field(default_factory=dict, compare=False)
    warnings: tuple[Diagnostic, ...] = ()
    # Filled once the changes are applied.
    history: tuple[Applied, ...] = ()
    anonymous: bool = False
    # The points as the file lists them: the first laboratory may have skipped one.
    point_order: tuple[Point, ...] = ()
    # Each of several measurands, as a comparison of its own; see model/measurands.py.
    measurands: tuple["Comparison", ...] = ()
    # Of one of those: its name as it stands in labels. Otherwise empty.
    label: str = ""
    # As they were read. Once the changes are applied there are only the checks, one for each result with a budget.
    budgets: tuple[UncertaintyBudget, ...] = ()
    budget_checks: tuple[BudgetCheck, ...] = ()
    # It stays true where all of them are left out, so that the prose can refer to their appendix in every draft.
    has_budgets: bool = False
    # The files in which a cell's format or a row's unit counts; see versions/errata.py.
    converted: frozenset[str] = field(default=frozenset(), compare=False)

    def with_settings(self, edit: Callable[[Settings], Settings]) -> "Comparison":
        """The edit reaches the settings of each measurand too."""
        measurands = tuple(part.with_settings(edit) for part in self.measurands)
        return replace(self, settings=edit(self.settings), measurands=measurands)

    def place(self, *key: str | int) -> Place:
        """Where a setting stands, or else the nearest table around it."""
        for length in range(len(key), 0, -1):
            if key[:length] in self.places:
                return self.places[key[:length]]
        return Place("changes.toml" if key[:1] == ("change",) else "comparison.toml")

    @property
    def own_results(self) -> list[Result]:
        """Those of every file, such as a variant's, unless it is another comparison's."""
        link = self.settings.link
        files = [rows for name, rows in self.result_files.items() if not link or name not in link.files]
        return [result for rows in (self.results, *files) for result in rows]

    @property
    def labs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(result.entry.lab for result in self.results))

    @property
    def points(self) -> tuple[Point, ...]:
        measured = dict.fromkeys(result.point for result in self.results)
        return tuple(point for point in dict.fromkeys((*self.point_order, *measured)) if point in measured)
