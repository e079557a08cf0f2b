"""What moved between two snapshots."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar

from kcreport.model.points import Entry, Point
from kcreport.numbers import EXACT
from kcreport.versions.errata import Erratum, between
from kcreport.versions.snapshot import ChangeRow, DoeRow, PairRow, PointRecord, ResultRow, Snapshot, Value

T = TypeVar("T")
K = TypeVar("K")

# As a fraction of the uncertainty: what two machines may differ by in the same arithmetic.
_NOISE = 1e-9


@dataclass(frozen=True, slots=True)
class Move(Generic[T]):
    """None is what did not exist then, or no longer does."""

    old: T | None
    new: T | None

    @property
    def either(self) -> T:
        either = self.old if self.new is None else self.new
        assert either is not None
        return either


@dataclass(frozen=True, slots=True)
class PointDifference:
    """`verdicts` and `pairs` hold, as they were and are, those whose verdict flipped."""

    variant: str
    at: Point
    reference: Move[Value] | None
    link: Move[Value] | None
    # The new outcome of the χ² test, if it flipped.
    consistent: bool | None
    moved: int
    verdicts: tuple[tuple[DoeRow, DoeRow], ...]
    pairs: tuple[tuple[PairRow, PairRow], ...]


@dataclass(frozen=True, slots=True)
class Difference:
    changes: tuple[Move[ChangeRow], ...]
    results: tuple[Move[ResultRow], ...]
    settings: Mapping[str, Move[str]]
    points: tuple[PointDifference, ...]
    prose: Mapping[str, Move[str]]
    files: Mapping[str, Move[str]]
    # The corrections of kcreport itself that have moved numbers.
    errata: tuple[Erratum, ...] = ()

    def __bool__(self) -> bool:
        return any((self.changes, self.results, self.settings, self.points, self.prose, self.files, self.errata))


def compare(old: Snapshot, new: Snapshot) -> Difference:
    before, dropped = paired_changes(old.changes, new.changes)
    changes = [Move(was, now) for was, now in zip(before, new.changes, strict=True) if was != now]
    results = _moves({row.key: row for row in old.results}, {row.key: row for row in new.results})
    points = _moves({(p.variant, p.at): p for p in old.points}, {(p.variant, p.at): p for p in new.points})
    return Difference(
        changes=(*changes, *(Move(change, None) for change in dropped)),
        results=tuple(m for m in results.values() if not (m.old and m.new) or changed_fields(m.old, m.new)),
        settings=_moves(old.settings, new.settings),
        points=tuple(found for move in points.values() if (found := _point_difference(move))),
        prose=_moves(old.prose, new.prose),
        files=_moves(old.files, new.files),
        errata=between(old, new) if any(map(_any_number_moved, points.values())) else (),
    )


def _moves(old: Mapping[K, T], new: Mapping[K, T]) -> dict[K, Move[T]]:
    return {key: Move(old.get(key), new.get(key)) for key in {**old, **new} if old.get(key) != new.get(key)}


def paired_changes(
    old: Sequence[ChangeRow], new: Sequence[ChangeRow]
) -> tuple[list[ChangeRow | None], list[ChangeRow]]:
    """For each new change the old one with the same request, and the old ones that are left over."""
    left = list(old)
    before: list[ChangeRow | None] = []
    for change in new:
        was = next((candidate for candidate in left if candidate.request == change.request), None)
        before.append(was)
        if was:
            left.remove(was)
    return before, left


def changed_fields(old: ResultRow, new: ResultRow) -> list[str]:
    """A date that is only filled in is no change of the result."""
    same = {
        "value": old.value == new.value,
        "u": same_u(old.u, new.u),
        "in_reference": old.in_reference == new.in_reference,
        "date": old.date in (None, new.date),
        "loop": old.loop in ("", new.loop),
        "actual": old.actual == new.actual,
        "dof": old.dof in ("", new.dof),
        # Only a stated reference value has them read, so they come and go with the method.
        "reference": None in (old.reference, new.reference) or old.reference == new.reference,
        "u_reference": None in (old.u_reference, new.u_reference) or old.u_reference == new.u_reference,
    }
    return [field for field, is_same in same.items() if not is_same]


def same_u(old: Decimal, new: Decimal) -> bool:
    """U/k may have been rounded otherwise, far beyond the digits that anyone types."""
    return EXACT.subtract(old, new).copy_abs() <= old.scaleb(-12, EXACT)


def _point_difference(move: Move[PointRecord]) -> PointDifference | None:
    empty = PointRecord(method="")
    old, new = move.old or empty, move.new or empty
    was = {doe.entry: doe for doe in old.doe}
    both = [(was[doe.entry], doe) for doe in new.doe if doe.entry in was]
    found = PointDifference(
        variant=move.either.variant,
        at=move.either.at,
        reference=_value_move(old.reference, new.reference),
        link=_value_move(old.link, new.link),
        consistent=new.consistent if old.consistent not in (None, new.consistent) else None,
        moved=sum(max(abs(a.d - b.d), abs(a.U - b.U)) > _NOISE * b.U for a, b in both),
        verdicts=tuple((a, b) for a, b in both if a.agrees != b.agrees),
        pairs=tuple(_flipped_pairs(old, new)),
    )
    told = (found.reference, found.link, found.consistent is not None, found.moved, found.verdicts, found.pairs)
    return found if any(told) else None


def _any_number_moved(move: Move[PointRecord]) -> bool:
    was = {(pair.i, pair.j): pair.U for pair in move.old.pairs} if move.old else {}
    pairs = move.new.pairs if move.new else ()
    widened = any(abs(was.get((pair.i, pair.j), pair.U) - pair.U) > _NOISE * pair.U for pair in pairs)
    return widened or _point_difference(move) is not None


def _value_move(old: Value | None, new: Value | None) -> Move[Value] | None:
    if old and new and max(abs(float(EXACT.subtract(old.value, new.value))), abs(old.U - new.U)) <= _NOISE * new.U:
        return None
    return Move(old, new) if old or new else None


def _flipped_pairs(old: PointRecord, new: PointRecord) -> Iterator[tuple[PairRow, PairRow]]:
    was: dict[tuple[Entry, Entry], PairRow] = {(pair.i, pair.j): pair for pair in old.pairs}
    for pair in new.pairs:
        if (before := was.get((pair.i, pair.j))) and before.agrees != pair.agrees:
            yield before, pair
