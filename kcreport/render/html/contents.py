"""The contents, and the lists of tables and figures."""

from html import escape

from kcreport.model.document import Figure, Heading
from kcreport.model.table import Table
from kcreport.model.text import Text
from kcreport.render.html.blocks import HtmlWriter
from kcreport.render.html.inline import link_to, without_links

_DEPTH = 2


def contents(writer: HtmlWriter) -> str:
    entries = "".join(
        _entry(writer, f"level-{block.level}", block.label, block.number, block.text)
        for block in writer.document.body
        if isinstance(block, Heading) and block.level <= _DEPTH and block.label
    )
    return f'<ol class="entries">{entries}</ol>' if entries else ""


def lists(writer: HtmlWriter) -> str:
    return "".join(_list(writer, kind) for kind in writer.document.lists)


def _list(writer: HtmlWriter, kind: str) -> str:
    words = writer.document.words
    title, wanted = (words.tables, Table) if kind == "tables" else (words.figures, Figure)
    entries = "".join(
        _entry(writer, "listed", block.label, block.number, first_sentence(block.caption))
        for block in writer.all_blocks
        if isinstance(block, Table | Figure) and isinstance(block, wanted) and block.number
    )
    name = escape(title)
    return entries and f'<nav class="list" aria-label="{name}"><h2>{name}</h2><ol class="entries">{entries}</ol></nav>'


def _entry(writer: HtmlWriter, kind: str, label: str, number: str, text: Text) -> str:
    shown = f'<span class="number">{escape(number)}</span> '
    return f'<li class="{kind}"><a {link_to(label)}>{shown}{writer.text(without_links(text))}</a></li>'


def first_sentence(caption: Text) -> Text:
    """A caption's later sentences explain its signs, which a list can do without."""
    kept = list(without_links(caption))
    for index, inline in enumerate(kept):
        if isinstance(inline, str):
            follows = kept[index + 1] if index + 1 < len(kept) else " "
            words = (inline + (" " if follows == " " else "")).split(". ")
            # A short word before a full stop may be an abbreviation, as in "No. 2".
            last = words[0].rpartition(" ")[2]
            if len(words) > 1 and not (last.isalpha() and len(last) < 4 and last != words[0]):
                return (*kept[:index], words[0])
    return tuple(kept)
