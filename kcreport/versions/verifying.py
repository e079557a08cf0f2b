"""Checks an issued version: its checksums, its place in the history, and its numbers against a new evaluation."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from kcreport.changes import apply_changes
from kcreport.changes.scope import describe
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.model.points import Entry, describe_point
from kcreport.numbers import EXACT, as_decimal
from kcreport.read.comparison import read_past_faults
from kcreport.read.names import SummaryRow
from kcreport.versions.capture import capture, point_records, result_rows
from kcreport.versions.difference import Move, changed_fields
from kcreport.versions.digest import is_litter
from kcreport.versions.errata import UNITS, Erratum, later_than, may_move_pairs, refusing
from kcreport.versions.rereading import READING, is_parent_renamed, is_read_differently, is_refused_today
from kcreport.versions.sent import sent_tables
from kcreport.versions.snapshot import DoeRow, PairRow, PointRecord, Snapshot, Value
from kcreport.versions.store import CHECKSUMS, INPUTS, SNAPSHOT, Version
from kcreport.versions.telling import erratum_line, moved_values, printable

# Both as fractions of the expanded uncertainty. The first leaves room for another machine's arithmetic.
_ARITHMETIC = 1e-6
# Divided by √trials. NumPy may change its random streams; this is then about seven standard deviations of the noise.
_MONTE_CARLO = 5.0
_MOST_TOLD = 10
_MEND_AND_ISSUE = "mend what `kcreport check` names, and issue the next version"
_ISSUE_THE_NEXT = "issue the next version, which tells what moved"


def verify_version(version: Version, others: Mapping[str, Version]) -> list[Diagnostic]:
    """All that is wrong with it, as errors. `others` holds every version by name.

    A sound version gets notes instead, where kcreport was corrected after it was issued.
    """
    diagnostics = Diagnostics()
    with diagnostics.collecting():
        diagnostics.extend(_files(version))
        diagnostics.extend(_chain(version, others))
        diagnostics.extend(_numbers(version))
        # A table with a wrong checksum has been named already.
        diagnostics.extend(() if diagnostics.errors else sent_tables(version))
    return list(diagnostics.errors or diagnostics)


def _files(version: Version) -> list[Diagnostic]:
    diagnostics = Diagnostics()
    for name, expected in version.checksums.items():
        with diagnostics.collecting():
            if version.sha256(name) != expected:
                diagnostics.extend(version.changed(name).diagnostics)
    root = version.path()
    present = (Path(top, name).relative_to(root).as_posix() for top, _, names in os.walk(root) for name in names)
    for name in sorted(set(present) - {CHECKSUMS, *version.checksums}):
        if not is_litter(name):
            diagnostics.error(version.place(name), "this file was not issued with the version", "move it elsewhere")
    return list(diagnostics)


def _chain(version: Version, others: Mapping[str, Version]) -> Iterator[Diagnostic]:
    follows = version.manifest.follows
    if follows is None:
        return
    before = others.get(follows.name)
    if before is None:
        yield Diagnostic(version.place(), f"it follows {follows.name}, which is missing", "restore it from a copy")
    elif before.path(CHECKSUMS).is_file() and before.sha256(CHECKSUMS) != follows.sha256:
        yield Diagnostic(version.place(), f"{follows.name} is not what it was when this version was issued")


def _as_issued(folder: Folder) -> Comparison:
    """Frozen inputs cannot be edited, so a name that counted as a laboratory then still does."""
    faults = Diagnostics()
    reported = read_past_faults(folder, faults)
    errors = [error for error in faults.errors if not isinstance(error, SummaryRow)]
    if reported is None or errors:
        raise InputError(errors)
    return reported


def _numbers(version: Version) -> list[Diagnostic]:
    snapshot, folder = version.snapshot, Folder(version.path(INPUTS))
    try:
        reported = _as_issued(folder)
        comparison = apply_changes(reported)
    except InputError as error:
        if is_refused_today(snapshot, folder, error.diagnostics):
            lines = [
                "its tables cannot be read again:",
                *(f"  {one.place}: {one.message}" for one in error.diagnostics),
            ]
            return [_corrected(version, [READING], lines, _MEND_AND_ISSUE)]
        return _not_evaluated(version, error)
    faults = list(_results(version, comparison))
    if faults and is_read_differently(snapshot, folder, reported):
        return [_corrected(version, [READING], [f"  {text}" for text in faults], _MEND_AND_ISSUE)]
    try:
        evaluation = evaluate(comparison)
    except InputError as error:
        faults += _other_inputs(snapshot, capture(folder, reported, comparison, Evaluation(comparison.axes, (), ())))
        causes = refusing(snapshot, comparison)
        if faults or not causes:
            return _not_evaluated(version, error)
        lines = ["its numbers cannot be worked out again, as these inputs have no right answer:"]
        lines += (f"  {found.message}" for found in error.diagnostics if found.severity == "error")
        return [_corrected(version, causes, lines, _MEND_AND_ISSUE)]
    frozen, again = (
        {(point.variant, point.at): point for point in each} for each in (snapshot.points, point_records(evaluation))
    )
    evaluated = {(name, at.point): at for name, each in (("", evaluation), *evaluation.variants) for at in each.points}
    corrected: dict[tuple[Erratum, ...], list[str]] = {}
    for key in frozen | again:
        variant, at = key
        where = "".join(
            (f" at {describe_point(at, comparison.axes)}" if at else "", f" in {variant}" if variant else "")
        )
        if key not in frozen or key not in again:
            faults.append(f"the evaluation{where} does not follow from the frozen inputs")
            continue
        moved = list(_point(frozen[key], again[key]))
        errata = tuple(one for one in later_than(snapshot) if moved and one.bears_on(comparison, evaluated[key]))
        errata += (READING,) if is_parent_renamed(snapshot, folder, frozen[key], again[key]) else ()
        if {UNITS, READING} & {*errata} or (
            errata and _could_be_corrected(frozen[key], again[key], may_move_pairs(comparison, evaluated[key]))
        ):
            corrected.setdefault(errata, []).extend(f"  {cell.name}{where}: {cell.how}" for cell in moved)
        else:
            faults += (f"{cell.name}{where} does not follow from the frozen inputs" for cell in moved)
    if corrected:
        faults += _other_inputs(snapshot, capture(folder, reported, comparison, evaluation))
    if len(faults) > _MOST_TOLD:
        faults[_MOST_TOLD:] = [f"nor do {len(faults) - _MOST_TOLD} more"]
    hint = f"it was issued with kcreport {version.manifest.packages.get('kcreport')}"
    return [
        *(Diagnostic(version.place(SNAPSHOT), text, hint if text is faults[-1] else None) for text in faults),
        *(
            _corrected(version, errata, ["these numbers now come out differently:", *cells], _ISSUE_THE_NEXT)
            for errata, cells in corrected.items()
        ),
    ]


def _not_evaluated(version: Version, error: InputError) -> list[Diagnostic]:
    errors = (found for found in error.diagnostics if found.severity == "error")
    return [Diagnostic(version.place(INPUTS), f"cannot be evaluated again: {found}") for found in errors]


def _could_be_corrected(frozen: PointRecord, again: PointRecord, pairs_may_move: bool) -> bool:
    """A correction moves uncertainties, and all the d of a point along with its reference value or link.

    The old uncertainties cannot be worked out again. All else in the frozen numbers must still hold.
    """
    was, now = _equivalences(frozen), _equivalences(again)
    old, new = (point.reference or point.link for point in (frozen, again))
    if was.keys() != now.keys() or (old is None) != (new is None):
        return False
    shift = float(EXACT.subtract(old.value, new.value)) * (-1 if frozen.reference else 1) if old and new else 0.0
    for name, before in was.items():
        row = now[name]
        if isinstance(row, DoeRow):
            moves, fixed = _moves(row.entry), bool(row.entry.comparison)
        else:
            moves = _moves(row.i) - _moves(row.j)
            fixed = not (pairs_may_move or row.i.comparison or row.j.comparison)
        tolerance = _ARITHMETIC * max(row.U, before.U, abs(shift))
        if abs(before.d - row.d - moves * shift) > tolerance or (fixed and abs(before.U - row.U) > tolerance):
            return False
        # A shortest interval judges by its ends.
        by_U = not again.trials and abs(abs(before.d) - before.U) > tolerance
        if by_U and before.agrees != (abs(before.d) < before.U):
            return False
        if by_U and isinstance(before, DoeRow) and abs(before.En * before.U - before.d) > tolerance:
            return False
    return True


def _other_inputs(frozen: Snapshot, again: Snapshot) -> Iterator[str]:
    """Where the numbers cannot vouch for the settings and the further tables, the snapshot does."""
    for key in frozen.settings | again.settings:
        if frozen.settings.get(key) != again.settings.get(key):
            yield f"the setting {key} does not follow from the frozen inputs"
    for name in frozen.files.keys() & again.files.keys():
        if frozen.files[name] != again.files[name]:
            yield f"{name} is not the file that was evaluated"


def _corrected(version: Version, errata: Sequence[Erratum], outcome: Sequence[str], hint: str) -> Diagnostic:
    lines = [
        "the files are intact, but kcreport was corrected after this version was issued",
        *(f"  {erratum_line(erratum)}" for erratum in errata),
        *(f"  {printable(line)}" for line in outcome),
    ]
    return Diagnostic(version.place(), "\n".join(lines), hint, "note")


def _results(version: Version, comparison: Comparison) -> Iterator[str]:
    frozen, again = (
        {row.key: row for row in rows} for rows in (version.snapshot.results, result_rows(comparison.results))
    )
    for key in frozen | again:
        if key not in frozen or key not in again or changed_fields(frozen[key], again[key]):
            yield f"the result of {describe(key, comparison.axes)} does not follow from the frozen inputs"


class _MovedCell(NamedTuple):
    name: str
    how: str = "it is in only one of the two evaluations"


def _point(frozen: PointRecord, again: PointRecord) -> Iterator[_MovedCell]:
    share = _ARITHMETIC + (_MONTE_CARLO / math.sqrt(again.trials) if again.trials else 0)
    for name, old, new in (("reference value", frozen.reference, again.reference), ("link", frozen.link, again.link)):
        if old and new:
            if max(abs(float(EXACT.subtract(old.value, new.value))), abs(old.U - new.U)) > share * new.U:
                yield _MovedCell(f"the {name}", moved_values(Move(old, new)))
        elif old or new:
            yield _MovedCell(f"the {name}")
    floor = again.reference.U if again.reference else 0.0
    was, now = (_equivalences(point) for point in (frozen, again))
    for name in was | now:
        if name not in was or name not in now:
            yield _MovedCell(name)
            continue
        before, row = was[name], now[name]
        tolerance = share * max(row.U, floor)
        # On the very edge, a verdict may fall either way. The ends of a shortest interval scatter the most.
        on_edge = abs(abs(row.d) - row.U) <= (0.1 * row.U if again.trials else 0) + 2 * tolerance
        flipped = before.agrees != row.agrees and not on_edge
        if max(abs(before.d - row.d), abs(before.U - row.U)) > tolerance or flipped:
            how = moved_values(Move(*(Value(value=as_decimal(one.d), U=one.U) for one in (before, row))))
            verdict = ", and now agrees" if row.agrees else ", and no longer agrees"
            yield _MovedCell(name, how + (verdict if flipped else ""))


def _equivalences(point: PointRecord) -> dict[str, DoeRow | PairRow]:
    def who(entry: tuple[str, str, str]) -> str:
        return " ".join(filter(None, entry))

    return {
        **{f"the degree of equivalence of {who(doe.entry)}": doe for doe in point.doe},
        **{f"the pair {who(pair.i)} and {who(pair.j)}": pair for pair in point.pairs},
    }


def _moves(entry: Entry) -> int:
    """How many times the shift moves its difference. That of another comparison's result stays."""
    return 0 if entry.comparison else 1
