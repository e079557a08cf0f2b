"""Fills the stage's template in templates/typst/. These are kcreport's alone: a folder brings no Typst code."""

import re
from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context

from kcreport.model.document import Figure, Heading, Paragraph
from kcreport.model.table import Table
from kcreport.model.text import plain
from kcreport.render.colour import ink
from kcreport.render.fit import MM, PAPER, text_area
from kcreport.render.html.page import AFTER_NUMBER
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.source import Code, call, joined, literal
from kcreport.resources import TEMPLATES

_PAGE_FIELD = re.compile(r"\{(pages?)\}")


class StageTemplate:
    def __init__(self, writer: TypstWriter) -> None:
        self._writer, self._document = writer, writer.document
        logo = writer.document.cover.logo
        self._logo = writer.pictures.logo(logo) if logo else None

    def source(self, *, questions: list[Code] | None = None, body: Code | None = None) -> str:
        """With `questions` it sets no pages, and only measures."""
        document = self._document
        name = "sheet" if document.kind == "sheet" else document.cover.stage
        values = self._look() | self._cover() | self._front()
        return _environment().get_template(f"{name}.typ.jinja").render(values, questions=questions, body=body)

    def _look(self) -> dict[str, object]:
        document, style = self._document, self._document.style
        language, *subtags = document.language.split("-")
        return {
            "families": [typeface.family for typeface in self._writer.typefaces],
            "colour": ink(style.colour),
            "rule_colour": style.colour,
            "language": language,
            "region": next((tag for tag in subtags if len(tag) == 2 and tag.isalpha()), None),
            "line_numbers": document.line_numbers,
            "upright": _page(style.paper, turned=False),
            "turned": _page(style.paper, turned=True),
        }

    def _cover(self) -> dict[str, object]:
        document, cover, inline = self._document, self._document.cover, self._writer.inline
        string, text = inline.string, inline.text
        summary = next((plain(block.text) for block in document.abstract if isinstance(block, Paragraph)), None)
        # The odd ones are the names of the fields.
        page_words = _PAGE_FIELD.split(document.words.page)
        return {
            "about": {
                "title": f"{cover.id}: {cover.title} ({cover.stage_name})",
                "author": [author.name for author in cover.authors],
                "description": summary,
                "keywords": cover.keywords,
            },
            "date": cover.date,
            **{name: string(getattr(cover, name)) for name in ("id", "number", "stage_name", "mark", "notice")},
            "title": text(AFTER_NUMBER.sub("\\1\u00a0\\2", cover.title), 16),
            "subtitle": cover.subtitle and text(AFTER_NUMBER.sub("\\1\u00a0\\2", cover.subtitle)),
            "authors": [(string(one.name), ",".join(map(str, one.affiliations))) for one in cover.authors],
            "affiliations": [text(one) for one in cover.affiliations],
            "details": [(text(name), text(value)) for name, value in cover.details],
            "note": cover.note and text(cover.note),
            "logo": self._logo and call("picture", self._logo.file, self._logo.width, self._logo.height, None),
            "crowded": len(cover.authors) + len(cover.affiliations) + len(cover.title) // 40 > 15,
            "page_number": joined(
                call(f"count-{part}") if index % 2 else text(part) for index, part in enumerate(page_words)
            ),
        }

    def _front(self) -> dict[str, object]:
        document, string = self._document, self._writer.inline.string
        numbered = {type(one) for one in self._writer.all_blocks if isinstance(one, Table | Figure) and one.number}
        kinds = {"tables": (Table, document.words.tables), "figures": (Figure, document.words.figures)}
        return {
            "abstract_heading": string(document.words.abstract),
            "abstract": document.abstract and self._writer.blocks(document.abstract),
            "contents_heading": string(document.words.contents),
            "has_contents": any(isinstance(block, Heading) and block.label for block in document.body),
            "lists": [(kind, string(kinds[kind][1])) for kind in document.lists if kinds[kind][0] in numbered],
        }


def _page(paper: str, *, turned: bool) -> dict[str, object]:
    width, height = sorted(PAPER[paper], reverse=turned)
    area = text_area(paper, turned)
    # The text sits a little above the middle of the page.
    top = (height - area.height) / 2 - 0.5 * MM
    clearance = (6 if turned else 9) * MM
    margin = {"x": (width - area.width) / 2, "top": top, "bottom": top + MM}
    return {"width": width, "height": height, "margin": margin, "header-ascent": clearance, "footer-descent": clearance}


@cache
def _environment() -> Environment:
    """Every value is written as a literal, unless it is `Code`."""
    return Environment(
        loader=FileSystemLoader(TEMPLATES / "typst"),
        undefined=StrictUndefined,
        finalize=pass_context(lambda context, value: literal(value)),
        trim_blocks=True,
        lstrip_blocks=True,
    )
