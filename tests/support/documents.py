"""Documents built by hand, with every kind of block and the shapes of table that real reports have."""

import base64
import datetime
import io
import random
from dataclasses import replace

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder
from kcreport.model.chart import Category, Mark, Panel, Plot, Series
from kcreport.model.document import (
    Bibliography,
    Byline,
    Cover,
    Document,
    Equation,
    Figure,
    Heading,
    Image,
    Listing,
    Paragraph,
    Quotation,
    Source,
    Verbatim,
)
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import CrossReference, Footnote, Hyperlink, LabName, Math, Span
from kcreport.numbers import NumberFormat
from kcreport.render.context import Context

LABS = tuple(f"Lab {letter}" for letter in "ABCDEFGHIJKLMN")
NUMBERS = NumberFormat(decimal_sign=",")
PROSE = (
    "The transfer standard was carried by hand from one laboratory to the next, and came back to the pilot after "
    "every third visit. Each laboratory measured three cycles after a day of settling, and reported their mean. "
)
COVER = Cover(
    id="DEMO.P-K1",
    title="A fictional comparison of gauge pressure from 10 kPa to 120 kPa",
    stage="draft-a",
    stage_name="Draft A, version 2",
    subtitle="Key comparison",
    number="Report 17",
    date=datetime.date(2026, 3, 2),
    authors=(Byline("First Author", (1,)), Byline("Second Author", (1, 2))),
    affiliations=("Lab A, Pressure section", "Lab B, Mechanics"),
    details=(("Pilot laboratory", "Lab A"), ("Comments by", "30 April 2026")),
    mark="Confidential to the participants",
    notice="Its results may change, and must not be quoted or passed on.",
    note=("All names and numbers are invented.",),
    keywords=("pressure", "comparison"),
)


def context_in(root, files=None, cache=None):
    """A context whose folder holds `files`, given as text or bytes by name."""
    for name, content in (files or {}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return Context(Folder(root), cache or Cache(), Diagnostics())


def document_of(*body, **changes):
    return replace(Document(COVER, (), body, numbers=NUMBERS, labs=LABS), **changes)


def letter_of(*body, **changes):
    """A sheet, which is the shortest document."""
    return document_of(*body, kind="sheet", **changes)


def symbol(letter, subscript="", unit=""):
    lowered = (Span("sub", (subscript,)),) if subscript else ()
    return (Span("italic", (letter,)), *lowered, *([f" / {unit}"] if unit else ()))


def photograph(width=300, height=160):
    from PIL import Image as Pillow

    saved = io.BytesIO()
    Pillow.linear_gradient("L").resize((width, height)).save(saved, "PNG")
    return Image(saved.getvalue(), "image/png")


def awkward_pictures():
    """A red JPEG in CMYK, a grey PNG with 16 bits, and SVG files that hold those or an ordinary red PNG."""
    from PIL import Image as Pillow

    def saved(mode, colour, kind):
        file = io.BytesIO()
        Pillow.new(mode, (16, 16), colour).save(file, kind)
        return Image(file.getvalue(), f"image/{kind.lower()}")

    def drawing(inner):
        address = f"data:{inner.media_type};base64,{base64.encodebytes(inner.data).decode()}"
        content = f'<image width="16" height="16" href="{address}"/>'
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16">{content}</svg>'
        return Image(svg.encode(), "image/svg+xml")

    bitmaps = saved("CMYK", (0, 255, 255, 0), "JPEG"), saved("I;16", 128 * 257, "PNG")
    return (*bitmaps, *map(drawing, (*bitmaps, saved("RGB", (255, 0, 0), "PNG"))))


def number_table(number, rows=12, groups=1, *, en=True, may_turn=False):
    """Groups of D, U and En, headed by laboratories if there are several."""
    draw = random.Random(number)
    columns = (Column(symbol("D", unit="hPa")), Column(symbol("U", unit="hPa")), Column(symbol("E", "n")))[: 2 + en]
    labs = [LABS[n] if n < len(LABS) else f"Lab {n}" for n in range(groups)]

    def cells():
        d, U = draw.gauss(0, 0.12), draw.uniform(0.15, 0.4)
        failed = abs(d) > U
        verdict = Cell(NUMBERS.fixed(d / U, 2), "*" * failed, failed)
        return (Cell(NUMBERS.fixed(d, 3)), Cell(NUMBERS.fixed(U, 3)), verdict)[: len(columns)]

    return Table(
        f"tab:{number}",
        ("Differences, with their expanded uncertainties.",),
        (Column(symbol("p", unit="kPa")), Column(("Direction",), "left")),
        tuple(Group(columns, (LabName(lab, lab),), lab) if groups > 1 else Group(columns) for lab in labs),
        tuple(
            Row((Cell(str(10 * (n + 1))), Cell(("up", "down")[n % 2]), *(cell for _ in labs for cell in cells())))
            for n in range(rows)
        ),
        notes=(("* The result does not agree.",),),
        may_turn=may_turn,
        number=f"Table {number}",
    )


def awkward_table(number):
    """Mixed decimals, digit groups, brackets, marks, a gap and a changed cell."""
    values = (
        (Cell("12\u202f345,678\u202f90"), Cell("(25)")),
        (Cell("−0,5", "*†", failed=True), Cell("(1,2)")),
        (Cell("7,25", changed=True), Cell("(130)")),
        (Cell("–"), Cell()),
        (Cell("4,5\u00a0×\u00a010⁻⁶", "a"), Cell("(3)")),
    )
    rows = tuple(Row((Cell((LabName(lab, lab),)), *cells), lab) for lab, cells in zip(LABS, values, strict=False))
    group = Group((Column(symbol("x")), Column(())), ("Result",))
    stub = (Column(("Laboratory",), "left"),)
    return Table(f"tab:{number}", ("Awkward numbers.",), stub, (group,), rows, number=f"Table {number}")


def text_table(number, rows=4):
    institute = "Institutul Fictiv de Măsurări și Încercări, Viện Đo lường, Εργαστήριο, Лаборатория"
    columns = (Column(("Institute",), "left"), Column(("Technique",), "left"), Column(symbol("u", unit="Pa")))
    cells = (Cell(institute), Cell("Pressure balance with a bell jar and a barometer"))
    return Table(
        f"tab:{number}",
        ("The participants.",),
        (Column(("Laboratory",), "left"),),
        (Group(columns),),
        tuple(Row((Cell(f"Lab {n}"), *cells, Cell(NUMBERS.fixed(4.5 * n, 1 + n % 2)))) for n in range(rows)),
        number=f"Table {number}",
    )


def graph(number):
    marks = tuple(
        Mark(n, n % 3 / 10 - 0.1, n % 3 / 10 - 0.3, n % 3 / 10 + 0.1, lab, values=f"{lab}: d = {n % 3 - 1}")
        for n, lab in enumerate(LABS)
    )
    panel = Panel((Series(marks),), symbol("d", unit="hPa"), categories=tuple(Category(lab, lab) for lab in LABS))
    caption = ("Degrees of equivalence.",)
    return Figure(f"fig:{number}", caption, Plot((panel,)), "A graph of equivalence", f"Figure {number}")


def section(number, title, **more):
    return Heading(number.count(".") + 1, (title,), f"sec:{number}", number=number, **more)


def rich_document(**changes):
    sentence = (
        LabName("Lab B", "Lab B"),
        " found 12\u202f345,678\u202f9 Pa, with ",
        Math(r"u = \sqrt{u_1^2 + u_2^2}"),
        " of 4,5\u00a0×\u00a010⁻⁶",
        Footnote(("As stated in its certificate.",), 1),
        "; see ",
        CrossReference("tab:4", "Table 4"),
        ", ",
        CrossReference("gum", "[1]"),
        " and ",
        Hyperlink("https://example.org/protocol", ("the protocol",)),
        ". ",
        PROSE,
    )
    body = (
        section("1", "Participants"),
        Paragraph((PROSE * 2,)),
        text_table(1),
        Listing(((Paragraph(("Settle for a day.",)),), (Paragraph(("Measure three cycles.",)),)), start=3),
        Quotation((Paragraph((PROSE,)),)),
        Verbatim("kcreport build folder"),
        Figure("fig:1", ("The transfer standard.",), photograph(), "A grey ramp", "Figure 1"),
        section("2", "Evaluation"),
        section("2.1", "The reference value"),
        Paragraph(sentence),
        Equation(r"x_\mathrm{R} = \frac{\sum_i x_i / u_i^2}{\sum_i 1 / u_i^2}", "eq:mean", "(1)"),
        awkward_table(2),
        section("2.2", "Degrees of equivalence"),
        graph(2),
        number_table(3),
        number_table(4, groups=13),
        number_table(5, rows=90),
        section("3", "Matrix"),
        number_table(6, rows=30, groups=30, en=False, may_turn=True),
        Heading(1, ("References",), "sec:references", numbered=False),
        Bibliography((Source("gum", ("JCGM 100:2008, ", Span("italic", ("Evaluation of measurement data",))), "[1]"),)),
        section("A", "Further results", appendix=True),
        Paragraph((PROSE,)),
    )
    colophon = ("Digest of the inputs: ", Span("code", ("0123abcd",)))
    given = {"abstract": (Paragraph((PROSE,)),), "lists": ("tables", "figures"), "colophon": colophon}
    return document_of(*body, **given | changes)


def rendered(render, document, root, files=None):
    """The file, and the faults as they are printed. Fonts are subset once, in the cache that the tests share."""
    context = context_in(root, files, Cache.of_user())
    return render(document, context), [str(found) for found in context.diagnostics]
