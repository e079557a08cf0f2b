"""Refuses a Draft B or a final report whose typed text quotes a confidential number.

The generated text cannot hold one, since it is made from the comparison after the changes.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from kcreport.changes.confidential.passages import Passage, contents, file_passages, setting_passages, whole_word
from kcreport.changes.scope import new_u
from kcreport.diagnostics import Diagnostic
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Record, Result
from kcreport.model.document import Document
from kcreport.model.evaluation import Evaluation
from kcreport.numbers import EXACT, as_decimal, rounded

_NUMBER = re.compile(r"(?<![\w.,])\d{1,40}(?:[ \u00a0\u2009\u202f]\d{3}(?!\d)){0,9}(?:[.,]\d{1,40})?(?![.,]?\d)")
_HINT = 'leave the number out; if it means something else here, write it as {{ "…" }} in the prose'


@dataclass(frozen=True, slots=True)
class OwnedNumber:
    """A number of a laboratory, or with no `lab` a reference value."""

    lab: str
    number: Decimal
    # A computed number is quoted rounded; a reported one as it was typed.
    computed: bool = False


def quoted_secrets(
    document: Document,
    reported: Comparison,
    comparison: Comparison,
    evaluation: Evaluation,
    folder: Folder,
    drafted: Sequence[OwnedNumber],
) -> Iterator[Diagnostic]:
    """`drafted` holds the numbers of the confidential drafts that were issued."""
    if not (reported.changes or drafted):
        return
    ledger = _Ledger([*_ever(reported), *drafted], _public(comparison, evaluation))
    printed = cache(lambda: "\n".join(text for _, text in contents(document) if isinstance(text, str)))
    techniques = (
        Passage(reported.place("lab", index, "technique"), lab.technique, lab.name)
        for index, lab in enumerate(reported.settings.lab)
    )
    for passage in (*file_passages(folder, ".md", ".bib"), *setting_passages(reported), *techniques):
        for token in _NUMBER.findall(passage.text):
            secret = ledger.secret(token, passage)
            if secret and token in printed():
                whose = f"a number of {secret.lab}" if secret.lab else "a reference value"
                message = f"{token} is {whose} that was withdrawn, superseded or not accepted, and is confidential"
                in_prose = passage.place.file.casefold().endswith(".md")
                yield Diagnostic(passage.place, message, _HINT if in_prose else "leave the number out")
    yield from _in_tables(comparison, ledger)


class _Ledger:
    def __init__(self, ever: Iterable[OwnedNumber], public: Iterable[OwnedNumber]) -> None:
        self.public = set(public)
        self.secrets = [figure for figure in dict.fromkeys(ever) if figure not in self.public]
        self._by_decimals: dict[int, tuple[dict[Decimal, list[OwnedNumber]], dict[Decimal, list[OwnedNumber]]]] = {}

    def secret(self, token: str, passage: Passage) -> OwnedNumber | None:
        """A short number is anybody's. Two digits count beside the laboratory's name, and three anywhere."""
        number = _parsed(token)
        decimals = -int(number.as_tuple().exponent)
        digits = len(number.normalize(EXACT).as_tuple().digits)
        secrets, public = (index.get(number, []) for index in self._rounded(decimals))
        for secret in secrets:
            if secret.lab and re.search(whole_word(re.escape(secret.lab)), passage.context):
                telling = digits > 2 or (decimals > 0 and len(number.as_tuple().digits) > 1)
                if telling and not any(figure.lab in ("", secret.lab) for figure in public):
                    return secret
            elif (
                digits > 2 and not public and (not secret.lab or (abs(secret.number) == number and not secret.computed))
            ):
                return secret
        return None

    def _rounded(self, decimals: int) -> tuple[dict[Decimal, list[OwnedNumber]], dict[Decimal, list[OwnedNumber]]]:
        if decimals not in self._by_decimals:
            self._by_decimals[decimals] = (_index(self.secrets, decimals), _index(self.public, decimals))
        return self._by_decimals[decimals]


def _index(figures: Iterable[OwnedNumber], decimals: int) -> dict[Decimal, list[OwnedNumber]]:
    index: dict[Decimal, list[OwnedNumber]] = {}
    for figure in figures:
        index.setdefault(rounded(figure.number, decimals).copy_abs(), []).append(figure)
    return index


def _of_results(results: Iterable[Result], k: Decimal) -> Iterator[OwnedNumber]:
    for result in results:
        yield from (OwnedNumber(result.entry.lab, number) for number in (result.value, result.u, k * result.u))


def _all_results(comparison: Comparison) -> Iterator[OwnedNumber]:
    for rows in (comparison.results, *comparison.result_files.values()):
        yield from _of_results(rows, comparison.settings.coverage_factor)


def _ever(reported: Comparison) -> Iterator[OwnedNumber]:
    yield from _all_results(reported)
    for change in reported.changes:
        stated = (change.value, change.U, new_u(change))
        yield from (OwnedNumber(change.lab, number) for number in stated if number is not None)


def _public(comparison: Comparison, evaluation: Evaluation) -> Iterator[OwnedNumber]:
    yield from _all_results(comparison)
    for point in evaluation.points:
        coordinates = (text for text, axis in zip(point.point, evaluation.axes, strict=True) if axis.numeric)
        yield from (OwnedNumber("", Decimal(text)) for text in coordinates)
    for each in (evaluation, *(variant for _, variant in evaluation.variants)):
        for point in each.points:
            values = (point.reference, point.link.link if point.link else None)
            yield from (OwnedNumber("", estimate.value, computed=True) for estimate in values if estimate)
            for doe in point.doe:
                yield from (OwnedNumber(doe.entry.lab, as_decimal(n), computed=True) for n in (doe.d, doe.U, doe.En))


def _in_tables(comparison: Comparison, ledger: _Ledger) -> Iterator[Diagnostic]:
    """A change does not rewrite the pilot's own tables, so they may still hold a value from before it."""
    reported: dict[Decimal, list[str]] = {}
    for figure in ledger.secrets:
        if not figure.computed:
            reported.setdefault(figure.number.copy_abs(), []).append(figure.lab)
    public = {figure.number.copy_abs() for figure in ledger.public}
    for record, column, number in _table_numbers(comparison):
        digits = len(number.normalize(EXACT).as_tuple().digits)
        for lab in reported.get(number.copy_abs(), ()):
            own = record.entry.lab == lab if record.entry else re.search(whole_word(re.escape(lab)), column)
            # A table holds many numbers, so one that is not set beside the laboratory has to be long.
            unmistakable = digits > 3 and number.copy_abs() not in public
            if (own and digits > 1 and OwnedNumber(lab, number) not in ledger.public) or unmistakable:
                message = f"{number} is a number of {lab} that was withdrawn or superseded"
                yield Diagnostic(record.place, message, "bring this table up to date")


def _table_numbers(comparison: Comparison) -> Iterator[tuple[Record, str, Decimal]]:
    """Those that the tables show, also within a remark."""
    for shown in comparison.settings.table:
        table = comparison.side_tables.get(shown.file)
        columns = {*(shown.columns or table.columns), *shown.across, *shown.values} if table else set()
        for record in table.records if table else ():
            for column, cell in record.cells.items():
                if cell is None or column not in columns or column in (*record.at, "lab", "run", "cycle", "date"):
                    continue
                numbers = [cell] if isinstance(cell, Decimal) else map(_parsed, _NUMBER.findall(cell))
                yield from ((record, column, number) for number in numbers)


def _parsed(token: str) -> Decimal:
    return Decimal(re.sub(r"\s", "", token).replace(",", "."))
