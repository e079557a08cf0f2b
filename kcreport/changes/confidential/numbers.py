"""Refuses a report whose typed text quotes a confidential number.

The generated text cannot hold one, since it is made from the comparison after the changes.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from decimal import Decimal
from functools import cached_property

from kcreport.changes.confidential.ledger import (
    UNMISTAKABLE,
    Ledger,
    OwnedNumber,
    of_changes,
    of_evaluation,
    of_files,
    result_number,
)
from kcreport.changes.confidential.names import ParticipantNames
from kcreport.changes.confidential.passages import (
    PROSE,
    Passage,
    budget_passages,
    contents,
    file_passages,
    markup_passages,
    setting_passages,
    vouched_for,
    whole_word,
)
from kcreport.changes.confidential.spellings import TypedNumber, digits_of, typed_numbers
from kcreport.changes.side_tables import row_labs
from kcreport.diagnostics import Diagnostic, Place
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Record
from kcreport.model.document import Bibliography, Document
from kcreport.model.evaluation import Evaluation

_HINT = 'leave the number out; if it means something else here, write it as {{ "…" }} in the prose'


def quoted_secrets(
    document: Document,
    reported: Comparison,
    comparison: Comparison,
    evaluation: Evaluation,
    folder: Folder,
    earlier: Collection[OwnedNumber],
) -> Iterator[Diagnostic]:
    """For Draft B and the final report. `earlier` holds what was computed before the changes, and in issued drafts."""
    if not (reported.changes or earlier):
        return
    ever = [*of_files(reported), *of_changes(reported), *earlier]
    ledger = Ledger(ever, [*of_files(comparison), *of_evaluation(evaluation)])
    for place, typed, secret in _Search(document, reported, folder).quoted(ledger):
        whose = f"a number of {secret.lab}" if secret.lab else "a reference value"
        message = f"{typed} is {whose} that was withdrawn, superseded or not accepted, and is confidential"
        yield Diagnostic(place, message, _hint(place))
    for record, number, lab in _in_tables(comparison, ledger):
        message = f"{number} is a number of {lab} that was withdrawn or superseded"
        yield Diagnostic(record.place, message, "bring this table up to date")


def quoted_readings(
    document: Document, reported: Comparison, comparison: Comparison, shown: Evaluation, folder: Folder
) -> Iterator[Diagnostic]:
    """For an anonymous draft that withholds results. A value as reported tells its date, or its artefact."""
    k = comparison.settings.coverage_factor
    values = [result_number(result.entry.lab, result.value, k * result.u) for result in comparison.results]
    message = "{} is a value as {} reported it, from which its date or loop would follow, and the draft is anonymous"
    if own := [result_number(r.entry.lab, r.reference, k * r.u) for r in comparison.results if r.reference is not None]:
        values, message = values + own, "{} tells which artefact {} measured, and the draft is anonymous"
    ledger = Ledger(values, of_evaluation(shown))
    for place, typed, secret in _Search(document, reported, folder).quoted(ledger):
        yield Diagnostic(place, message.format(typed, secret.lab), _hint(place))
    # One is enough to tell that a whole table has to go.
    tables = {record.place and record.place.file: (record, n, lab) for record, n, lab in _in_tables(comparison, ledger)}
    for record, number, lab in tables.values():
        yield Diagnostic(record.place, message.format(number, lab), "leave this [[table]] out of the anonymous draft")


def _hint(place: Place) -> str:
    return _HINT if place.file.casefold().endswith((".md", ".docx")) else "leave the number out"


class _Search:
    """Looks in what the pilot typed. A number counts only if the document prints it."""

    def __init__(self, document: Document, reported: Comparison, folder: Folder) -> None:
        self.document, self.reported, self.folder = document, reported, folder
        labs = {*reported.labs, *(change.lab for change in reported.changes)}
        self.labs, self.names = labs, ParticipantNames(reported, labs)

    def quoted(self, ledger: Ledger) -> Iterator[tuple[Place, str, OwnedNumber]]:
        techniques = (
            Passage(self.reported.place("lab", index, "technique"), lab.technique, lab.name)
            for index, lab in enumerate(self.reported.settings.lab)
        )
        typed = (*file_passages(self.folder, *PROSE, live=True), *setting_passages(self.reported), *techniques)
        for passage in (*typed, *budget_passages(self.reported), *markup_passages(self.folder)):
            numbers = list(typed_numbers(passage.text))
            named = self._named(passage.context) if numbers else set()
            for number in numbers:
                secret = ledger.secret(number.readings, named)
                if secret and self._is_printed(number, passage):
                    yield passage.place, number.text, secret

    def _named(self, context: str) -> set[str]:
        plainly = {lab for lab in self.labs if lab in context and re.search(whole_word(re.escape(lab)), context)}
        return plainly.union(self.names.found_in(context))

    def _is_printed(self, number: TypedNumber, passage: Passage) -> bool:
        if passage.outside_document:
            return True
        printed = self._in_sources if passage.place.file.casefold().endswith(".bib") else self._in_document
        own = {digits_of(reading) for reading in number.readings}
        if "{{" in passage.text or "{%" in passage.text:
            # A live value may print it with fewer digits.
            own |= {digits_of(Decimal(f"{n:.{places}e}")) for n in number.readings for places in range(2, 20)}
        return any(printed[digits] > 0 for digits in own)

    @cached_property
    def _in_document(self) -> Counter[str]:
        return _printed(self.document) - _counted(vouched_for(self.folder))

    @cached_property
    def _in_sources(self) -> Counter[str]:
        return _printed(tuple(block for block in self.document.body if isinstance(block, Bibliography)))


def _printed(part: object) -> Counter[str]:
    """How often each run of digits is printed. Emphasis may cut a number into pieces, so they are read joined too."""
    pieces = [text for field, text in contents(part) if isinstance(text, str) and field not in ("style", "label")]
    return _counted(pieces) | _counted(["".join(pieces)])


def _counted(texts: Iterable[str]) -> Counter[str]:
    numbers = typed_numbers("\n".join(texts))
    return Counter(digits for number in numbers for digits in set(map(digits_of, number.readings)))


def _in_tables(comparison: Comparison, ledger: Ledger) -> Iterator[tuple[Record, Decimal, str]]:
    """A change does not rewrite the pilot's own tables, so they may still hold a value from before it."""
    reported: dict[Decimal, list[str]] = {}
    for owned in ledger.secrets:
        if not owned.computed:
            reported.setdefault(owned.number.copy_abs(), []).append(owned.lab)
    public = {(owned.lab, owned.number.copy_abs()) for owned in ledger.public}
    anyones = {number for _, number in public}
    labs = {owned.lab for owned in ledger.secrets} - {""}
    for record, column, number in _table_numbers(comparison):
        size, digits = number.copy_abs(), len(digits_of(number))
        if digits < 2 or not (size in reported or digits >= UNMISTAKABLE):
            continue
        own = row_labs(record, labs) or {lab for lab in labs if re.search(whole_word(re.escape(lab)), column)}
        for lab in reported.get(size, ()):
            # A table holds many numbers, so one that is not set beside the laboratory has to be long.
            if (lab in own and (lab, size) not in public) or (digits >= UNMISTAKABLE and size not in anyones):
                yield record, number, lab
        secret = ledger.secret([size], own) if own and digits >= UNMISTAKABLE else None
        if secret and secret.lab in own and secret.decimals is not None:
            yield record, number, secret.lab


def _table_numbers(comparison: Comparison) -> Iterator[tuple[Record, str, Decimal]]:
    """Those that the tables show, also within a remark."""
    for shown in comparison.settings.table:
        table = comparison.side_tables.get(shown.file)
        columns = {*(shown.columns or table.columns), *shown.across, *shown.values} if table else set()
        for record in table.records if table else ():
            for column, cell in record.cells.items():
                if cell is None or column not in columns or column in (*record.at, "lab", "run", "cycle", "date"):
                    continue
                numbers = [cell] if isinstance(cell, Decimal) else [n for t in typed_numbers(cell) for n in t.readings]
                yield from ((record, column, number) for number in numbers)
