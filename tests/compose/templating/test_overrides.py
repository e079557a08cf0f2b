"""A folder's own templates for the generated text."""

import re
from pathlib import Path
from typing import get_args

import pytest

from kcreport.cache import Cache
from kcreport.compose.templating import environment
from kcreport.model.document import Equation, Heading
from kcreport.model.table import Table
from kcreport.model.text import Span, plain
from kcreport.pipeline.options import Options
from kcreport.resources import TEMPLATES
from kcreport.settings.method import MethodName
from tests.support.prose import compiled, faults, headings, paragraphs, section
from tests.support.stages import issue, run

PAGE = (Path(__file__).parents[3] / "docs" / "templates.md").read_text(encoding="utf-8")
MEAN = "templates/methods/weighted-mean.md"
RESULTS = "templates/sections/results.md"


def shipped():
    paths = (path for kind in ("sections", "methods") for path in (TEMPLATES / kind).rglob("*.md"))
    return {f"templates/{path.relative_to(TEMPLATES).as_posix()}": path.read_text(encoding="utf-8") for path in paths}


@pytest.mark.parametrize("locale", ["en", "de"])
def test_copies_of_the_templates_give_the_same_report(tmp_path, locale):
    options, prose = Options((), stage="final", locale=locale), {"text/results.md": "Ours."}
    usual = compiled(tmp_path / "a", prose, options=options)
    copied = compiled(tmp_path / "b", prose | shipped(), options=options)
    assert (copied.document.abstract, copied.document.body) == (usual.document.abstract, usual.document.body)
    assert copied.warnings == ()
    assert copied.digest != usual.digest


def test_the_examples_of_the_manual(tmp_path):
    files = dict(re.findall(r"(?ms)^```\w+ (\S+)\n(.*?)^```$", PAGE))
    report = compiled(tmp_path, files)
    assert report.warnings == ()
    assert "3 Measurement results" in headings(report.document)
    assert paragraphs(section(report.document, "results"))[0].startswith("The participants sent 6 results")
    evaluation = " ".join(paragraphs(section(report.document, "evaluation")))
    assert "As the protocol lays down, the reference value xR" in evaluation
    assert "The minus sign holds" in evaluation
    assert "The reference value is the inverse-variance mean." in paragraphs(report.document.abstract)[0]


def test_the_facts_of_the_manual_exist(tmp_path):
    rows = re.findall(r"(?m)^\| `((?:sections|methods)/\S+)` \| (.*) \|$", PAGE)
    files = {
        f"templates/{name.replace('METHOD', 'weighted-mean')}": "".join(
            f"{{% set fact = {fact} %}}\n" for fact in re.findall(r"`([\w.]+)`", facts)
        )
        for name, facts in rows
    }
    assert len(files) > 8
    assert compiled(tmp_path, files).warnings == ()


def test_a_method_can_be_added_to(tmp_path):
    files = {MEAN: '{% include "methods/weighted-mean.md" %}\n\nAs *agreed*.\n\n$$ X_0 = 1 $$ {#eq:ours}'}
    usual = section(compiled(tmp_path / "a").document, "evaluation")
    longer = section(compiled(tmp_path / "b", files).document, "evaluation")
    assert [text for text in paragraphs(longer) if text not in paragraphs(usual)] == ["As agreed."]
    assert any(Span("italic", ("agreed",)) in getattr(block, "text", ()) for block in longer)
    assert [block.tex for block in longer if isinstance(block, Equation) and block.label == "eq:ours"] == ["x_0 = 1"]


def test_a_method_is_overridden_in_every_format(tmp_path):
    report = compiled(tmp_path, {MEAN: "We took the mean."}, options=Options(("html",)))
    assert b"We took the mean." in report.files["report.html"]
    assert "The reference value is the weighted mean." in paragraphs(report.document.abstract)[0]


def test_one_name_for_the_weighted_mean_does_not_hide_what_the_other_methods_are(tmp_path):
    found = section(
        compiled(tmp_path, {MEAN: "{% block name %}agreed mean{% endblock %}"}).document, "reference-values"
    )
    table = next(block for block in found if isinstance(block, Table) and block.label == "tab:sensitivity")
    names = [plain(row.cells[0].text) for row in table.rows[1:3]]
    assert names == [
        "(a) Weighted mean after removal of outliers",
        "(b) Weighted mean of the largest consistent subset",
    ]


def test_a_file_without_facts_is_a_frame(tmp_path):
    files = {RESULTS: "# Ours\n\n{{ generated }}\n\nOf {{ labs }}.", "templates/sections/conclusions.md": "{{ labs }}."}
    document = compiled(tmp_path, files).document
    assert paragraphs(section(document, "results"))[-1] == "Of Lab A, Lab B and Lab C."
    assert paragraphs(section(document, "results"))[0].startswith("In all, 6 results")
    assert paragraphs(section(document, "conclusions")) == ["Lab A, Lab B and Lab C."]


def test_a_table_that_a_template_leaves_out_can_be_placed_by_the_prose(tmp_path):
    files = {RESULTS: "There are {{ count }}.\nThey are in {{ cite(tables) }}."}
    document = compiled(tmp_path / "a", files).document
    assert paragraphs(section(document, "results")) == ["There are 6."]
    assert "3 Results" in headings(document)
    document = compiled(tmp_path / "b", files | {"text/introduction.md": '{{ table("results") }}'}).document
    assert paragraphs(section(document, "results")) == ["There are 6. They are in Table 1."]


@pytest.mark.parametrize(
    ("file", "typed", "expected"),
    [
        (RESULTS, "{{ tables }}\n\n{{ cuont }}", ':3: unknown variable "cuont"'),
        (RESULTS, "{{ tables }}\nIt is {{ uncertainty.low }}.", ':2: this fact has no "low"'),
        (RESULTS, "{{ tables }}\n{{ cite(graphs) }}", ":2: there is no table or graph to cite"),
        (RESULTS, "{{ tables }}\n{{ uncertainty.__class__ }}", ':2: this fact has no "__class__"'),
        (RESULTS, "{{ tables }}\n{{ tables.blocks }}", ':2: this value has no "blocks"'),
        (RESULTS, '{{ tables }}\n{% include "../../a.md" %}', ':2: "../../a.md" is outside'),
        (RESULTS, "{% trans %}One{% pluralize %}Two{% endtrans %}", ":1: a sentence with a plural needs its count"),
        (RESULTS, "{{ count }}\n{% if %}", ":2: Expected an expression"),
        (MEAN, "Fine.\n\n$$ \\nosuch $$", ":3: bad TeX"),
        (MEAN, "Fine.\n{% block name %}\n{{ nosuch }}\n{% endblock %}", ':3: unknown variable "nosuch"'),
        (MEAN, "Fine.\n\nSee [@nosuch].", ':3: unknown source "nosuch"'),
        (MEAN, "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}", ":1: this takes too"),
    ],
)
def test_a_fault_is_told_at_its_line(tmp_path, file, typed, expected):
    [found] = faults(tmp_path, {file: typed})
    assert found.startswith(file + expected)


def test_a_misspelt_file_is_not_passed_over(tmp_path):
    [warning] = compiled(tmp_path, {"templates/methods/weighted_mean.md": "Ours."}).warnings
    assert (warning.message, warning.hint) == ('there is no method "weighted_mean"', 'did you mean "weighted-mean"?')


def test_values_are_never_markup(tmp_path):
    name = "*A* $X$ {{ 1 }} [@b] <i>"
    results = f"lab,pressure,value,u\n{name},100,1,0.1\n- B,100,2,0.1\nC,100,1,0.01\n"
    own = {RESULTS: "Ours are {{ count }} of {{ labs }}."}
    document = compiled(tmp_path, own, results=results).document
    assert f"Ours are 3 of {name}, - B and C." in paragraphs(document.body)
    assert f"laboratories: {name}, - B and C." in paragraphs(document.abstract)[0]
    assert any(text.startswith("- B at 100 hPa, En") for text in paragraphs(document.body))


def test_a_sentence_of_the_pilots_can_be_translated(tmp_path):
    files = {
        RESULTS: "We have {{ count }}.",
        "templates/locale/de.po": 'msgid "We have {count}."\nmsgstr "Da: {count}."',
    }
    report = compiled(tmp_path, files, options=Options((), locale="de"))
    assert (paragraphs(section(report.document, "results")), report.warnings) == (["Da: 6."], ())


def test_an_issued_version_keeps_its_templates(tmp_path):
    compiled(tmp_path, {MEAN: "We took the mean."})
    assert issue(tmp_path).exit_code == 0
    (tmp_path / MEAN).write_text("Another text.", encoding="utf-8")
    assert [path.read_text(encoding="utf-8") for path in tmp_path.glob(f"issued/**/{MEAN}")] == ["We took the mean."]
    assert run("verify", tmp_path).exit_code == 0


def test_kept_code_gives_the_same_text_and_holds_nothing_of_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(Cache, "of_user", lambda: Cache(tmp_path / "cache"))
    bodies = []
    for text in ("First words.", "First words.", "Other words."):
        monkeypatch.setattr(environment, "_compiled", {})
        bodies.append(compiled(tmp_path / "folder", {MEAN: text}, options=Options((), cache=True)).document.body)
    assert bodies[0] == bodies[1] != bodies[2]
    kept = [path.read_bytes() for path in (tmp_path / "cache").glob("template-*")]
    assert kept and not any(b"First words" in code for code in kept)


@pytest.mark.parametrize("method", sorted(set(get_args(MethodName)) - {"given"}))
def test_each_estimator_has_a_name_and_an_equation_for_its_differences(method):
    source = (TEMPLATES / "methods" / f"{method}.md").read_text(encoding="utf-8")
    assert "{% block name %}" in source and "{% block equivalence %}" in source


@pytest.mark.parametrize(
    ("stage", "settings", "in_appendix"),
    [
        ("draft-a", "", False),
        ("final", "", True),
        ("final", "[report]\nappendices = []", True),
        ("final", '[tables]\nsensitivity = "body"', False),
        ("draft-a", '[tables]\nsensitivity = "appendix"', True),
    ],
)
def test_the_other_methods_move_to_an_appendix(tmp_path, stage, settings, in_appendix):
    document = compiled(tmp_path, settings=settings, options=Options((), stage=stage)).document
    labels = [block.label for block in document.body if isinstance(block, Heading | Table)]
    assert labels.index("sec:results") < labels.index("sec:reference-values") < labels.index("sec:sensitivity")
    assert (labels.index("tab:sensitivity") > labels.index("sec:conclusions")) == in_appendix
    assert ("compared in Appendix A." in paragraphs(section(document, "reference-values"))[-1]) == in_appendix


def test_the_pilots_appendix_keeps_its_letter_after_draft_a(tmp_path):
    document = compiled(tmp_path, {"text/appendix-budget.md": "Ours."}, options=Options((), stage="final")).document
    assert headings(document)[-2:] == ["A Budget", "B Evaluation by other methods"]
