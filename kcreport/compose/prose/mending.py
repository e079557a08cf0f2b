"""Keeps generated text true after the pilot has moved or dropped what it refers to."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from kcreport.compose.prose.running import joined, stripped
from kcreport.compose.prose.tree import Blocks, inlines, map_inlines
from kcreport.compose.translator import Translator, sentences
from kcreport.model.document import Block, Equation, Figure, Heading, PageBreak, walk
from kcreport.model.table import Table
from kcreport.model.text import CrossReference, Inline, LabName, Text


def labels(blocks: Sequence[Block]) -> list[str]:
    """In reading order. A table or figure that will be numbered, but has no label, counts as "tab:" or "fig:"."""
    found = []
    for block in walk(blocks):
        if isinstance(block, Table | Figure) and block.caption:
            found.append(block.label or ("tab:" if isinstance(block, Table) else "fig:"))
        elif isinstance(block, Heading | Equation) and block.label:
            found.append(block.label)
    return found


def without_empty_sections(blocks: Blocks) -> Blocks:
    """A heading needs something under it, before the next of its rank."""
    kept: list[Block] = []
    # The rank of the next heading, while nothing has come before it.
    empty_to: int | None = 0
    for block in reversed(blocks):
        if isinstance(block, Heading):
            if empty_to is not None and empty_to <= block.level:
                continue
            empty_to = block.level
        elif not isinstance(block, PageBreak):
            empty_to = None
        elif not kept or isinstance(kept[-1], PageBreak):
            continue
        kept.append(block)
    return tuple(reversed(kept))


class ReferenceResolver:
    """`usual` are the labels in the generated order, and `present` those of the report, in its order.

    `ranges` can be mended only once, while they still stand for the generated order.
    """

    def __init__(self, usual: Sequence[str], present: Sequence[str], translator: Translator, *, ranges: bool) -> None:
        self._usual, self._present, self._translator, self._ranges = usual, present, translator, ranges
        self._gone = set(usual) - set(present)

    def __call__(self, text: Text) -> Text:
        if not any(map(_is_generated, inlines(text))):
            return text
        text = self._with_true_ranges(text) if self._ranges else text
        if not any(map(self._dangles, inlines(text))):
            return text
        return sentences(*map(self._sentence, _sentences(joined(text))))

    def _dangles(self, inline: Inline) -> bool:
        return isinstance(inline, CrossReference) and _is_generated(inline) and inline.label in self._gone

    def _with_true_ranges(self, text: Text) -> Text:
        """ "Table 5 to Table 18" and "Table 5 and Table 6" are said again for the tables that are left."""
        found = [one for one in text if isinstance(one, CrossReference) and _is_generated(one)]
        found = [one for one in found if one.label in self._usual]
        for first, last in pairwise(found):
            if kind(first.label) != kind(last.label):
                continue
            between = self._usual[self._usual.index(first.label) : self._usual.index(last.label) + 1]
            between = [label for label in between if kind(label) == kind(first.label)]
            text = _swapped(text, self._range(first.label, last.label), self._cited(between) or (first,))
            both = self._translator.series([(first,), (last,)])
            if self._dangles(first) or self._dangles(last):
                text = _swapped(text, both, (last,) if self._dangles(first) else (first,))
        return text

    def _range(self, first: str, last: str) -> Text:
        return self._translator.say("{first} to {last}", first=(CrossReference(first),), last=(CrossReference(last),))

    def _cited(self, wanted: Sequence[str]) -> Text:
        items: list[Text] = []
        alike = (label for label in self._present if wanted and kind(label) == kind(wanted[0]))
        for inside, group in groupby(alike, lambda label: label in wanted):
            run = list(group) if inside else []
            items += [self._range(run[0], run[-1])] if len(run) > 2 else [(CrossReference(label),) for label in run]
        return self._translator.series(items) if items else ()

    def _sentence(self, text: Text) -> Text:
        text = self._without_asides(text)
        if not any(map(self._dangles, inlines(text))):
            return text
        # A mere signpost goes. A sentence with a number, a name or a lead into what follows must stay.
        telling = any(isinstance(one, LabName) or (isinstance(one, str) and re.search(r"\d", one)) for one in text)
        last = text[-1]
        if not telling and isinstance(last, str) and last.endswith("."):
            return ()
        return map_inlines(text, self._omitted)

    def _without_asides(self, text: Text) -> Text:
        """ "… (Table 3)." loses its brackets too."""
        parts = list(text)
        for index in range(1, len(parts) - 1):
            before, after = parts[index - 1], parts[index + 1]
            if not (isinstance(before, str) and isinstance(after, str)):
                continue
            if self._dangles(parts[index]) and before.endswith("(") and after.startswith(")"):
                parts[index - 1 : index + 2] = before[:-1].rstrip(), "", after[1:]
        return joined(parts)

    def _omitted(self, inline: Inline) -> Inline:
        if not isinstance(inline, CrossReference) or not self._dangles(inline):
            return inline
        word = self._translator.word
        omitted = {"tab": word("an omitted table"), "fig": word("an omitted figure"), "eq": word("an omitted equation")}
        return omitted.get(kind(inline.label), word("an omitted section"))


def kind(label: str) -> str:
    return label.partition(":")[0]


def _is_generated(inline: Inline) -> bool:
    return isinstance(inline, CrossReference) and inline.place is None


def _swapped(text: Text, old: Text, new: Text) -> Text:
    for start in range(len(text) - len(old) + 1):
        if text[start : start + len(old)] == old:
            return (*text[:start], *new, *text[start + len(old) :])
    return text


def _sentences(text: Text) -> Iterator[Text]:
    sentence: list[Inline] = []
    for inline in text:
        if not isinstance(inline, str):
            sentence.append(inline)
            continue
        # A sentence may also start with a reference or a symbol, after this string has ended.
        *ended, rest = re.split(r"(?<=[.!?]) (?=[A-ZÀ-Þ¿¡]|$)", inline)
        for end in ended:
            yield (*sentence, end)
            sentence = []
        sentence.append(rest)
    if last := stripped(tuple(sentence)):
        yield last
