"""Which file of `text/participants/` is about which laboratory."""

from collections.abc import Sequence

from kcreport.changes.validate import Reminder
from kcreport.compose.prose.lookup import NameLookup
from kcreport.compose.prose.outline import PARTICIPANTS, SET_ASIDE, is_markdown, slug, text_files
from kcreport.diagnostics import Diagnostics, Place, did_you_mean
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison

_FOLDER = f"text/{PARTICIPANTS}/"


def all_participant_files(folder: Folder) -> list[str]:
    return [file for file in text_files(folder) if file.lower().startswith(_FOLDER) and is_markdown(file)]


def participant_files(
    comparison: Comparison, names: NameLookup, folder: Folder, diagnostics: Diagnostics
) -> dict[str, str]:
    """By laboratory, in the order of the results. Even a description of its apparatus would give a laboratory away."""
    if comparison.anonymous:
        return {}
    changes = [applied.change for applied in comparison.history if applied.in_force]
    withdrawn = {change.lab for change in changes if change.kind == "withdrawal"} - set(names.with_results)
    found: dict[str, str] = {}
    for file in all_participant_files(folder):
        typed, place = file[len(_FOLDER) : -len(".md")], Place(file)
        labs = _named(typed, names.participants)
        if not labs:
            diagnostics.error(place, f'unknown laboratory "{typed}"', did_you_mean(typed, names.participants))
        elif len(labs) > 1:
            diagnostics.error(place, f"this could be about {' or '.join(labs)}", "spell the name as in the results")
        elif labs[0] in withdrawn:
            # It may quote the withdrawn values.
            message = f"this text is left out, as {labs[0]} has withdrawn"
            diagnostics.extend([Reminder(place, message, SET_ASIDE, "warning")])
        elif found.setdefault(labs[0], file) != file:
            diagnostics.error(place, f"{found[labs[0]]} is about {labs[0]} too", "join the two files")
    return {lab: found[lab] for lab in names.participants if lab in found}


def _named(typed: str, labs: Sequence[str]) -> list[str]:
    """A file's name cannot hold every sign, so looser spellings count where no closer one fits."""
    for spelled in (str, str.casefold, slug, lambda name: slug(name).replace("-", "")):
        if matching := [lab for lab in labs if spelled(lab) == spelled(typed)]:
            return matching
    return []
