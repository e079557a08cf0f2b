"""changes.toml, and the settings of the stages."""

import datetime
from decimal import Decimal
from typing import Literal

from pydantic import Field

from kcreport.settings.base import At, AtPoints, Model, Name, Positive


class Change(AtPoints):
    """A withdrawal, correction, exclusion or late result that was asked for, and what was decided."""

    kind: Literal["correction", "withdrawal", "exclusion", "addition"] = Field(description="What was asked for.")
    lab: Name = Field(description="The laboratory.")
    run: Name | None = Field(default=None, description="The run; all of them if left out.")
    at: At = Field(default={}, description="The points. Fewer axes select more points.")
    cycle: Name | None = Field(default=None, description="The cycle; all of them if left out.")
    value: Decimal | None = Field(default=None, description="A correction's new value.")
    u: Positive | None = Field(default=None, description="A correction's new standard uncertainty.")
    U: Positive | None = Field(default=None, description="A correction's new expanded uncertainty, with `k`.")
    k: Positive | None = Field(default=None, description="The coverage factor of `U`.")
    file: str | None = Field(default=None, description="A file of replacement or late results.")
    already_applied: bool = Field(
        default=False, description="The results file was edited to hold this change, so the report only tells it."
    )
    decision: Literal["accepted", "rejected", "pending"] = Field(description="Only `accepted` changes a number.")
    reason: str = Field(description="Why, for the report.")
    agreed_by: str = Field(default="", description="Who agreed.")
    date: datetime.date | None = Field(default=None, description="When it was decided.")


class Changes(Model):
    """changes.toml"""

    change: tuple[Change, ...] = ()


class Draft(Model):
    """Draft A."""

    comments_by: datetime.date | None = Field(default=None, description="The deadline for comments.")
    numbering: Literal["none", "lines", "paragraphs"] = Field(default="none", description="Numbers to comment by.")
    anonymous: bool = Field(default=False, description="Codes in place of the laboratories' names.")
    secret: str | None = Field(
        default=None, min_length=12, description="A phrase that only the pilot knows. The codes follow from it."
    )


class Approval(Model):
    """The approval of the final report."""

    by: str = Field(description="The body that approved it.")
    date: datetime.date | None = Field(default=None, description="When.")
    reference: str = Field(default="", description="A decision or document number.")
