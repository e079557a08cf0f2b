"""The list of references: the method's sources and the pilot's, in the order in which they are first cited."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from kcreport.compose.prose.running import joined, stripped
from kcreport.compose.prose.tree import Blocks, inlines, texts
from kcreport.diagnostics import Diagnostics, Place
from kcreport.model.document import Bibliography, Block, Heading, Listing, Paragraph, Source
from kcreport.model.text import CrossReference, Text, plain


@dataclass
class OwnSources:
    """What `text/references.md` holds."""

    # Its first line, if that is a title.
    heading: Blocks = ()
    # What stands in the file beside the list.
    remarks: list[Block] = field(default_factory=list)
    # These are listed even where nothing cites them.
    entries: dict[str, Text] = field(default_factory=dict)


def own_sources(blocks: Blocks, file: str, diagnostics: Diagnostics) -> OwnSources:
    """An entry is an item of a list, or a paragraph that starts with its label."""
    own = OwnSources()
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1 and block is blocks[0]:
            own.heading = (block,)
        elif isinstance(block, Listing):
            for item in block.items:
                _add(own, item, Place(file), diagnostics, numbered=block.start is not None)
        elif isinstance(block, Paragraph) and isinstance(block.text[0], CrossReference):
            _add(own, (block,), Place(file), diagnostics, numbered=False)
        else:
            own.remarks.append(block)
    return own


def _add(own: OwnSources, item: Blocks, place: Place, diagnostics: Diagnostics, *, numbered: bool) -> None:
    paragraphs = [block.text for block in item if isinstance(block, Paragraph)]
    text = stripped(joined([inline for paragraph in paragraphs for inline in (*paragraph, " ")]))
    label = f"_{len(own.entries) + 1}"
    if text and isinstance(text[0], CrossReference):
        label, place, text = text[0].label, text[0].place or place, text[1:]
        text = stripped((text[0].removeprefix(":"), *text[1:]) if text and isinstance(text[0], str) else text)
    elif numbered:
        message = f'"{plain(text)[:40]}" will not keep its number: sources are numbered as they are first cited'
        diagnostics.warning(place, message, "start the entry with [@label], and cite it in the same way")
    if not text or len(paragraphs) < len(item):
        diagnostics.error(place, "a source must be running text", 'write "- [@label] Author, title, year."')
    if label in own.entries:
        diagnostics.error(place, f'the source "{label}" is listed twice')
    if label.partition(":")[0] in ("sec", "tab", "fig", "eq"):
        diagnostics.error(place, f'"{label}" cannot be the label of a source', "leave out the part before the colon")
    own.entries[label] = text


def bibliography(blocks: Iterable[Block], known: Mapping[str, Text], always: Iterable[str]) -> Bibliography:
    """`blocks` are the whole report. The sources of `always` that nothing cites come last."""
    listed = list(dict.fromkeys((*_cited(texts(blocks), known), *always)))
    # One source may cite another, so the list grows as it is read.
    for label in listed:
        listed += [cited for cited in _cited([known[label]], known) if cited not in listed]
    return Bibliography(tuple(Source(label, known[label]) for label in listed))


def _cited(found: Iterable[Text], known: Mapping[str, Text]) -> list[str]:
    references = (inline for text in found for inline in inlines(text) if isinstance(inline, CrossReference))
    return list(dict.fromkeys(reference.label for reference in references if reference.label in known))
