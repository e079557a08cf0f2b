"""Checks an issued version: its checksums, its place in the history, and its numbers against a new evaluation."""

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from kcreport.changes import apply_changes
from kcreport.changes.scope import describe
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.points import describe_point
from kcreport.numbers import EXACT
from kcreport.read import read_comparison
from kcreport.versions.capture import point_records, result_rows
from kcreport.versions.difference import changed_fields
from kcreport.versions.digest import is_litter
from kcreport.versions.sent import sent_tables
from kcreport.versions.snapshot import PointRecord
from kcreport.versions.store import CHECKSUMS, INPUTS, SNAPSHOT, Version

# Both as fractions of the expanded uncertainty. The first leaves room for another machine's arithmetic.
_ARITHMETIC = 1e-6
# Divided by √trials. NumPy may change its random streams; this is then about seven standard deviations of the noise.
_MONTE_CARLO = 5.0
_MOST_TOLD = 10


def verify_version(version: Version, others: Mapping[str, Version]) -> list[Diagnostic]:
    """All that is wrong with it. `others` holds every version by name."""
    diagnostics = Diagnostics()
    with diagnostics.collecting():
        diagnostics.extend(_files(version))
        diagnostics.extend(_chain(version, others))
        diagnostics.extend(_numbers(version))
        # A table with a wrong checksum has been named already.
        diagnostics.extend(() if diagnostics.errors else sent_tables(version))
    return list(diagnostics)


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


def _numbers(version: Version) -> list[Diagnostic]:
    snapshot = version.snapshot
    try:
        comparison = apply_changes(read_comparison(Folder(version.path(INPUTS))))
        records = point_records(evaluate(comparison))
    except InputError as error:
        errors = (found for found in error.diagnostics if found.severity == "error")
        return [Diagnostic(version.place(INPUTS), f"cannot be evaluated again: {found}") for found in errors]
    faults = list(_results(version, comparison))
    frozen, again = ({(point.variant, point.at): point for point in each} for each in (snapshot.points, records))
    for key in frozen | again:
        variant, at = key
        where = "".join(
            (f" at {describe_point(at, comparison.axes)}" if at else "", f" in {variant}" if variant else "")
        )
        found = _point(frozen[key], again[key]) if key in frozen and key in again else ["the evaluation"]
        faults += (f"{what}{where} does not follow from the frozen inputs" for what in found)
    if len(faults) > _MOST_TOLD:
        faults[_MOST_TOLD:] = [f"nor do {len(faults) - _MOST_TOLD} more"]
    hint = f"it was issued with kcreport {version.manifest.packages.get('kcreport')}"
    return [Diagnostic(version.place(SNAPSHOT), text, hint if text is faults[-1] else None) for text in faults]


def _results(version: Version, comparison: Comparison) -> Iterator[str]:
    frozen, again = (
        {row.key: row for row in rows} for rows in (version.snapshot.results, result_rows(comparison.results))
    )
    for key in frozen | again:
        if key not in frozen or key not in again or changed_fields(frozen[key], again[key]):
            yield f"the result of {describe(key, comparison.axes)} does not follow from the frozen inputs"


def _point(frozen: PointRecord, again: PointRecord) -> Iterator[str]:
    share = _ARITHMETIC + (_MONTE_CARLO / math.sqrt(again.trials) if again.trials else 0)
    for name, old, new in (("reference value", frozen.reference, again.reference), ("link", frozen.link, again.link)):
        if old and new:
            if max(abs(float(EXACT.subtract(old.value, new.value))), abs(old.U - new.U)) > share * new.U:
                yield f"the {name}"
        elif old or new:
            yield f"the {name}"
    floor = again.reference.U if again.reference else 0.0
    was, now = (_equivalences(point) for point in (frozen, again))
    for name in was | now:
        if name not in was or name not in now:
            yield name
            continue
        (old_d, old_U, agreed), (d, U, agrees) = was[name], now[name]
        tolerance = share * max(U, floor)
        # On the very edge, a verdict may fall either way. The ends of a shortest interval scatter the most.
        on_edge = abs(abs(d) - U) <= (0.1 * U if again.trials else 0) + 2 * tolerance
        if max(abs(old_d - d), abs(old_U - U)) > tolerance or (agreed != agrees and not on_edge):
            yield name


def _equivalences(point: PointRecord) -> dict[str, tuple[float, float, bool]]:
    def who(entry: tuple[str, str, str]) -> str:
        return " ".join(filter(None, entry))

    single = {f"the degree of equivalence of {who(doe.entry)}": (doe.d, doe.U, doe.agrees) for doe in point.doe}
    return single | {f"the pair {who(pair.i)} and {who(pair.j)}": (pair.d, pair.U, pair.agrees) for pair in point.pairs}
