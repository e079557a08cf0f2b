"""A graph, described once, in the units of its axes."""

import datetime
from dataclasses import dataclass
from typing import Literal

from kcreport.model.text import Text


@dataclass(frozen=True, slots=True)
class Mark:
    """A value with the ends of its bar. On an axis of categories `x` is the category's index."""

    x: float | datetime.date
    y: float
    low: float | None = None
    high: float | None = None
    lab: str = ""
    # Drawn open where it does not contribute.
    hollow: bool = False
    failed: bool = False
    disturbed: bool = False
    # Shown on hover.
    values: str = ""
    # The ends of a shorter, thicker bar within the first, such as that without τ.
    inner: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Series:
    """Several series on an axis of categories stand side by side. Those with a name are in the legend."""

    marks: tuple[Mark, ...]
    name: Text = ()
    lab: str = ""
    joined: bool = False
    # A joined series of many points is its line alone.
    curve: bool = False
    # Where the marks are joined by a straight line, such as a fitted drift: its y at the first mark and at the last.
    trend: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Band:
    """A reference value with its uncertainty: across the panel, or through the given `x`. NaN leaves a gap."""

    centre: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]
    x: tuple[float, ...] = ()
    name: Text = ()


@dataclass(frozen=True, slots=True)
class Category:
    name: str
    lab: str = ""


@dataclass(frozen=True, slots=True)
class Panel:
    series: tuple[Series, ...]
    y_label: Text
    x_label: Text = ()
    title: Text = ()
    # Empty where x is a number or a date.
    categories: tuple[Category, ...] = ()
    # A dividing line stands before each of these categories, as between two linked comparisons.
    dividers: tuple[int, ...] = ()
    # The name of each part between those lines.
    sections: tuple[str, ...] = ()
    band: Band | None = None
    # Horizontal lines: solid at 0, and dashed elsewhere, as at En = ±1.
    levels: tuple[float, ...] = ()
    x_scale: Literal["linear", "log"] = "linear"
    # The lowest and highest y to show. By default all is shown but the few marks that would flatten the rest.
    y_range: tuple[float, float] | None = None
    # The first and last x of each range that does not agree. A dark bar along the frame marks it.
    failing: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Plot:
    """Panels one above the other."""

    panels: tuple[Panel, ...]
    # The legend's words for the kinds of mark; each is shown only if a mark is of that kind.
    hollow: str = ""
    failed: str = ""
    disturbed: str = ""
    off_scale: str = ""
    # The same for the two bars of a mark with an inner one.
    outer_bar: Text = ()
    inner_bar: Text = ()
    # The same for the series that stay unnamed, where there are too many to tell apart.
    others: str = ""
    # The graphs of a family cut long bars by one rule, and have one scale as far as that is legible.
    family: str = ""


@dataclass(frozen=True, slots=True)
class Tile:
    value: float
    text: str
    failed: bool
    values: str = ""


@dataclass(frozen=True, slots=True)
class HeatMap:
    """En by laboratory (rows) and point (columns). None is a point that was not measured."""

    rows: tuple[Category, ...]
    columns: tuple[str, ...]
    tiles: tuple[tuple[Tile | None, ...], ...]
    x_label: Text
    scale_label: Text


@dataclass(frozen=True, slots=True)
class Measured:
    runs: int
    contributes: bool


@dataclass(frozen=True, slots=True)
class DesignChart:
    """Who measured what, by artefact (rows) and laboratory (columns)."""

    labs: tuple[Category, ...]
    artefacts: tuple[str, ...]
    measured: tuple[tuple[Measured | None, ...], ...]
    y_label: Text


Chart = Plot | HeatMap | DesignChart
