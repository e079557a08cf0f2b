"""Sources from BibTeX files, set in the style of a journal."""

import codecs
import contextlib
import json
import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from kcreport.cache import Cache
from kcreport.compose.prose.running import joined
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import NO_BREAK, Translator, sentences
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.text import Hyperlink, Inline, Span, Text

_MOST_AUTHORS = 6
_LONGEST_FIELD = 20_000
_VERBATIM = ("doi", "url")
_CONTAINERS = ("journal", "journaltitle", "booktitle")
_ISSUERS = ("publisher", "institution", "school", "organization", "howpublished")
_PRINTED = ("title", "volume", "number", "pages", "year", "date", "address", "note", *_CONTAINERS, *_ISSUERS)
_STYLING = re.compile(r"\\(?:emph|text(?:it|bf|rm|sc|tt|sf|up)|mbox|url|em|it|bf|rm|sc|relax)(?![A-Za-z])\s*")


class BibTeX(Mapping[str, Text]):
    """All `.bib` files of the folder and of `text/`. An entry is set only when cited, so others may have faults."""

    def __init__(self, folder: Folder, translator: Translator, cache: Cache, diagnostics: Diagnostics) -> None:
        self._translator, self._diagnostics = translator, diagnostics
        self._entries: dict[str, tuple[Place, dict[str, Any]]] = {}
        self.complete = True
        for file in (*folder.names("*.bib"), *folder.names("text/*.bib")):
            if not file.rpartition("/")[2].startswith(("_", ".")):
                before = len(diagnostics.errors)
                with diagnostics.collecting():
                    self._read(file, folder.read_text(file), cache)
                self.complete &= len(diagnostics.errors) == before

    def _read(self, file: str, source: str, cache: Cache) -> None:
        for key, entry in json.loads(cache.fetch("bibtex", source, partial(_parsed, source, file))).items():
            place = Place(file, entry["line"])
            if key in self._entries:
                self._diagnostics.error(place, f'the source "{key}" is also at {self._entries[key][0]}')
            self._entries[key] = (place, entry)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Text:
        place, entry = self._entries[key]
        with self._diagnostics.collecting():
            return _set(entry, place, self._translator)
        return ("?",)


def _parsed(source: str, file: str) -> bytes:
    """As JSON, with TeX's accents turned into letters."""
    from pybtex.database.input.bibtex import Parser
    from pybtex.exceptions import PybtexError

    _refuse_runaway(source, file)
    try:
        entries = Parser().parse_string(source).entries
    except (PybtexError, RecursionError) as error:
        repeated = re.search(r"repeated \w+ entry: (.*)", str(error))
        line = _line(source, repeated[1]) if repeated else getattr(error, "lineno", None)
        raise fault(Place(file, line), f"bad BibTeX: {error}") from None
    found = {}
    for key, entry in entries.items():
        parent = entries.get(entry.fields.get("crossref", ""))
        fields = {name.lower(): value for one in (parent, entry) if one for name, value in one.fields.items()}
        people = entry.persons.get("author") or entry.persons.get("editor") or []
        found[key] = {name: fields[name] for name in _VERBATIM if name in fields}
        found[key] |= {name: _decoded(fields[name][:_LONGEST_FIELD]) for name in _PRINTED if name in fields}
        found[key] |= {"type": entry.type, "line": _line(source, key), "authors": list(map(_name, people))}
    return json.dumps(found).encode()


def _refuse_runaway(source: str, file: str) -> None:
    """A few @string definitions that each repeat the last would fill the memory."""
    longest = 0
    for found in re.finditer(r"(?i)@\s*string\b(?:(?!@\s*\w+\s*[{(])[\s\S])*", source):
        longest = max(longest, len(found[0]))
        if re.search(r"(?<!\\)#", found[0]) or longest * source.count("#") > _LONGEST_FIELD**2:
            place = Place(file, source.count("\n", 0, found.start()) + 1)
            raise fault(place, "a @string that is joined from others, or is this long, cannot be used", "write it out")


def _line(source: str, key: str) -> int | None:
    *_, found = None, *re.finditer(rf"(?i)@\w+\s*[{{(]\s*{re.escape(key)}\s*,", source)
    return source.count("\n", 0, found.start()) + 1 if found else None


def _name(person: Any) -> str:
    given = (_decoded(name) for name in (*person.first_names, *person.middle_names))
    initials = [re.sub(r"(\w)[^-.]*\.?", r"\1.", name) for name in given]
    family = map(_decoded, (*person.prelast_names, *person.last_names, *person.lineage_names))
    return " ".join(filter(None, [NO_BREAK.join(initials), *family]))


def _decoded(field: str) -> str:
    """Mathematics stays between its dollar signs."""
    import latexcodec  # noqa: F401  It registers the codec.

    parts = re.split(r"((?<!\\)\$[^$]+\$)", field)
    for index in range(0, len(parts), 2):
        # The codec drops leading spaces, and takes a bare % for a comment.
        lead, text = " " * parts[index].startswith(" "), re.sub(r"(?<!\\)%", r"\\%", _STYLING.sub("", parts[index]))
        text = re.sub(r"\\([&%_#$])", lambda sign: chr(0xE000 + ord(sign[1])), text)
        with contextlib.suppress(ValueError):
            text = codecs.decode(text, "ulatex")  # type: ignore[call-overload]
        text = re.sub("[\ue023-\ue05f]", lambda sign: chr(ord(sign[0]) - 0xE000).replace("$", "\ufdd0"), text)
        parts[index] = lead + unicodedata.normalize("NFC", re.sub(r"[{}]", "", text)).lstrip(" ")
    return "".join(parts)


def _text(field: str, place: Place) -> Text:
    text: list[Inline] = []
    for index, part in enumerate(re.split(r"\$([^$]+)\$", field)):
        if index % 2 == 0 and (command := re.search(r"\\[A-Za-z]*", part)):
            raise fault(place, f"unknown command {command[0]} in this source", "type the character itself")
        text += inline_math(part, place) if index % 2 else (part.replace("\ufdd0", "$"),)
    return joined(text)


def _set(entry: dict[str, Any], place: Place, translator: Translator) -> Text:
    """ "A. Author and B. Author, “Title”, *Journal* **39** (2002) 589–595, doi:…" """

    def first(*names: str) -> Text:
        return next((_text(entry[name], place) for name in names if entry.get(name)), ())

    title, container = first("title"), first(*_CONTAINERS)
    if not title:
        raise fault(place, "this source has no title")
    where: Text = (Span("italic", container or title),)
    if volume := first("volume"):
        where += (" ", Span("bold", volume))
    number = first("number")
    if number and volume:
        where, number = (*where, "(", *number, ")"), ()
    parts = [
        _authors([_text(name, place) for name in entry["authors"]], translator),
        translator.say("“{title}”", title=title) if container else (),
        where,
        first(*_ISSUERS) if entry["type"] != "article" else (),
        number,
        first("address") if entry["type"] != "article" else (),
    ]
    year = first("year") or _text(entry.get("date", "")[:4], place)
    pages = _text(re.sub(r"(?<=\d)\s*-+\s*(?=\d)", "–", entry.get("pages", "")), place)
    main = sentences(_with_commas(parts), ("(", *year, ")") if year else (), pages)
    text = _with_commas([main, first("note"), _link(entry)])
    return joined(text if isinstance(text[-1], str) and text[-1].endswith(".") else (*text, "."))


def _with_commas(parts: list[Text]) -> Text:
    return tuple(inline for part in parts if part for inline in (", ", *part))[1:]


def _authors(names: list[Text], translator: Translator) -> Text:
    if len(names) > _MOST_AUTHORS or ("others",) in names:
        return translator.say("{author} et al.", author=names[0])
    return translator.series(names) if names else ()


def _link(entry: dict[str, Any]) -> Text:
    doi, url = (re.sub(r"[\\{}\s]", "", entry.get(name, "").removeprefix("\\url")) for name in _VERBATIM)
    if doi := re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:)", "", doi):
        return (Hyperlink(f"https://doi.org/{doi}", (f"doi:{doi}",)),)
    if re.match(r"(?i)https?://", url):
        return (Hyperlink(url, (url,)),)
    return (url,) if url else ()
