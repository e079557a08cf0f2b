"""The appendix "Comments and replies" of a Draft A."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from kcreport.changes.confidential.redaction import BLANK
from kcreport.comments.returned import one_line
from kcreport.compose.parts import Section
from kcreport.compose.prose.markup import Content
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.translator import Translator
from kcreport.model.document import Heading
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import LineBreak, Span, Text, plain
from kcreport.settings.comment import Comment

_DRAFT = re.compile(r"draft-([ab])-(\d{1,6})")
# A row cannot run over two pages, so a long text goes on in the next row.
_LONGEST_CELL = 350


@dataclass(frozen=True)
class CommentRound(Facts):
    version: str
    table: Content


class CommentFacts(Facts):
    def __init__(
        self, comments: Sequence[Comment], translator: Translator, redact: Callable[[str], str], *, anonymous: bool
    ) -> None:
        """`comments` are in the order in which they are to be printed."""
        shown = [_redacted(comment, redact, anonymous=anonymous) for comment in comments]
        numbers = {(comment.version, comment.id): number for number, comment in enumerate(shown, 1) if comment.id}
        self.count = len(shown)
        self.open = sum(comment.decision == "open" for comment in shown)
        self.blanked = any(
            BLANK in f"{one.section}{one.quote}{one.delete}{one.insert}{one.text}{one.reply}" for one in shown
        )
        rows: dict[str, list[Row]] = {}
        for number, comment in enumerate(shown, 1):
            follows = numbers.get((comment.version, comment.follows))
            rows.setdefault(comment.version, []).extend(_rows(number, comment, follows, translator))
        self.rounds = [
            CommentRound(redact(_version_name(version, translator)), placed([_table(own, translator)]))
            for version, own in rows.items()
        ]


def in_report_order(comments: Sequence[Comment], sections: Sequence[Section]) -> list[Comment]:
    """By place, since the order of the file would show which comments are one author's. A thread stays together."""
    by_id = {(comment.version, comment.id): comment for comment in comments if comment.id}
    titles = [""]
    for section in sections:
        headings = (block.text for block in section.blocks if isinstance(block, Heading))
        titles.append(main := one_line(plain(section.title)))
        # As a PDF names a subsection, and as a Word file does.
        titles += [f"{start}{one_line(plain(title))}" for title in headings for start in ("", f"{main}: ")]

    def key(comment: Comment) -> tuple[object, ...]:
        first = comment
        for _ in comments:
            if (first.version, first.follows) not in by_id:
                break
            first = by_id[first.version, first.follows]
        version = [part.zfill(6) for part in first.version.split("-")]
        title = _title(first.section)
        heading = titles.index(title) if title in titles else len(titles)
        place = (heading, title, first.page or 0, first.paragraph or 0, first.item.zfill(20))
        return not first.version, version, place, first.quote, first.text, first.id, comment is not first

    return sorted(comments, key=key)


def _title(section: str) -> str:
    """A PDF's bookmark has the section's number, which Word's heading lacks."""
    return re.sub(r"^(?:\w+ )?[A-Z\d][\d.]*\s+", "", section)


def _redacted(comment: Comment, redact: Callable[[str], str], *, anonymous: bool) -> Comment:
    words = {name: redact(getattr(comment, name)) for name in ("item", "quote", "delete", "insert", "text", "reply")}
    words["section"] = redact(comment.section) if anonymous else comment.section
    if words["section"] != comment.section:
        # It quotes what a participant wrote about itself.
        words |= {name: BLANK for name in ("quote", "delete", "insert") if words[name]}
    return comment.model_copy(update=words | ({"author": ""} if anonymous else {}))


def _version_name(version: str, translator: Translator) -> str:
    if not (draft := _DRAFT.fullmatch(version)):
        return version
    stage = translator.word("Draft A") if draft[1] == "a" else translator.word("Draft B")
    return translator.word("{stage}, version {n}", stage=stage, n=int(draft[2]))


def _table(rows: Sequence[Row], translator: Translator) -> Table:
    """Without a caption it takes no number, so the other tables keep theirs."""
    headings = (translator.say("Place"), translator.say("Comment"), translator.say("Reply"))
    columns = tuple(Column(heading, "left") for heading in headings)
    return Table("", (), (Column(translator.say("No."), "right"),), (Group(columns),), tuple(rows))


def _rows(number: int, comment: Comment, follows: int | None, translator: Translator) -> Iterator[Row]:
    place = [translator.say("In response to no. {n}", n=follows)] if follows else list(_place(comment, translator))
    columns = (
        [(str(number),)],
        [_lines(place)],
        _cells(list(_lead(comment, translator)), comment.text),
        _cells([_answer(comment, translator)], comment.reply),
    )
    for index, texts in enumerate(zip_longest(*columns, fillvalue=())):
        yield Row(tuple(Cell(text or "") for text in texts), spaced=index == 0)


def _place(comment: Comment, translator: Translator) -> Iterator[Text]:
    yield from ((one_line(text),) for text in (comment.section, comment.item) if text)
    if comment.paragraph:
        yield translator.say("Paragraph {n}", n=str(comment.paragraph))
    if comment.page:
        yield translator.say("Page {n}", n=str(comment.page))


def _lead(comment: Comment, translator: Translator) -> Iterator[Text]:
    old, new, quote = (_short(text) for text in (comment.delete, comment.insert, comment.quote))
    if comment.author:
        yield (Span("bold", (one_line(comment.author),)),)
    if quote and quote != old:
        yield (Span("italic", translator.say("“{passage}”", passage=quote)),)
    if old and new:
        yield translator.say("Replace “{old}” with “{new}”.", old=old, new=new)
    elif old:
        yield translator.say("Delete “{old}”.", old=old)
    elif new:
        yield translator.say("Insert “{new}”.", new=new)
    elif not comment.text:
        yield translator.say("Marked, without a comment.")


def _answer(comment: Comment, translator: Translator) -> Text:
    say = translator.say
    decisions = {"accepted": say("Accepted"), "rejected": say("Rejected"), "open": say("Still open")}
    answer: Text = (Span("bold", decisions[comment.decision]),)
    if not comment.change:
        return answer
    numbers = translator.series(map(str, comment.change))
    record = translator.count(
        "See entry {numbers} of the record of changes.",
        "See entries {numbers} of the record of changes.",
        len(comment.change),
        numbers=numbers,
    )
    return _lines([answer, record])


def _short(text: str) -> str:
    text = one_line(text)
    return textwrap.shorten(text, 2 * _LONGEST_CELL, placeholder=" …")


def _cells(lead: list[Text], words: str) -> list[Text]:
    cells, length = [lead], 0
    for line in (part for typed in words.splitlines() for part in _parts(one_line(typed))):
        if length and length + len(line) > _LONGEST_CELL:
            cells.append([])
            length = 0
        cells[-1].append((line,))
        # A short line takes a whole one.
        length += max(len(line), 40)
    return list(map(_lines, cells))


def _parts(paragraph: str) -> list[str]:
    """Cut after a sentence, where that is possible."""
    parts: list[str] = []
    for sentence in re.split(r"(?<=[.?!]) ", paragraph):
        if parts and len(parts[-1]) + len(sentence) < _LONGEST_CELL:
            parts[-1] += f" {sentence}"
        else:
            parts += textwrap.wrap(sentence, _LONGEST_CELL)
    return parts


def _lines(lines: Sequence[Text]) -> Text:
    return tuple(inline for line in lines for inline in (LineBreak(), *line))[1:]
