"""The transfer standard: the pilot's runs, the corrections, and its instability."""

import datetime
import re
from decimal import Decimal
from typing import Any, Literal

from pydantic import (
    Field,
    field_validator,
)

from kcreport.settings.base import At, AtPoints, Model, Name, Positive, Selector

DAYS = {"day": 1.0, "year": 365.25}

_NUMBER = r"[0-9]{1,9}(?:[.,][0-9]{1,9})?"
_DIVISOR = re.compile(rf"({_NUMBER})?(?:[*×·]?(?:√|sqrt)(?:({_NUMBER})|\(({_NUMBER})\)))?")


def divisor_parts(divisor: str | Decimal) -> tuple[Decimal, Decimal]:
    """The factor and the number under the root: 2 and 3 for "2√3" or "2*sqrt(3)"."""
    if isinstance(divisor, Decimal):
        return divisor, Decimal(1)
    found = _DIVISOR.fullmatch("".join(divisor.split()))
    if found and found.group():
        factor, radicand = (Decimal((part or "1").replace(",", ".")) for part in (found[1], found[2] or found[3]))
        if factor and radicand:
            return factor, radicand
    raise ValueError('a divisor is a positive number, or text such as "2√3" or "sqrt(12)"')


def _checked_divisor(divisor: Any) -> Any:
    divisor_parts(divisor)
    return divisor


class PilotRuns(Model):
    """How several runs of the pilot enter the comparison."""

    enter: Literal["each", "run", "mean", "median"] = Field(default="each", description="Each by itself, or as one.")
    run: Name | None = Field(default=None, description='The run that is chosen with `enter = "run"`.')
    r: float = Field(
        default=1,
        ge=0,
        le=1,
        description="The correlation between the runs, where they enter as their mean or median, and in loops.",
    )


class Cycles(Model):
    """Rows that differ only in the column `cycle` are averaged."""

    uncertainty: Literal["correlated", "independent"] = Field(
        default="correlated", description="The uncertainty of the average: the mean of the u, or √(Σu²)/n."
    )
    scatter: bool = Field(default=False, description="Whether s/√n of the cycles is added in quadrature.")


class Zero(AtPoints):
    """The zero correction: each run and cycle has its own zero reading subtracted."""

    at: At = Field(min_length=1, description="The zero point. Each value of an axis that is left out has its own zero.")
    add_uncertainty: bool = Field(
        default=False, description="Whether the uncertainty of the zero reading is added in quadrature."
    )


class Nominal(AtPoints):
    """The correction from the column `actual` to the nominal point."""

    slope: Decimal = Field(description="The change of the value for one unit of the axis.")
    u: Decimal = Field(default=Decimal(0), ge=0, description="The standard uncertainty of the slope.")
    axis: str | None = Field(default=None, description="The axis that `actual` belongs to, if several hold numbers.")
    at: At = Field(default={}, description="The points with this slope; all of them if left out.")


class Loops(Model):
    """Each result becomes its difference from the pilot's runs before and after it."""

    interpolate: bool = Field(default=False, description="Interpolate between the two runs by date; else their mean.")
    one_sided: bool = Field(default=False, description="Whether one run will do, where a loop was never closed.")


class Drift(AtPoints):
    """A linear drift of the transfer standard, for which each result is corrected by its date."""

    rate: Decimal | None = Field(
        default=None, description="The change in a day, or in a year; fitted to the pilot's runs if left out."
    )
    per: Literal["day", "year"] = Field(
        default="day", description="The time that `rate` and `u` are stated and printed for. A year has 365.25 days."
    )
    u: Decimal | None = Field(default=None, ge=0, description="The standard uncertainty of the rate, if it is stated.")
    date: datetime.date | None = Field(
        default=None,
        description="The date that results are corrected to; by default the mean date of the pilot's runs.",
    )
    at: At = Field(default={}, description="The points that drift; all of them if left out.")


class RunNote(Selector):
    """Results that are left out, or that were measured on a disturbed artefact."""

    status: Literal["left-out", "disturbed"] = Field(description="What befell them.")
    reason: str = Field(description="Why, for the report.")


class Component(Model):
    """A line of the stability budget."""

    name: str = Field(description="Its name in the report.")
    columns: tuple[str, ...] = Field(min_length=1, description="Columns of the file; the largest magnitude counts.")
    divisor: str | Positive = Field(default=Decimal(1), description='A number, or text such as `"2√3"`.')

    _divisor = field_validator("divisor")(_checked_divisor)


class Stability(Model):
    """The standard uncertainty from the instability of the transfer standard."""

    method: Literal["stated", "pilot-range", "pilot-shift", "budget"] = Field(
        default="stated", description="Where it comes from."
    )
    u: Decimal | None = Field(
        default=None, ge=0, description="A stated value for the points that get none from the file or the pilot's runs."
    )
    file: str | None = Field(default=None, description="A table of the axes and `u_stab`, or of the budget's columns.")
    divisor: str | Positive = Field(default="2√3", description="Divides the pilot's range or shift.")
    component: tuple[Component, ...] = Field(default=(), description="The lines of the budget.")
    in_reference: bool = Field(
        default=False, description="Whether the stated uncertainty of the reference value holds it."
    )
    in_pairs: bool | Literal["once", "twice"] = Field(
        default=True,
        description='Whether it enters a pair: `true` is once; `"twice"` is for an error at each visit.',
    )
    in_results: bool = Field(
        default=False, description="The results' uncertainties hold it already, so it is only shown."
    )

    _divisor = field_validator("divisor")(_checked_divisor)

    @property
    def times_in_pairs(self) -> int:
        return 2 if self.in_pairs == "twice" else int(bool(self.in_pairs))
