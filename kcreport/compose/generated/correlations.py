"""Stated correlations, where they are too many for a list in the text."""

from dataclasses import dataclass, field
from decimal import Decimal

from kcreport.compose.generated import marks
from kcreport.compose.generated.naming import entry_names, point_names
from kcreport.compose.generated.report_data import ReportData, Subset, as_typed
from kcreport.evaluation.stated_pairs import stated_pairs
from kcreport.model.design import artefact_axis, joint_point
from kcreport.model.evaluation import PointEvaluation
from kcreport.model.points import Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text
from kcreport.numbers import Number

# A coefficient that a program has computed is printed with no more decimals.
_DECIMALS = 4


@dataclass
class CorrelatedPair:
    first: Entry
    second: Entry
    # At each point where both are compared; 0 where nothing is stated.
    r: dict[Point, Decimal] = field(default_factory=dict)
    reasons: dict[str, None] = field(default_factory=dict)
    from_file: bool = False

    @property
    def is_constant(self) -> bool:
        return len(set(self.r.values())) == 1

    @property
    def reason(self) -> str:
        return " ".join(self.reasons)


def evaluated_together(data: ReportData) -> dict[Point, set[Entry]]:
    """The results that a correlation at each point can join. Least squares join those of all the artefacts."""
    axis = artefact_axis(data.comparison) if data.settings.reference.method == "least-squares" else None
    groups: dict[Point, set[Entry]] = {}
    together = {}
    for at in data.points:
        together[at.point] = groups.setdefault(at.point if axis is None else joint_point(at.point, axis), set())
        together[at.point].update(seen.entry for seen in at.observations if seen.role == "compared")
    return together


def correlated_pairs(data: ReportData) -> list[CorrelatedPair]:
    """In the order of the results, so that an anonymous draft does not keep that of the file."""
    if not data.settings.correlation:
        return []
    compared = evaluated_together(data)
    order = data.entries(entry for entries in compared.values() for entry in entries)
    found: dict[tuple[Entry, Entry], CorrelatedPair] = {}
    for point, present in compared.items():
        entries = [entry for entry in order if entry in present]
        for stated in (one for one in stated_pairs(data.comparison, entries, point) if one.r):
            key = entries[stated.i], entries[stated.j]
            pair = found.setdefault(key, CorrelatedPair(*key))
            pair.r[point] = as_typed(stated.r)
            pair.reasons |= dict.fromkeys(filter(None, [stated.reason]))
            pair.from_file |= stated.from_file
    for key, pair in found.items():
        pair.r = {point: pair.r.get(point, Decimal(0)) for point, present in compared.items() if present >= {*key}}
    rank = {entry: index for index, entry in enumerate(order)}
    return sorted(found.values(), key=lambda pair: (rank[pair.first], rank[pair.second]))


def coefficient(data: ReportData, r: Number) -> str:
    """As it was typed. A longer one is rounded, but never to 0 or ±1."""
    typed = as_typed(r)
    rounded = typed.quantize(Decimal(1).scaleb(-_DECIMALS), "ROUND_HALF_UP")
    if int(typed.as_tuple().exponent) >= -_DECIMALS:
        return data.setting(typed)
    if not rounded:
        return data.setting(Decimal(f"{typed:.0e}") if typed else Decimal(0))
    return data.setting(typed if abs(rounded) == 1 != abs(typed) else rounded)


def correlation_tables(data: ReportData, pairs: list[CorrelatedPair]) -> list[Table]:
    constant, varying = ([pair for pair in pairs if pair.is_constant == kind] for kind in (True, False))
    entries = data.entries(entry for pair in constant for entry in (pair.first, pair.second))
    tables = []
    if constant:
        is_dense = len(constant) > len(entries)
        tables.append(_matrix(data, constant, entries) if is_dense else _list(data, constant))
    for subset in data.split(data.split_by):
        if own := [pair for pair in varying if any(pair.r.get(at.point) for at in subset.points)]:
            tables.append(_by_point(data, own, subset))
    return tables


def _cell(data: ReportData, r: Decimal | None) -> Cell:
    return Cell(marks.DASH if r is None else coefficient(data, r))


def _table(
    data: ReportData, stub: tuple[Column, ...], groups: list[Group], rows: list[Row], notes: list[Text]
) -> Table:
    caption = data.caption(data.translator.say("Correlation coefficients of the results"))
    return Table(data.label("tab", "correlations"), caption, stub, tuple(groups), tuple(rows), tuple(notes))


def _names(data: ReportData, pair: CorrelatedPair) -> tuple[Cell, Cell]:
    return Cell(data.name(pair.first)), Cell(data.name(pair.second))


def _name_columns(data: ReportData) -> tuple[Column, ...]:
    heading = data.translator.say("Laboratory")
    return tuple(Column((*heading, " ", *data.translator.fill(symbol)), "left") for symbol in ("$i$", "$j$"))


def _list(data: ReportData, pairs: list[CorrelatedPair]) -> Table:
    differ = len({pair.reason for pair in pairs}) > 1
    columns = [Column(data.translator.fill("$r$"))]
    if differ:
        columns.append(Column(data.translator.say("Reason"), "left"))
    rows = [
        Row((*_names(data, pair), _cell(data, max(pair.r.values())), *([Cell((pair.reason,))] if differ else [])))
        for pair in pairs
    ]
    return _table(data, _name_columns(data), [Group(tuple(columns))], rows, [] if differ else _reasons(data, pairs))


def _matrix(data: ReportData, pairs: list[CorrelatedPair], entries: list[Entry]) -> Table:
    """The triangle under the diagonal."""
    r = {(pair.first, pair.second): max(pair.r.values()) for pair in pairs}
    rows = []
    for count, entry in enumerate(entries[1:], 1):
        cells = [_cell(data, r.get((other, entry), Decimal(0))) for other in entries[:count]]
        rows.append(Row((Cell(data.name(entry)), *cells, *[Cell()] * (len(entries) - 1 - count)), entry.lab))
    groups = [Group((Column(data.name(entry)),), lab=entry.lab) for entry in entries[:-1]]
    return _table(data, (marks.lab_column(data),), groups, rows, _reasons(data, pairs))


def _by_point(data: ReportData, pairs: list[CorrelatedPair], subset: Subset) -> Table:
    """Along a spectrum, the points that have the same coefficients share a column."""
    alike: dict[object, list[PointEvaluation]] = {}
    for at in subset.points:
        if any(coefficients := tuple(pair.r.get(at.point) for pair in pairs)):
            alike.setdefault(coefficients if data.spectrum else at.point, []).append(at)
    points = [own[0] for own in alike.values()]
    headings = [
        point_names(data, (at.point for at in own)) if own[1:] else (data.point_name(own[0], subset),)
        for own in alike.values()
    ]
    symbol = Column(data.translator.fill("$r$"))
    return Table(
        label=data.label("tab", "correlations-by-point", *subset.key),
        caption=data.caption(data.translator.say("Correlation coefficients that depend on the point"), subset.name),
        stub=_name_columns(data),
        groups=tuple(Group((symbol,), tuple(filter(None, heading))) for heading in headings),
        rows=tuple(Row((*_names(data, pair), *(_cell(data, pair.r.get(at.point)) for at in points))) for pair in pairs),
        notes=tuple(_reasons(data, pairs)),
    )


def _reasons(data: ReportData, pairs: list[CorrelatedPair]) -> list[Text]:
    notes: list[Text] = []
    for reason in dict.fromkeys(reason for pair in pairs for reason in pair.reasons):
        own = [pair for pair in pairs if reason in pair.reasons]
        labs = entry_names(data, data.entries(entry for pair in own for entry in (pair.first, pair.second)))
        notes.append((reason,) if len(own) == len(pairs) else (*labs, data.translator.colon, reason))
    return notes
