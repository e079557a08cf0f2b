"""A laboratory's uncertainty budget, and how it compares with the uncertainty that the laboratory reported."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from kcreport.diagnostics import Place
from kcreport.model.points import Entry, Point

Distribution = Literal["", "normal", "rectangular", "triangular", "u-shaped", "student", "other"]
# "sum": the components do not give the budget's own total. "expanded": its U is not k times that total.
# "u", "U" and "k": the budget has another one than the result.
MismatchKind = Literal["sum", "expanded", "u", "U", "k"]


class Amount(NamedTuple):
    """An uncertainty in the measurand's unit, or as a fraction of the result."""

    size: Decimal
    # How far the rounding of what was typed may have moved it.
    rounding: Decimal
    relative: bool = False


@dataclass(frozen=True, slots=True)
class BudgetComponent:
    name: str
    # None for a formula or a correlation term, which is shown `as_typed` and is not summed.
    contribution: Amount | None
    as_typed: str = ""
    # "A", "B", "A, B" or empty.
    evaluation_type: str = ""
    distribution: Distribution = ""
    # The standard uncertainty of the input quantity, in that quantity's own unit.
    input_u: Decimal | None = None
    input_unit: str = ""
    sensitivity: Decimal | None = None
    sensitivity_unit: str = ""
    # None if they are infinite.
    dof: Decimal | None = None
    # The heading under which the laboratory lists it.
    group: str = ""
    place: Place | None = field(default=None, compare=False)


def summed_count(amount: Amount | None, components: Sequence[BudgetComponent]) -> int:
    """How many of the first components give the amount; 0 unless it is two or more."""
    squares = slack = 0.0
    found = 0
    for count, part in enumerate((one.contribution for one in components), 1):
        if not (amount and part and part.relative == amount.relative):
            break
        squares, slack = squares + float(part.size) ** 2, math.hypot(slack, float(part.rounding))
        if count > 1 and abs(math.sqrt(squares) - float(amount.size)) <= slack + float(amount.rounding):
            found = count
    return found


@dataclass(frozen=True, eq=False)
class UncertaintyBudget:
    """It holds for every result of `entry` at the axis values `at`. An empty run stands for all runs."""

    entry: Entry
    at: Mapping[str, str]
    components: tuple[BudgetComponent, ...]
    place: Place
    # The totals that the laboratory states.
    u: Amount | None = None
    U: Amount | None = None
    k: Decimal | None = None
    # Whether it says that some components are correlated.
    correlated: bool = False
    # The names of rows that only their numbers show to be totals.
    taken_as_totals: tuple[str, ...] = ()


class Mismatch(NamedTuple):
    kind: MismatchKind
    found: float
    expected: float

    @property
    def digits(self) -> int:
        """As many significant digits as show the difference, and at least two."""
        differing = (n for n in range(2, 15) if f"{self.found:.{n - 1}e}" != f"{self.expected:.{n - 1}e}")
        return next(differing, 15)


@dataclass(frozen=True, slots=True)
class BudgetCheck:
    """A budget, held against one result. All uncertainties are in the measurand's unit."""

    budget: UncertaintyBudget
    entry: Entry
    point: Point
    reported_u: Decimal
    reported_k: Decimal | None
    # What a relative amount is a fraction of.
    base: Decimal
    # None if the components cannot be summed, and the laboratory states no total.
    combined: float | None
    # Whether `combined` is the laboratory's own total, because of correlations or a formula.
    is_own_total: bool
    # By the Welch-Satterthwaite formula; None if they are infinite or unknown.
    dof: float | None
    mismatches: tuple[Mismatch, ...]
    # It may hold an uncertainty that was withdrawn, superseded or not accepted, so no report shows it.
    is_outdated: bool = False

    def absolute(self, amount: Amount) -> Decimal:
        return amount.size * self.base if amount.relative else amount.size
