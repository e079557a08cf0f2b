"""The quantity that was compared, or each of several."""

from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from kcreport.settings.base import Model, Name, Positive
from kcreport.settings.input import InputSettings
from kcreport.settings.method import LeastSquares, Reference
from kcreport.settings.report import Graphs, Numbers, Relative, Tables
from kcreport.settings.standard import Cycles, Stability


class Measurand(Model):
    """The quantity that was compared."""

    name: str = Field(description="Its name.")
    unit: str = Field(default="", description="Its unit; none for a ratio.")
    symbol: str = Field(default="x", description="Its symbol in tables and graphs, in TeX.")
    period: Positive | None = Field(
        default=None, description="The period of a cyclic quantity, in its unit: 360 for a phase in degrees."
    )


class ListedMeasurand(Measurand):
    """One of several quantities, in place of `[measurand]`. Its own tables replace the general ones key by key."""

    name: Name = Field(min_length=1, description="Its name, as in the column `measurand` of the results.")
    axes: tuple[str, ...] | None = Field(
        default=None, description="The columns of its axes. The default is each axis that its results fill."
    )
    input: InputSettings | None = Field(
        default=None, description="Where its results are, if they have a place of their own."
    )
    reference: Reference | None = Field(default=None, description="Its own method.")
    least_squares: LeastSquares | None = Field(default=None, description="How its artefacts are solved together.")
    cycles: Cycles | None = Field(default=None, description="How its cycles are averaged.")
    stability: Stability | None = Field(default=None, description="Its own term for instability.")
    numbers: Numbers | None = Field(default=None, description="Its own number format.")
    relative: Relative | None = Field(default=None, description="Its degrees of equivalence as relative values.")
    tables: Tables | None = Field(default=None, description="The layout of its tables.")
    graphs: Graphs | None = Field(default=None, description="Its graphs.")


def _form(given: Any) -> str:
    return "several" if isinstance(given, list | tuple) else "one"


OneOrSeveral = Annotated[
    Annotated[Measurand, Tag("one")] | Annotated[tuple[ListedMeasurand, ...], Field(min_length=1), Tag("several")],
    Discriminator(_form),
]
