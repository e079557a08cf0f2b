"""Sources from BibTeX files, set in the style of a journal."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from kcreport.cache import Cache
from kcreport.compose.prose.bibfile import BibEntry, bib_entries, bib_fields
from kcreport.compose.prose.bibtext import decoded, field_text
from kcreport.compose.prose.running import joined
from kcreport.compose.translator import NO_BREAK, Translator, sentences
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.text import Hyperlink, Span, Text

_MOST_AUTHORS = 6
_VERBATIM = ("doi", "url")
_CONTAINERS = ("journal", "journaltitle", "booktitle")
_ISSUERS = ("publisher", "institution", "school", "organization", "howpublished")
_NUMBERS = ("number", "issue")
_ADDRESSES = ("address", "location", "city")
_PRINTED = ("title", "volume", "pages", "year", "date", "note", *_NUMBERS, *_ADDRESSES, *_CONTAINERS, *_ISSUERS)
_READ = frozenset({"author", "editor", "crossref", *_PRINTED, *_VERBATIM})
# Zotero exports its field "Extra" as the note, with a line for each fact that it has no other place for.
_CATALOGUE_LINE = re.compile(
    r"(?m)^\s*(?:Publisher|Number|Place|Conference Name|Google-Books-ID|OCLC|ZSCC|PMC?ID|ADS Bibcode|Citation Key"
    r"|Accepted|Type|\\?_eprint|tex\.\w+): .*"
)


class BibTeX(Mapping[str, Text]):
    """All `.bib` files of the folder and of `text/`. An entry is read only when cited, so others may have faults."""

    def __init__(self, folder: Folder, translator: Translator, cache: Cache, diagnostics: Diagnostics) -> None:
        self._translator, self._cache, self._diagnostics = translator, cache, diagnostics
        self._entries: dict[str, list[BibEntry]] = {}
        # The abbreviations of each file.
        self._strings: dict[str, dict[str, BibEntry]] = {}
        self.complete = True
        for file in (*folder.names("*.bib"), *folder.names("text/*.bib")):
            if not file.rpartition("/")[2].startswith(("_", ".")):
                before = len(diagnostics.errors)
                with diagnostics.collecting():
                    self._add(file, folder.read_text(file))
                self.complete &= len(diagnostics.errors) == before

    def _add(self, file: str, source: str) -> None:
        self._strings[file] = {}
        for entry in bib_entries(source, file):
            if entry.kind == "string":
                self._strings[file][entry.key.lower()] = entry
            else:
                self._entries.setdefault(entry.key, []).append(entry)

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, key: object) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Text:
        entry, *namesakes = self._entries[key]
        with self._diagnostics.collecting():
            record = self._record(entry)
            for other in namesakes:
                if self._record(other) != record:
                    raise fault(other.place, f'the source "{key}" is also at {entry.place}', "give one another key")
            as_text = partial(field_text, place=entry.place, diagnostics=self._diagnostics)
            return _set(record, entry.place, as_text, self._translator)
        return ("?",)

    def _record(self, entry: BibEntry) -> dict[str, Any]:
        """The entry's fields, over those of the entry that its `crossref` names."""
        record = self._own_record(entry)
        named = record.get("crossref", "").lower()
        parent = next((entries[0] for key, entries in self._entries.items() if key.lower() == named), None)
        return self._own_record(parent) | record if parent else record

    def _own_record(self, entry: BibEntry) -> dict[str, Any]:
        strings = self._strings[entry.place.file]
        record: dict[str, Any] = json.loads(
            self._cache.fetch("bibtex", (entry, strings), partial(_as_json, entry, strings))
        )
        return record


def _as_json(entry: BibEntry, strings: Mapping[str, BibEntry]) -> bytes:
    from pybtex.bibtex.utils import split_name_list

    fields = bib_fields(entry, _READ, strings)
    if "note" in fields:
        fields["note"] = _CATALOGUE_LINE.sub("", fields["note"])
    people = " ".join((fields.get("author") or fields.get("editor", "")).split())
    record: dict[str, Any] = {name: fields[name] for name in (*_VERBATIM, "crossref") if name in fields}
    record |= {name: decoded(fields[name]) for name in _PRINTED if name in fields}
    record |= {"type": entry.kind, "authors": [_name(one, entry.place) for one in split_name_list(people) if one]}
    return json.dumps(record).encode()


def _name(typed: str, place: Place) -> str:
    from pybtex.database import Person
    from pybtex.exceptions import PybtexError

    try:
        person = Person(typed)
    except PybtexError:
        hint = 'put "and" between two names, and braces round the name of an institute'
        raise fault(place, f'bad BibTeX: "{typed[:60]}" is not one name', hint) from None
    given = (decoded(name) for name in (*person.first_names, *person.middle_names))
    initials = [re.sub(r"(\w)[^-.]*\.?", r"\1.", name) for name in given]
    family = map(decoded, (*person.prelast_names, *person.last_names, *person.lineage_names))
    return " ".join(filter(None, [NO_BREAK.join(initials), *family]))


def _set(entry: dict[str, Any], place: Place, as_text: Callable[[str], Text], translator: Translator) -> Text:
    """ "A. Author and B. Author, “Title”, *Journal* **39** (2002) 589–595, doi:…" """

    def first(*names: str) -> Text:
        return next((as_text(entry[name]) for name in names if entry.get(name)), ())

    title, container = first("title"), first(*_CONTAINERS)
    if not title:
        raise fault(place, "this source has no title")
    where: Text = (Span("italic", container or title),)
    if volume := first("volume"):
        where += (" ", Span("bold", volume))
    number = first(*_NUMBERS)
    if number and volume:
        where, number = (*where, "(", *number, ")"), ()
    parts = [
        _authors([as_text(name) for name in entry["authors"]], translator),
        translator.say("“{title}”", title=title) if container else (),
        where,
        first(*_ISSUERS) if entry["type"] != "article" else (),
        number,
        first(*_ADDRESSES) if entry["type"] != "article" else (),
    ]
    year = first("year") or as_text(entry.get("date", "")[:4])
    pages = as_text(re.sub(r"(?<=\d)\s*-+\s*(?=\d)", "–", entry.get("pages", "")))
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
    # Mendeley puts all the addresses that it knows into one field.
    firsts = (re.split(r"\s+(?=https?://)", entry.get(name, ""))[0] for name in _VERBATIM)
    doi, url = (re.sub(r"[\\{}\s]", "", one.removeprefix("\\url").replace("\\textunderscore", "_")) for one in firsts)
    if doi := re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:)", "", doi):
        return (Hyperlink(f"https://doi.org/{doi}", (f"doi:{doi}",)),)
    if re.match(r"(?i)https?://", url):
        return (Hyperlink(url, (url,)),)
    return (url,) if url else ()
