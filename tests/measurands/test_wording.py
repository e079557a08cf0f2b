"""What holds for several measurands is said once."""

import pytest

from kcreport.folder import Folder
from kcreport.model.document import Table, walk
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from tests.support.measurands import several
from tests.support.prose import paragraphs, section


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    term = "[measurand.stability]\nu = 0.01"
    files = {"text/acknowledgements.md": "The term is in [@tab:phase-stability]."}
    own = {"level": term, "phase": term, "mass": '[measurand.reference]\nmethod = "median"'}
    folder = several(tmp_path_factory.mktemp("f"), '[reference]\nsensitivity = ["mean"]', files=files, **own)
    return compile_report(Folder(folder), Options(formats=())).document


def text(document, name):
    return " ".join(paragraphs(section(document, name)))


@pytest.mark.parametrize(
    ("name", "sentence"),
    [
        ("introduction", "compared at 2 points"),
        ("evaluation", "The degree of equivalence of a result is"),
        ("evaluation", "Every verdict is reached"),
        ("reference-values", "Homogeneity is tested"),
        ("reference-values", "These rules are only advice"),
        ("reference-values", "To show how much rests"),
        ("degrees-of-equivalence", "each mark is"),
    ],
)
def test_an_explanation_stands_once(document, name, sentence):
    assert text(document, name).count(sentence) == 1


def test_one_stated_term_gets_a_table_only_where_the_prose_refers_to_it(document):
    assert "stated standard uncertainty of ustab = 0.010 dB" in text(document, "transfer-standard")
    labels = [block.label for block in walk(document.body) if isinstance(block, Table)]
    assert [label for label in labels if "stability" in label] == ["tab:phase-stability"]


def test_a_plane_angle_has_no_space_before_its_unit(document):
    assert "ustab = 0.010°." in text(document, "transfer-standard")
