"""The text that the pilot typed, each piece with its place, and the text that a document holds."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import PurePosixPath

from pydantic import BaseModel

from kcreport.diagnostics import InputError, Place
from kcreport.encoding import decode
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Key
from kcreport.model.document import BoundFile
from kcreport.resources import STYLES, TEMPLATES

PROSE = (".md", ".bib", ".docx", ".pdf")

_COMMENTS = r"\{#\s.*?#\}|<!--.*?-->"
_LIVE = r"\{\{.*?\}\}|\{%.*?%\}"
# By this the pilot says that a number only happens to be a confidential one.
_VOUCHED = r"""\{\{-?\s*(?:"[^"{}]*"|'[^'{}]*')\s*-?\}\}"""
_MARKUP = r"<(?:style|script)\b.*?</(?:style|script)>|<[^<>]*>"
UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ø": "oe", "å": "aa"})
# Letters that Unicode does not take apart, and signs that do not show.
_BARE = str.maketrans(
    dict(zip("øØłŁđĐıħ’", "oOlLdDih'", strict=True))
    | {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe"}
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060", "")
)
# A letter or digit that goes on with a word. Thai, Chinese, Japanese and Korean join a name to what follows. The other
# scripts are listed rather than those, since a large range takes long to compile.
_WORD_LETTER = r"(?=(?-i:[\0-\u0dff\u1e00-\u1fff]))[^\W_]"
_FREE_TEXT = frozenset(
    ("title", "subtitle", "note", "keywords", "reason", "agreed_by", "caption", "headers", "wording", "name")
)


@dataclass(frozen=True, slots=True)
class Passage:
    place: Place
    text: str
    # What it is read with: its paragraph, or the laboratory of its change.
    context: str = ""
    # A template or a drawing prints its text past the document.
    outside_document: bool = False


def file_passages(folder: Folder, *suffixes: str, live: bool = False) -> Iterator[Passage]:
    """Each line of the texts with these endings that the report has used. With `live`, their live values too."""
    for name in sorted(name for name in folder.texts if name.casefold().endswith(suffixes)):
        unprinted = f"{_COMMENTS}|{_VOUCHED if live else _LIVE}"
        if not name.casefold().endswith((".docx", ".pdf")):
            yield from _lines(name, folder.texts[name], unprinted)
            continue
        # Here each line is a whole paragraph or page, and a PDF prints all that it holds.
        for number, line in enumerate(folder.texts[name].split("\n"), 1):
            text = line if name.casefold().endswith(".pdf") else re.sub(unprinted, " ", line)
            yield Passage(Place(name, number), text, f"{name}\n{text}")


def vouched_for(folder: Folder) -> list[str]:
    prose = (text for name, text in folder.texts.items() if name.casefold().endswith((".md", ".docx")))
    return [found for text in prose for found in re.findall(_VOUCHED, re.sub(_COMMENTS, "", text, flags=re.DOTALL))]


def markup_passages(folder: Folder) -> Iterator[Passage]:
    """What the pilot's page templates and drawings show."""
    pages = [name for name in overrides_in_use(folder) if name.casefold().endswith(".html")]
    for name in (*pages, *(name for name in folder.inputs if name.casefold().endswith(".svg"))):
        lines = _lines(name, _decoded(folder, name), f"{_COMMENTS}|{_LIVE}|{_MARKUP}")
        # A drawing's ticks and sizes are no sentences, so only the line is read with it.
        yield from (Passage(line.place, line.text, line.text, outside_document=True) for line in lines)


def override_passages(folder: Folder) -> Iterator[Passage]:
    """Every line of the pilot's templates and styles, markup and all."""
    for name in overrides_in_use(folder):
        lines = _lines(name, _decoded(folder, name), f"{_COMMENTS}|{_LIVE}")
        yield from (replace(line, outside_document=True) for line in lines)


def overrides_in_use(folder: Folder) -> list[str]:
    """The templates and styles that stand in for kcreport's own, and those that these name."""
    shipped = {"templates": TEMPLATES, "styles": STYLES}
    names = [name for name in sorted(folder.inputs) if name.casefold().endswith((".html", ".css", ".typ"))]
    parts = {name: name.casefold().partition("/") for name in names}
    used = [name for name, (top, _, rest) in parts.items() if top in shipped and (shipped[top] / rest).is_file()]
    for name in used:
        used += [other for other in names if other not in used and PurePosixPath(other).name in _decoded(folder, name)]
    return used


def _decoded(folder: Folder, name: str) -> str:
    try:
        return decode(folder.inputs[name], name)[0]
    except InputError:
        return folder.inputs[name].decode(errors="replace")


def _lines(name: str, text: str, unprinted: str) -> Iterator[Passage]:
    source = re.sub(unprinted, lambda found: "\n" * found[0].count("\n") or " ", text, flags=re.DOTALL)
    number = 1
    for paragraph in re.split(r"\n[ \t]*\n", source):
        for line in paragraph.split("\n"):
            yield Passage(Place(name, number), line, f"{name}\n{paragraph}")
            number += 1
        number += 1


def setting_passages(comparison: Comparison) -> Iterator[Passage]:
    """Titles, captions, notes and reasons."""
    settings = comparison.settings.model_copy(update={"lab": (), "author": ()})
    for key, text, lab in (*_texts(settings, (), ""), *_texts(comparison.changes, ("change",), "")):
        if _FREE_TEXT.intersection(key):
            yield Passage(comparison.place(*key), text, f"{lab}\n{text}")


def budget_passages(reported: Comparison) -> Iterator[Passage]:
    """The words of the budgets, in which a laboratory may quote its result."""
    seen = set()
    for budget in reported.budgets:
        for one in budget.components:
            text = f"{one.group}; {one.name}; {one.as_typed}"
            if (budget.entry.lab, text) not in seen:
                seen.add((budget.entry.lab, text))
                yield Passage(one.place or budget.place, text, budget.entry.lab)


def _texts(value: object, key: Key, lab: str) -> Iterator[tuple[Key, str, str]]:
    if isinstance(value, str):
        yield key, value, lab
    elif isinstance(value, tuple):
        for index, item in enumerate(value):
            yield from _texts(item, (*key, index), lab)
    elif isinstance(value, BaseModel | Mapping):
        parts = dict(value)
        for name, item in parts.items():
            yield from _texts(item, (*key, name), parts["lab"] if isinstance(parts.get("lab"), str) else lab)


def contents(value: object, field: str = "") -> Iterator[tuple[str, str | bytes]]:
    """Every string and image in a document or a part of one, with the name of the field that holds it."""
    if isinstance(value, str | bytes):
        yield field, value
    elif isinstance(value, tuple):
        for name, item in zip(getattr(value, "_fields", [field] * len(value)), value, strict=True):
            yield from contents(item, name)
    elif is_dataclass(value) and not isinstance(value, Place | BoundFile):
        for part in fields(value):
            yield from contents(getattr(value, part.name), part.name)


def whole_word(pattern: str) -> str:
    return rf"(?<!{_WORD_LETTER})(?:{pattern})(?!{_WORD_LETTER})"


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(
        sign for sign in unicodedata.normalize("NFKD", text.translate(_BARE)) if not unicodedata.combining(sign)
    )
