"""Markdown's blocks as the document's."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import accumulate, groupby
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block.table import escapedSplit
from markdown_it.rules_core import StateCore
from markdown_it.token import Token
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.footnote import footnote_plugin

from kcreport.compose.prose.markup import Content
from kcreport.compose.prose.page import Attributes, Page, attributes
from kcreport.compose.prose.running import Running, joined, stripped
from kcreport.compose.prose.signs import typed_signs_plugin
from kcreport.compose.prose.slips import warn_of_lost_layout
from kcreport.compose.prose.tables import prose_table
from kcreport.compose.prose.tree import Blocks
from kcreport.model.document import Block, Heading, Listing, Paragraph, Quotation, Verbatim
from kcreport.model.table import Table
from kcreport.model.text import Inline, Text

_QUOTES = {"de": "„“‚‘", "fr": ["«\u00a0", "\u00a0»", "“", "”"], "es": "«»“”"}
_CAPTION = re.compile(r"Table:\s+|:\s+")
_BRACES = re.compile(r"\{((?:[#-]|\.[A-Za-z])[^{}]*)\}\s*$")
_DEEPEST = 40


def read_markdown(page: Page) -> Blocks:
    environment: dict[str, Any] = {}
    tokens = _parser(page.reading.language).parse(page.markdown, environment)
    # Past its limit the parser drops text without a word.
    if deep := [token for token in tokens if token.map and _depth(token) >= _DEEPEST - 1]:
        page.reading.diagnostics.error(page.place((deep[0].map or [0])[0]), "this is nested too deeply")
        return ()
    notes = environment.get("footnotes", {}).get("list", {})
    running = Running(page, {number: note.get("tokens", []) for number, note in notes.items()})
    return _MarkdownReader(page, running).read(SyntaxTreeNode(tokens))


def _depth(token: Token) -> int:
    return token.level + max(accumulate(child.nesting for child in token.children or ()), default=0)


@cache
def _parser(language: str) -> MarkdownIt:
    options = {"html": False, "typographer": True, "quotes": _QUOTES.get(language, "“”‘’"), "maxNesting": _DEEPEST}
    # Text is indented by habit, and inside loops, far more often than to make code.
    parser = MarkdownIt("commonmark", options).enable(["table", "smartquotes"]).disable("code")
    parser.use(footnote_plugin, move_to_end=False, always_match_refs=True)
    parser.use(typed_signs_plugin)
    parser.core.ruler.before("smartquotes", "dashes", _dashes)
    # A link that is refused gets an error later, rather than turning into text here.
    parser.validateLink = lambda url: True  # type: ignore[method-assign]
    parser.normalizeLink = lambda url: url.replace(" ", "%20")  # type: ignore[method-assign]
    return parser


def _dashes(state: StateCore) -> None:
    for token in state.tokens:
        children = token.children or []
        for before, child in zip([token, *children], children, strict=False):
            if child.type == "text" and before.markup != "autolink":
                child.content = re.sub(r"(?<!-)(---?)(?!-)", lambda dash: "–—"[len(dash[1]) - 2], child.content)


class _MarkdownReader:
    def __init__(self, page: Page, running: Running) -> None:
        self._page, self._running = page, running
        self._diagnostics = page.reading.diagnostics
        self._lines = page.markdown.split("\n")

    def read(self, root: SyntaxTreeNode) -> Blocks:
        definitions = [node for node in _block_nodes(root) if node.type == "footnote_reference"]
        self._running.notes_allowed = False
        for node in definitions:
            self._define(node)
        self._running.notes_allowed = True
        blocks = self._blocks(root.children)
        for node in definitions:
            if node.meta["label"] not in self._running.used_notes:
                message = f'nothing refers to the footnote "{node.meta["label"]}", so it is not printed'
                self._diagnostics.warning(self._page.place(_line(node)), message)
        return blocks

    def _define(self, node: SyntaxTreeNode) -> None:
        label, place = node.meta["label"], self._page.place(_line(node))
        blocks = self._blocks(node.children)
        if label in self._running.notes:
            self._diagnostics.error(place, f'the footnote "{label}" is defined twice')
        if not blocks or not all(isinstance(block, Paragraph) for block in blocks):
            self._diagnostics.error(place, "a footnote must be running text")
        paragraphs = (block.text for block in blocks if isinstance(block, Paragraph))
        self._running.notes[label] = stripped(joined([inline for text in paragraphs for inline in (*text, " ")]))

    def _blocks(self, nodes: Sequence[SyntaxTreeNode]) -> Blocks:
        captions = _captions(nodes)
        blocks: list[Block] = []
        for node in nodes:
            if node.type == "table":
                blocks.append(self._table(node, captions.get(node)))
            elif node not in captions.values():
                blocks += self._block(node)
        return tuple(blocks)

    def _block(self, node: SyntaxTreeNode) -> Iterator[Block]:
        if node.type in ("paragraph", "heading"):
            typed, underlined = node.children[0].content, node.markup in ("-", "=")
            warn_of_lost_layout(typed, self._page.place(_line(node)), self._diagnostics, underlined=underlined)
        match node.type:
            case "paragraph":
                yield from self._paragraph(node)
            case "heading":
                text, given = self._titled(_tokens(node), _line(node), "sec")
                place = self._page.place(_line(node))
                if not text:
                    self._diagnostics.error(place, "this heading is empty")
                if node.level:
                    self._diagnostics.error(place, "a heading cannot stand in a list or a quotation")
                yield Heading(int(node.tag[1]), text, given.label, given.numbered, place=place)
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                yield Listing(tuple(self._blocks(item.children) for item in node.children), start)
            case "blockquote":
                yield Quotation(self._blocks(node.children))
            # Pandoc parts two lists by an empty remark in such a fence.
            case "fence" if (node.info, node.content.strip()) != ("{=html}", "<!-- -->"):
                yield Verbatim(self._page.reading.splices.plain(node.content).rstrip("\n"))

    def _paragraph(self, node: SyntaxTreeNode) -> Iterator[Block]:
        pieces = self._running.pieces(_tokens(node), _line(node))
        for _, group in groupby(pieces, lambda piece: isinstance(piece, Content)):
            inlines: list[Inline] = []
            for piece in group:
                if isinstance(piece, Content):
                    yield from piece.blocks
                else:
                    inlines.append(piece)
            if text := stripped(joined(inlines)):
                yield Paragraph(text)

    def _titled(self, tokens: list[Token], line: int, kind: str) -> tuple[Text, Attributes]:
        """A heading or a caption, and what the braces at its end say."""
        typed = ""
        if tokens and tokens[-1].type == "text" and (braces := _BRACES.search(tokens[-1].content)):
            typed, tokens[-1].content = braces[1], tokens[-1].content[: braces.start()]
        given = attributes(self._page.reading.splices.plain(typed), kind, self._page.place(line), self._diagnostics)
        return stripped(self._running.text(tokens, line)), given

    def _table(self, node: SyntaxTreeNode, caption_node: SyntaxTreeNode | None) -> Table:
        rows = [row for part in node.children for row in part.children]
        # Markdown takes a caption straight below a table for its last row.
        if len(rows) > 1 and "|" not in self._lines[_line(rows[-1])] and _is_caption(rows[-1].children[0]):
            caption_node = rows.pop().children[0]
        caption: Text = ()
        given = Attributes()
        if caption_node is not None:
            tokens = _tokens(caption_node)
            tokens[0].content = _CAPTION.sub("", tokens[0].content, count=1)
            caption, given = self._titled(tokens, _line(caption_node), "tab")
        for row in rows[1:]:
            self._check_width(row)
        cells = [[stripped(self._running.text(_tokens(cell), _line(row))) for cell in row.children] for row in rows]
        aligned = [str(cell.attrs.get("style", "")).removeprefix("text-align:") for cell in rows[0].children]
        table = prose_table(cells, aligned, self._page.reading.decimal_sign)
        return replace(table, label=given.label, caption=caption, place=self._page.place(_line(node)))

    def _check_width(self, row: SyntaxTreeNode) -> None:
        """Markdown would cut off the cells beyond the header's, and shift nothing back."""
        typed = self._lines[_line(row)].strip().lstrip("> ").removeprefix("|")
        found = len(escapedSplit(re.sub(r"(?<!\\)\|$", "", typed)))
        if found != len(row.children):
            message = f"this row has {found} cell{'' if found == 1 else 's'}, but the header has {len(row.children)}"
            hint = "leave an empty line after a table; for a | in a cell, write \\|"
            self._diagnostics.error(self._page.place(_line(row)), message, hint)


def _block_nodes(node: SyntaxTreeNode) -> Iterator[SyntaxTreeNode]:
    for child in node.children:
        if child.type != "inline":
            yield child
            yield from _block_nodes(child)


def _captions(nodes: Sequence[SyntaxTreeNode]) -> dict[SyntaxTreeNode, SyntaxTreeNode]:
    """Each table's caption: the paragraph before it, or else the one after."""
    captions: dict[SyntaxTreeNode, SyntaxTreeNode] = {}
    for table in (node for node in nodes if node.type == "table"):
        for near in (table.previous_sibling, table.next_sibling):
            if near and near.type == "paragraph" and _is_caption(near) and near not in captions.values():
                captions.setdefault(table, near)
    return captions


def _is_caption(node: SyntaxTreeNode) -> bool:
    tokens = _tokens(node)
    return bool(tokens and tokens[0].type == "text" and _CAPTION.match(tokens[0].content))


def _tokens(node: SyntaxTreeNode) -> list[Token]:
    inline = node.children[0].token
    return inline.children or [] if inline else []


def _line(node: SyntaxTreeNode) -> int:
    return node.map[0] if node.map else _line(node.parent) if node.parent else 0
