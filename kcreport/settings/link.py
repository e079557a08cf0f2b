"""The link to a parent comparison, and the other comparisons of its family."""

from typing import Annotated, Literal

from pydantic import (
    Field,
)

from kcreport.settings.base import Model, Name, OneOrMore, Selector


class EarlierComparison(Model):
    """A comparison that was linked to the same parent before, and is shown under its own name."""

    comparison: Name = Field(min_length=1, description="Its id.")
    file: str | None = Field(
        default=None,
        description="Its degrees of equivalence with the parent's reference value; by default rows of `link.file`.",
    )
    labs: tuple[Name, ...] | None = Field(
        default=None, description="Its own link laboratories. Its `data/doe.csv` tells them by itself."
    )
    r: float = Field(default=0, gt=-1, lt=1, description="The `link.r` of its own report.")


class Link(Model):
    """The link to a parent comparison, for `method = "link"`."""

    comparison: str = Field(description="The id of the parent comparison.")
    file: str = Field(description="The parent's degrees of equivalence: `lab`, the axes, `d`, and `u` or `U`, `k`.")
    pairs: str | None = Field(
        default=None, description="The parent's `data/pairwise.csv`. It tells how the parent's results were correlated."
    )
    labs: tuple[Selector, ...] = Field(min_length=1, description="The link laboratories.")
    method: Literal["difference-of-weighted-means", "weighted-mean-of-differences"] = Field(
        description="How the link is formed."
    )
    input: Literal["results", "degrees-of-equivalence"] = Field(
        default="results", description="What this comparison's results file holds."
    )
    show_parent: bool = Field(
        default=True, description="Whether the parent's laboratories are in the tables and graphs."
    )
    r: float = Field(
        default=0,
        gt=-1,
        lt=1,
        description="The correlation between a link laboratory's results in the two comparisons.",
    )
    own_covariance: bool | None = Field(
        default=None,
        description="Whether a link laboratory's own uncertainties allow for its share in the link. By default they do "
        "where a file of degrees of equivalence has the column `u_x`.",
    )
    earlier: Annotated[tuple[EarlierComparison, ...], OneOrMore] = Field(
        default=(), description="Further comparisons of the family."
    )
    through: dict[Name, Name] = Field(
        default={}, description="For a link laboratory with several earlier results, the comparison whose result links."
    )

    @property
    def files(self) -> tuple[str, ...]:
        """The parent's comes first."""
        return tuple(dict.fromkeys((self.file, *(earlier.file for earlier in self.earlier if earlier.file))))
