"""Comparisons built in memory, for tests of the evaluation."""

import csv
import datetime
import tomllib
from decimal import Decimal

import pytest

from kcreport.diagnostics import InputError
from kcreport.evaluation import evaluate
from kcreport.model.comparison import Comparison, Record, Result, SideTable
from kcreport.model.points import Axis, Entry
from kcreport.settings.root import Settings

AXES = {"p": Axis("p", "p", "kPa", numeric=True), "way": Axis("way", "way")}


def rows(text):
    return list(csv.DictReader(line.strip() for line in text.strip().splitlines()))


def results_of(text):
    return tuple(
        Result(
            Entry(row["lab"], row.get("run", ""), row.get("comparison") or ""),
            tuple(row[column] for column in AXES if column in row),
            Decimal(row["value"]),
            Decimal(row["u"]),
            in_reference=row.get("in_reference") != "false",
            date=datetime.date.fromisoformat(row["date"]) if row.get("date") else None,
            loop=row.get("loop", ""),
            cycle=row.get("cycle", ""),
            actual=Decimal(row["actual"]) if row.get("actual") else None,
            **{column: Decimal(row[column]) for column in ("dof", "k", "u_x", "u_pair") if row.get(column)},
        )
        for row in rows(text)
    )


def table_of(name, text):
    def cell(typed):
        return None if not typed else typed if typed[0].isalpha() else Decimal(typed)

    records = tuple(
        Record(
            Entry(row["lab"], row.get("run", "")) if "lab" in row else None,
            {column: row[column] for column in AXES if column in row},
            {column: cell(typed) for column, typed in row.items()},
        )
        for row in rows(text)
    )
    return SideTable(name, tuple(rows(text)[0]), records)


def listed(values, us):
    """Results of the laboratories A, B, C ..."""
    names = [chr(ord("A") + index) if index < 26 else f"L{index}" for index in range(len(values))]
    return "lab,value,u\n" + "\n".join(f"{lab},{x},{u}" for lab, x, u in zip(names, values, us, strict=True))


def comparison_of(results, settings="", *, parent=None, tables=None):
    """The pilot is P. The axes are those of `p` (in kPa) and `way` that the results have; `parent` is parent.csv."""
    typed = tomllib.loads(settings, parse_float=Decimal)
    base = {"format": 1, "id": "R", "title": "T", "pilot": "P", "measurand": {"name": "Deviation", "unit": "Pa"}}
    return Comparison(
        Settings.model_validate(base | typed),
        tuple(axis for column, axis in AXES.items() if column in rows(results)[0]),
        results_of(results),
        result_files={"parent.csv": results_of(parent)} if parent else {},
        side_tables={name: table_of(name, text) for name, text in (tables or {}).items()},
    )


def point_of(results, settings="", **files):
    """The first point, without the sensitivity table."""
    comparison = comparison_of(results, settings, **files)
    reference = comparison.settings.reference.model_copy(update={"sensitivity": False})
    object.__setattr__(comparison, "settings", comparison.settings.model_copy(update={"reference": reference}))
    return evaluate(comparison).points[0]


def refusal(results, settings="", **files):
    with pytest.raises(InputError) as raised:
        evaluate(comparison_of(results, settings, **files))
    assert all(found.message for found in raised.value.diagnostics)
    return str(raised.value)


def _name(entry):
    return f"{entry.comparison}:" * bool(entry.comparison) + entry.lab + f" {entry.run}" * bool(entry.run)


def doe(point):
    """By "A", "P 2" for a run, or "CC:A" in a parent."""
    return {_name(one.entry): one for one in point.doe}


def seen(point):
    return {_name(one.entry): one for one in point.observations}


def pairs(point):
    return {(_name(one.i), _name(one.j)): one for one in point.pairs}


def names(entries):
    return [_name(entry) for entry in entries]
