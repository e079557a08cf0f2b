"""Runs Typst: once to measure, and once to set the pages."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

from kcreport.diagnostics import fault
from kcreport.model.document import Document
from kcreport.render.context import Context
from kcreport.render.fit import text_area
from kcreport.render.html.assets import glyph_warnings
from kcreport.render.paging.choosing import paginate
from kcreport.render.typst.blocks import TypstWriter
from kcreport.render.typst.body import written_body
from kcreport.render.typst.fonts import font_files
from kcreport.render.typst.measuring import BlockMeasuring
from kcreport.render.typst.page import StageTemplate

# Each is tried in turn, with the claim that it gives up.
_STANDARDS: "tuple[tuple[list[typst.PDFStandard], str], ...]" = (
    (["a-2a", "ua-1"], ""),
    (["a-2a"], "PDF/UA-1"),
    (["ua-1"], "PDF/A-2a"),
    ([], "PDF/A-2a or PDF/UA-1"),
)
_STAND_IN_DATE = re.compile(
    rb"/ModDate ?\(D:1970\d+Z\)|/CreationDate ?\(D:1970\d+Z\)"
    rb"|<xmp:(\w+Date)>1970[^<]*</xmp:\1>|<xmpMM:History>.*?</xmpMM:History>"
)
_UNREACHED = ("styles/*.css", "templates/*.html", "templates/typst/*")


def typeset(document: Document, context: Context, meanwhile: Callable[[], None]) -> bytes:
    _note_unreached(context)
    writer = TypstWriter(document, context)
    measurement, template = BlockMeasuring(writer), StageTemplate(writer)
    sources = [template.source(questions=ruler.questions) for ruler in measurement.rulers]
    context.diagnostics.raise_errors()
    context.diagnostics.extend(glyph_warnings(writer.letters.missing, context.folder))
    fonts = list(font_files(writer.typefaces, "".join(writer.letters.used), context.cache))
    files = {f"fonts/{number:02}.ttf": font for number, font in enumerate(fonts)} | writer.pictures.files
    with _sealed(files) as (compiler, main):
        font_digest = sha256(b"".join(fonts)).digest()
        for ruler, source in zip(measurement.rulers, sources, strict=True):
            with _explaining(writer):
                answers = context.cache.fetch("sizes", (source, font_digest), partial(_answers, compiler, main, source))
            ruler.learn(json.loads(answers))
        upright, turned = (text_area(document.style.paper, turned).height for turned in (False, True))
        pages = paginate(measurement.pieces(), upright, turned, measurement.taken())
        writer.inline.measuring = False
        main.write_bytes(template.source(body=written_body(pages, writer)).encode())
        # Typst leaves Python free while it works.
        with ThreadPoolExecutor(1) as pool:
            export = pool.submit(_exported, compiler)
            meanwhile()
        with _explaining(writer):
            pdf, dropped_claim = export.result()
    if dropped_claim:
        context.diagnostics.note(None, dropped_claim)
    return pdf if document.cover.date else _undated(pdf)


def _note_unreached(context: Context) -> None:
    if names := [name for pattern in _UNREACHED for name in context.folder.names(pattern)]:
        message = f"Typst's PDF is made without {', '.join(names)}"
        hint = "CSS and HTML templates reach the HTML and WeasyPrint's PDF; the settings of [style] reach all"
        context.diagnostics.note(None, message, hint)


@contextmanager
def _sealed(files: Mapping[str, bytes]) -> Iterator[tuple[typst.Compiler, Path]]:
    """A compiler that can read these files and its source, and nothing else. The source imports no package."""
    with TemporaryDirectory(prefix="kcreport-", ignore_cleanup_errors=True) as name:
        root = Path(name)
        (root / "fonts").mkdir()
        for file, content in {**files, "main.typ": b""}.items():
            (root / file).write_bytes(content)
        fonts = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[root / "fonts"])
        yield typst.Compiler(root / "main.typ", root=root, font_paths=fonts), root / "main.typ"


def _answers(compiler: typst.Compiler, main: Path, source: str) -> bytes:
    main.write_bytes(source.encode())
    return compiler.query("<answers>", field="value", one=True).encode()


def _exported(compiler: typst.Compiler) -> tuple[bytes, str]:
    """The PDF, and why it does not claim a standard, if it does not. Typst checks the standards itself."""
    refusals: list[typst.TypstError] = []
    for standards, given_up in _STANDARDS:
        try:
            # Typst insists on a date for PDF/A, and today's would change the bytes of each build.
            pdf = compiler.compile(format="pdf", pdf_standards=standards, timestamp=0)
        except typst.TypstError as error:
            refusals.append(error)
            continue
        assert isinstance(pdf, bytes)
        return pdf, given_up and f"the PDF does not claim {given_up}: {refusals[0].message}"
    raise refusals[-1]


def _undated(pdf: bytes) -> bytes:
    """Spaces take the place of the stand-in date, so that every object stays where the PDF's index has it."""
    return _STAND_IN_DATE.sub(lambda found: b" " * len(found[0]), pdf)


@contextmanager
def _explaining(writer: TypstWriter) -> Iterator[None]:
    """Typst's errors point into its source, which the pilot never sees."""
    try:
        yield
    except RuntimeError as error:
        details = getattr(error, "diagnostic", "")
        for file, (name, place) in writer.pictures.subjects.items():
            if file in details:
                raise fault(place, f"{name} cannot be drawn", "save it again as PNG, JPEG or plain SVG") from error
        message = str(error).partition(": unknown font family")[0]
        raise fault(None, f"Typst cannot set this report: {message[:300]}", "try --engine weasyprint") from error
