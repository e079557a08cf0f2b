"""Takes a snapshot of a comparison."""

import contextlib
import hashlib
import json
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from typing import Any

from kcreport.changes.scope import new_u, wanted
from kcreport.diagnostics import InputError
from kcreport.evaluation.methods import is_random
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Result
from kcreport.model.evaluation import Estimate, Evaluation, PointEvaluation
from kcreport.settings.change import Change
from kcreport.versions.digest import read_presentation
from kcreport.versions.errata import bearing
from kcreport.versions.snapshot import EMPTY_TABLE, ChangeRow, DoeRow, PairRow, PointRecord, ResultRow, Snapshot, Value

_TOLD_OTHERWISE = ("comparison.toml", "changes.toml")


def capture(
    folder: Folder, reported: Comparison, comparison: Comparison, evaluation: Evaluation, also: Iterable[str] = ()
) -> Snapshot:
    """`comparison` has its changes applied. `also` names inputs of an earlier version that may not be read yet."""
    # The report may never use some of these files, so another Folder reads them.
    aside = Folder(folder.root)
    aside.inputs.update(folder.inputs)
    read_presentation(aside, reported.settings.style)
    for name in sorted(aside.inputs):
        if fnmatchcase(name.casefold(), "text/*.md"):
            # One that is not text is kept by its checksum, and is a fault only where the report needs it.
            with contextlib.suppress(InputError):
                aside.read_text(name)
    inputs = {name: aside.read_bytes(name) for name in also if aside.exists(name)} | aside.inputs
    others = sorted(inputs.keys() - {*aside.texts, *_TOLD_OTHERWISE})
    variants = [variant.file for variant in reported.settings.variant if variant.file]
    return Snapshot(
        axes={axis.column: axis.unit for axis in reported.axes},
        reported=result_rows(reported.results),
        results=result_rows(comparison.results),
        variant_results={name: result_rows(reported.result_files[name]) for name in variants},
        changes=tuple(change_row(change, reported) for change in reported.changes),
        settings=dict(_flat(reported.settings.model_dump(mode="json", exclude_unset=True, by_alias=True), "")),
        points=point_records(evaluation),
        prose=aside.texts,
        files={name: hashlib.sha256(inputs[name]).hexdigest() for name in others},
        errata=bearing(comparison, evaluation),
    )


def result_rows(results: Iterable[Result]) -> tuple[ResultRow, ...]:
    return tuple(
        ResultRow(
            lab=result.entry.lab,
            run=result.entry.run,
            cycle=result.cycle,
            at=result.point,
            value=result.value,
            u=result.u,
            in_reference=result.in_reference,
            date=result.date,
            loop=result.loop,
            actual=result.actual,
            dof="inf" if result.dof is None else f"{float(result.dof):g}",
            reference=result.reference,
            u_reference=result.u_reference,
        )
        for result in results
    )


def change_row(change: Change, reported: Comparison) -> ChangeRow:
    at = {axis.column: tuple(wanted(change, axis)) for axis in reported.axes if axis.column in change.at}
    return ChangeRow(**change.model_dump(exclude={"at", "u", "U", "k", "already_applied"}), at=at, u=new_u(change))


def point_records(evaluation: Evaluation) -> tuple[PointRecord, ...]:
    named = (("", evaluation), *evaluation.variants)
    return tuple(_point_record(name, point) for name, each in named for point in each.points)


def _point_record(variant: str, point: PointEvaluation) -> PointRecord:
    held = {(pair.i, pair.j) for pair in point.pairs}
    return PointRecord(
        variant=variant,
        at=point.point,
        method=point.method.method,
        trials=point.method.trials if is_random(point.method) else None,
        reference=_value(point.reference),
        link=_value(point.link.link if point.link else None),
        consistent=point.rounds[0].passed if point.rounds else None,
        contributors=point.contributors,
        doe=tuple(DoeRow(entry=doe.entry, d=doe.d, U=doe.U, En=doe.En, agrees=doe.agrees) for doe in point.doe),
        pairs=tuple(
            PairRow(i=pair.i, j=pair.j, d=pair.d, U=pair.U, agrees=pair.agrees)
            for pair in point.pairs
            if pair.i < pair.j or (pair.j, pair.i) not in held
        ),
    )


def _value(estimate: Estimate | None) -> Value | None:
    return Value(value=estimate.value, U=estimate.U) if estimate else None


def _flat(value: Any, key: str) -> Iterator[tuple[str, str]]:
    if key == "draft.secret":
        # `diff` prints the settings.
        yield key, f"(a secret, with checksum {hashlib.sha256(value.encode()).hexdigest()[:4]})"
    elif value == {} and (key.count(".") == 0 or key.startswith("measurand[")):
        # A table such as [loops] acts by being there.
        yield key, EMPTY_TABLE
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _flat(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, dict) and _is_table(item) for item in value):
        names = [item.get("name") or item.get("column") for item in value]
        by_name = all(names) and len(set(names)) == len(names)
        for number, (name, item) in enumerate(zip(names, value, strict=True), 1):
            yield from _flat(item, f"{key}[{name if by_name else number}]")
    else:
        yield key, json.dumps(_bare(value), ensure_ascii=False)


def _is_table(item: dict[str, Any]) -> bool:
    """As opposed to a selector, which reads better within its list."""
    return not item.keys() <= {"lab", "run", "at"}


def _bare(value: Any) -> Any:
    if isinstance(value, list):
        return [item["lab"] if isinstance(item, dict) and item.keys() == {"lab"} else item for item in value]
    return value
