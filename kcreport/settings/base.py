"""What all settings share."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

Stage = Literal["draft-a", "draft-b", "final"]
Positive = Annotated[Decimal, Field(gt=0)]


def _as_in_a_cell(name: Any) -> Any:
    """A run may be called 2, without quotes; and a pasted name may hold a no-break space."""
    return " ".join(str(name).split()) if type(name) in (int, str) else name


Name = Annotated[str, BeforeValidator(_as_in_a_cell)]

AxisValue = str | Decimal
At = dict[str, AxisValue | tuple[AxisValue, ...]]


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Selector(Model):
    """Some results. A bare name selects all the results of that laboratory."""

    lab: Name | None = Field(default=None, description="The laboratory; all of them if left out.")
    run: Name | None = Field(default=None, description="The run; all of them if left out.")
    at: At = Field(default={}, description="Axis values, or lists of them. Fewer axes select more points.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"lab": given} if isinstance(given, str | int) else given
