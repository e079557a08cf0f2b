"""What the generated sentences claim is true, and names things as they are."""

import pytest

from kcreport.compose.generated.naming import point_names
from kcreport.compose.letter_case import capitalised, within_sentence
from kcreport.compose.translator import with_units_bound
from kcreport.diagnostics import Diagnostics
from kcreport.evaluation import evaluate
from kcreport.model.document import Figure
from kcreport.model.table import Table
from tests.support.evaluating import comparison_of
from tests.support.prose import compiled, paragraphs, section, words
from tests.support.wording import data_and_templates


def exhibit(document, label):
    return next(block for block in document.body if isinstance(block, Table | Figure) and block.label == label)


def test_a_sole_reference_laboratory_does_not_agree_with_itself(tmp_path):
    # B is 1 away, with U(d) = 2 √(0.1² + 0.1²) = 0.28.
    results = "lab,pressure,value,u\nLab A,100,1,0.1\nLab B,100,2,0.1\n"
    settings = '[reference]\ncontributors = ["Lab A"]\nfewest = 1\nsensitivity = false'
    prose = {"text/notes.md": "{{ findings.agreeing }} of {{ findings.results }}"}
    document = compiled(tmp_path, prose, settings, results=results).document
    [abstract] = paragraphs(document.abstract)
    assert "The result of Lab A serves as the reference value." in abstract
    assert abstract.endswith("The result of Lab B does not agree with the reference value.")
    assert paragraphs(section(document, "notes")) == ["0 of 1"]
    assert "weighted mean" not in " ".join([abstract, *paragraphs(document.body)])
    assert [row.cells[-1].text for row in exhibit(document, "tab:doe").rows] == ["–", "3.54"]


def test_given_rows_are_credited_to_their_own_comparison(tmp_path):
    rows = ("P,CC,1", "Lab A,,0", "Q,RMO,2", "R,CC,3", "Lab A,RMO,4")
    files = {"computed/doe.csv": "lab,comparison,d,U,pressure\n" + "".join(f"{row},9,100\n" for row in rows)}
    results = "lab,pressure,value,u\nLab A,100,1,0.1\n"
    document = compiled(tmp_path, files, '[reference]\nmethod = "given"', results=results).document
    table = exhibit(document, "tab:doe")
    credited = [(row.lab, words(row.cells[0].text)) for row in table.rows]
    assert credited == [("P", "CC"), ("R", "CC"), ("Q", "RMO"), ("Lab A", "RMO"), ("Lab A", "TEST.M-K1")]
    assert "separate CC, RMO and TEST.M-K1" in words(exhibit(document, "fig:equivalence").caption)
    assert [series.name for series in exhibit(document, "fig:link").content.panels[0].series] == [
        *(("RMO",), ("TEST.M-K1",))
    ]


def test_the_headers_of_a_table_stay_as_typed(tmp_path):
    headers = ["u / nm", "uref", "mbar", "sigma"]
    settings = '[[table]]\nname = "own"\nfile = "own.csv"\ncaption = "Own."'
    document = compiled(tmp_path, {"own.csv": ",".join(headers) + "\n1,2,3,4\n"}, settings).document
    assert [words(column.heading) for column in exhibit(document, "tab:own").columns] == headers


@pytest.mark.parametrize("name", ["u / nm", "f", "pH", "dp", "mbar", "sigma", "λ", "t_air", "ustab", "rho", "k factor"])
def test_a_symbol_or_unit_keeps_its_case(name):
    assert capitalised(name) == name


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        *(("Effective area", "effective area"), ("Mass", "mass"), ("Air speed", "air speed")),
        *((name, name) for name in ("Rockwell hardness", "Young's modulus", "DC voltage", "Pb in wine", "Q factor")),
        *((name, name) for name in ("Knudsen number", "Prandtl number", "Hall resistance", "Co activity", "NaCl")),
        *(("Lead content", "lead content"), ("Cadmium", "cadmium"), ("Spectral responsivity", "spectral responsivity")),
    ],
)
def test_a_name_within_a_sentence(name, expected):
    assert (within_sentence(name, "en"), within_sentence(name, "de")) == (expected, name)
    assert capitalised(expected) == name


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ("steel 50, steel 100", "50 kPa and 100 kPa (steel)"),
        ("steel 1, steel 5, steel 50, ceramic 1", "1 kPa to 50 kPa (steel) and 1 kPa (ceramic)"),
        ("steel 1, steel 50, steel 100", "1 kPa, 50 kPa and 100 kPa (steel)"),
        ("ceramic 5, steel 5", "5 kPa (steel and ceramic)"),
    ],
)
def test_points_are_named_by_range(points, expected):
    rows = (f"{lab},{way},{p},1,1" for lab in "PA" for way in ("steel", "ceramic") for p in (100, 1, 50, 5))
    comparison = comparison_of("lab,way,p,value,u\n" + "\n".join(rows), "[reference]\nsensitivity = false")
    data, _ = data_and_templates(comparison, evaluate(comparison), Diagnostics())
    assert words(point_names(data, [tuple(reversed(point.split())) for point in points.split(", ")])) == expected


def test_the_conclusions_go_by_laboratory_and_range(tmp_path):
    assert paragraphs(section(compiled(tmp_path).document, "conclusions"))[1:4] == [
        "Of the 6 results, 4 (67 %) agree with the reference value. At 100 hPa, all results agree with it."
        " The results of Lab B agree at every point. The following results do not agree:",
        "Lab A: the result at 200 hPa, with En = −1.73.",
        "Lab C: the result at 200 hPa, with En = 2.19.",
    ]


@pytest.mark.parametrize(
    ("period", "expected"),
    [("[2010, 2012]", "between 2010 and 2012."), ("[2012-03-01, 2012-03-20]", "in March 2012.")],
)
def test_the_abstract_tells_a_stated_period(tmp_path, period, expected):
    [abstract] = paragraphs(compiled(tmp_path, settings=f"[report]\nperiod = {period}").document.abstract)
    assert f"The measurements were made {expected}" in abstract


def test_no_line_ends_between_a_number_and_its_unit_in_a_title():
    bound = with_units_bound("Loop 1 of 2, −950 hPa to 0.5 m/s at 20 °C")
    assert bound.replace("\u00a0", "~") == "Loop 1 of 2, −950~hPa to 0.5~m/s at 20~°C"
