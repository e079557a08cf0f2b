"""The comparison and its evaluation, with codes for names and without what else identifies a laboratory.

The evaluation is made first and coded afterwards, so its numbers are those of the named report to the last digit.
"""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

from pydantic import BaseModel

from kcreport.changes.confidential.coded_tables import coded_table
from kcreport.changes.confidential.codes import Codes
from kcreport.model.comparison import Applied, Comparison, Result
from kcreport.model.evaluation import Evaluation, Observation, PointEvaluation
from kcreport.model.points import Entry
from kcreport.settings.base import Selector
from kcreport.settings.change import Change
from kcreport.settings.input import InputSettings
from kcreport.settings.method import Evaluating
from kcreport.settings.root import Settings

T = TypeVar("T")


def anonymised(comparison: Comparison, evaluation: Evaluation, codes: Codes) -> tuple[Comparison, Evaluation]:
    return _comparison(comparison, codes), coded(evaluation, codes)


def _comparison(comparison: Comparison, codes: Codes) -> Comparison:
    settings = comparison.settings
    history = tuple(
        Applied(coded_change(applied.change, codes), applied.in_force, coded(applied.touched, codes))
        for applied in comparison.history
    )
    files = dict(comparison.result_files)
    for name, rows in files.items():
        parent = settings.link.comparison if settings.link and name in settings.link.files else ""
        files[name] = _results(rows, codes, parent)
    return replace(
        comparison,
        settings=_settings(settings, codes),
        results=_results(comparison.results, codes),
        changes=tuple(applied.change for applied in history),
        history=history,
        result_files=files,
        side_tables={name: coded_table(table, comparison, codes) for name, table in comparison.side_tables.items()},
        warnings=(),
        budget_checks=(),
        anonymous=True,
        measurands=tuple(_comparison(part, codes) for part in comparison.measurands),
    )


def coded(value: T, codes: Codes) -> T:
    """Any value of the model with each entry in it coded, and each list of entries in the order of the codes."""
    changed: Any = value
    if isinstance(value, Entry):
        changed = codes.entry(value)
    elif isinstance(value, tuple):
        items = [coded(item, codes) for item in value]
        if hasattr(value, "_make"):
            changed = value._make(items)
        else:
            changed = tuple(sorted(items, key=rank) if all(map(rank, items)) else items)
    elif is_dataclass(value) and not isinstance(value, type):
        parts = {field.name: coded(getattr(value, field.name), codes) for field in fields(value)}
        changed = _without_traces(replace(value, **parts), codes)
    return cast(T, changed)


def _without_traces(value: object, codes: Codes) -> object:
    """A date, a loop, the pilot's runs around a result and its correction for drift all tell who measured it."""
    if isinstance(value, Observation):
        return replace(value, date=None, loop="", reported=None, pilot_runs=())
    if isinstance(value, PointEvaluation):
        # The pilot's result could be worked out from its runs.
        others = (seen for seen in value.observations if seen.entry.lab != codes.pilot_runs)
        return replace(value, observations=tuple(others))
    return replace(value, warnings=()) if isinstance(value, Evaluation) else value


def rank(item: object) -> tuple[tuple[bool, str], ...]:
    """The order of the codes, with a parent's entries first. It is empty for what is about no entry."""
    parts = [item] if isinstance(item, Entry) or not isinstance(item, tuple) else item
    entries = (getattr(part, "entry", part) for part in parts)
    return tuple((not entry.comparison, entry.lab) for entry in entries if isinstance(entry, Entry))


def coded_change(change: Change, codes: Codes) -> Change:
    entry = codes.entry(Entry(change.lab, change.run or ""))
    return change.model_copy(update={"lab": entry.lab, "run": entry.run or None, "date": None})


def _results(results: tuple[Result, ...], codes: Codes, parent: str = "") -> tuple[Result, ...]:
    def code(result: Result) -> Result:
        entry = codes.entry(result.entry._replace(comparison=result.entry.comparison or parent))
        entry = entry._replace(comparison=result.entry.comparison)
        if entry.lab == codes.pilot_runs:
            entry = Entry(codes.lab(result.entry.lab))
        return replace(result, entry=entry, date=None, loop="", place=None)

    return tuple(sorted(map(code, results), key=rank))


def _settings(settings: Settings, codes: Codes) -> Settings:
    """The authors, the logo and the report number would give the pilot away."""
    evaluating = {name: _selectors(getattr(settings, name), codes) for name in Evaluating.model_fields}
    return settings.model_copy(
        update={
            **evaluating,
            "pilot": "",
            "pilot_runs": settings.pilot_runs.model_copy(update={"run": None}),
            "author": (),
            "lab": (),
            "circulation": (),
            "input": InputSettings(),
            "approval": None,
            "report": settings.report.model_copy(update={"number": ""}),
            "draft": settings.draft.model_copy(update={"secret": None}),
            "style": settings.style.model_copy(update={"logo": None}),
        }
    )


def _selectors(value: Any, codes: Codes) -> Any:
    if isinstance(value, tuple) and value and isinstance(value[0], Selector):
        selectors = [each for selector in value for each in _selector(selector, codes)]
        return tuple(sorted(selectors, key=lambda selector: (selector.lab or "", selector.run or "")))
    if isinstance(value, tuple):
        return tuple(_selectors(item, codes) for item in value)
    if isinstance(value, BaseModel):
        given = sorted(value.model_fields_set)
        return value.model_copy(update={name: _selectors(getattr(value, name), codes) for name in given})
    return value


def _selector(selector: Selector, codes: Codes) -> Iterator[Selector]:
    if selector.lab is None and selector.run is None:
        yield selector
        return
    for lab in codes.with_run(selector.run or "") if selector.lab is None else [selector.lab]:
        entry = codes.entry(Entry(lab, selector.run or ""))
        yield selector.model_copy(update={"lab": entry.lab, "run": None if selector.run is None else entry.run})
