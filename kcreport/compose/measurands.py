"""Joins what the templates give for each of several measurands into the sections of one report."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.letter_case import capitalised, within_sentence
from kcreport.compose.prose.tree import Blocks, map_blocks
from kcreport.compose.templating.templates import labelled
from kcreport.model.document import Block, Equation, Heading, Listing, Paragraph
from kcreport.model.text import Span, Text

# The blocks that a measurand's template gave.
OfMeasurand = tuple[ReportData, Blocks]


def one_after_another(section: str, found: Sequence[OfMeasurand]) -> Blocks:
    """A subsection for each measurand. Measurands of which the very same is said share one."""
    return found[0][1] if _is_shared(found) else under_own_headings(section, found)


def under_own_headings(section: str, found: Sequence[OfMeasurand], level: int = 2) -> Blocks:
    joined: list[Block] = []
    for members, blocks in _groups(found):
        prefix = members[0].prefix
        joined.append(Heading(level, _names(members), f"sec:{prefix}-{section}"))
        joined += labelled(map_blocks(blocks, _one_level_down), prefix)
    return tuple(joined)


def topic_by_topic(found: Sequence[OfMeasurand]) -> Blocks:
    """For the text of the method, most of which is the same for all. Under each heading, what is shared stands once."""
    topics = [(data, _topics(blocks)) for data, blocks in found]
    joined: list[Block] = []
    for heading in _merged([list(own) for _, own in topics]):
        texts = [(data, own.get(heading, ())) for data, own in topics]
        joined += [heading] if heading else []
        joined += texts[0][1] if _is_shared(texts) else _one_topic(heading, texts)
    return tuple(joined)


def _one_topic(heading: Heading | None, texts: Sequence[OfMeasurand]) -> Blocks:
    """The passages that open or close the text of every measurand stand once, around those that differ."""
    passages = [_passages(blocks) for _, blocks in texts]
    opening: Blocks = ()
    closing: Blocks = ()
    while all(own and own[0] == passages[0][0] for own in passages):
        opening += passages[0][0]
        passages = [own[1:] for own in passages]
    with_closing = [tuple(chain(*own)) for own in passages]
    while all(own and own[-1] == passages[0][-1] for own in passages):
        closing = passages[0][-1] + closing
        passages = [own[:-1] for own in passages]
    groups = _groups([(data, tuple(chain(*own))) for (data, _), own in zip(texts, passages, strict=True)])
    has_equations = any(isinstance(block, Equation) for _, blocks in groups for block in blocks)
    # A method that shares nothing with the others is worth a heading, however short its text.
    stands_alone = has_equations and not opening and not closing
    if heading is None or (not stands_alone and all(_is_brief(blocks) for _, blocks in groups)):
        return (*opening, *(block for members, blocks in groups for block in _run_in(members, blocks)), *closing)
    # After subsections, a shared closing would seem to belong to the last of them.
    rest = [(data, blocks) for (data, _), blocks in zip(texts, with_closing, strict=True)]
    return opening + under_own_headings(heading.label.removeprefix("sec:"), rest, level=3)


def _passages(blocks: Blocks) -> list[Blocks]:
    """A paragraph stays with the equations and lists that follow it, and a heading with all that follows."""
    passages: list[Blocks] = []
    for block in blocks:
        if passages and (not isinstance(block, Paragraph | Heading) or isinstance(passages[-1][0], Heading)):
            passages[-1] += (block,)
        else:
            passages.append((block,))
    return passages


def _is_shared(found: Sequence[OfMeasurand]) -> bool:
    return all(blocks == found[0][1] for _, blocks in found)


def _groups(found: Sequence[OfMeasurand]) -> list[tuple[list[ReportData], Blocks]]:
    groups: list[tuple[list[ReportData], Blocks]] = []
    for data, blocks in found:
        if same := next((members for members, other in groups if other == blocks), None):
            same.append(data)
        elif blocks:
            groups.append(([data], blocks))
    return groups


def _topics(blocks: Blocks) -> dict[Heading | None, Blocks]:
    """The blocks under each heading of level 2, and under None those before the first."""
    topics: dict[Heading | None, Blocks] = {None: ()}
    heading = None
    for block in blocks:
        if isinstance(block, Heading) and block.level == 2:
            heading = block
            topics.setdefault(heading, ())
        else:
            topics[heading] += (block,)
    return topics


def _merged(orders: Sequence[list[Heading | None]]) -> list[Heading | None]:
    """A heading that only some measurands have goes after the one that it follows there."""
    merged: list[Heading | None] = []
    for order in orders:
        position = 0
        for heading in order:
            if heading not in merged:
                merged.insert(position, heading)
            position = merged.index(heading) + 1
    return merged


def _is_brief(blocks: Blocks) -> bool:
    return len(blocks) <= 3 and all(isinstance(block, Paragraph | Listing | Equation) for block in blocks)


def _run_in(members: Sequence[ReportData], blocks: Blocks) -> Blocks:
    """With the names in bold at the start of the first paragraph."""
    lead: Text = (Span("bold", (*_names(members), ".")),)
    first, *rest = labelled(blocks, members[0].prefix)
    if isinstance(first, Paragraph):
        return (replace(first, text=(*lead, " ", *first.text)), *rest)
    return (Paragraph(lead), first, *rest)


def _names(members: Sequence[ReportData]) -> Text:
    first, *others = (data.measurand for data in members)
    translator = members[0].translator
    language = translator.language.text_locale.language
    return translator.series([capitalised(first), *(within_sentence(name, language) for name in others)])


def _one_level_down(block: Block) -> Block:
    return replace(block, level=block.level + 1) if isinstance(block, Heading) else block
