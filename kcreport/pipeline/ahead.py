"""The tasks of the second process. Each is done only for the entries that it puts in the cache on the way."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostics, InputError
from kcreport.folder import Folder
from kcreport.model.document import Document, Figure, walk
from kcreport.model.table import Row, Table
from kcreport.model.text import Text
from kcreport.render.context import Context
from kcreport.resources import TEMPLATES
from kcreport.settings.appearance import Style

_LIBRARIES = ("kcreport.render.charts.renderer", "ziamath", "fontTools.subset")


def compile_templates(cache: Cache) -> None:
    """Those of the sections. Of the methods a report needs only a few."""
    from kcreport.compose.language import Language
    from kcreport.compose.prose.sandbox import PACKAGE
    from kcreport.compose.templating.environment import TextEnvironment
    from kcreport.compose.translator import Translator
    from kcreport.settings.report import Numbers

    environment = TextEnvironment(Folder(TEMPLATES), Translator(Language(), Numbers()), Diagnostics(), cache)
    # The code holds the name by which the template is asked for.
    for pattern, prefix in (("sections/*.md", PACKAGE), ("sections/parts/*.md", "")):
        for path in sorted(TEMPLATES.glob(pattern)):
            environment.get_template(prefix + path.relative_to(TEMPLATES).as_posix())


def prepare_drawing(cache: Cache, style: Style, folder: Folder) -> None:
    """Loads the libraries, and completes the fonts for the usual characters. Few reports need others built."""
    from kcreport.render.fonts import typefaces
    from kcreport.render.html.faces import faces

    with suppress(InputError):
        for face in faces(typefaces(style, folder), ""):
            face.whole(cache)
    for name in _LIBRARIES:
        import_module(name)


def with_few_rows(document: Document) -> Document:
    """It has the same drawings and characters, and is quicker to send and to render."""
    characters: set[str] = set()
    texts: set[Text] = set()

    def adds_something(row: Row) -> bool:
        known = len(characters), len(texts)
        for cell in row.cells:
            characters.update(cell.mark)
            if isinstance(cell.text, str):
                characters.update(cell.text)
            else:
                texts.add(cell.text)
        return known != (len(characters), len(texts))

    body = (
        replace(block, rows=tuple(filter(adds_something, block.rows)) or block.rows[:1])
        if isinstance(block, Table)
        else block
        for block in document.body
    )
    return replace(document, body=tuple(body))


def draw(cache: Cache, document: Document, folder: Folder) -> None:
    """The graphs, formulas and fonts of the HTML. The graphs come first, as the PDF needs them first."""
    from kcreport.render.charts import chart_svgs
    from kcreport.render.html import render_html

    context = Context(folder, cache, Diagnostics())
    blocks = walk((*document.abstract, *document.body))
    chart_svgs([block for block in blocks if isinstance(block, Figure)], document, context)
    render_html(document, context)
