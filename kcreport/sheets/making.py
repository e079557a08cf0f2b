"""The files of `kcreport sheets`: those to send, and apart from them those for the pilot."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from kcreport.cache import Cache
from kcreport.changes import apply_changes
from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.private_csv import key_table, text_table
from kcreport.compose.templating.templates import Templates
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.measurands import each_measurand, own_checks, whole_point
from kcreport.model.points import Entry, Point, describe_point
from kcreport.pipeline.compile import make_translator, read_logo
from kcreport.pipeline.engines import chosen_engine, render_pdf_with
from kcreport.pipeline.evaluating import evaluated
from kcreport.read import read_comparison
from kcreport.render.context import Context
from kcreport.settings.appearance import EngineChoice
from kcreport.sheets.anomalies import readings
from kcreport.sheets.screening import Suspicion, screen
from kcreport.sheets.sheet import make_sheet, own_results
from kcreport.versions.store import PRIVATE

TO_SEND = "to-send"
SCREENING = f"{PRIVATE}/screening.csv"

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_NAME = 50


@dataclass(frozen=True)
class Sheets:
    files: dict[str, bytes]
    # Laboratory, run, points, likely slip, evidence.
    screening: tuple[tuple[str, ...], ...]
    warnings: tuple[Diagnostic, ...]
    notes: tuple[Diagnostic, ...]


def make_sheets(
    folder: Folder,
    locale: str | None = None,
    progress: Callable[[str], None] = lambda step: None,
    engine: EngineChoice | None = None,
) -> Sheets:
    reported = read_comparison(folder)
    comparison = apply_changes(reported)
    if not comparison.results:
        raise fault(Place("results.csv"), "there are no reported results to confirm", "the sheets show that file")
    settings, cache, diagnostics = comparison.settings, Cache.of_user(), Diagnostics(comparison.warnings)
    progress("Evaluating")
    queried: list[tuple[Comparison, set[tuple[Entry, Point]]]] = []
    screening: tuple[tuple[str, ...], ...] = ()
    for part, evaluation in each_measurand(comparison, evaluated(comparison, cache)):
        found = readings(evaluation, float(settings.coverage_factor), part.settings.measurand.period)
        odd = {(entry, one.point) for one in found if one.anomalous for entry in (one.entry, *one.sources)}
        queried.append((part, odd))
        screening += tuple(_row(suspicion, part, comparison) for suspicion in screen(found, part.axes))
    codes = Codes(reported).key if settings.draft.secret else {}
    translator, logo = make_translator(folder, comparison, locale), read_logo(folder, comparison, diagnostics)
    diagnostics.raise_errors()

    chosen = chosen_engine(engine or settings.style.engine, diagnostics)
    # Without the names of the prose, which would give a sheet the other laboratories' results.
    templates = Templates(folder, translator, diagnostics, cache)
    files = {}
    for lab, name in zip(comparison.labs, file_names(comparison.labs), strict=True):
        progress(f"Making the sheet of {lab}")
        own = [one for part, odd in queried if (one := own_results(lab, part, odd, own_checks(comparison, part)))]
        sheet = make_sheet(own, codes.get(lab), settings, translator, templates, logo)
        files[f"{TO_SEND}/{name}.pdf"] = render_pdf_with(chosen, sheet, Context(folder, cache, diagnostics))
    diagnostics.raise_errors()
    files[SCREENING] = text_table([("lab", "run", "points", "likely slip", "evidence"), *screening])
    if codes:
        files[f"{PRIVATE}/codes.csv"] = key_table(codes)
    return Sheets(files, screening, diagnostics.warnings, diagnostics.notes)


def file_names(labs: Iterable[str]) -> list[str]:
    """Names that every system allows, and that differ even where case and accents count for nothing."""
    names: list[str] = []
    taken: set[str] = set()
    for lab in labs:
        stem = re.sub(r"[\W_]+", "-", unicodedata.normalize("NFKC", lab))[:_LONGEST_NAME].strip("-") or "lab"
        name = stem = f"lab-{stem}" if _WINDOWS_DEVICE.fullmatch(stem) else stem
        number = 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}_{number}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _row(suspicion: Suspicion, part: Comparison, whole: Comparison) -> tuple[str, ...]:
    points = "; ".join(describe_point(whole_point(point, part, whole), whole.axes) for point in suspicion.points)
    return suspicion.entry.lab, suspicion.entry.run, points, suspicion.slip, suspicion.evidence
