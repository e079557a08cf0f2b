"""The text that the pilot typed, each piece with its place, and the text that a document holds."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass

from pydantic import BaseModel

from kcreport.diagnostics import Place
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Key

# Live values and comments: what they print is in the document, and is checked there.
_NOT_PRINTED = re.compile(r"\{\{.*?\}\}|\{%.*?%\}|\{#\s.*?#\}|<!--.*?-->", re.DOTALL)
_FREE_TEXT = frozenset(
    ("title", "subtitle", "note", "keywords", "reason", "agreed_by", "caption", "headers", "wording", "name")
)


@dataclass(frozen=True, slots=True)
class Passage:
    place: Place
    text: str
    # What it is read with: its paragraph, or the laboratory of its change.
    context: str = ""


def file_passages(folder: Folder, *suffixes: str) -> Iterator[Passage]:
    """Each line of the inputs with these endings."""
    for name in sorted(name for name in folder.inputs if name.casefold().endswith(suffixes)):
        source = _NOT_PRINTED.sub(lambda found: "\n" * found[0].count("\n"), folder.read_text(name))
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
    elif is_dataclass(value) and not isinstance(value, Place):
        for part in fields(value):
            yield from contents(getattr(value, part.name), part.name)


def whole_word(pattern: str) -> str:
    return rf"(?<![^\W_])(?:{pattern})(?![^\W_])"
