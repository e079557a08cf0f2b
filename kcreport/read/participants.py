"""The participants and the circulation from a sheet. They become the same settings as [[lab]] and [[circulation]]."""

import datetime
import re
from collections.abc import Mapping, Sequence
from types import MappingProxyType

from kcreport import limits
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Key
from kcreport.read.account import Account
from kcreport.read.dates import Period
from kcreport.read.fields import Dialect
from kcreport.read.files import Opener, sheet_hint, sheet_list
from kcreport.read.grid import is_absent, quoted
from kcreport.read.headings import KnownHeaders
from kcreport.read.layouts import long_table
from kcreport.read.questions import doubt, unacknowledged
from kcreport.read.table import Field, Row, leading_rows
from kcreport.read.words import SYNONYMS
from kcreport.settings.input import InputSettings
from kcreport.settings.report import Lab, Visit
from kcreport.settings.root import Settings

_OF_LABS = ("institute", "country", "technique", "kcdb")
_OF_VISITS = ("date", "start", "end", "run", "loop", "note")
# The key of [input] that names the sheet, the table of the settings that it fills, and its columns.
_SHEETS = (("participants", "lab", _OF_LABS), ("circulation", "circulation", _OF_VISITS))
# The headers of columns that only number the rows, or say how to reach a laboratory.
_HARMLESS = re.compile(
    r"(?:no|nr|n[°º]|#|stop|order|step)\.?|.*(?:contact|kontakt|ansprech|e-?mail|phone|tel[eé]f|fax|add?ress|direcci).*",
    re.IGNORECASE,
)


class _ParticipantHeaders(KnownHeaders):
    """One sheet may serve for both, so each knows the columns of the other."""

    synonyms = MappingProxyType(
        {
            "lab": SYNONYMS["lab"].replace("institute, ", "") + ", acronym, abbreviation, short name, kürzel, sigle",
            "institute": "institution, full name, organisation, organization, institut, instituto, istituto",
            "country": "economy, country or economy, country/economy, state, land, pays, país, paese",
            "technique": "method, standard, reference standard, verfahren, methode, méthode, método, técnica",
            "date": SYNONYMS["date"] + ", dates, period, measurement period, measured, messdatum, zeitraum, période",
            "start": "from, start date, arrival, date of arrival, von, beginn, ankunft, début, arrivée, inicio",
            "end": "to, until, end date, departure, date of departure, dispatched, bis, ende, fin, départ",
            "run": "series, serie, série, lauf",
            "loop": "petal, schleife, boucle, lazo",
            "note": "notes, remark, remarks, comment, comments, bemerkung, remarque, observaciones, nota",
        }
    )
    rarer_synonyms = MappingProxyType({"lab": "name, code, participants, lab id, nmi/di, teilnehmer, participante"})


def with_participants(
    settings: Settings, places: dict[Key, Place], folder: Folder, faults: Diagnostics
) -> tuple[Settings, dict[Key, Place]]:
    """Each row gets its place, so that a later fault points at its cell."""
    found = Diagnostics()
    for key, table, roles in _SHEETS:
        for index, one in enumerate(settings.listed_measurands):
            if one.input and getattr(one.input, key):
                place = places.get(("measurand", index, "input", key))
                found.error(place, f"input.{key} holds for all measurands", "move it under [input]")
        if not (name := getattr(settings.input, key)):
            continue
        with found.collecting():
            named_at = places.get(("input", key))
            if getattr(settings, table):
                raise fault(named_at, f"input.{key} and [[{table}]] are both given", "keep one of the two")
            rows, dialect = _rows(folder, name, named_at, roles, settings.input, found)
            items: list[Lab | Visit] = []
            places = places | {(table,): Place(rows[0]["lab"].place.file, sheet=rows[0]["lab"].place.sheet)}
            for row in rows:
                with found.collecting():
                    items.append(_lab(row, dialect) if table == "lab" else _visit(row, dialect, found))
                    places |= _places((table, len(items) - 1), row)
            # A sheet that serves as the circulation too lists the pilot at each of its stops.
            if table == "lab" and name == settings.input.circulation:
                items, places = _each_once(items, places)
            settings = settings.model_copy(update={table: tuple(items)})
    faults.extend(unacknowledged(found, settings.input.acknowledge))
    return settings, places


def _rows(
    folder: Folder, name: str, named_at: Place | None, roles: Sequence[str], given: InputSettings, faults: Diagnostics
) -> tuple[list[Row], Dialect]:
    opener = Opener(folder, limits.Budget.for_results(), given.encoding, folder.read_text("comparison.toml"))
    grid, *others = opener.grids(name, named_at)
    if others:
        raise fault(named_at, f"the table may be on the sheets {sheet_list([grid, *others])}", sheet_hint(grid))
    mapped = {role: header for role, header in given.columns.items() if role == "lab"}
    vocabulary = _ParticipantHeaders(("lab", *_OF_LABS, *_OF_VISITS), (), mapped, ignored=given.ignore)
    known = [{vocabulary.heading(text).role for text in grid.rows[row]} - {None} for row in leading_rows(grid)]
    headers = [row for row, found in enumerate(known) if found & {"lab", "institute"}]
    if not headers:
        raise fault(grid.place(), 'there is no column "lab"', f"the columns are lab, {', '.join(roles)}")
    table = long_table(grid, max(headers, key=lambda row: len(known[row])), vocabulary, faults)
    limits.STOPS.check(len(table.body), grid.place())
    for column in table.others:
        text = column.heading.text
        if not (vocabulary.ignores(text) or _HARMLESS.fullmatch(text)):
            remedy = f"the columns are lab, {', '.join((*_OF_LABS, *_OF_VISITS))}"
            faults.extend([doubt(column.place, f"the column {quoted(text)} is not read", remedy, text)])
    account = Account()
    account.enter(table, vocabulary, ())
    faults.extend(account.unseen())
    # Without another column of names, "Institute" holds those of the results.
    rows = [row if "lab" in row else {"lab": row.pop("institute"), **row} for row in table.rows()]
    rows = [{role: cell for role, cell in row.items() if role in ("lab", *roles)} for row in rows]
    if not (rows := [row for row in rows if any(cell.text for cell in row.values())]):
        raise fault(grid.place(), "the table has no rows", "add a row for each laboratory")
    dates = (row[role].text for row in rows for role in ("date", "start", "end") if role in row)
    return rows, Dialect(grid, (), dates, given)


def _texts(row: Row, roles: Sequence[str], dialect: Dialect) -> dict[str, str]:
    if not row["lab"].text:
        raise fault(row["lab"].place, "this row names no laboratory", "fill it in on every row")
    # "NA" may be a country, and "none" a remark.
    return {role: dialect.name(row[role]) for role in roles if role in row and row[role].text.strip("-–—")}


def _lab(row: Row, dialect: Dialect) -> Lab:
    given: dict[str, object] = {**_texts(row, ("institute", "country", "technique"), dialect)}
    if "kcdb" in row and row["kcdb"].text and not dialect.flag(row["kcdb"]):
        given["kcdb"] = False
    return Lab.model_validate({"name": dialect.name(row["lab"]), **given})


def _visit(row: Row, dialect: Dialect, faults: Diagnostics) -> Visit:
    given: dict[str, object] = {**_texts(row, ("run", "loop", "note"), dialect)}
    if date := _date(row, dialect, faults):
        given["date"] = date
    return Visit.model_validate({"lab": dialect.name(row["lab"]), **given})


def _date(row: Row, dialect: Dialect, faults: Diagnostics) -> datetime.date | None:
    """Of a period, the middle."""
    cells = {role: row[role] for role in ("date", "start", "end") if role in row and not is_absent(row[role].text)}
    chosen = [cells["date"]] if "date" in cells else list(cells.values())
    if not chosen:
        return None
    period = Period(_period(chosen[0], dialect).first, _period(chosen[-1], dialect).last)
    if period.days < 1:
        raise fault(chosen[-1].place, "this stop ends before it starts")
    if period.days > 1:
        message, remedy = "the middle of each period is taken as its date", "give the day of the measurement"
        faults.extend([doubt(chosen[0].column.place, message, remedy, "circulation in periods")])
    return period.middle


def _period(cell: Field, dialect: Dialect) -> Period:
    if period := dialect.period(cell):
        return period
    raise fault(cell.place, f"{quoted(cell.text)} is not a date", "write it as in 2026-03-02")


def _places(key: Key, row: Row) -> dict[Key, Place]:
    cells = {"name": row["lab"], "date": row.get("start", row["lab"]), **row}
    return {key: row["lab"].place} | {(*key, role): cell.place for role, cell in cells.items()}


def _each_once(labs: Sequence[Lab | Visit], places: Mapping[Key, Place]) -> tuple[list[Lab | Visit], dict[Key, Place]]:
    """A later row that adds nothing to a laboratory's first is left out."""
    given = [lab.model_dump(exclude_unset=True).items() for lab in labs]
    kept = [index for index, own in enumerate(given) if not any(own <= other for other in given[:index])]
    moved = {key: place for key, place in places.items() if key[0] != "lab" or len(key) == 1}
    for new, old in enumerate(kept):
        moved |= {("lab", new, *key[2:]): place for key, place in places.items() if key[:2] == ("lab", old)}
    return [labs[index] for index in kept], moved
