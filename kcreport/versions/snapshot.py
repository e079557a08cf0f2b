"""snapshot.json: what a version reported and found, in format 1.

Every later release must read it. So it has its own types, apart from the model, and fields are only ever added.
"""

import datetime
import json
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from kcreport.model.points import Entry, Point

FORMAT = 1
# The setting of a table without keys.
EMPTY_TABLE = "{}"

# Far beyond any measurement, yet 1e999999999 cannot fill the memory.
Exact = Annotated[Decimal, Field(max_digits=1000)]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True, allow_inf_nan=False)


class ResultRow(Stored):
    lab: str
    run: str = ""
    cycle: str = ""
    at: Point = ()
    value: Exact
    u: Exact
    in_reference: bool = True
    date: datetime.date | None = None
    loop: str = ""
    actual: Exact | None = None
    # The degrees of freedom, or "inf". It is empty in a version of kcreport 0.1.0, which did not read them.
    dof: str = ""
    # The stated value of its own artefact, where the method reads one.
    reference: Exact | None = None
    u_reference: Exact | None = None

    @property
    def key(self) -> tuple[Entry, Point, str]:
        return Entry(self.lab, self.run), self.at, self.cycle


class ChangeRow(Stored):
    kind: Literal["correction", "withdrawal", "exclusion", "addition"]
    lab: str
    run: str | None = None
    cycle: str | None = None
    at: dict[str, tuple[str, ...]] = {}
    value: Exact | None = None
    u: Exact | None = None
    file: str | None = None
    decision: Literal["accepted", "rejected", "pending"]
    reason: str
    agreed_by: str = ""
    date: datetime.date | None = None

    @property
    def request(self) -> tuple[object, ...]:
        """What was asked for, apart from the decision and its wording."""
        at = sorted((column, sorted(values)) for column, values in self.at.items())
        return self.kind, self.lab, self.run, self.cycle, at, self.value, self.u, self.file


class Value(Stored):
    value: Exact
    U: float


class DoeRow(Stored):
    entry: Entry
    d: float
    U: float
    En: float
    agrees: bool


class PairRow(Stored):
    """One order of each pair is kept."""

    i: Entry
    j: Entry
    d: float
    U: float
    agrees: bool


class PointRecord(Stored):
    # Empty for the main evaluation.
    variant: str = ""
    at: Point = ()
    method: str
    trials: Annotated[int, Field(gt=0)] | None = None
    reference: Value | None = None
    link: Value | None = None
    # The first χ² test.
    consistent: bool | None = None
    # Who forms the reference value or the link. kcreport 0.1.0 did not record it.
    contributors: tuple[Entry, ...] | None = None
    doe: tuple[DoeRow, ...] = ()
    pairs: tuple[PairRow, ...] = ()


class PrintedTable(Stored):
    columns: tuple[str, ...]
    rows: dict[str, tuple[str, ...]]


class Snapshot(Stored):
    # The unit of each axis, by its column.
    axes: dict[str, str] = {}
    # The results as they stood in the file, and after the changes.
    reported: tuple[ResultRow, ...]
    results: tuple[ResultRow, ...]
    # The variants' own files of results, as they stood.
    variant_results: dict[str, tuple[ResultRow, ...]] = {}
    changes: tuple[ChangeRow, ...] = ()
    # The keys that comparison.toml gives, such as "reference.method".
    settings: dict[str, str] = {}
    points: tuple[PointRecord, ...] = ()
    # The same as they were sent, in code, where an anonymous draft rounds them.
    sent: tuple[PointRecord, ...] = ()
    prose: dict[str, str] = {}
    # The SHA-256 of each other input.
    files: dict[str, str] = {}
    # The printed cells, by the table's label. They compare only between versions with the same `appearance`.
    tables: dict[str, PrintedTable] = {}
    appearance: str = ""
    # The corrections of kcreport that it was made with, and whether each bears on it. See errata.py.
    errata: dict[str, bool] = {}


def as_json(stored: Stored) -> bytes:
    """One line for each field, or for each item of it, so that a text editor and `diff` can show it."""

    def dumped(value: object) -> str:
        return json.dumps(value, ensure_ascii=False)

    def field(name: str, value: object) -> str:
        if isinstance(value, list) and value:
            value_text = "[\n  " + ",\n  ".join(map(dumped, value)) + "\n ]"
        elif isinstance(value, dict) and value:
            value_text = "{\n  " + ",\n  ".join(f"{dumped(k)}: {dumped(v)}" for k, v in value.items()) + "\n }"
        else:
            value_text = dumped(value)
        return f" {dumped(name)}: {value_text}"

    fields = stored.model_dump(mode="json", exclude_defaults=True)
    return ("{\n" + ",\n".join(field(name, value) for name, value in fields.items()) + "\n}\n").encode()
