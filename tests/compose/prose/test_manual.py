"""The examples of docs/writing.md and docs/languages.md. A fenced block names its file after its language."""

import re
from pathlib import Path

from kcreport.compose.prose.tree import inlines
from kcreport.model.document import Figure
from kcreport.model.text import Footnote
from kcreport.pipeline.options import Options
from tests.support.prose import blocks, compiled, headings, paragraphs, picture, section

DOCS = Path(__file__).parents[3] / "docs"


def page(name):
    return (DOCS / name).read_text(encoding="utf-8")


def example(path, name, options, **more):
    files = dict(re.findall(r"(?ms)^```\w+ (\S+)\n(.*?)^```$", page(name)))
    settings = files.pop("comparison.toml")
    return compiled(path, files | more, settings, options)


def test_the_files_of_the_writing_page_make_one_report(tmp_path):
    result = example(tmp_path, "writing.md", Options(("html",)), **{"gauge.jpg": picture("JPEG")})
    document = result.document
    assert result.warnings == ()
    assert headings(document)[-4:] == ["6 Summary", "7 References", "A Mutual equivalence", "B Uncertainty budget"]
    assert paragraphs(section(document, "participants"))[-1].endswith("Of its results, 2 agree.")
    assert paragraphs(section(document, "evaluation"))[0] == "The evaluation follows the technical protocol."
    assert "Lab C at 200 hPa, with En = 2.19" in paragraphs(section(document, "degrees-of-equivalence"))
    graphs = [block.label for block in section(document, "results") if isinstance(block, Figure)]
    assert graphs == ["fig:results-100", "fig:results-200"]
    opening = section(document, "appendix-budget")[0]
    assert Footnote(("A typical one.",), 1) in inlines(opening.text)
    assert "Handbook of made-up gauges" in result.files["report.html"].decode()


def test_the_table_of_live_numbers(tmp_path):
    rows = dict(re.findall(r"(?m)^\| `(\{\{.*)` \| (.*) \|$", page("writing.md")))
    assert len(rows) > 15
    assert paragraphs(blocks(tmp_path, "\n\n".join(rows))) == list(rows.values())


def test_the_catalogues_of_the_languages_page(tmp_path):
    italian = example(tmp_path, "languages.md", Options(()))
    assert {"1 Introduzione", "5 Valori di riferimento"} <= set(headings(italian.document))
    assert ["have no translation" in warning.message for warning in italian.warnings] == [True]
    english = example(tmp_path, "languages.md", Options((), locale="en"))
    assert paragraphs(section(english.document, "reference-values"))[0].startswith(
        "The reference value at each point is listed in Tab. "
    )
    assert english.warnings == ()
