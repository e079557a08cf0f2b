"""Tables, lists and images as Word and pandoc leave them, rewritten as Markdown line for line.

A table is rewritten only where each cell is beyond doubt. `slips.py` warns of the others.
"""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise

from kcreport.compose.prose.markup import CODE, NEW_LINE, protected_lines, unreserved

# Prints nothing, and does not end a table.
_NO_LINE = "{# #}"
# Word's bullets in the fonts Symbol and Wingdings are pasted as letters, or as private characters.
_BULLET = re.compile(
    r"(\s*)(?:([•●■►➢✓‣⁃\uf0b7\uf0d8\uf0fc\uf076\uf02d])\s*|([◦○▪\uf0a7])\s*|([·o§Øü–—])(?:\t| {3})\s*)"
)
_WEAK_BULLET = re.compile(r"(\s*)[–—·] +(?=\S)")
_LETTERED = re.compile(r"\s*(?:\(?(?:[a-z]|[ivx]{2,4})\)|[a-z]\.(?=\t| {2})|\(\d\d?\)|\\?\[\d{1,3}\\?\])\s+\S")
_MARKER = re.compile(r"\s*(?:[-+*>|#]+|\d+[.)]|\[[@^][^\]]*\]:?)(?:\s|$)")
_DASHES = re.compile(r" *-{2,}(?: +-{2,})+ *")
_BORDER = re.compile(r" *-{5,} *")
_GRID_RULE = re.compile(r" *\+(?:[-=:]+\+)+ *")
_IMAGE = re.compile(
    rf"{CODE}|(?P<start>!\[(?:[^\[\]]|\[[^\[\]]*\])*\]\() *"
    r"(?P<name>[^<>\n\"]{1,200}?\.(?i:png|jpe?g|svg))(?= *[)\"])",
    re.MULTILINE,
)
_WRAPPED_SIZE = re.compile(r'(\)\{width="[^"\n]*")\n *(height="[^"\n]*"\}.*)')

Rows = dict[int, list[str]]


def as_markdown(source: str) -> str:
    source = _IMAGE.sub(_bracketed, unreserved(source))
    source = _WRAPPED_SIZE.sub(rf"\1 \2\n{_NO_LINE}", source)
    lines, protected = source.split("\n"), protected_lines(source)
    # What is protected takes no part, and ends a table or a list.
    seen = ["" if number in protected else line for number, line in enumerate(lines)]
    changed = _listed(seen)
    number = 0
    while number < len(seen):
        table = _grid_table(seen, number) or _ruled_table(seen, number) or _tabbed_table(seen, number)
        changed |= table
        number = max(table, default=number) + 1
    return "\n".join(changed.get(number, line) for number, line in enumerate(lines))


def _bracketed(image: re.Match[str]) -> str:
    """Markdown takes a name with a space only between < and >."""
    return f"{image['start']}<{image['name']}>" if " " in (image["name"] or "") else image[0]


def _listed(lines: Sequence[str]) -> dict[int, str]:
    changed: dict[int, str] = {}
    # Whether an item of the first level is open, under which Word's hollow and square bullets belong.
    in_list = False
    for number, line in enumerate(lines):
        neighbours = [*lines[max(number - 1, 0) : number], *lines[number + 1 : number + 2]]
        if bullet := _BULLET.match(line):
            inner = in_list and (bullet[3] or bullet[4] in ("o", "§"))
            changed[number] = ("  " if inner else bullet[1] * in_list) + "- " + line[bullet.end() :]
            in_list = in_list or not (bullet[3] or bullet[4] in ("o", "§"))
        elif (bullet := _WEAK_BULLET.match(line)) and any(map(_WEAK_BULLET.match, neighbours)):
            changed[number] = f"{bullet[1]}- {line[bullet.end() :]}"
        elif _LETTERED.match(line) and any(map(_LETTERED.match, neighbours)):
            # The text may refer to an item by its letter, so each keeps it, in a paragraph of its own.
            changed[number] = NEW_LINE + line
        elif line.strip():
            in_list = False
            continue
        else:
            continue
        # Word parts paragraphs by one line end, so what follows the last item would join it.
        if "\t" in line and re.match(r"[A-ZÀ-Þ]", "".join(lines[number + 1 : number + 2])):
            changed[number] += NEW_LINE
    return changed


def _tabbed_table(lines: Sequence[str], start: int) -> dict[int, str]:
    """Cells that are copied from Word or Excel are parted by tabs."""
    end = start
    while end < len(lines) and _has_tabs(lines[end]):
        end += 1
    rows = {number: lines[number].split("\t") for number in range(start, end)}
    if len(rows) < 2 or len(set(map(len, rows.values()))) > 1 or (start and _has_tabs(lines[start - 1])):
        return {}
    # Tabs that only indent or align give columns with nothing in them.
    filled = [index for index in range(len(rows[start])) if any(row[index].strip() for row in rows.values())]
    return _piped({number: [row[index] for index in filled] for number, row in rows.items()}, start, end)


def _has_tabs(line: str) -> bool:
    is_item = _MARKER.match(line) or _BULLET.match(line) or _LETTERED.match(line)
    return bool(re.search(r"\S *\t", line)) and not is_item and not re.search(r"\t\||\|\t", line)


def _grid_table(lines: Sequence[str], start: int) -> dict[int, str]:
    """Pandoc's table with +---+ between its rows."""
    if not _GRID_RULE.fullmatch(lines[start]) or (start and lines[start - 1].strip()):
        return {}
    edges = [index for index, sign in enumerate(lines[start]) if sign == "+"]
    end, cells = start, {}
    while end < len(lines) and (line := lines[end].rstrip()):
        if len(line) != edges[-1] + 1 or any(line[edge] not in "+|" for edge in edges):
            return {}
        if not _GRID_RULE.fullmatch(line):
            if any(line[edge] == "+" for edge in edges):
                return {}
            cells[end] = [line[left + 1 : right] for left, right in pairwise(edges)]
        end += 1
    return _piped(_joined_rows(cells), start, end) if cells else {}


def _ruled_table(lines: Sequence[str], start: int) -> dict[int, str]:
    """Pandoc's simple and multiline tables, whose columns are marked by runs of dashes."""
    if not lines[start].strip() or (start and lines[start - 1].strip()):
        return {}
    bordered = bool(_BORDER.fullmatch(lines[start]))
    paragraph = range(start, next((n for n in range(start, len(lines)) if not lines[n].strip()), len(lines)))
    rule = next((n for n in paragraph if _DASHES.fullmatch(lines[n])), None)
    if rule is None or (rule > start + 1 and not bordered):
        return {}
    end = paragraph.stop
    if bordered or rule == start:
        closing = (n for n in range(rule + 1, len(lines)) if _BORDER.fullmatch(lines[n]) or _DASHES.fullmatch(lines[n]))
        end = next(closing, -1) + 1
    edges = [0, *(dashes.start() for dashes in re.finditer("-+", lines[rule]))]
    del edges[1]
    typed = {n: lines[n] for n in range(start, end) if lines[n].strip(" -")}
    # A word that crosses the edge of a column would be cut in two.
    if not typed or any(
        re.fullmatch(r"\S\S", line[edge - 1 : edge + 1]) for line in typed.values() for edge in edges[1:]
    ):
        return {}
    cells = {n: [line[left:right] for left, right in pairwise([*edges, None])] for n, line in typed.items()}
    header = _joined_rows({n: row for n, row in cells.items() if n < rule}) or {rule: [""] * len(edges)}
    body = {n: row for n, row in cells.items() if n > rule}
    # Where empty lines part the rows, a cell may take several lines.
    return _piped(header | (_joined_rows(body) if end > paragraph.stop else body), start, end) if body else {}


def _joined_rows(cells: Rows) -> Rows:
    """Lines that follow each other are one row."""
    rows: Rows = {}
    for _, group in groupby(enumerate(cells), lambda item: item[1] - item[0]):
        numbers = [number for _, number in group]
        rows[numbers[0]] = [" ".join(parts) for parts in zip(*(cells[number] for number in numbers), strict=True)]
    return rows


def _piped(rows: Rows, start: int, end: int) -> dict[int, str]:
    """The lines from `start` to `end` as a table whose first row is the header."""
    if len(rows[min(rows)]) < 2:
        return {}
    lines = dict.fromkeys(range(start, end), _NO_LINE)
    lines |= {number: pipe_row(row) for number, row in rows.items()}
    lines[min(rows)] = NEW_LINE + lines[min(rows)] + NEW_LINE + pipe_row(["---"] * len(rows[min(rows)]))
    lines[max(rows)] += NEW_LINE
    return lines


def pipe_row(cells: Sequence[str]) -> str:
    # A bar within a formula or a live value is lifted out before the table is read.
    escaped = (re.sub(r"(\$[^$]+\$|\{\{.*?\}\}|\\.)|\|", lambda found: found[1] or "\\|", cell) for cell in cells)
    return "| " + " | ".join(" ".join(filter(None, cell.split(" "))) for cell in escaped) + " |"
