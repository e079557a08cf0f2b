"""The kinds of table that can be audited, and the quantities that an evaluation has for each."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import PurePath

from kcreport.diagnostics import Place, fault
from kcreport.model.comparison import SideTable
from kcreport.model.evaluation import Estimate, Evaluation, Observation, PointEvaluation
from kcreport.model.points import Entry

# What a row is about at its point: no, one or two entries, or a round of the χ² test.
Subject = tuple[Entry, ...] | int
# A verdict is a bool.
Quantities = Mapping[str, Decimal | float]

VERDICTS = ("in_reference", "agrees", "passed")


@dataclass(frozen=True, slots=True)
class Kind:
    name: str
    title: str
    # The endings of the columns that name a row's laboratories.
    sides: tuple[str, ...]
    quantities: Callable[[PointEvaluation], Mapping[Subject, Quantities]]


@dataclass(frozen=True, slots=True)
class AuditedColumn:
    header: str
    quantity: str
    magnitude: bool = False
    # For a relative column: how many of its units make a whole.
    scale: float | None = None


def _estimate(estimate: Estimate, name: str = "value") -> dict[str, Decimal | float]:
    return {name: estimate.value, "u": estimate.u, "U": estimate.U}


def _reference(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    return {(): _estimate(point.reference)} if point.reference else {}


def _results(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    # The pilot's chosen run may be there in two roles; the compared one wins.
    ordered = sorted(point.observations, key=lambda seen: seen.role == "compared")
    return {(seen.entry,): _estimate(seen.x) | {"x": seen.x.value} | _own_reference(seen) for seen in ordered}


def _own_reference(seen: Observation) -> dict[str, Decimal | float]:
    return {"reference": seen.reference.value, "u_reference": seen.reference.u} if seen.reference else {}


def _doe(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    results = _results(point)
    found: dict[Subject, Quantities] = {}
    for doe in point.doe:
        row: dict[str, Decimal | float] = {"d": doe.d, "u": doe.u, "U": doe.U, "En": doe.En}
        row |= {"in_reference": doe.in_reference, "agrees": doe.agrees}
        if doe.interval:
            row["d_low"], row["d_high"] = doe.interval
        if result := results.get((doe.entry,)):
            row |= {"x": result["x"], "u_x": result["u"], "U_x": result["U"]}
            row |= {name: result[name] for name in ("reference", "u_reference") if name in result}
        found[(doe.entry,)] = row
    return found


def _residuals(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    return {
        (one.entry,): {"residual": one.d, "u": one.u, "U": one.U, "in_reference": one.in_reference}
        for one in point.residuals
    }


def _pairwise(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    return {(one.i, one.j): {"d": one.d, "U": one.U, "En": one.En, "agrees": one.agrees} for one in point.pairs}


def _link(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    if point.link is None:
        return {}
    row = _estimate(point.link.link) | {"link": point.link.link.value}
    for name, mean in (("parent_mean", point.link.parent_mean), ("here_mean", point.link.here_mean)):
        if mean:
            row |= {name: mean.value, f"u_{name}": mean.u}
    return {(): row}


def _link_labs(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    return {(lab.entry,): _estimate(lab.difference, "link") for lab in (point.link.labs if point.link else ())}


def _stability(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    if point.stability is None:
        return {}
    components = {f"u_{name.casefold().replace(' ', '_')}": u for name, u in point.stability.components}
    totals = dict.fromkeys(_STABILITY, point.stability.u)
    return {(): {**components, **totals}}


def _chi_squared(point: PointEvaluation) -> Mapping[Subject, Quantities]:
    return {
        number: {
            "chi2": test.chi2,
            "n": len(test.terms),
            "dof": test.dof,
            "critical": test.critical,
            "p": test.p,
            "birge": test.birge,
            "passed": test.passed,
        }
        for number, test in enumerate(point.rounds, 1)
    }


REFERENCE = Kind("reference", "reference values", (), _reference)
RESULTS = Kind("results", "results", ("",), _results)
DOE = Kind("doe", "degrees of equivalence", ("",), _doe)
RESIDUALS = Kind("residuals", "residuals of the least-squares fit", ("",), _residuals)
PAIRWISE = Kind("pairwise", "pairwise degrees of equivalence", ("_i", "_j"), _pairwise)
LINK = Kind("link", "the link", (), _link)
LINK_LABS = Kind("link-labs", "the link by laboratory", ("",), _link_labs)
STABILITY = Kind("stability", "the stability of the transfer standard", (), _stability)
CHI_SQUARED = Kind("chi-squared", "the χ² test", (), _chi_squared)

_STABILITY = ("u_stab", "u_drift", "u_total")
_SCALES = {"rel": 1.0, "percent": 1e2, "%": 1e2, "ppm": 1e6, "ppb": 1e9}
_RELATIVE = re.compile(r"(.+?)(?:_|\s*/\s*|\s*[(\[])(rel|percent|%|ppm|ppb)[)\]]?", re.IGNORECASE)
_MAGNITUDE = re.compile(r"abs_(.+)|\|(.+)\|", re.IGNORECASE)
_OF_DIFFERENCE = re.compile(r"([uU])(?:_[dD]|\([dD]\))")
_SPELLINGS = {"en": "En", "e_n": "En", "χ²": "chi2", "χ2": "chi2"}


def column_of(header: str, unit: str) -> AuditedColumn:
    """`unit` is the measurand's: where that is itself % or ppm, a column in it is not relative."""
    name, scale = header, None
    if found := _RELATIVE.fullmatch(name):
        name, scale = found[1], None if found[2] == unit else _SCALES[found[2].casefold()]
    if magnitude := _MAGNITUDE.fullmatch(name):
        name = magnitude[1] or magnitude[2]
    if found := _OF_DIFFERENCE.fullmatch(name):
        name = found[1]
    # Case tells u from U, and nothing else.
    name = _SPELLINGS.get(name.casefold(), name[0] + name[1:].casefold() if name[:1] == "U" else name.casefold())
    return AuditedColumn(header, name, bool(magnitude), scale)


def kind_of(table: SideTable, columns: tuple[AuditedColumn, ...], evaluation: Evaluation) -> Kind:
    names = {column.quantity for column in columns}
    if {"lab_i", "lab_j"} <= set(table.columns):
        return PAIRWISE
    if "lab" in table.columns:
        if names & {"d", "En"}:
            return DOE
        if "residual" in names and any(point.residuals for point in evaluation.points):
            return RESIDUALS
        if "link" in names:
            return LINK_LABS
        return RESULTS if names & {"value", "x"} else DOE
    if "chi2" in names:
        return CHI_SQUARED
    if names.intersection(_STABILITY):
        return STABILITY
    if names & {"value", "link"}:
        # The two have the same columns. Only an evaluation that has both needs the file's name to tell them apart.
        has_link = any(point.link for point in evaluation.points)
        has_reference = any(point.reference for point in evaluation.points)
        named = "link" in PurePath(table.file).stem.casefold()
        return LINK if "link" in names or (has_link and (named or not has_reference)) else REFERENCE
    raise fault(
        Place(table.file),
        "cannot tell from its columns what this table holds",
        'it needs "lab" and "d"; or "lab_i", "lab_j" and "d"; or "value"; beside the axes',
    )
