from kcreport.model.document import Byline, Cover, Document, Listing, Paragraph
from kcreport.model.text import Footnote, Span
from kcreport.render.abstract import render_abstract


def test_the_abstract_is_plain_text_under_the_title_and_the_mark_of_the_stage():
    cover = Cover(
        "TEST.M-K1",
        "Pressure",
        "draft-a",
        "Draft A",
        mark="Confidential",
        authors=(Byline("First author", (1,)), Byline("Second author", (1, 2))),
        affiliations=("Lab A", "Lab B"),
    )
    abstract = (
        Paragraph(("Within 10", Span("sup", ("−6",)), Footnote(("Not here.",)), ".")),
        Listing(((Paragraph(("one",)),), (Paragraph(("two",)), Paragraph(("more",)))), start=1),
    )
    assert render_abstract(Document(cover, abstract, ())).decode() == (
        "TEST.M-K1\nPressure\nDraft A\nConfidential\n\n"
        "First author (1), Second author (1, 2)\n(1) Lab A\n(2) Lab B\n\n"
        "Abstract\n\nWithin 10⁻⁶.\n\n1. one\n2. two\n   more\n"
    )
