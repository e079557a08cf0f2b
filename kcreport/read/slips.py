"""Faults that no single cell shows: duplicates, names that are nearly the same, columns that seem to matter."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher

from kcreport.diagnostics import Diagnostic
from kcreport.model.comparison import Result
from kcreport.model.flags import FLAGS, TICKS
from kcreport.model.points import Axis, Point
from kcreport.read.grid import quoted
from kcreport.read.headings import KnownHeaders, folded
from kcreport.read.numerals import numeral
from kcreport.read.results import Read
from kcreport.read.table import MEASURES, InputColumn, InputTable
from kcreport.read.units import same_unit

_SUMMARY = re.compile(
    r"((weighted |arithmetic )?(mean|average)|median|ref(erence|\.)?|k?crv)( value)?( ?\(.*\))?|x_?ref|mittelwert"
    r"|(sub|grand )?totals?|sum(me)?|st(andar)?d\.? ?dev(iation|\.)?",
    re.IGNORECASE,
)
_UNIT_WORD = re.compile(r"(?<![^\W_])(?:units?|einheit|unité|unidad)(?: of)?(?![^\W_])", re.IGNORECASE)
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "degreesoffreedom", "df")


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


def doubtful_names(read: Sequence[Read], axes: Sequence[Axis], listed: Iterable[str]) -> Iterator[Diagnostic]:
    """`listed` are the laboratories that the settings name: the pilot means those."""
    points: dict[str, set[Point]] = defaultdict(set)
    for result, _ in read:
        points[result.entry.lab].add(result.point)
    first = {one.result.entry.lab: one.row["lab"] for one in reversed(read)}
    meant, hint = set(listed), "if it is a laboratory of its own, list it under [[lab]]"
    for position, (lab, own) in enumerate(points.items()):
        if lab in meant:
            continue
        if _SUMMARY.fullmatch(lab):
            yield Diagnostic(
                first[lab].place, f"{quoted(lab)} looks like a summary, not a laboratory", f"delete it, or, {hint}"
            )
        for rank, (other, theirs) in enumerate(points.items()):
            # A misspelt name has the points that the right one lacks.
            if (len(own), -position) < (len(theirs), -rank) and own.isdisjoint(theirs) and _is_slip(lab, other):
                sure = folded(lab).casefold() == folded(other).casefold() and len(points) < len(read)
                message = f"{quoted(lab)} is nearly {quoted(other)}, and counts as another laboratory"
                yield Diagnostic(
                    first[lab].place, message, f'did you mean "{other}"? Or, {hint}', "error" if sure else "warning"
                )
                break
    for position, axis in enumerate(axes):
        yield from () if axis.numeric else _doubtful_values(read, axis, position)


def _doubtful_values(read: Sequence[Read], axis: Axis, position: int) -> Iterator[Diagnostic]:
    labs: dict[str, set[str]] = defaultdict(set)
    for result, _ in read:
        labs[result.point[position]].add(result.entry.lab)
    counts = Counter(result.point[position] for result, _ in read)
    first = {one.result.point[position]: one.row[axis.column] for one in reversed(read)}
    usual = [text for text, _ in counts.most_common(20)]
    for text in counts:
        for other in usual:
            if text == other:
                break
            same = folded(text).casefold() == folded(other).casefold()
            if same or (len(labs[text]) == 1 < len(labs[other]) and _is_slip(text, other)):
                message = f"{quoted(text)} is nearly {quoted(other)}, and counts as another {axis.column}"
                yield Diagnostic(first[text].place, message, f'did you mean "{other}"?', "warning")
                break


def _is_slip(name: str, other: str) -> bool:
    ours, theirs = folded(name).casefold(), folded(other).casefold()
    if ours == theirs:
        return True
    # "Lab 1" and "Lab 2", or "INRIM T" and "INRIM R", are meant to differ.
    stems = {re.sub(r"\d+|[ _-]\w{1,2}$", "", text) for text in (name, other)}
    matcher = SequenceMatcher(None, ours, theirs)
    return (
        len(stems) > 1 and matcher.quick_ratio() > 0.75 and (matcher.ratio() > 0.75 or sorted(ours) == sorted(theirs))
    )


def unread_columns(
    table: InputTable, read: Sequence[Read], vocabulary: KnownHeaders, unit: str
) -> Iterator[Diagnostic]:
    """`read` holds the results of this table."""
    present = {role for series in table.series for role in (*series.columns, *series.fixed)}
    absent = [role for role in ("run", "in_reference", "date", "loop", "cycle", "actual") if role not in present]
    for column in table.others[:50]:
        header = column.heading.text
        if vocabulary.ignores(header) or folded(header) in _REMARKS or not read:
            continue
        texts = [column.at(one.row["value"].row).text for one in read]
        quiet = f'to leave it out quietly, set input.ignore = ["{header}"]'
        if _is_of_units(header, vocabulary):
            yield from _other_units(column, read, unit, quiet)
        elif advice := _advice(column, texts, read, absent):
            yield Diagnostic(column.place, f"the column {quoted(header)} is not read", f"{advice}; {quiet}", "warning")


def _is_of_units(header: str, vocabulary: KnownHeaders) -> bool:
    """A column "unit", or one such as "unit of U", but not that of an axis."""
    rest, count = _UNIT_WORD.subn("", header)
    return count == 1 and (not folded(rest) or vocabulary.heading(rest.strip()).role in MEASURES)


def unmarked(read: Sequence[Read]) -> Iterator[Diagnostic]:
    """An empty cell is a yes. But where the others only ever say yes, it was most likely left empty for no."""
    fields = [one.row["in_reference"] for one in read if "in_reference" in one.row]
    empty, words = [one for one in fields if not one.text], {one.text.casefold() for one in fields if one.text}
    if empty and words and all(one.result.in_reference for one in read):
        message = f"an empty cell counts as yes, and so does {quoted(min(words))}: no result is kept out"
        hint = "write no for each result that stays out of the reference value, and yes for the others"
        yield Diagnostic(empty[0].place, message, hint, "error" if words <= TICKS else "warning")


def _advice(column: InputColumn, texts: Sequence[str], read: Sequence[Read], absent: Sequence[str]) -> str | None:
    header, levels = column.heading.text, set(texts)
    if column.heading.role == "value" and any(map(numeral, levels)):
        return f'if it holds the results, set input.columns.value = "{header}"'
    if column.heading.role or not any(texts):
        return None
    if near := [
        role for role in absent if SequenceMatcher(None, folded(column.heading.name), folded(role)).ratio() >= 0.75
    ]:
        return f'did you mean "{near[0]}"? Correct the header'
    if len(levels) > 1 and "in_reference" in absent and all(text.casefold() in FLAGS for text in levels - {""}):
        return "if it says which results enter the reference value, head it in_reference"
    at_point = {(one.result.point, text) for one, text in zip(read, texts, strict=True)}
    varies = len(at_point) > len({one.result.point for one in read})
    if varies and 2 * len(levels) <= len(texts) and all(map(numeral, levels)):
        return f'if it identifies a point, add [[axis]] with column = "{header}"'
    return None


def _other_units(column: InputColumn, read: Sequence[Read], unit: str, quiet: str) -> Iterator[Diagnostic]:
    for one in read:
        field = column.at(one.row["value"].row)
        if field.text not in ("", "-") and not same_unit(field.text, unit or "1"):
            message = f'this row is in {quoted(field.text)}, but the measurand is in "{unit or 1}"'
            yield Diagnostic(
                field.place, message, f"give all results in one unit; if the column means another, {quiet}"
            )
