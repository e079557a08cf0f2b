"""A folder's catalogue may translate a message that has since been reworded. `reworded.toml` names its successor."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from kcreport.compose.catalogue import Catalogue, Translation, fields_of
from kcreport.diagnostics import Diagnostic
from kcreport.resources import TEMPLATES

TABLE = TEMPLATES / "locale" / "reworded.toml"


@dataclass(frozen=True, slots=True)
class Successor:
    # Empty where the report has nothing in its place.
    message: str
    # Whether a translation of the released message can stand for it.
    same_meaning: bool


@cache
def successors() -> dict[str, Successor]:
    table = tomllib.loads(TABLE.read_text(encoding="utf-8"))
    return {old: Successor(new, kind == "same_meaning") for kind in table for old, new in table[kind].items()}


def with_successors(catalogue: Catalogue, known: Mapping[str, tuple[str, ...]]) -> tuple[Catalogue, list[Diagnostic]]:
    """The catalogue with each translation moved to the successor where it still fits, and a note on each."""
    wordings, notes = dict(catalogue.wordings), []
    for message, translation in catalogue.wordings.items():
        if message in known or message not in successors():
            continue
        del wordings[message]
        if not translation.forms:
            continue
        successor = successors()[message]
        new, outcome = successor.message, "so your wording has no effect"
        is_translated = new in wordings and bool(wordings[new].forms)
        if successor.same_meaning and not is_translated and (moved := _moved(translation, known.get(new, ()))):
            wordings[new], outcome = moved, "and your wording is used for it"
        if new:
            text, hint = f'this message is now "{new}", {outcome}', "give the new message as the msgid"
        else:
            text, hint = f"this message is not in the report any more, {outcome}", "delete it"
        notes.append(Diagnostic(translation.place, text, hint, "note"))
    return replace(catalogue, wordings=wordings), notes


def _moved(translation: Translation, source: tuple[str, ...]) -> Translation | None:
    """None where the fields do not match. One of them may have been renamed."""
    if len(source) != len(translation.source):
        return None
    old, new = (set.union(*map(fields_of, forms)) for forms in (translation.source, source))
    lost, gained = old - new, new - old
    if len(lost) != len(gained) or len(lost) > 1:
        return None
    renamed = dict(zip(lost, gained, strict=True))
    forms = tuple(re.sub(r"\{\w+\}", lambda field: renamed.get(field[0], field[0]), form) for form in translation.forms)
    return replace(translation, source=source, forms=forms)
