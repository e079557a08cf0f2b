"""Every fault of a folder in one run. A stage that fails does not keep the later ones from being tried."""

import html
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from kcreport.changes import apply_changes
from kcreport.diagnostics import Diagnostic, Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.evaluation import Evaluation
from kcreport.pipeline.comparing import unrecorded_edits
from kcreport.pipeline.compile import Compiled, compile_report
from kcreport.pipeline.options import Options
from kcreport.read.comparison import in_order, read_past_faults
from kcreport.settings.base import Stage
from kcreport.settings.method import Evaluating

_NOT_PRINTED = re.compile(r"<(script|style)\b.*?</\1>|<[^<>]*>", re.DOTALL)


@dataclass(frozen=True)
class Checked:
    comparison: Comparison | None
    faults: Diagnostics
    # Found by going on past an error, with stand-ins for what was faulty. They may only follow from it.
    further: tuple[Diagnostic, ...] = ()
    # As the report shows it, with the advice on the method at each point; None if the report cannot be made.
    evaluation: Evaluation | None = None


def check_folder(
    folder: Folder,
    progress: Callable[[str], None] = lambda step: None,
    stage: Stage | None = None,
    anonymous: bool | None = None,
) -> Checked:
    """With a `stage`, it also lists what would stop the issue of that stage."""
    options = Options(formats=(), stage=stage, anonymous=anonymous, cache=False)
    faults = Diagnostics()
    comparison = read_past_faults(folder, faults)
    if comparison is None:
        return Checked(None, Diagnostics(in_order(faults)))
    try:
        faults.extend(apply_changes(comparison).warnings)
    except InputError as error:
        faults.extend(error.diagnostics)
        comparison = replace(comparison, changes=())
    found, evaluation = _compiled(folder, comparison, options, progress, typeset=not faults.errors)
    if not faults.errors:
        faults.extend(found)
        if stage:
            with faults.collecting():
                faults.extend(unrecorded_edits(folder, comparison))
    if plainer := _without_faulty_methods(comparison, [*found, *faults.errors]):
        again, _ = _compiled(folder, plainer, options, progress)
        found += [one for one in again if one.place and one.place.file.startswith("text/")]
    told = {one.place for one in faults.errors}
    further = Diagnostics(one for one in found if one.severity == "error" and one.place not in told)
    return Checked(comparison, Diagnostics(in_order(faults)), tuple(in_order(further)), evaluation)


def _compiled(
    folder: Folder, comparison: Comparison, options: Options, progress: Callable[[str], None], *, typeset: bool = False
) -> tuple[list[Diagnostic], Evaluation | None]:
    """With `typeset` the HTML is made too, which tries the templates, styles and fonts, and needs no Pango."""
    try:
        compiled = compile_report(folder, replace(options, formats=("html",) if typeset else ()), progress, comparison)
        missing = _missing_glyphs(compiled, folder) if typeset else ()
        return [*compiled.warnings, *compiled.notes, *missing], compiled.evaluation
    except InputError as error:
        return list(error.diagnostics), None


def _missing_glyphs(compiled: Compiled, folder: Folder) -> Iterator[Diagnostic]:
    from kcreport.render.fonts import advances, typefaces
    from kcreport.render.glyphs import built_advance
    from kcreport.render.html.assets import glyph_warnings

    fonts = [advances(one.regular.read_bytes()) for one in typefaces(compiled.document.style, folder)]
    printed = html.unescape(_NOT_PRINTED.sub("", compiled.files["report.html"].decode()))
    # Spaces, joiners and variation selectors need no glyph.
    visible = (
        character
        for character in dict.fromkeys(printed)
        if unicodedata.category(character) not in ("Cc", "Cf", "Zs") and not "\ufe00" <= character <= "\ufe0f"
    )
    return glyph_warnings((one for one in visible if all(built_advance(one, font) is None for font in fonts)), folder)


def _without_faulty_methods(comparison: Comparison, found: Sequence[Diagnostic]) -> Comparison | None:
    """With the default for each table of the evaluation that has a fault, the prose can still be checked."""
    places = {one.place for one in found if one.severity == "error"}
    faulty = {key[0] for key, place in comparison.places.items() if place in places}
    defaults = {name: field.default for name, field in Evaluating.model_fields.items() if name in faulty}
    return comparison.with_settings(lambda settings: settings.model_copy(update=defaults)) if defaults else None
