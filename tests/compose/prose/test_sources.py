import pytest

from kcreport.compose import method
from kcreport.compose.language import Language
from kcreport.compose.translator import Translator
from kcreport.model.document import Bibliography, Heading
from kcreport.model.text import Hyperlink, Span
from kcreport.settings.report import Numbers
from tests.support.prose import compiled, faults, paragraphs, section, words

SOURCES = method.sources(Translator(Language(), Numbers()))
BIB = r"""@string{jmt = "Journal of Made-up Tests"}
@article{one,
  author = {M{\"u}ster, Anna Bea and van der Probe, Jean-Luc},
  title = {On {SI} units \& $\chi^2$ at 95\%, \emph{again}},
  journal = jmt, volume = 39, number = 6, pages = {589--595}, year = 2002, doi = {10.0000/a_b}
}
@techreport{two, author = {{Test Institute} and others}, title = {A guide}, institution = {TI}, number = {R-1},
  year = 1999, url = {javascript:alert(1)}}
@misc{uncited, title = {\unknowncommand}}
"""


def sources(document):
    [listed] = (block for block in document.body if isinstance(block, Bibliography))
    return {source.label: source for source in listed.sources}


def test_sources_are_numbered_by_first_citation_and_close_the_body(tmp_path):
    files = {
        "text/references.md": "- [@a] First, see [@d].\n- [@b]: Second.\n- Never cited.\n- [@c] Third.\n\n[@d] Fourth.",
        "text/abstract.md": "As in [@b].",
        "text/introduction.md": "See [@a; @b].",
        "text/appendix-more.md": "And [@c].",
    }
    document = compiled(tmp_path, files).document
    listed = sources(document)
    assert [source.number for source in listed.values()] == [f"[{n + 1}]" for n in range(len(listed))]
    own = [words(source.text) for label, source in listed.items() if label not in SOURCES]
    assert own == ["Second.", f"First, see {listed['d'].number}.", "Third.", "Never cited.", "Fourth."]
    assert paragraphs(section(document, "introduction"))[0] == "See [2], [1]."
    assert 0 < len(listed.keys() & SOURCES.keys()) < len(SOURCES)
    labels = [block.label for block in document.body if isinstance(block, Heading) and block.level == 1]
    assert labels[-3:] == ["sec:conclusions", "sec:references", "sec:appendix-more"]


def test_nothing_cited_gives_no_references_section(tmp_path):
    document = compiled(tmp_path, settings='[report]\nsections = ["results"]').document
    assert [block.label for block in document.body if isinstance(block, Heading)] == ["sec:results"]


def test_numbers_typed_by_hand_are_a_warning(tmp_path):
    [warning] = compiled(tmp_path, {"text/references.md": "1. A book."}).warnings
    assert "will not keep its number" in warning.message


def test_bibtex(tmp_path):
    listed = sources(compiled(tmp_path, {"text/refs.bib": BIB, "text/introduction.md": "[@two] [@one]"}).document)
    assert "uncited" not in listed
    assert words(listed["one"].text) == (
        "A. B. Müster and J.-L. van der Probe, “On SI units & χ² at 95%, again”, "
        "Journal of Made-up Tests 39(6) (2002) 589–595, doi:10.0000/a_b."
    )
    assert Span("bold", ("39",)) in listed["one"].text
    assert Hyperlink("https://doi.org/10.0000/a_b", ("doi:10.0000/a_b",)) in listed["one"].text
    assert words(listed["two"].text) == "Test Institute et al., A guide, TI, R-1 (1999), javascript:alert(1)."
    assert not any(isinstance(inline, Hyperlink) for inline in listed["two"].text)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("", "refs.bib:9: unknown command \\unknowncommand"),
        ("@misc{x, title = nothing}", "refs.bib:10: bad BibTeX"),
        ("@misc{x, title {a}}", "refs.bib:10: bad BibTeX"),
        ("@misc{one, title = {a}}", "refs.bib:10: bad BibTeX"),
        ("@string{a = jmt # jmt}", "refs.bib:10: a @string that is joined"),
    ],
)
def test_bad_bibtex(tmp_path, more, expected):
    [found] = faults(tmp_path, {"refs.bib": BIB + more, "text/introduction.md": "[@uncited]"})
    assert found.startswith(expected)
