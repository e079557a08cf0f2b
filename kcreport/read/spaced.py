"""Tables whose columns are parted by spaces, as they come from a PDF or an instrument."""

import re
from collections import Counter
from itertools import pairwise

from kcreport import limits
from kcreport.diagnostics import Place
from kcreport.read.grid import LOST, cleaned, is_absent
from kcreport.read.notation import notation
from kcreport.read.numerals import numeral
from kcreport.read.units import is_unit
from kcreport.read.words import RARER_SYNONYMS, SYNONYMS, UNIT_WORD

# A word with what belongs to it: brackets after it, a unit after a slash, an uncertainty after ±.
_WORD = re.compile(r"(?:\([^()]*\)|\[[^\]]*\]|[^\s(\[]| ?(?:±|\+/-) ?|(?<=/) |[(\[]| (?=[(\[%]|/ ))+")
_PHRASES = sorted(
    {name for names in (*SYNONYMS.values(), *RARER_SYNONYMS.values()) for name in names.split(", ") if " " in name},
    key=len,
    reverse=True,
)
_PHRASE = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, _PHRASES))})(?!\w)| in (?=[^\s]+(?: |$))", re.IGNORECASE)
_JOINER = "\0"


def spaced_records(text: str, file: str) -> list[tuple[int, list[str]]] | None:
    """The cells of each line; a title or a note is one cell. None unless spaces are plainly the separator."""
    if any(mark in text for mark in "\t|"):
        return None
    sample = [line.strip() for line in text[:100_000].split("\n") if line.strip()][:40]
    data = [index for index, line in enumerate(sample) if _is_data(line)]
    with_separators = sum(
        bool(re.search(r"[,;] ?[^\s,;]*[,;]|\d;|[^\W\d], ?[-−]?\d", line)) for line in sample if not _is_data(line)
    )
    if len(data) <= with_separators or (data[0] and re.search(r"[,;]\S", re.sub(r"\(.*?\)", "", sample[data[0] - 1]))):
        return None
    limits.RESULT_BYTES.check(len(text), Place(file))
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows = {index: line for index, (_, line) in enumerate(lines) if _is_data(line)}
    header = [index for index in (data[0] - 1, data[0] - 2) if index >= 0]
    if len(header) == 2 and not all(is_unit(word.strip("()[]")) for word in lines[header[0]][1].split()):
        header.pop()
    cells = _by_gaps(rows | {index: lines[index][1] for index in header})
    if cells is None:
        cells = {index: _headers(lines[index][1]) for index in header[-1:]}
        unit_column = any(UNIT_WORD.fullmatch(word) for words in cells.values() for word in words)
        cells |= _by_words(rows, with_units=not unit_column)
    return [(number, cells.get(index, [line])) for index, (number, line) in enumerate(lines)]


def _is_number(word: str) -> bool:
    word = word.lstrip(LOST)
    return bool(numeral(word) or (re.match(r"[-+−(]?\.?\d", word) and word[-1] not in ",;" and notation(word)))


def _is_data(line: str) -> bool:
    """After a name come mostly numbers, or two with decimals side by side."""
    words = _words(line)
    first = next((index for index, word in enumerate(words) if _is_number(word) or is_absent(word)), len(words))
    numbers = [
        word for word in words[first:] if _is_number(word) or is_absent(word) or re.fullmatch(r"\d[-\d./]+", word)
    ]
    both = len(numbers) == 1 and bool((found := notation(numbers[0].lstrip(LOST))) and found.second)
    mostly = (len(numbers) > 1 or both) and 3 * len(numbers) > 2 * len(words[first:])
    side_by_side = any(all(numeral(word) and re.search("[.,]", word) for word in pair) for pair in pairwise(words))
    return (mostly or side_by_side) and not line.startswith("#")


def _words(line: str, *, with_units: bool = True) -> list[str]:
    words: list[str] = []
    for word in _WORD.findall(cleaned(line[:5000])):
        if with_units and words and _is_number(words[-1]) and is_unit(word) and not numeral(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _by_gaps(lines: dict[int, str]) -> dict[int, list[str]] | None:
    """Where two spaces or more part the columns, a single one may stand inside a cell."""
    cells = {index: re.split(" {2,}", line) for index, line in lines.items()}
    widths = {len(row) for row in cells.values()}
    return cells if len(widths) == 1 and widths != {1} else None


def _by_words(rows: dict[int, str], *, with_units: bool) -> dict[int, list[str]]:
    """A name runs up to the first number. Only where most names are like "Lab 1" does it take that number too."""
    cells = {}
    for index, line in rows.items():
        words = _words(line, with_units=with_units)
        end = next(position for position, word in enumerate(words) if _is_number(word) or is_absent(word))
        cells[index] = [" ".join(words[:end]), *words[end:]] if end else words
    [(usual, count)] = Counter(row[0] for row in cells.values()).most_common(1)
    if count == len(cells) > 1 and re.match(r"(?i)lab|part|nmi|teiln", usual):
        return {index: [" ".join(row[:2]), *row[2:]] for index, row in cells.items()}
    return cells


def _headers(line: str) -> list[str]:
    def kept_together(found: re.Match[str]) -> str:
        unit_follows = is_unit(found.string[found.end() :].partition(" ")[0])
        return found[0].replace(" ", _JOINER) if found[0].lower() != " in " or unit_follows else found[0]

    return [word.replace(_JOINER, " ") for word in _WORD.findall(_PHRASE.sub(kept_together, cleaned(line[:5000])))]
