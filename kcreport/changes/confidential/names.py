"""Refuses an anonymous draft that still names a participant."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from kcreport.changes.confidential.codes import Codes
from kcreport.changes.confidential.countries import country_pattern
from kcreport.changes.confidential.passages import (
    PROSE,
    UMLAUTS,
    Passage,
    contents,
    file_passages,
    override_passages,
    setting_passages,
    whole_word,
    without_accents,
)
from kcreport.diagnostics import Diagnostic, Place
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison, Key
from kcreport.model.document import Bibliography, Document
from kcreport.model.family import family_ids

_HINT = "reword it, or keep it for the named report with {% if not anonymous %} … {% endif %} in the prose"
_IMAGE_CODE = re.compile(r'base64,[\w+/=\s]+|\s(?:d|points|transform)="[^"]*"|font-family[:=]"?[^";]*')
# They speak of nobody in particular.
_PLURALS = r"(?:NMIs|DIs|institutes|laboratories)\b"
_TEX_ACCENT = re.compile(r"""\\(?:["'`^~=.]|[a-zH](?=[ {]) ?)|[{}]""")


class ParticipantNames:
    """The participants' names and institutes, as they may be written: with or without their accents."""

    def __init__(self, reported: Comparison, labs: Collection[str], *, countries: bool = False) -> None:
        settings = reported.settings
        # An identifier such as BIPM.EM-K11 names a comparison, not a participant.
        self._ids = [without_accents(one) for one in (settings.id, *family_ids(reported))]
        # The generated text names this method whoever takes part.
        self._ids.append("NIST Decision Tree")
        self._patterns = [(lab, re.compile(_spellings(lab))) for lab in labs]
        self._patterns += [
            (lab.name, re.compile(whole_word(_spaced(lab.institute, _declined)), re.IGNORECASE))
            for lab in settings.lab
            if lab.institute.strip()
        ]
        self._patterns += [
            (lab.name, re.compile(country_pattern(lab.country, settings.report.locale)))
            for lab in settings.lab
            if countries and lab.country.strip()
        ]
        slugs = {
            lab: re.findall(r"[^\W_]+", without_accents(lab)) for lab in labs if len(lab) > 2 and not lab.isdigit()
        }
        self._slugs = [(lab, re.compile(whole_word(r"[\W_]?".join(s)), re.IGNORECASE)) for lab, s in slugs.items() if s]

    def found_in(self, text: str, *, slug: bool = False) -> dict[str, str]:
        """Each laboratory, with the words that name it. In a label or an address, a `slug`, case counts for nothing."""
        text = without_accents(text)
        for identifier in self._ids:
            text = re.sub(whole_word(re.escape(identifier)), " ", text)
        patterns = self._patterns + self._slugs if slug else self._patterns
        return {lab: found[0] for lab, pattern in patterns if (found := pattern.search(text))}

    def spans(self, text: str) -> list[tuple[int, int]]:
        """Where a text without accents names anyone. In a mail, people type names in lower case too."""
        for identifier in self._ids:
            text = re.sub(whole_word(re.escape(identifier)), " " * len(identifier), text)
        patterns = [pattern for _, pattern in self._patterns + self._slugs]
        # A genitive in lower case may lack its apostrophe too.
        stems = re.sub(r"(?<=\w{3})s\b", "\0", text)
        genitives = (found for one in patterns for found in one.finditer(stems) if stems[found.end() :][:1] == "\0")
        spans = [found.span() for pattern in patterns for found in pattern.finditer(text)]
        return spans + [(found.start(), found.end() + 1) for found in genitives]


def _spaced(name: str, word: Callable[[str], str] = re.escape) -> str:
    """A hyphen may stand for a space, and "ue" for "ü". `word` gives the pattern of each word."""
    forms = dict.fromkeys(without_accents(form) for form in (name, name.translate(UMLAUTS)))
    return "|".join(r"[\s\-‐–]+".join(map(word, re.findall(r"[^\s\-‐–]+", form) or [form])) for form in forms)


def _spellings(lab: str) -> str:
    if len(lab) == 1 or lab.isdigit():
        # By itself it is a symbol or a number.
        return whole_word(rf"(?i:lab(?:orator\w+|o?r?)|participant|institut\w*)\.?\s+(?:{_spaced(lab)})")
    # The parts of MIRS/IMT/LMT, or of LNE-CETIAT, name it too.
    parts = [part for part in re.split(r"[/-]", lab) if len(part) > 2 and part.isupper()]
    forms = {lab, *parts} | ({lab.upper(), lab.title()} if len(lab) > 3 else set())
    forms |= {form.translate(UMLAUTS).upper() for form in forms if form.isupper()}
    return whole_word("|".join(map(_inflected, sorted(forms))))


def _inflected(name: str) -> str:
    """Capitals show where an acronym ends, whatever is joined to it. Any other name takes only the s of a genitive."""
    last, pattern = re.split(r"[\s/-]", name)[-1], f"(?:{_spaced(name)})"
    if len(last) > 2 and last[-1].isupper() and sum(map(str.isupper, last)) > 1:
        # A longer number makes it the model of an instrument.
        return rf"(?!{_PLURALS})[a-z]*{pattern}(?:[a-zа-я]*|[A-Z][a-z]{{3,}}|\d\d?)"
    takes_s = (len(name) > 3 or name.isupper()) and len(last) > 1 and not last.endswith("s")
    return f"(?!{_PLURALS}){pattern}s?" if takes_s else pattern


def _declined(word: str) -> str:
    """A word of an institute's name, with any short ending."""
    stem = re.sub("(?:e[mnrs]?|[aiouyаяий])$", "", word)
    return (
        re.escape(word) if len(stem) < 5 else rf"(?:{re.escape(word)}|(?!{_PLURALS}){re.escape(stem)}[a-zа-я]{{0,3}})"
    )


def named_participants(document: Document, reported: Comparison, folder: Folder, codes: Codes) -> Iterator[Diagnostic]:
    """Whatever is in the document counts, wherever it came from. The pilot's files only tell where to mend it."""
    # A country in a list of references is a publisher's, and in a style sheet a typeface.
    names, with_countries = (ParticipantNames(reported, codes.labs, countries=flag) for flag in (False, True))
    # The sources of the methods are generated, and may be a participant's publications.
    body = tuple(block for block in document.body if not isinstance(block, Bibliography))
    shown = _shown(replace(document, body=body, style=type(document.style)()), with_countries)
    shown |= _shown(document.style, names)
    cited = _shown(tuple(block for block in document.body if isinstance(block, Bibliography)), names)
    located = set()
    for passage in _typed(reported, folder):
        file = passage.place.file.casefold()
        is_source = file.endswith((".bib", "/references.md"))
        text = _TEX_ACCENT.sub("", passage.text) if file.endswith(".bib") else passage.text
        known = names if is_source or file.endswith((".css", ".typ")) else with_countries
        for lab, words in known.found_in(text, slug="://" in text or "{#" in text).items():
            if passage.outside_document or lab in shown or (is_source and lab in cited):
                located.add(lab)
                how = "" if words == lab else f' ("{words}")'
                yield Diagnostic(passage.place, f'this names "{lab}"{how}, and the draft is anonymous', _HINT)
    for key, name in _labels(reported):
        for lab in names.found_in(name, slug=True) | with_countries.found_in(name.upper()):
            located.add(lab)
            yield Diagnostic(reported.place(*key), f'this names "{lab}", and the draft is anonymous', "rename it")
    for lab, where in shown.items():
        if lab not in located:
            yield Diagnostic(None, f'the anonymous draft would name "{lab}" in {where}', _HINT)


def _labels(reported: Comparison) -> Iterator[tuple[Key, str]]:
    """Names in lower case that reach the names of files, and the anchors of the document."""
    settings = reported.settings
    yield from ((("variant", index, "name"), variant.name) for index, variant in enumerate(settings.variant))
    yield from ((("table", index, "name"), table.name) for index, table in enumerate(settings.table))


def _shown(part: object, names: ParticipantNames) -> dict[str, str]:
    """Each laboratory that is named, with the first text that names it."""
    shown: dict[str, str] = {}
    for field, content in dict.fromkeys(contents(part)):
        if isinstance(content, bytes):
            found, where = names.found_in(_text_of_image(content)), "the text or metadata of an image"
        elif any(sign.isalpha() for sign in content):
            found, where = names.found_in(content, slug=field == "url"), f'"{content[:80]}"'
            if field == "label":
                in_label = names.found_in(content.partition(":")[2], slug=True)
                found |= {lab: words for lab, words in in_label.items() if len(lab) > 3}
        else:
            continue
        shown = dict.fromkeys(found, where) | shown
    return shown


def _text_of_image(data: bytes) -> str:
    if b"<svg" in data[:4096]:
        return _IMAGE_CODE.sub(" ", data.decode(errors="replace"))
    from io import BytesIO

    from PIL import Image

    with Image.open(BytesIO(data)) as image:
        values = [*image.getexif().values(), *(value for key, value in image.info.items() if key != "icc_profile")]
    return " ".join(value.decode(errors="replace") if isinstance(value, bytes) else str(value) for value in values)


def _typed(reported: Comparison, folder: Folder) -> Iterator[Passage]:
    yield from file_passages(folder, *PROSE)
    yield from override_passages(folder)
    # The circulation is left out of an anonymous draft.
    settings = reported.settings.model_copy(update={"circulation": ()})
    yield from setting_passages(replace(reported, settings=settings))
    for table in (reported.side_tables[shown.file] for shown in settings.table if shown.file in reported.side_tables):
        yield Passage(Place(table.file), " | ".join(table.columns))
    for table in filter(None, (reported.side_tables.get(one.file or "") for one in settings.correlation)):
        yield from (Passage(row.place or Place(table.file), str(row.cells["reason"] or "")) for row in table.records)
