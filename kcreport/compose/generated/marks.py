"""The signs in cells, and the notes that explain them."""

import math
from collections.abc import Iterable, Sequence

from kcreport.compose.findings import sole_contributor
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.generated.scale import Scale
from kcreport.model.evaluation import Equivalence, Observation, PointEvaluation
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Row
from kcreport.model.text import Span, Text
from kcreport.numbers import rounded

FAILED = "*"
OUTSIDE = "†"
DISTURBED = "‡"
LEFT_OUT = "§"
OTHER_FACTOR = "¶"
LINK = "L"
PARENT = "P"

DASH = "–"


def en_text(data: ReportData, En: float, agrees: bool) -> str:
    """Two decimals, and more where a failure would otherwise read 1.00."""
    decimals = 2
    while not agrees and decimals < 5 and abs(rounded(En, decimals)) == 1:
        decimals += 1
    return data.numbers.fixed(En, decimals)


def en_cell(data: ReportData, En: float, agrees: bool) -> Cell:
    return Cell(en_text(data, En, agrees), "" if agrees else FAILED, not agrees)


def is_outside(at: PointEvaluation, doe: Equivalence) -> bool:
    """Through a link or beside a stated value no result contributes, so none is marked for that."""
    is_stated = not at.contributors or (at.method.fewest == 1 and sole_contributor(at))
    return not (doe.in_reference or at.link or is_stated or doe.entry.comparison)


def is_disturbed(at: PointEvaluation, entry: Entry) -> bool:
    return any(seen.disturbed for seen in at.observations if seen.entry == entry)


def result_marks(at: PointEvaluation, doe: Equivalence) -> str:
    return (OUTSIDE if is_outside(at, doe) else "") + (DISTURBED if is_disturbed(at, doe.entry) else "")


def factor_mark(seen: Observation) -> str:
    """For an expanded uncertainty that a reader could take for the one that was reported."""
    k, x = seen.as_reported.k if seen.as_reported else None, seen.reported or seen.x
    return OTHER_FACTOR if k and k != 1 and not math.isclose(float(k) * x.u, x.U, rel_tol=1e-9) else ""


def side_mark(data: ReportData, entry: Entry) -> str:
    """Tells the entries of another comparison, and the link laboratories, from the rest."""
    return _comparison_sign(data, entry.comparison) + (LINK if is_link_lab(data, entry) else "")


def is_link_lab(data: ReportData, entry: Entry) -> bool:
    links = [lab for at in data.points if at.link for lab in at.link.labs]
    if not (entry.comparison and data.settings.link):
        return any(link.entry == entry for link in links)
    parent = data.settings.link.comparison
    return any((link.entry.lab, link.through or parent) == (entry.lab, entry.comparison) for link in links)


def _comparison_sign(data: ReportData, comparison: str) -> str:
    """ "P", or with several other comparisons "P1", "P2" and so on."""
    if not comparison:
        return ""
    others = data.other_comparisons
    return f"{PARENT}{others.index(comparison) + 1}" if len(others) > 1 else PARENT


def lab_column(data: ReportData) -> Column:
    return Column(data.translator.say("Laboratory"), "left")


def lab_cell(data: ReportData, entry: Entry) -> Cell:
    return Cell(lab_heading(data, entry))


def name_columns(data: ReportData, entries: Sequence[Entry]) -> tuple[Column, ...]:
    """The stub of a table with a row for each entry. In a family each row names its comparison."""
    comparison = [Column(data.translator.say("Comparison"), "left")] if _names_comparisons(data, entries) else []
    return (*comparison, lab_column(data))


def name_cells(data: ReportData, entry: Entry, entries: Sequence[Entry], mark: str = "") -> tuple[Cell, ...]:
    if not _names_comparisons(data, entries):
        return (lab_cell(data, entry)._replace(mark=mark),)
    sign = [Span("sup", (LINK,))] if is_link_lab(data, entry) else []
    return Cell((entry.comparison or data.settings.id,)), Cell((*data.name(entry), *sign), mark)


def name_notes(data: ReportData, rows: Sequence[Row], entries: Sequence[Entry]) -> tuple[Text, ...]:
    """The notes of a table with that stub."""
    own = [entry for entry in entries if not entry.comparison]
    return notes(data, rows, own if _names_comparisons(data, entries) else entries)


def _names_comparisons(data: ReportData, entries: Sequence[Entry]) -> bool:
    return data.is_family and any(entry.comparison for entry in entries)


def lab_heading(data: ReportData, entry: Entry) -> Text:
    mark = side_mark(data, entry)
    return (*data.name(entry), *([Span("sup", (mark,))] if mark else []))


def notes(data: ReportData, rows: Sequence[Row], entries: Iterable[Entry] = (), failure: Text = ()) -> tuple[Text, ...]:
    """A note for each sign that the table holds."""
    say = data.translator.say
    used = {sign for row in rows for cell in row.cells for sign in cell.mark}
    entries = list(entries)
    explained = {
        FAILED: failure or say("Does not agree with the reference value."),
        OUTSIDE: say("Does not contribute to the reference value."),
        DISTURBED: say("Measured on a disturbed transfer standard."),
        LEFT_OUT: say("Left out of the evaluation."),
        OTHER_FACTOR: say("Not the uncertainty that the laboratory reported, which has another coverage factor."),
    }
    named = {
        _comparison_sign(data, other): say("Result in {comparison}.", comparison=other)
        for other in data.other_comparisons
        if any(entry.comparison == other for entry in entries)
    }
    if any(is_link_lab(data, entry) for entry in entries):
        named[LINK] = say("Link laboratory.")
    return (
        *((f"{sign} ", *text) for sign, text in explained.items() if sign in used),
        *((Span("sup", (sign,)), " ", *text) for sign, text in named.items()),
    )


def unit_note(data: ReportData, scale: Scale, *, bracketed: bool = False, of: str = "") -> tuple[Text, ...]:
    """For a matrix, whose narrow columns have no room for the unit. `of` is "doe", "pairs" or "methods"."""
    say, k = data.translator.say, data.numbers.exact(data.settings.coverage_factor)
    unit = say("Values in {unit}.", unit=scale.unit) if scale.unit else ()
    if scale.relative:
        unit = relative_note(data, scale)[0]
    factors_vary = data.settings.reference.method == "given" or data.settings.coverage == "student"
    if factors_vary or any(_has_half_widths(at, of) for at in data.points):
        coverage = say("Expanded uncertainties in brackets.") if bracketed else ()
    elif bracketed:
        coverage = say("Expanded uncertainties ($k$ = {k}) in brackets.", k=k)
    else:
        coverage = say("Uncertainties are expanded ($k$ = {k}).", k=k)
    # A narrow note would break within "k = 2".
    coverage = tuple(part.replace(" = ", "\u00a0=\u00a0") if isinstance(part, str) else part for part in coverage)
    text = (*unit, *([" "] if unit and coverage else []), *coverage)
    return (text,) if text else ()


def _has_half_widths(at: PointEvaluation, of: str) -> bool:
    """Whether some of those uncertainties are a method's own 95 % intervals, and so have no one coverage factor."""
    if of == "methods":
        return "reference" in at.half_widths or any(other.half_width for other in at.alternatives)
    return of in at.half_widths


def relative_note(data: ReportData, scale: Scale) -> tuple[Text, ...]:
    say, relative = data.translator.say, data.settings.relative
    if not (scale.relative and relative):
        return ()
    if relative.of == "reference":
        return (say("Relative to the reference value, in {unit}.", unit=scale.unit),)
    return (say("Relative to the nominal value, in {unit}.", unit=scale.unit),)


def bracketed(text: str, mark: str = "") -> Cell:
    return Cell(f"({text})" if text else "", mark)
