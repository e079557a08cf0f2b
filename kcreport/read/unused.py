"""Goes through all that was not read: other columns, titles, notes, comments. What could change a result is told."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property

from kcreport.diagnostics import Diagnostic, Place
from kcreport.model.flags import FLAGS
from kcreport.model.reading import Answer
from kcreport.read import words
from kcreport.read.account import Account
from kcreport.read.grid import Grid, filled, is_absent, quoted
from kcreport.read.headings import ONE_SIDED, OWN_REFERENCE, KnownHeaders, folded
from kcreport.read.notation import notation
from kcreport.read.notes import NoteScope, contradiction
from kcreport.read.numerals import numeral
from kcreport.read.questions import column_answer, doubt, ignoring, question
from kcreport.read.results import Read
from kcreport.read.table import InputColumn, InputTable
from kcreport.read.units import conversion, fraction, is_unit

# A table of degrees of equivalence also lists the results, and what follows from the differences.
_BESIDE_A_DIFFERENCE = re.compile(r"(?i)(?:x|u|k|d|value|result|agrees)(?:[ _(/\[]|i?$)")
_SIGN_BEFORE = re.compile(r"[-+−–<>≤≥]")
_SIGN = re.compile(r"(?i)[-+−–<>≤≥]|(?:neg|pos)(?:\.|[ai]ti[vf]\w?)?|minus|plus")
_PLUS = re.compile(r"[+pP]")
_SIGN_HEADER = re.compile(r"(?i)\b(?:sign[eo]?|sgn|vorzeichen|vz|segno|sinal|teken|polari\w+)\b|±|\+ ?/ ?[-−]")
_POWER_AFTER = re.compile(r"[eE] ?[-+−]?\d+")
_NAMES_A_UNIT = re.compile(r"\w (?:in|en|em) \S|\w ?\(\D|k ?= ?\d|%")
_OPTIONAL = ("run", "in_reference", "date", "loop", "cycle", "actual")


def unused_columns(table: InputTable, read: Sequence[Read], vocabulary: KnownHeaders) -> Iterator[Diagnostic]:
    """`read` holds the results of this table."""
    present = {role for series in table.series for role in (*series.columns, *series.fixed)}
    absent = [role for role in _OPTIONAL if role not in present]
    for column in table.others if read else ():
        header = column.heading.text
        if vocabulary.differences and _BESIDE_A_DIFFERENCE.match(header):
            continue
        if not vocabulary.ignores(header) and (advice := _advice(column, read, absent, vocabulary.units["value"])):
            hint = f'{advice[0]}; to leave it out quietly, set input.ignore = ["{header}"]'
            answers = [*advice[1], ignoring(header)]
            yield question(column.place, f"the column {quoted(header)} is not read", hint, answers, "warning")


def _advice(
    column: InputColumn, read: Sequence[Read], absent: Sequence[str], unit: str
) -> tuple[str, list[Answer]] | None:
    heading, header = column.heading, column.heading.text
    cells = {(one.result.point, column.at(one.row["value"].row).text) for one in read}
    texts = [column.at(row).text for row in dict.fromkeys(one.row["value"].row for one in read)]
    levels = {text for text in texts if not is_absent(text)}

    def use_as(what: str, *roles: str) -> tuple[str, list[Answer]]:
        answers = [column_answer(role, header, f"read it as {role}") for role in roles]
        return f'if it holds {what}, set input.columns.{roles[0]} = "{header}"', answers

    if not levels:
        return None
    if folded(heading.name) in map(folded, OWN_REFERENCE) and holds_numbers(levels):
        return 'if each artefact has its own reference value, set reference.method = "stated"', []
    near = [role for role in absent if SequenceMatcher(None, folded(heading.name), folded(role)).ratio() >= 0.75]
    if near and not heading.role and folded(header) not in ("note", "notes", "data", "rate"):
        return f'did you mean "{near[0]}"? Correct the header', use_as("", near[0])[1]
    are_flags = len(set(texts)) > 1 and all(text.casefold() in FLAGS for text in levels)
    if are_flags and "in_reference" in absent:
        return "if it says which results enter the reference value, head it in_reference", use_as("", "in_reference")[1]
    if not holds_numbers(levels) or words.DERIVED.search(header):
        return None
    if heading.role == "k" or words.COVERAGE_FACTOR.search(header):
        return use_as("the coverage factors", "k")
    if words.UNCERTAINTY_WORD.search(header) or words.SPREAD.search(header) or ONE_SIDED.search(header):
        return None if _is_of_a_condition(column, unit) else use_as("the uncertainties", "u", "U")
    if heading.role == "value":
        return use_as("the results", "value")
    if words.COUNT.search(header) or _is_of_a_condition(column, unit) or _counts_rows(texts):
        return None
    if len(cells) > len({point for point, _ in cells}) and 2 * len(levels) <= len(texts):
        return f'if it identifies a point, add [[axis]] with column = "{header}"', use_as("", "value", "k")[1]
    return None if _has_other_unit(column, unit) else use_as("the results", "value", "u", "U", "k")


def holds_numbers(texts: Sequence[str] | set[str]) -> bool:
    given = [text for text in texts if not is_absent(text)]
    return 2 * sum(map(_is_number, given)) > len(given)


def _is_number(text: str) -> bool:
    found = None if numeral(text) else notation(text)
    return bool(numeral(text) or (found and (not found.first.unit or is_unit(found.first.unit))))


def _has_other_unit(column: InputColumn, unit: str) -> bool:
    own = column.heading.unit
    return bool(unit) and is_unit(own) and conversion(own, unit) is None and fraction(own) is None


def _is_of_a_condition(column: InputColumn, unit: str) -> bool:
    """A temperature is one, unless temperatures are what is compared."""
    own = column.heading.unit
    return bool(words.CONDITION.search(column.heading.text)) and not (own and conversion(own, unit) is not None)


def _are_signs(texts: Collection[str], header: str, *, is_full: bool) -> bool:
    """Dashes alone mostly say that there is nothing to say."""
    if not all(map(_SIGN.fullmatch, texts)) or all(map(_PLUS.match, texts)):
        return False
    return bool(_SIGN_HEADER.search(header)) or not all(map(is_absent, texts)) or not (header or is_full)


def _counts_rows(texts: Sequence[str]) -> bool:
    return any(list(texts) == [str(start + row) for row in range(len(texts))] for start in (0, 1))


@dataclass(frozen=True)
class NoteFinder:
    account: Account
    # Of all the results.
    scope: NoteScope

    def doubts(self) -> Iterator[Diagnostic]:
        told: set[tuple[Grid, str]] = set()
        for grid in self.account.uses:
            if not self.account.uses[grid] and any(sum(map(_is_number, row)) > 1 for row in grid.rows[:200]):
                # A sheet of other numbers has notes of its own.
                continue
            for place, text, row in self._notes(grid):
                if (grid, text) not in told and (found := self._contradiction(text, grid, row)):
                    told.add((grid, text))
                    yield doubt(place, f"the text {quoted(text)} {found[0]}", found[1], text)

    def stray_numbers(self) -> Iterator[Diagnostic]:
        for grid, uses in self.account.uses.items():
            yield from (*self._stray_numbers(grid), *self._parts_of_numbers(grid)) if uses else ()

    def _parts_of_numbers(self, grid: Grid) -> Iterator[Diagnostic]:
        """A sign or a power of ten that has a column of its own."""
        uses = self.account.uses[grid]
        rows = [row for row in range(len(grid.rows)) if (grid, row) in self._by_row]
        numbers = {position for (_, position), (kind, _) in uses.items() if kind in ("value", "uncertainty")}
        told = set()
        for step, pattern in ((-1, _SIGN_BEFORE), (1, _POWER_AFTER)):
            for position in sorted({one + step for one in numbers} - numbers - {-1}):
                texts = {row: text for row in rows if (text := grid.text(row, position))}
                all_dashes = len(texts) == len(rows) and all(map(is_absent, texts.values()))
                if texts and not all_dashes and all(map(pattern.fullmatch, texts.values())):
                    row, text = next(iter(texts.items()))
                    if uses.get((row, position), ("unused",))[0] == "unused":
                        message = f"{quoted(text)} stands in a cell of its own beside a number, and is not read"
                        told.add(position)
                        yield doubt(grid.place(row, position), message, "put it into the number's cell", text)
        columns: dict[int, dict[int, str]] = defaultdict(dict)
        for row in rows:
            for position in filled(grid.rows[row]):
                if position not in told and uses.get((row, position), ("unused",))[0] == "unused":
                    columns[position][row] = grid.text(row, position)
        for position, texts in columns.items():
            header = " ".join(filter(None, (grid.text(row, position) for row in range(rows[0]))))
            if _are_signs(texts.values(), header, is_full=len(texts) == len(rows)):
                row = next(row for row, text in texts.items() if not _PLUS.match(text))
                message = f"{quoted(texts[row])} may be the sign of a number in its row, and is not read"
                yield doubt(grid.place(row, position), message, "put it into the number's cell", header or texts[row])

    def _notes(self, grid: Grid) -> Iterator[tuple[Place, str, int | None]]:
        """Each text with its place, and its row if that may tie it to a result."""
        uses = self.account.uses[grid]
        for row, positions in self.account.loose_cells(grid):
            yield grid.place(row, positions[0]), " ".join(grid.text(row, one) for one in positions), row
        for (row, position), (kind, _) in uses.items():
            if kind == "unused" and (text := grid.text(row, position)) and (grid, row) in self._by_row:
                yield from () if _is_number(text) else [(grid.place(row, position), text, row)]
        rows = {line: row for row, line in enumerate(grid.lines)} if grid.looks else {}
        for (line, position), look in grid.looks.items():
            if look.comment and uses.get((rows[line], position), ("unused",))[0] != "ignored":
                yield grid.place(rows[line], position), look.comment, rows[line]
        # A sheet's name may be that of a laboratory or a point, so only one like "Results in µm" counts.
        named = [grid.sheet] if uses and grid.sheet and _NAMES_A_UNIT.search(grid.sheet) else []
        for text in (*grid.text_boxes, *named):
            yield grid.place(), text, None

    def _contradiction(self, text: str, grid: Grid, row: int | None) -> tuple[str, str] | None:
        if not any(character.isalpha() or character in "%‰×" for character in text):
            return None
        if (grid, row) in self._by_row:
            return contradiction(text, replace(self.scope, read=self._by_row[grid, row], particular=True))
        whole = self._by_grid.get(grid, self.scope)
        if named := set(self._names.findall(text)):
            read = [one for one in whole.read if one.result.entry.lab in named]
            return contradiction(text, replace(whole, read=read or whole.read, particular=bool(read)))
        return contradiction(text, whole)

    def _stray_numbers(self, grid: Grid) -> Iterator[Diagnostic]:
        columns: dict[int, list[int]] = defaultdict(list)
        rows = []
        for row, positions in self.account.loose_cells(grid):
            numbers = [one for one in positions if numeral(grid.text(row, one))]
            text = " ".join(grid.text(row, one) for one in positions)
            if (grid, row) in self._by_row:
                for position in numbers:
                    columns[position].append(row)
            elif len(numbers) > 1 and not (text[0] == "#" or words.CONDITION.search(text) or words.COUNT.search(text)):
                rows.append((row, numbers[0], text))
        for row, position, text in rows[:1]:
            message = "these numbers stand outside the table, and are not read"
            yield doubt(grid.place(row, position), message, "move them into it if they are results", text)
        for position, own in columns.items():
            texts = [grid.text(row, position) for row in own]
            if not _counts_rows(texts):
                message = "the numbers of this column have no header, and are not read"
                yield doubt(grid.place(own[0], position), message, "give them one", " ".join(texts[:3]))

    @cached_property
    def _by_row(self) -> dict[tuple[Grid, int | None], list[Read]]:
        found: dict[tuple[Grid, int | None], list[Read]] = defaultdict(list)
        for one in self.scope.read:
            field = one.row["value"]
            grid, row, _ = field.column.grid.address(field.row, field.column.position)
            found[grid, row].append(one)
        return dict(found)

    @cached_property
    def _by_grid(self) -> dict[Grid, NoteScope]:
        found: dict[Grid, list[Read]] = defaultdict(list)
        for (grid, _), read in self._by_row.items():
            found[grid] += read
        return {grid: replace(self.scope, read=read) for grid, read in found.items()}

    @cached_property
    def _names(self) -> re.Pattern[str]:
        labs = {one.result.entry.lab for one in self.scope.read}
        names = sorted((lab for lab in labs if not lab.isdigit()), key=len, reverse=True)
        return re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, names)) or '$^'})(?!\w)")
