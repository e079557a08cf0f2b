"""Which unknown header is the value, the uncertainty or the laboratory. What the table does not show is asked."""

import re
from collections.abc import Mapping, Sequence

from kcreport.model.reading import Question
from kcreport.read import words
from kcreport.read.grid import quoted
from kcreport.read.headings import ONE_SIDED, UNCERTAINTIES
from kcreport.read.questions import column_answer, question
from kcreport.read.shorthand import holds_both
from kcreport.read.table import InputColumn, InputTable
from kcreport.read.units import conversion, fraction, is_unit
from kcreport.read.unused import holds_numbers

_KINDS = {"u": "standard", "U": "expanded"}


def texts_of(table: InputTable, column: InputColumn) -> list[str]:
    return [column.at(row).text for row in table.body]


def unknown_columns(
    table: InputTable, known: Mapping[str, InputColumn], *, needs_lab: bool
) -> tuple[dict[str, InputColumn], list[Question]]:
    """The column of each missing role where only one can have it, and a question where several can."""
    found: dict[str, InputColumn] = {}
    questions = []
    others = list({one.heading.text: one for one in reversed(table.others)}.values())[::-1]
    numbers = [one for one in others if holds_numbers(texts_of(table, one))]
    if needs_lab and "lab" not in known:
        names = [one for one in others if one not in numbers and _may_be_names(texts_of(table, one))]
        if len(names) == 1:
            found["lab"] = names[0]
        elif names or numbers:
            questions.append(_which(table, "the laboratories", {"lab": ""}, names or numbers))
    spreads = [one for one in numbers if _is_spread(one.heading.text)]
    uncertainty = next((known[role] for role in UNCERTAINTIES if role in known), spreads[0] if spreads else None)
    value = known.get("value")
    if value is None and table.layout != "matrix":
        candidates = [one for one in numbers if one not in spreads]
        likely = _likely_values(table, candidates, uncertainty, known.get("lab") or found.get("lab"))
        if len(likely) == 1:
            value = found["value"] = likely[0]
        elif candidates:
            questions.append(_which(table, "the values", {"value": ""}, likely or candidates))
    if not known.keys() & {*UNCERTAINTIES} and not (value and holds_both(value, table.body)):
        if len(spreads) == 1 and value and (role := _said_kind(spreads[0], value)):
            found[role] = spreads[0]
        elif choices := spreads or [one for one in numbers if one is not value]:
            questions.append(_which(table, "the uncertainties", _KINDS, choices))
    return found, questions


def _which(table: InputTable, what: str, roles: Mapping[str, str], columns: Sequence[InputColumn]) -> Question:
    headers = [one.heading.text for one in columns[:30]]
    answers = [
        column_answer(role, header, f"{quoted(header)}, {kind}" if kind else "")
        for header in headers
        for role, kind in roles.items()
    ]
    options = " or ".join(
        f'--column "{role}={headers[0]}"' + (f" if {kind}" if kind else "") for role, kind in roles.items()
    )
    message = f"which column holds {what}: {' or '.join(map(quoted, headers))}?"
    if len(headers) == 1:
        message = f"does the column {quoted(headers[0])} hold {what}?"
    return question(table.grid.place(table.header_row), message, f"say so, as in {options}", answers)


def _may_be_names(texts: Sequence[str]) -> bool:
    return bool(texts and texts[0]) and len(set(texts) - {""}) > 1


def _is_spread(header: str) -> bool:
    return any(pattern.search(header) for pattern in (words.UNCERTAINTY_WORD, words.SPREAD, ONE_SIDED))


def _said_kind(column: InputColumn, value: InputColumn) -> str | None:
    """Of a header such as "Standard uncertainty of the activity", beside "Activity"."""
    name = column.heading.name
    standard, expanded = words.STANDARD.search(name), words.EXPANDED.search(name)
    rest = words.UNCERTAINTY_WORD.sub("", words.EXPANDED.sub("", words.STANDARD.sub("", name)))
    subject = set(re.findall(r"\w{4,}", rest.lower())) - {"combined", "measurement"}
    if bool(standard) == bool(expanded) or not subject <= set(re.findall(r"\w+", value.heading.name.lower())):
        return None
    return "u" if standard else "U"


def _likely_values(
    table: InputTable, columns: Sequence[InputColumn], uncertainty: InputColumn | None, lab: InputColumn | None
) -> list[InputColumn]:
    """Those that are left once the counts, the conditions and the points are set aside."""
    unit = uncertainty.heading.unit if uncertainty and fraction(uncertainty.heading.unit) is None else ""

    def is_something_else(column: InputColumn) -> bool:
        heading = column.heading
        if unit and is_unit(heading.unit):
            return conversion(heading.unit, unit) is None or heading.name.lower().startswith(("nominal", "nenn"))
        return bool(
            words.COUNT.search(heading.name)
            or words.CONDITION.search(heading.text)
            or words.COVERAGE_FACTOR.search(heading.text)
        )

    likely = [one for one in columns if not is_something_else(one)]
    if table.layout == "wide":
        # Each laboratory has its own column of values.
        return [one for one in likely if sum(other.heading == one.heading for other in table.others) > 1]
    if lab is None and len(likely) == 2 and len(table.body) > 1 and words.VALUE_WORD.search(likely[1].heading.name):
        # One laboratory's table needs a column for its points.
        return likely[1:] if likely[0].position == min(one.position for one in table.columns()) else likely
    repeated = lab is not None and len(set(texts_of(table, lab))) < len(table.body)
    measured = [one for one in likely if not (repeated and 1 < len(set(texts_of(table, one))) <= len(table.body) / 2)]
    return measured or likely
