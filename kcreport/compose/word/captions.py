"""Captions, and the references to them. The report numbers tables and figures itself, so Word's numbers must go."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from kcreport.compose.prose.outline import slug
from kcreport.compose.word.inlines import OBJECT, WordParagraph, as_markdown
from kcreport.compose.word.tables import WordTable

_TABLE = r"Tab(?:le|elle|leau|la|ela|ella)?|Cuadro"
_FIGURE = r"Fig(?:ure|ura)?|Abb(?:ildung)?|Bild|Illustration|Imagen|Photo"
_NAME = (
    rf"(?i:(?P<tab>{_TABLE})|{_FIGURE})(?P<plural>s|n|en|x)?\.?\s?(?P<number>(?:[A-Z][.-]?)?\d+(?:[.‑-]\d+)*[a-z]?)\b"
)
_LEAD = re.compile(rf"\s*{_NAME}(?P<stop>\s?[.:]|\s?[–—-](?=\s))?\s*")
_REFERENCE = re.compile(rf"(?<![\w@:-]){_NAME}(?P<foreign>\s(?:of|from|in \[|der|des|von|aus|de|du|del)\b)?")
_ATTRIBUTES = re.compile(r"\s*\{(#(?:sec|tab|fig|eq):[\w.-]+|-)\}$")


@dataclass(frozen=True, slots=True)
class WordCaption:
    paragraph: WordParagraph
    label: str


def with_attributes(paragraph: WordParagraph) -> tuple[WordParagraph, str]:
    """The paragraph without the braces at its end, and what they hold, such as "#sec:name"."""
    found = _ATTRIBUTES.search(paragraph.text)
    return (paragraph.without(*found.span()), found[1]) if found else (paragraph, "")


class Captions:
    def __init__(self, file: str, warn: Callable[[int, str, str], None]) -> None:
        self._stem, self._warn = slug(file.removeprefix("text/").rpartition(".")[0]), warn
        # By the identity of a table, or of a paragraph with pictures.
        self._captions: dict[int, WordCaption] = {}
        # By their kind and Word's number.
        self._labels: dict[tuple[str, str], list[str]] = {}

    def taken_from(self, items: Sequence[object]) -> set[int]:
        """Gives each table and picture its caption. Returns the places of the paragraphs that were only captions."""
        taken = set()
        for index, item in enumerate(items):
            if not isinstance(item, WordParagraph):
                continue
            words = WordParagraph(item.mark, [sign for sign in item.signs if not sign.picture])
            lead = _LEAD.match(words.text)
            if not words.text.strip() or not (item.mark.role == "caption" or _reads_as_caption(lead)):
                continue
            before, after = (items[near] if 0 <= near < len(items) else None for near in (index - 1, index + 1))
            tables = [one for one in (after, before) if isinstance(one, WordTable)]
            pictures = [item] if _has_picture(item) else [one for one in (before, after) if _has_picture(one)]
            owners: list[object] = [*tables, *pictures] if not lead else [*tables] if lead["tab"] else [*pictures]
            owner = next((one for one in owners if id(one) not in self._captions), None)
            if owner is not None and (owner is item or not _has_picture(item)):
                self._add(owner, words, lead)
                item.signs = [sign for sign in item.signs if sign.picture]
                taken |= set() if owner is item else {index}
        return taken

    def markdown(self, owner: object) -> tuple[str, str]:
        """The caption, and its label for the braces after it. Both are empty if there is none."""
        caption = self._captions.get(id(owner))
        return (as_markdown(self.referring(caption.paragraph)), f"#{caption.label}") if caption else ("", "")

    def referring(self, paragraph: WordParagraph) -> WordParagraph:
        """With "Table 2" as a reference to the table that had this number in Word."""
        signs = list(paragraph.signs)
        # A name within a live value is no reference.
        text = re.sub(r"\{[{%].*?[%}]\}", lambda code: OBJECT * len(code[0]), paragraph.text)
        for found in reversed(list(_REFERENCE.finditer(text))):
            kind = "tab" if found["tab"] else "fig"
            labels = self._labels.get((kind, found["number"]), [])
            if len(labels) == 1 and not found["plural"] and not found["foreign"]:
                reference = replace(signs[found.start()], content=f"[@{labels[0]}]", kind="markdown", link="")
                signs[found.start() : found.end()] = [reference]
            elif labels or (not found["foreign"] and any(known == kind for known, _ in self._labels)):
                message = f'"{found[0]}" keeps its number, but the report gives new ones to tables and figures'
                hint = f"name each one as its caption does, or write [@{kind}:name]"
                self._warn(paragraph.mark.number, message, hint)
        return WordParagraph(paragraph.mark, signs)

    def _add(self, owner: object, words: WordParagraph, lead: re.Match[str] | None) -> None:
        kind = "tab" if isinstance(owner, WordTable) else "fig"
        caption, typed = with_attributes(words.without(0, lead.end()) if lead else words)
        label = typed.removeprefix("#") or f"{kind}:{self._stem}-{len(self._captions) + 1}"
        if not caption.signs:
            # Only what has a caption is numbered.
            caption.signs = [replace(words.signs[0], content="–", kind="markdown")]
        self._captions[id(owner)] = WordCaption(caption, label)
        if lead:
            self._labels.setdefault((kind, lead["number"]), []).append(label)


def _reads_as_caption(lead: re.Match[str] | None) -> bool:
    """ "Table 2: Budget" and "Table 2 Budget" do, but not "Table 2 gives the budget"."""
    return bool(lead and not lead["plural"] and (lead["stop"] or not lead.string[lead.end() :][:1].islower()))


def _has_picture(item: object) -> bool:
    return isinstance(item, WordParagraph) and any(sign.picture for sign in item.signs)
