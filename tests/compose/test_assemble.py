import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kcreport.model.document import Bibliography, Equation, Figure, Heading, Paragraph, walk
from kcreport.model.table import Table
from tests.support.folders import RESULTS
from tests.support.prose import compiled, faults, headings, paragraphs, references, section, words

WITHDRAWAL = '[[change]]\nkind = "withdrawal"\nlab = "Lab C"\ndecision = "accepted"\nreason = "A leak."'
EXTRA = '[[table]]\nname = "extra"\nfile = "extra.csv"\ncaption = "Extra"\n'


def exhibits(blocks):
    return [block.label for block in blocks if isinstance(block, Table | Figure)]


def check_whole(document):
    """No gaps in the numbers, no empty section, and every reference shows its target's number."""
    blocks = list(walk((*document.abstract, *document.body)))
    for kind, pattern in ((Table, "Table\u00a0{}"), (Figure, "Figure\u00a0{}"), (Equation, "({})")):
        numbers = [block.number for block in blocks if isinstance(block, kind) and block.number]
        assert numbers == [pattern.format(n + 1) for n in range(len(numbers))]
    for block, following in zip(blocks, [*blocks[1:], Heading(1, ())], strict=True):
        assert not (isinstance(block, Heading) and isinstance(following, Heading) and following.level <= block.level)
    targets = [block for block in blocks if hasattr(block, "label")]
    targets += [source for block in blocks if isinstance(block, Bibliography) for source in block.sources]
    numbers = {target.label: target.number for target in targets}
    assert all(one.shown.endswith(numbers[one.label]) for one in references(blocks))


def test_without_prose_the_report_is_whole(tmp_path):
    result = compiled(tmp_path)
    check_whole(result.document)
    assert headings(result.document)[0] == "1 Introduction" and result.warnings == ()
    assert not any("Circulation" in heading for heading in headings(result.document))


def test_prose_comes_first_unless_it_places_or_drops_the_generated_part(tmp_path):
    generated = paragraphs(section(compiled(tmp_path).document, "conclusions"))
    for typed, expected in {
        "Mine.": ["Mine.", *generated],
        "A.\n{{ generated }}\nB.": ["A.", *generated, "B."],
        "Mine. {{ drop(generated) }}": ["Mine."],
        "": generated,
    }.items():
        assert (
            paragraphs(section(compiled(tmp_path, {"text/conclusions.md": typed}).document, "conclusions")) == expected
        )


def test_the_abstract_is_replaced_and_may_include_the_generated_one(tmp_path):
    generated = paragraphs(compiled(tmp_path).document.abstract)
    for typed, expected in {"# Abstract\nMine.": ["Mine."], "{{ generated }} Mine.": [*generated, "Mine."]}.items():
        assert paragraphs(compiled(tmp_path, {"text/abstract.md": typed}).document.abstract) == expected


def test_renamed_and_added_sections(tmp_path):
    files = {
        "text/Introduction.md": "# Scope {#sec:scope}\n[@sec:scope], [@sec:introduction], [@sec:b], [@sec:thanks]",
        "text/lessons_learnt.md": "x",
        "text/acknowledgements.md": "# Thanks {#sec:thanks -}\nx",
        "text/appendix-10-last.md": "x\n\n## Detail {#sec:b}\nx",
        "text/appendix-9-raw-data.md": "x",
        "text/empty.md": "# Nothing\n{% if false %}x{% endif %}",
    }
    document = compiled(tmp_path, files).document
    titles = [heading.lstrip("0123456789 ") for heading in headings(document)]
    assert titles[0] == "Scope"
    assert titles[-6:] == ["Lessons learnt", "Conclusions", "Thanks", "References", "A Raw data", "B Last"]
    assert paragraphs(section(document, "introduction"))[0] == "Section 1, Section 1, Appendix B.1, “Thanks”"
    check_whole(document)


def test_the_settings_reorder_and_drop(tmp_path):
    outline = '[report]\nsections = ["conclusions", "notes"]\nappendices = ["raw", "results"]'
    files = {"text/notes.md": "x", "text/appendix-raw.md": "x", "text/introduction.md": "Lost."}
    result = compiled(tmp_path, files, outline)
    assert headings(result.document) == ["1 Conclusions", "2 Notes", "A Raw", "B Results"]
    assert [str(one.place) for one in result.warnings] == ["text/introduction.md"]


def test_a_fault_in_the_outline(tmp_path):
    unknown, twice = faults(tmp_path, {}, '[report]\nsections = ["result", "link"]\nappendices = ["link"]')
    assert unknown == 'comparison.toml:15: unknown section "result" in report.sections'
    assert twice == 'comparison.toml:16: the section "link" is listed twice'


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("text/conclusion.md", 'a section of its own, beside "conclusions"'),
        ("text/introduction.md.txt", "this file is not used"),
        ("text/old/results.md", "this text is not in the report"),
        ("templates/sections/result.md", 'there is no section "result"'),
    ],
)
def test_no_file_vanishes_silently(tmp_path, file, message):
    [warning] = compiled(tmp_path, {file: "Text.", "text/_aside.md": "{{", "text/.hidden.md": "{{"}).warnings
    assert warning.place.file == file and message in warning.message


def test_leaving_out_the_changes_is_a_warning(tmp_path):
    [warning] = compiled(tmp_path, {"changes.toml": WITHDRAWAL}, '[report]\nsections = ["results"]').warnings
    assert "record of withdrawals" in warning.message


@pytest.mark.parametrize("file", ["MIRS-IMT-LMT.md", "mirs_imt_lmt.md", "MIRS/IMT/LMT.md"])
def test_a_subsection_for_each_participant(tmp_path, file):
    files = {
        f"text/participants/{file}": "Of {{ lab }}.\n\n## Method\nx",
        "text/participants/lab-c.md": "# The third\n[@sec:participant-mirs-imt-lmt]",
    }
    document = compiled(tmp_path, files, results=RESULTS.replace("Lab B", "MIRS/IMT/LMT")).document
    assert headings(document, 2)[:2] == ["2.1 MIRS/IMT/LMT", "2.2 The third"]
    assert headings(document, 3)[0] == "2.1.1 Method"
    assert paragraphs(section(document, "participants"))[-3:] == ["Of MIRS/IMT/LMT.", "x", "Section 2.1"]


def test_the_text_of_a_withdrawn_laboratory_is_left_out(tmp_path):
    result = compiled(tmp_path, {"changes.toml": WITHDRAWAL, "text/participants/Lab C.md": "It found 0.3071."})
    assert "0.3071" not in repr(result.document)
    assert [one.message for one in result.warnings] == ["this text is left out, as Lab C has withdrawn"]


def test_a_text_about_an_unknown_participant(tmp_path):
    assert faults(tmp_path, {"text/participants/Lab D.md": "x"}) == [
        'text/participants/Lab D.md: unknown laboratory "Lab D"'
    ]


def test_the_folder_overrides_a_frame(tmp_path):
    frame = (
        '{% extends "sections/section.md" %}{% block content %}\n{{ generated }}\n\nHouse.\n\n{{ prose }}{% endblock %}'
    )
    files = {"templates/sections/conclusions.md": frame, "text/conclusions.md": "# End\nMine."}
    document = compiled(tmp_path, files).document
    assert paragraphs(section(document, "conclusions"))[-2:] == ["House.", "Mine."]
    assert headings(document)[-2].endswith(" End")
    [warning] = compiled(tmp_path, files | {"templates/sections/conclusions.md": "House."}).warnings
    assert warning.place.file == "text/conclusions.md"


def test_a_placed_table_or_graph_moves(tmp_path):
    typed = '{{ table("reference") }}\n{{ figure("results-*") }}\n{{ table("tab:doe-lab-*") }}'
    outline = '[report]\nsections = ["introduction", "reference-values"]'
    document = compiled(tmp_path, {"text/introduction.md": typed}, outline).document
    assert exhibits(section(document, "introduction")) == [
        *("tab:reference", "fig:results-100", "fig:results-200", "tab:doe-lab-a", "tab:doe-lab-b", "tab:doe-lab-c")
    ]
    assert exhibits(document.body).count("tab:reference") == 1
    assert paragraphs(section(document, "reference-values"))[0].startswith(
        "The reference value at each point is listed in Table 1,"
    )
    check_whole(document)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ('{{ table("doe-lab-a") }}', "in Table 1, Table {1} and Table {2},"),
        ('{{ drop("tab:doe-lab-c") }}', "in Table {0} and Table {1},"),
        ("", "in Table {0} to Table {2},"),
    ],
)
def test_a_range_of_tables_stays_true(tmp_path, typed, expected):
    document = compiled(tmp_path, {"text/introduction.md": typed}).document
    numbers = [one.number[6:] for one in document.body if isinstance(one, Table) and one.label.startswith("tab:doe")]
    assert f"d of each result is listed {expected.format(*numbers)} with" in " ".join(paragraphs(document.body))


def test_dropping_takes_the_signpost_and_keeps_the_finding(tmp_path):
    document = compiled(tmp_path, {"text/results.md": '{{ drop("tab:chi-squared", "tab:doe-*") }}'}).document
    text = " ".join(paragraphs(document.body))
    assert "The results fail the χ² test" in text
    assert "The figures of the test" not in text and "The degrees of equivalence are given" not in text
    assert not any(heading.endswith(" Tables") for heading in headings(document, 2))
    check_whole(document)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ('{{ table("referense") }}', 'unknown table "referense"'),
        ('{{ table("reference") }} {{ table("reference") }}', '"tab:reference" is in the report twice'),
        ('{{ drop("tab:reference") }}[@tab:reference]', '"tab:reference" is not in the report'),
        ("## Mine {#sec:results}\nx", '"sec:results" is in the report twice'),
        ("# Second\nx", "the generated part of this section would fall under this heading"),
    ],
)
def test_faults_in_placing(tmp_path, typed, message):
    assert faults(tmp_path, {"text/introduction.md": f"x\n\n{typed}"}) == [f"text/introduction.md:3: {message}"]


def test_the_generated_part_is_placed_once(tmp_path):
    found = faults(tmp_path, {"text/results.md": "{{ generated }} {{ generated }}"})
    assert found == ["text/results.md: the generated part is placed twice"]


def test_a_table_of_the_settings_is_never_lost(tmp_path):
    files = {"extra.csv": "a,b\n1,2\n"}
    document = compiled(tmp_path, files, EXTRA + "[report]\nappendices = []").document
    assert exhibits(section(document, "tables")) == ["tab:extra"]
    document = compiled(tmp_path, files | {"text/results.md": '{{ table("extra") }}'}, EXTRA).document
    assert exhibits(section(document, "results"))[0] == "tab:extra"
    assert headings(document)[-1].endswith(" References")


_SECTIONS = [
    "introduction",
    "evaluation",
    "reference-values",
    "results",
    "degrees-of-equivalence",
    "mutual-equivalence",
]


@settings(max_examples=15)
@given(names=st.lists(st.sampled_from(_SECTIONS), unique=True), cut=st.integers(0, 6))
def test_any_outline_gives_a_whole_report(tmp_path, names, cut):
    document = compiled(tmp_path, settings=f"[report]\nsections = {names[:cut]}\nappendices = {names[cut:]}").document
    check_whole(document)
    assert all(words(block.text).strip() for block in walk(document.body) if isinstance(block, Paragraph))
