"""What the report says, and how it shows the numbers."""

import datetime
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from kcreport.settings.base import Model, Name, Stage


class AxisSettings(Model):
    """A column that identifies a point."""

    column: str = Field(description="The column of the results.")
    unit: str = Field(default="", description="Its unit. An axis with a unit holds numbers.")
    name: str = Field(default="", description="Its name in the report; the column's by default.")
    symbol: str = Field(default="", description="Its symbol in tables and graphs, in TeX.")
    artefacts: bool | None = Field(
        default=None,
        description="Whether each value is another artefact. Graphs then draw no line from one value to the next. "
        "By default an axis of up to 30 masses, lengths, volumes, resistances, capacitances, inductances or plain "
        "numbers holds artefacts, and so does one with a name such as `artefact` or `sample`.",
    )


class Author(Model):
    """An author on the cover."""

    name: str = Field(description="The author's name.")
    affiliation: str = Field(default="", description="The author's institute.")


class Lab(Model):
    """What is known of a participant, beyond its results."""

    name: Name = Field(description="Its name in the results.")
    institute: str = Field(default="", description="Its full name.")
    country: str = Field(default="", description="Its country or economy.")
    technique: str = Field(default="", description="Its standard or method.")
    kcdb: bool = Field(default=True, description="`false` leaves it out of `report.xlsx`, but not out of the report.")


class Visit(Model):
    """A stop of the transfer standard."""

    lab: Name = Field(description="The laboratory.")
    date: datetime.date | None = Field(default=None, description="The date of the measurement.")
    run: Name = Field(default="", description="The run that was measured then.")
    loop: Name = Field(default="", description="The loop or petal.")
    note: str = Field(default="", description="A remark for the table.")


Year = Annotated[int, Field(ge=1800, le=2999)]


class Report(Model):
    """The cover and the outline."""

    stage: Stage = Field(default="draft-a", description="The stage that `build` makes unless `--stage` is given.")
    subtitle: str = Field(default="", description='Such as "Supplementary comparison".')
    number: str = Field(default="", description="The institute's report number.")
    date: datetime.date | None = Field(default=None, description="The date on the cover. The clock is never read.")
    period: tuple[datetime.date | Year, datetime.date | Year] | None = Field(
        default=None,
        description="The first and last year or date of the measurements, for the abstract. By default they follow"
        " from the circulation or the results.",
    )
    note: str = Field(default="", description="A note on the cover.")
    keywords: tuple[str, ...] = Field(default=(), description="For the metadata.")
    locale: str = Field(default="en", description="The language of the text, and the format of numbers and dates.")
    sections: tuple[str, ...] | None = Field(
        default=None, description="The sections, in order; all of them if left out."
    )
    appendices: tuple[str, ...] | None = Field(default=None, description="The appendices, in order.")
    lists: tuple[Literal["tables", "figures"], ...] = Field(default=(), description="Lists that follow the contents.")


class Wording(Model):
    """The pilot's own words for the marks of the stages."""

    stage: dict[Stage, str] = Field(default={}, description="The name of each stage.")
    mark: dict[Stage, str] = Field(default={}, description="The line on every page.")
    notice: dict[Stage, str] = Field(default={}, description="The notice on the cover.")


Decimals = Annotated[int, Field(ge=-30, le=60)]
TableKind = Literal["reference", "results", "doe", "pairwise", "stability", "link", "sensitivity"]


class Numbers(Model):
    """How numbers are printed."""

    decimal_sign: Literal[".", ","] | None = Field(default=None, description="The locale's by default.")
    digits: int = Field(default=2, ge=1, le=6, description="Significant digits of an uncertainty.")
    round_up: bool = Field(default=False, description="Round uncertainties upwards.")
    grouping: bool = Field(default=True, description="Thin spaces between groups of three digits, from five digits on.")
    notation: Literal["plus-minus", "concise"] = Field(
        default="plus-minus", description="In prose: `x ± U`, or `x(u)` with the standard uncertainty."
    )
    power: int | None = Field(
        default=None,
        ge=-60,
        le=60,
        description="A power of ten for the unit of differences. By default there is one only for extreme numbers.",
    )
    decimals: dict[TableKind, Decimals] = Field(
        default={}, description="Fixed decimals for a kind of table, as in `doe = 3`."
    )


class Relative(Model):
    """Degrees of equivalence as relative values."""

    unit: Literal["%", "1e-3", "1e-6", "1e-9", "1e-12", "1e-15", "1e-18"] = Field(description="Their unit.")
    of: str = Field(default="reference", description="`reference`, or the column of the axis with the nominal value.")
    factor: Decimal | None = Field(
        default=None,
        gt=0,
        description="The axis's unit in units of the measurand, unless they differ only by a prefix.",
    )
    absolute: bool = Field(default=False, description="Show the absolute values too.")
    decimals: Decimals | None = Field(default=None, description="Fixed decimals for the relative values.")


class Tables(Model):
    """The layout of the generated tables."""

    doe: Literal["auto", "by-lab", "by-point", "matrix"] = Field(
        default="auto", description="A table for each laboratory, one for each point, or laboratory by point."
    )
    pairwise: Literal["auto", "by-lab", "matrix", "none"] = Field(
        default="auto",
        description="A table for each laboratory, a laboratory-by-laboratory matrix at each point, or none.",
    )
    pairwise_en: bool = Field(default=True, description="Whether pairwise tables show En beside D and U.")
    sensitivity: Literal["auto", "body", "appendix"] = Field(
        default="auto",
        description="Where the tables of other methods stand. `auto` is the body in Draft A, and an appendix later.",
    )
    advice: bool | None = Field(
        default=None, description="Whether the report gives advice on the method. By default only Draft A does."
    )
    split_by: str | None = Field(
        default=None, description="An axis, such as the artefact, whose values get their own tables."
    )
    spectral: bool | None = Field(
        default=None, description="The layout of a spectrum. By default an axis with more than 50 values has it."
    )
    points: tuple[Decimal, ...] = Field(
        default=(), description="The values along a spectrum at which the tables are given; about ten by default."
    )


GraphKind = Literal["overview", "results", "stability", "equivalence", "en", "heat-map", "link", "methods", "density"]


class Graphs(Model):
    """The generated graphs."""

    show: tuple[GraphKind, ...] = Field(
        default=("overview", "stability", "equivalence", "heat-map", "link", "methods", "density"),
        description="The graphs that the report holds. The prose can place any other.",
    )
    points_per_panel: int = Field(default=1, ge=1, le=6, description="Points that share a graph of equivalence.")
    both_bars: bool = Field(default=True, description="Whether a graph of equivalence shows U(d) with and without τ.")


class CsvTable(Model):
    """Any table of the pilot's, to be placed in the prose."""

    name: str = Field(pattern=r"^[a-z0-9][a-z0-9-]*$", description="Its label is `tab:` and this name.")
    file: str = Field(description="The file.")
    caption: str = Field(description="The caption; it may hold `$TeX$`.")
    headers: dict[str, str] = Field(default={}, description="Headers for the file's columns; they may hold `$TeX$`.")
    columns: tuple[str, ...] | None = Field(default=None, description="The columns to show; all by default.")
    decimals: dict[str, Decimals] = Field(
        default={}, description="Fixed decimals by column; as in the file by default."
    )
    across: tuple[str, ...] = Field(
        default=(), description="Columns whose values become column groups, for a long table."
    )
    values: tuple[str, ...] = Field(default=(), description="With `across`: the columns that fill each group.")
