"""Gathers the lines of a sheet into budgets, and tells their components from their totals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile

from kcreport import limits
from kcreport.diagnostics import Diagnostic, Diagnostics, fault
from kcreport.model.budget import Amount, BudgetComponent, UncertaintyBudget, summed_count
from kcreport.model.points import Entry
from kcreport.read.budgets import words
from kcreport.read.budgets.components import ComponentReader, is_formula
from kcreport.read.budgets.headers import AMOUNTS, DETAILS, has_number
from kcreport.read.budgets.lines import LineOfBudget
from kcreport.read.budgets.locating import Where
from kcreport.read.grid import is_absent, quoted
from kcreport.read.headings import KnownHeaders
from kcreport.read.questions import doubt
from kcreport.read.table import Field
from kcreport.read.words import RELATIVE, UNCERTAINTY_WORD

_K = re.compile(r"(?<![^\W_])k ?[=≈:] ?(\d{1,2}(?:[.,]\d+)?)", re.IGNORECASE)
_MOST_K = 20


def by_point(lines: Sequence[LineOfBudget]) -> Iterator[tuple[Where, list[LineOfBudget]]]:
    """A line that names no point belongs to the budget of every point that other lines name."""
    groups: dict[frozenset[tuple[str, str]], list[int]] = {}
    for index, line in enumerate(lines):
        groups.setdefault(frozenset(line.where.items()), []).append(index)
    finest = max(map(len, groups), default=0)
    general = [key for key in groups if len(key) < finest]
    for key, own in groups.items():
        if len(key) == finest or not any(key < other for other in groups):
            shared = [index for other in general if other < key for index in groups[other]]
            yield lines[own[0]].where, [lines[index] for index in sorted((*own, *shared))]


def without_amounts(lines: Sequence[LineOfBudget]) -> Iterator[Diagnostic]:
    """Warns of components whose uncertainty is filled in at no point. A dash says that there is none."""
    settled = {line.name for line in lines if any(line.cells[role].text for role in AMOUNTS if role in line.cells)}
    for line in lines:
        # A row with no more than a name or an estimate is a heading or a constant.
        is_component = not line.cells or any(line.cells[role].text for role in DETAILS if role in line.cells)
        if (
            is_component
            and line.name not in settled
            and not (_may_be_total(line.name) or words.CORRELATED.search(line.name))
        ):
            settled.add(line.name)
            message = f"{quoted(line.name)} is left out, as its uncertainty is empty"
            yield doubt(
                line.place, message, 'ask the laboratory, or write "negligible"', f"{line.place.file}: {line.name}"
            )


class BudgetBuilder:
    def __init__(self, reader: ComponentReader, vocabulary: KnownHeaders) -> None:
        self.reader, self.vocabulary = reader, vocabulary
        self.components: list[BudgetComponent] = []
        self.totals: dict[str, Amount] = {}
        # Totals that stand above all the components.
        self._leading: dict[str, Amount] = {}
        self.k: Decimal | None = None
        self.correlated = False
        # The names of the components that a total has summed.
        self._summed: set[str] = set()

    def budget(self, where: Where, lines: Sequence[LineOfBudget], notes: Sequence[str]) -> UncertaintyBudget | None:
        """None if it has no component, as at a point that was not measured."""
        limits.BUDGET_LINES.check(len(lines), lines[0].place, "if these are several budgets, name the point of each")
        lines = _without_signatures(lines)
        named = [index for index, line in enumerate(lines) if _amount_cell(line) and not _may_be_total(line.name)]
        if named and self._is_result_row(lines[named[-1]], [lines[index] for index in named[:-1]]):
            lines[named[-1]] = replace(lines[named[-1]], name="")
        for index, line in enumerate(lines):
            with self.reader.faults.collecting():
                self._add(line, is_below=index > max(named, default=len(lines)))
        if not self.components:
            return None
        self.totals = self.totals or self._leading
        correlated = self.correlated or any(map(_tells_of_correlation, notes))
        at = {key: value for key, value in where.items() if key not in ("lab", "run")}
        place = self.components[0].place or lines[0].place
        entry, u, U = Entry(where["lab"], where.get("run", "")), self.totals.get("u"), self.totals.get("U")
        return UncertaintyBudget(entry, at, tuple(_without_parents(self.components)), place, u, U, self.k, correlated)

    def _add(self, line: LineOfBudget, *, is_below: bool) -> None:
        """`is_below`: whether it stands under the last line that is surely a component."""
        kind, cell = words.total_kind(line.name), _amount_cell(line)
        if len(line.name) == 1 and not is_below and not self.totals:
            # An input quantity may be called U or k.
            kind = ""
        if is_below and not kind and line.name and _may_be_total(line.name):
            kind = "U" if words.EXPANDED_TOTAL.search(line.name) else "u"
            # "Expanded uncertainty of the reference" may be the last component; its row then says how it is divided.
            kind = "" if self._is_described(line) else kind
        if kind in ("derived", "subtotal"):
            return
        if kind == "k":
            self._set_k(line, cell or line.cells.get("divisor"))
        elif kind and cell and not self.components and words.TOTAL.search(line.name) and not self._is_described(line):
            self._set_total(kind, line, cell, is_below=False)
            self._leading, self.totals = self._leading | self.totals, {}
        elif kind and cell and self.components and (is_below or not self._is_described(line)):
            self._set_total(kind, line, cell, is_below=is_below)
        elif not (kind and self.components and cell is None):
            self._add_component(line)

    def _is_result_row(self, last: LineOfBudget, others: Sequence[LineOfBudget]) -> bool:
        """As in EA-4/02, the last row may have the measurand's name, its estimate and the total, and nothing else."""
        if len(others) < 2 or self._is_described(last) or not all(map(self._is_described, others)):
            return False
        quiet = replace(self.reader, faults=Diagnostics())
        with quiet.faults.collecting():
            total, *parts = filter(None, map(quiet.component, (last, *others)))
            return summed_count(total.contribution, parts) == len(parts)
        return False

    def _is_described(self, line: LineOfBudget) -> bool:
        return any(role in line.cells and line.cells[role].text for role in ("type", "sensitivity"))

    def _add_component(self, line: LineOfBudget) -> None:
        component = self.reader.component(line)
        if component is None:
            self.correlated |= _tells_of_correlation(line.name)
            self._doubt_empty(line)
            return
        may_be_total = len(line.name) != 1 and _may_be_total(line.name)
        if may_be_total and summed_count(component.contribution, self.components[::-1]):
            self.totals |= {"u": component.contribution} if component.contribution and not line.name else {}
            return
        if not line.name:
            raise fault(line.place, "this row has a number, but no name", "name the component, or the total")
        if line.name in self._summed:
            message = f"{quoted(line.name)} stands above too, and a total between them"
            raise fault(line.place, message, "if a second budget starts here, name its point in a title above it")
        cell = line.cells.get("correlation")
        self.correlated |= bool(words.CORRELATED.search(line.name))
        self.correlated |= bool(cell and not is_absent(cell.text) and not words.NOT_CORRELATED.fullmatch(cell.text))
        self.components.append(component)
        # A total above a component was the total of a part.
        self.totals = {}

    def _doubt_empty(self, line: LineOfBudget) -> None:
        value = line.cells.get("value")
        if value and has_number(value.text) and line.cells.keys().isdisjoint(("u", "limit", "uncertainty")):
            message = f"{quoted(line.name)} is left out, as it has a value but no distribution or divisor"
            text = f"{line.place.file}: {line.name}"
            self.reader.faults.extend([doubt(value.place, message, "give its divisor, or its contribution", text)])

    def _set_total(self, kind: str, line: LineOfBudget, cell: Field, *, is_below: bool) -> None:
        if is_formula(cell.text):
            self.correlated = True
            return
        # Its name may give another unit than the column has, as in "Relative expanded uncertainty (%)".
        own, heading = self.vocabulary.heading(line.name), cell.column.heading
        if own.unit or (RELATIVE.search(line.name) and not heading.relative):
            heading = heading._replace(unit=own.unit, relative=bool(RELATIVE.search(line.name)))
        elif "unit" in line.cells and "contribution_unit" not in line.cells:
            line = replace(line, cells=line.cells | {"contribution_unit": line.cells["unit"]})
        amount = self.reader.amount(
            replace(line, name="total"), cell._replace(column=cell.column._replace(heading=heading))
        )
        texts = " ".join([line.name, cell.text, *(one.text for one in line.cells.values())])
        if k := _K.search(texts):
            kind = "U" if Decimal(k[1].replace(",", ".")) > 1 else kind
            self.k = Decimal(k[1].replace(",", ".")) if kind == "U" else self.k
        elif kind == "U" and "divisor" in line.cells:
            self._set_k(line, line.cells["divisor"])
        self._summed = {component.name for component in self.components}
        first = self.totals.setdefault(kind, amount)
        if line.evaluation_type and first is not amount and first.relative == amount.relative:
            # The totals of the columns "Type A" and "Type B".
            size = (first.size**2 + amount.size**2).sqrt()
            self.totals[kind] = Amount(size, first.rounding + amount.rounding, amount.relative)
        elif first.relative == amount.relative and (is_below and words.is_total(line.name)):
            self.totals[kind] = amount

    def _set_k(self, line: LineOfBudget, cell: Field | None) -> None:
        if cell and not is_absent(cell.text):
            self.k = line.dialect.coverage_factor(cell)
            if not 1 <= self.k <= _MOST_K:
                raise fault(cell.place, f"{quoted(cell.text)} is not a coverage factor", "k is often 2, for 95 %")


def _without_parents(components: Sequence[BudgetComponent]) -> list[BudgetComponent]:
    """A heading may carry the total of the rows under it. Those are marked as its parts, or described as it is not."""

    def is_part(one: BudgetComponent) -> bool:
        return one.name.startswith(("-", "–", "•", "·")) or bool(one.distribution or one.sensitivity)

    kept = list(components)
    for index in reversed(range(len(components))):
        parent, parts = components[index], list(takewhile(is_part, components[index + 1 :]))
        if (
            not is_part(parent)
            and parent.input_u is None
            and parts
            and summed_count(parent.contribution, parts) == len(parts)
        ):
            kept[index : index + len(parts) + 1] = [replace(one, group=parent.name) for one in parts]
    return kept


def _without_signatures(lines: Sequence[LineOfBudget]) -> list[LineOfBudget]:
    """Words and dates under the last total, such as "Prepared by", are no part of the budget."""
    last = max((index for index, line in enumerate(lines) if words.is_total(line.name)), default=len(lines))
    below = (line for line in lines[last + 1 :] if not (cell := _amount_cell(line)) or has_number(cell.text))
    return [*lines[: last + 1], *below]


def _amount_cell(line: LineOfBudget) -> Field | None:
    cells = (line.cells[role] for role in AMOUNTS if role in line.cells)
    return next((cell for cell in cells if not is_absent(cell.text)), None)


@lru_cache(maxsize=4096)
def _may_be_total(name: str) -> bool:
    """ "Total uncertainty of the mass" may be one, and "Total mass" is none."""
    sums = words.TOTAL.search(name) or words.EXPANDED_TOTAL.match(name) or words.SUBTOTAL.search(name)
    is_part = words.TYPE_HEADING.search(name) and not words.TOTAL.search(name)
    is_subtotal = re.match(r"(?i)sub-? ?total|zwischensumme|sous-total", name)
    return (
        not name
        or words.is_total(name)
        or bool(is_subtotal or (sums and not is_part and UNCERTAINTY_WORD.search(name)))
    )


def _tells_of_correlation(note: str) -> bool:
    return bool(words.CORRELATED.search(note)) and not words.NOT_CORRELATED.search(re.sub(r"\d", "", note))
