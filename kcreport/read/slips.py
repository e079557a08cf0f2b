"""Faults that no single cell shows: duplicates, and columns that were filled in only by half."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from kcreport.diagnostics import Diagnostic
from kcreport.model.comparison import Result
from kcreport.model.flags import TICKS
from kcreport.model.points import Axis
from kcreport.read.grid import quoted
from kcreport.read.questions import doubt
from kcreport.read.results import Read
from kcreport.read.table import InputColumn
from kcreport.read.units import same_unit
from kcreport.read.words import UNCERTAINTY


def duplicates(read: Sequence[Read], axes: Sequence[Axis], others: Sequence[InputColumn]) -> Iterator[Diagnostic]:
    groups: dict[object, list[Read]] = defaultdict(list)
    for one in read:
        groups[one.result.entry, one.result.point, one.result.cycle].append(one)
    repeated = [group for group in groups.values() if len(group) > 1]
    hint = "delete one of them, or tell them apart in a column run or cycle"
    if repeated and (telling := _telling_columns(repeated, others)):
        names = " and ".join(quoted(text) for text in telling)
        hint = f'they differ in {names}. If that identifies a point, add [[axis]] with column = "{telling[0]}"'
        hint += f'; if it names a run, set input.columns.run = "{telling[0]}"'
        repeated = [repeated[0][:2]]
    for first, *rest in repeated:
        for one in rest:
            message = f"duplicate: {_described(one.result, axes)} also stands at {first.result.place}"
            yield Diagnostic(one.result.place, message, hint)


def _telling_columns(repeated: Sequence[Sequence[Read]], others: Sequence[InputColumn]) -> list[str]:
    """The unread columns that tell most of the duplicates apart, those with the fewest values first."""
    levels = {}
    for column in others[:50]:
        texts = [{_beside(one, column) for one in group} for group in repeated]
        if 2 * sum(len(one) > 1 for one in texts) > len(texts):
            levels[column.heading.text] = len(set().union(*texts))
    return sorted(levels, key=levels.__getitem__)[:3]


def _beside(one: Read, column: InputColumn) -> str:
    field = one.row["value"]
    return column.at(field.row).text if field.column.grid is column.grid else ""


def _described(result: Result, axes: Sequence[Axis]) -> str:
    run = f", run {quoted(result.entry.run)}," if result.entry.run else ""
    at = ", ".join(f"{axis.column} = {text}" for axis, text in zip(axes, result.point, strict=True))
    return f"the result of {quoted(result.entry.lab)}{run}{f' at {at}' if at else ''}".rstrip(",")


def unmarked(read: Sequence[Read]) -> Iterator[Diagnostic]:
    """An empty cell is a yes. But where the others only ever say yes, it was most likely left empty for no."""
    fields = [one.row["in_reference"] for one in read if "in_reference" in one.row]
    empty, words = [one for one in fields if not one.text], {one.text.casefold() for one in fields if one.text}
    if empty and words and all(one.result.in_reference for one in read):
        message = f"an empty cell counts as yes, and so does {quoted(min(words))}: no result is kept out"
        hint = "write no for each result that stays out of the reference value, and yes for the others"
        yield Diagnostic(empty[0].place, message, hint, "error" if words <= TICKS else "warning")


def unitless_uncertainties(read: Sequence[Read], unit: str) -> Iterator[Diagnostic]:
    """Without a unit they are in the measurand's. Beside a value in another, they may as well be in that."""
    for one in read:
        if one.unit and not (one.uncertainty.unit or one.uncertainty.relative or same_unit(one.unit, unit)):
            column = next(one.row[role].column for role in ("u", "U", UNCERTAINTY) if role in one.row)
            message = (
                f'{quoted(column.heading.text)} has no unit and is read in "{unit}", beside a value in "{one.unit}"'
            )
            yield doubt(column.place, message, "give it its unit", f"{column.heading.text} in {unit}")
