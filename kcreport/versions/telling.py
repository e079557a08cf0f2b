"""A difference in the pilot's terms, as lines for the terminal."""

import difflib
from collections.abc import Iterator

from kcreport.changes.scope import describe
from kcreport.model.points import Axis, Entry, describe_point
from kcreport.numbers import NumberFormat
from kcreport.settings.base import MEASURAND
from kcreport.versions.difference import Difference, Move, PointDifference, changed_fields
from kcreport.versions.errata import Erratum
from kcreport.versions.snapshot import ChangeRow, DoeRow, ResultRow, Value

_NUMBERS = NumberFormat(grouping=False)
# The console may know nothing beyond ASCII.
_PLAIN = str.maketrans({"−": "-", "\u00a0": " "})


def difference_lines(difference: Difference, axes: tuple[Axis, ...]) -> Iterator[str]:
    points = [(_where(point, axes), point) for point in difference.points]
    moved = sum(point.moved for point in difference.points)
    topics = {
        "Recorded changes": map(change_line, difference.changes),
        "Results": (line for move in difference.results for line in _result(move, axes)),
        "Settings": (setting_line(key, move) for key, move in difference.settings.items()),
        "Corrections of kcreport": map(erratum_line, difference.errata),
        "Reference values": (f"{where}{moved_values(point.reference)}" for where, point in points if point.reference),
        "Link": (f"{where}{moved_values(point.link)}" for where, point in points if point.link),
        "Degrees of equivalence": [f"{moved} moved"] if moved else [],
        "Verdicts": [line for where, point in points for line in _verdicts(where, point)] or ["none flipped"],
        "Verdicts on pairs": (line for where, point in points for line in _pairs(where, point)),
        "Prose": (line for name, move in difference.prose.items() for line in _prose(name, move)),
        "Files": (f"{name}: {_fate(move)}" for name, move in difference.files.items()),
    }
    for title, lines in topics.items():
        if listed := list(lines):
            yield title
            yield from (f"  {printable(line)}" for line in listed)


def printable(line: str) -> str:
    """A version may come from someone else, and must not steer the terminal."""
    return "".join(sign if sign.isprintable() else " " for sign in line)


def _where(point: PointDifference, axes: tuple[Axis, ...]) -> str:
    parts = [describe_point(point.at, axes), f"evaluation {point.variant}" if point.variant else ""]
    return f"{', '.join(filter(None, parts))}: " if any(parts) else ""


def _fate(move: Move[str]) -> str:
    return "new" if move.old is None else "no longer used" if move.new is None else "changed"


def erratum_line(erratum: Erratum) -> str:
    return f'the correction "{erratum.name}": {erratum.text}'


def setting_line(key: str, move: Move[str]) -> str:
    return f"{key}: {move.old or 'not set'} -> {move.new or 'not set'}"


def change_line(move: Move[ChangeRow]) -> str:
    change = move.either
    at = "; ".join(f"{column} {', '.join(values)}" for column, values in change.at.items() if column != MEASURAND)
    what = f"{change.kind}, {describe((Entry(change.lab, change.run or ''), (), change.cycle or ''), ())}"
    what += f" for {', '.join(change.at[MEASURAND])}" if MEASURAND in change.at else ""
    what += f" at {at}" if at else ""
    if move.new is None:
        return f"{what}: no longer in changes.toml"
    if move.old and move.old.decision == change.decision:
        return f"{what}: reworded ({change.reason})"
    return f"{what}: {f'{move.old.decision} -> ' if move.old else ''}{change.decision} ({change.reason})"


def _result(move: Move[ResultRow], axes: tuple[Axis, ...]) -> Iterator[str]:
    what = describe(move.either.key, axes)
    if not (move.old and move.new):
        yield f"{what}: {'new' if move.new else 'taken out'}"
        return
    for field in changed_fields(move.old, move.new):
        if field == "in_reference":
            yield f"{what}: {'no longer' if move.new.in_reference else 'now'} excluded from the reference value"
        else:
            old, new = (getattr(row, field) for row in (move.old, move.new))
            yield f"{what}: {field} {old:.10g} -> {new:.10g}" if field == "u" else f"{what}: {field} {old} -> {new}"


def moved_values(move: Move[Value]) -> str:
    """One digit more than the report prints, since a value may move by less than it shows."""

    def shown(value: Value | None) -> str:
        if value is None or not value.U:
            return "none" if value is None else f"{value.value} (U 0)"
        decimals = _NUMBERS.decimals(value.U) + 1
        return f"{_NUMBERS.fixed(value.value, decimals)} (U {_NUMBERS.uncertainty(value.U, decimals)})".translate(
            _PLAIN
        )

    return f"{shown(move.old)} -> {shown(move.new)}"


def _who(entry: Entry) -> str:
    return describe((entry, (), ""), ()) + (f" in {entry.comparison}" if entry.comparison else "")


def verdict_line(old: DoeRow, new: DoeRow) -> str:
    en = f"En {_NUMBERS.fixed(old.En, 2)} -> {_NUMBERS.fixed(new.En, 2)}".translate(_PLAIN)
    return f"{_who(new.entry)} {'now agrees' if new.agrees else 'no longer agrees'} ({en})"


def _verdicts(where: str, point: PointDifference) -> Iterator[str]:
    yield from (where + verdict_line(old, new) for old, new in point.verdicts)
    if point.consistent is not None:
        yield f"{where}the chi-squared test now {'passes' if point.consistent else 'fails'}"


def _pairs(where: str, point: PointDifference) -> Iterator[str]:
    for _, new in point.pairs:
        yield f"{where}{_who(new.i)} and {_who(new.j)} {'now agree' if new.agrees else 'no longer agree'}"


def _prose(name: str, move: Move[str]) -> Iterator[str]:
    yield f"{name}: {_fate(move)}"
    if move.old is not None and move.new is not None:
        lines = list(difflib.unified_diff(move.old.splitlines(), move.new.splitlines(), n=0, lineterm=""))[2:]
        yield from (f"  {line[0]} {line[1:]}" for line in lines if not line.startswith("@@") and line[1:].strip())
