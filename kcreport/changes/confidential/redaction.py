"""Blanks out of other people's words what a draft must not tell. The pilot should not have to rewrite them."""

import re
from collections.abc import Collection, Iterable, Sequence

from kcreport.changes.confidential.coded_tables import DATE
from kcreport.changes.confidential.ledger import Ledger
from kcreport.changes.confidential.names import ParticipantNames
from kcreport.changes.confidential.passages import whole_word, without_accents
from kcreport.changes.confidential.spellings import typed_numbers

BLANK = "[…]"

_NUMBER = re.compile(
    r"(?:(?<![\w-])[-+−])?\.?\d(?:[\d'’]|(?:[.,·]|\{,\})(?=\d))*(?:\s\d{1,3}\b(?![.,]\d))*"
    r"(?:(?:[eE]|\s*[×x*·]\s*10\^?)[-+−⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+)?"
)
_ADDRESS = r"(?<!\S)\S*(?:@\w|://|www\.)\S*"
_MONTHS = whole_word("January|February|March|April|(?<=in )May|June|July|August|September|October|November|December")
_LOOP = r"(?i:\b(?:first|second|third|last)\s+(?:loop|petal)\b)|\b(?i:loop|petal)\s+(?:\d+|[A-Z]+)\b"
_NOT_NAMES = frozenset(("the", "and", "for", "team", "pilot", "author", "user", "unknown", "lab", "laboratory"))


class Redactor:
    def __init__(
        self, ledger: Ledger, labs: Collection[str], names: ParticipantNames | None = None, people: Iterable[str] = ()
    ) -> None:
        """`labs` own the confidential numbers. `names` and `people` are for an anonymous draft."""
        self.ledger, self.labs, self.names = ledger, labs, names
        words = {word for person in people for word in re.findall(r"[^\W\d_]{3,}", without_accents(person))}
        kept = sorted(word for word in words if word.casefold() not in _NOT_NAMES)
        persons = [whole_word(f"{re.escape(form)}s?") for word in kept for form in {word.title(), word.upper(), word}]
        self.telling = re.compile("|".join((_ADDRESS, f"(?i:{DATE.pattern})", _MONTHS, _LOOP, *persons)))

    def __call__(self, text: str) -> str:
        spans = self._identifying(text) if self.names else []
        for found in _NUMBER.finditer(text):
            # A quoted cell of a table has no name beside it, so every laboratory counts as named.
            if any(self.ledger.secret(number.readings, self.labs) for number in typed_numbers(found[0])):
                spans.append(found.span())
        return _blanked(text, spans)

    def _identifying(self, text: str) -> list[tuple[int, int]]:
        assert self.names
        bare = [without_accents(sign) for sign in text]
        # Where each sign of the text without accents came from.
        origin = [index for index, signs in enumerate(bare) for _ in signs]
        joined = "".join(bare)
        spans = [*self.names.spans(joined), *(found.span() for found in self.telling.finditer(joined))]
        return [(origin[start], origin[end - 1] + 1) for start, end in spans if end > start]


def _blanked(text: str, spans: Sequence[tuple[int, int]]) -> str:
    """Neighbours become one blank, since their number could tell a name too."""
    pieces: list[str] = []
    position = 0
    for start, end in sorted(spans):
        if not pieces or text[position:start].strip():
            pieces += [text[position:start], BLANK]
        position = max(position, end)
    return "".join(pieces) + text[position:]
