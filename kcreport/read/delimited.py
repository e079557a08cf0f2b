"""CSV and TSV, in whichever dialect."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from kcreport import limits
from kcreport.diagnostics import Place, fault
from kcreport.read.grid import Grid, cleaned
from kcreport.read.guard import unguarded
from kcreport.read.notation import notation
from kcreport.read.spaced import spaced_records
from kcreport.read.units import is_unit

# In a tie the earlier wins: a comma may be a decimal sign, the others cannot.
_DELIMITERS = "\t;|,"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_NUMERAL = re.compile(r"\s*[-+−]?(\d[\d.,\s]*)?\d([eE][-+]?\d+)?\s*%?\s*")
# The way to make Excel keep "001" as text.
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_MARKUP = re.compile(r"\s*<(?:[?!]|(?:html|head|meta|body|table|div|style|workbook)\b)", re.IGNORECASE)
_QUOTES_HINT = 'a cell that starts with " must end with one; inside it, write ""'


def read_delimited(text: str, file: str, budget: limits.Budget) -> Grid:
    if _MARKUP.match(text) or text.count("\0", 0, 2000) > 20 or text.startswith("%PDF"):
        raise fault(Place(file), "this is neither a table in text nor a workbook", "save it as .xlsx or .csv")
    declared = _SEP_LINE.match(text)
    text = text[declared.end() :] if declared else text
    # Excel may add a million rows of bare separators.
    text = text.rstrip(",;\t \n") + _last_separators(text)
    limits.TABLE_ROWS.check(text.count("\n"), Place(file))
    if not declared and (spaced := spaced_records(text, file)):
        budget.spend(budget.cells, sum(len(cells) for _, cells in spaced), Place(file))
        return _grid(file, spaced, " ")
    delimiter = declared[1] if declared and declared[1] != '"' else _delimiter(text)
    budget.spend(budget.cells, text.count(delimiter) + text.count("\n"), Place(file))
    return _grid(file, _records(text, file, delimiter), delimiter)


def grid_of(rows: Sequence[Sequence[str]], file: str) -> Grid:
    """Cells that come from a program count as the plain format, with decimal points."""
    limits.RESULT_CELLS.check(sum(map(len, rows)), Place(file))
    return _grid(file, enumerate(rows, 1), ",")


def _last_separators(text: str) -> str:
    return text[len(text.rstrip(",;\t \n")) :].partition("\n")[0]


def _grid(file: str, records: Iterable[tuple[int, Sequence[str]]], delimiter: str) -> Grid:
    rows, lines = [], []
    for line, record in records:
        if any(record) and any(row := [_cell(text) for text in record]):
            limits.COLUMNS.check(len(row) if any(row[limits.COLUMNS.most :]) else 0, Place(file, line))
            rows.append(row)
            lines.append(line)
    return Grid(file, rows, lines, delimiter)


def _cell(text: str) -> str:
    text = cleaned(text)
    if text[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1].strip()
    return unguarded(text).strip() if text[:1] == "'" else text


def _records(text: str, file: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text) if delimiter != " " else text
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for record in reader:
            if reader.line_num > line and _swallows_rows(record, delimiter):
                raise fault(Place(file, line), "a quotation mark here is closed only in a later row", _QUOTES_HINT)
            yield line, record
            line = reader.line_num + 1
    except csv.Error:
        raise fault(Place(file, line), "a quotation mark is out of place, or a cell has no end", _QUOTES_HINT) from None


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _swallows_rows(record: list[str], delimiter: str) -> bool:
    """Two stray quotation marks, such as ditto marks, make one cell of all the rows between them."""
    return any("\n" in text and text.count(delimiter) >= max(len(record) - 1, 2) for text in record)


def _is_more_than_a_number(cell: str) -> bool:
    return bool((found := notation(cleaned(cell))) and (found.second or is_unit(found.first.unit)))


def _delimiter(text: str) -> str:
    sample = list(islice((line[:5000] for line in _lines(text[:500_000]) if line.strip()), 100))

    def merit(delimiter: str) -> tuple[bool, int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in sample]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        numerals = sum(bool(_NUMERAL.fullmatch(cell)) for row in rows if len(row) > 1 for cell in row)
        # Decimal commas cut "0,5 ± 0,1" into more numbers than the true separator finds.
        whole = sum(sum(map(_is_more_than_a_number, row[:20])) for row in rows if len(row) > 1 and delimiter != ",")
        return whole > max(len(rows) / 5, 1), numerals, max(widths.values(), default=0)

    best = max(_DELIMITERS, key=merit)
    return best if any(merit(best)) else ","
