"""Which file of `text/participants/` is about which laboratory."""

from collections.abc import Sequence

from kcreport.compose.prose.files import PARTICIPANTS, SET_ASIDE, claim, is_markdown, is_pdf, is_word, text_files
from kcreport.compose.prose.lookup import NameLookup
from kcreport.compose.prose.outline import slug
from kcreport.diagnostics import Diagnostics, Place, Reminder, did_you_mean
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison

_FOLDER = f"text/{PARTICIPANTS}/"


def all_participant_files(folder: Folder) -> list[str]:
    inside = (file for file in text_files(folder) if file.lower().startswith(_FOLDER))
    return [file for file in inside if is_markdown(file) or is_word(file) or is_pdf(file)]


def participant_files(
    comparison: Comparison, names: NameLookup, folder: Folder, diagnostics: Diagnostics
) -> dict[str, tuple[str | None, str | None]]:
    """Each laboratory's text and its PDF, in the order of the results."""
    files = all_participant_files(folder)
    if comparison.anonymous:
        # Even a description of its apparatus would give a laboratory away.
        for file in files:
            diagnostics.note(Place(file), "this file is left out, as the draft is anonymous")
        return {}
    changes = [applied.change for applied in comparison.history if applied.in_force]
    withdrawn = {change.lab for change in changes if change.kind == "withdrawal"} - set(names.with_results)
    texts: dict[str, str] = {}
    pdfs: dict[str, str] = {}
    for file in files:
        typed, place = file[len(_FOLDER) :].rpartition(".")[0], Place(file)
        labs = _named(typed, names.participants)
        if not labs and not is_markdown(file):
            # A participant's letter or certificate may only be kept here.
            hint = did_you_mean(typed, names.participants) or f"name the file after the laboratory; or {SET_ASIDE}"
            diagnostics.warning(place, f'this file is not used: unknown laboratory "{typed}"', hint)
        elif not labs:
            diagnostics.error(place, f'unknown laboratory "{typed}"', did_you_mean(typed, names.participants))
        elif len(labs) > 1:
            diagnostics.error(place, f"this could be about {' or '.join(labs)}", "spell the name as in the results")
        elif labs[0] in withdrawn:
            # It may quote the withdrawn values.
            message = f"this text is left out, as {labs[0]} has withdrawn"
            diagnostics.extend([Reminder(place, message, SET_ASIDE, "warning")])
        else:
            claim(pdfs if is_pdf(file) else texts, labs[0], file, f"is about {labs[0]} too", diagnostics)
    return {lab: (texts.get(lab), pdfs.get(lab)) for lab in names.participants if lab in texts or lab in pdfs}


def _named(typed: str, labs: Sequence[str]) -> list[str]:
    """A file's name cannot hold every sign, so looser spellings count where no closer one fits."""
    for spelled in (str, str.casefold, slug, lambda name: slug(name).replace("-", "")):
        if matching := [lab for lab in labs if spelled(lab) == spelled(typed)]:
            return matching
    return []
