import pytest

from kcreport.compose.language import Language
from kcreport.compose.method.sources import sources
from kcreport.compose.translator import Translator
from kcreport.model.document import Bibliography, Heading
from kcreport.model.text import Hyperlink, Span
from kcreport.settings.report import Numbers
from tests.support.prose import compiled, faults, paragraphs, section, words

SOURCES = sources(Translator(Language(), Numbers()))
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


FAULTY = [
    ("@misc{x, title = {\\unknowncommand}}", "refs.bib:10: unknown command \\unknowncommand"),
    ("@misc{x, title = nothing}", "refs.bib:10: bad BibTeX"),
    ("@misc{x, title {a}}", "refs.bib:10: bad BibTeX"),
    ("@misc{x,\n title = {a {b},\n year = 2020\n}", "refs.bib:10: bad BibTeX"),
    ("@misc{x, title = {a}, author = {A, B, C, D}}", "refs.bib:10: bad BibTeX"),
    ("@misc{x, title = {a}}\n@misc{x, title = {b}}", 'refs.bib:11: the source "x" is also at refs.bib:10'),
    ("@string{a = a # a}\n@misc{x, title = a}", "refs.bib:11: a @string is joined"),
]


@pytest.mark.parametrize(("more", "expected"), FAULTY)
def test_a_fault_in_a_cited_entry(tmp_path, more, expected):
    [found] = faults(tmp_path, {"refs.bib": BIB + more, "text/introduction.md": "[@x]"})
    assert found.startswith(expected)


def test_a_fault_in_an_uncited_entry_stops_nothing(tmp_path):
    others = "\n".join(["By a@example.org", "@article{,\n title = {No key}}", *(entry for entry, _ in FAULTY)])
    result = compiled(tmp_path, {"refs.bib": f"{others}\n{BIB}{others}", "text/introduction.md": "[@two]"})
    assert "A guide" in words(sources(result.document)["two"].text) and not result.warnings


def cited(path, fields):
    result = compiled(path, {"refs.bib": f"@article{{x,\n{fields}\n}}", "text/introduction.md": "[@x]"})
    return sources(result.document)["x"].text, [warning.message for warning in result.warnings]


@pytest.mark.parametrize(
    "title",
    [
        r"\textsuperscript{60}{Co} \& {CO}\textsubscript{\textrm{2}}",
        r"<sup>60</sup>Co &amp; <i>CO</i><sub>2</sub>",
        r"{{\textless}sup{\textgreater}60{\textless}/sup{\textgreater}Co {\&}amp; CO$_2$}",
        r"\&lt;SUP\&gt;60\&lt;/SUP\&gt;Co \&\#38; CO\ensuremath{_{2}}",
    ],
)
def test_raised_and_lowered_text_in_a_title(tmp_path, title):
    text, warnings = cited(tmp_path, f"title = {{{title}}}")
    assert text[0].text == (Span("sup", ("60",)), "Co & CO", Span("sub", ("2",))) and not warnings


@pytest.mark.parametrize(
    ("fields", "printed"),
    [
        ("title = {T},\nmonth = June,\nkeywords = {a},\nkeywords = {b}", "T."),
        ("abstract = {A stray { brace},\n% year = 1,\ntitle = {T},\nfile = {:C$\\backslash$:/a}.pdf}", "T."),
        ("title = {T},\nnote = {Publisher: Made-up Press\n\\_eprint: https://example.org}", "T."),
        (
            "title = {T}, volume = 1, issue = 2, url = {http://a.test/a{\\_}b http://b.test}",
            "T 1(2), http://a.test/a_b.",
        ),
        (
            r"title = {{\textasciitilde}5 {\textmu}m, 20 {\textdegree}C, \{a\} {\$}1 \textalpha{} \'{\i}\v{c}}",
            "~5 µm, 20 °C, {a} $1 α íč.",
        ),
    ],
)
def test_what_reference_managers_export(tmp_path, fields, printed):
    text, warnings = cited(tmp_path, fields)
    assert (words(text), warnings) == (printed, [])


@pytest.mark.parametrize("title", [r"<mml:mi>k</mml:mi>", r"\${\textbackslash}alpha\$ rays"])
def test_markup_that_is_left_in_a_source_is_a_warning(tmp_path, title):
    _, [warning] = cited(tmp_path, f"title = {{{title}}}")
    assert "printed as it stands" in warning
