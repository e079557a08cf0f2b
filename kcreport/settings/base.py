"""What all settings share."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic.fields import FieldInfo

# The column, and the key in `at`, that names one of several measurands.
MEASURAND = "measurand"

Stage = Literal["draft-a", "draft-b", "final"]
Positive = Annotated[Decimal, Field(gt=0)]


def _as_in_a_cell(name: Any) -> Any:
    """A run may be called 2, without quotes; and a pasted name may hold a no-break space."""
    return " ".join(str(name).split()) if type(name) in (int, str) else name


Name = Annotated[str, BeforeValidator(_as_in_a_cell)]
# `[drift]` stands for a single `[[drift]]`.
OneOrMore = BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)

AxisValue = str | Decimal
At = dict[str, AxisValue | tuple[AxisValue, ...]]


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def keys_of(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The fields, by the key that the pilot types."""
    return {field.alias or name: field for name, field in model.model_fields.items()}


def items_of(table: BaseModel) -> Iterator[tuple[str, Any]]:
    """The values, by the key that the pilot types."""
    return ((field.alias or name, getattr(table, name)) for name, field in type(table).model_fields.items())


class AtPoints(Model):
    """A table with `at`. Its key `measurand` is moved into `at`, so that the points are chosen in one place."""

    measurand: Name | tuple[Name, ...] | None = Field(
        default=None, description="One of several measurands, or a list of them; all of them if left out."
    )

    @model_validator(mode="before")
    @classmethod
    def _measurand_into_at(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get(MEASURAND) is None or not isinstance(given.get("at", {}), dict):
            return given
        if MEASURAND in given.get("at", {}):
            raise ValueError("the measurand is named twice, by itself and in `at`")
        others = {key: value for key, value in given.items() if key != MEASURAND}
        return others | {"at": {MEASURAND: given[MEASURAND], **given.get("at", {})}}


class Selector(AtPoints):
    """Some results. A bare name selects all the results of that laboratory."""

    lab: Name | None = Field(default=None, description="The laboratory; all of them if left out.")
    run: Name | None = Field(default=None, description="The run; all of them if left out.")
    at: At = Field(default={}, description="Axis values, or lists of them. Fewer axes select more points.")

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"lab": given} if isinstance(given, str | int) else given
