import pytest

from kcreport.model.text import LabName
from kcreport.pipeline.options import Options
from tests.support.folders import RESULTS, SETTINGS
from tests.support.prose import blocks, faults, paragraphs


def said(path, typed, settings="", **more):
    return " ".join(paragraphs(blocks(path, typed, settings, **more)))


@pytest.mark.parametrize(
    ("expression", "printed"),
    [
        ("reference(pressure=200.0).u", "0.0082 hPa"),
        ("doe('Lab A', pressure=200).En | abs", "1.73"),
        ("doe('Lab A', pressure=200).d | abs", "0.020 hPa"),
        ("doe('Lab C', at={'pressure': 200}).U", "0.037 hPa"),
        ("pair('Lab C', 'Lab A', pressure=200).d", "0.100 hPa"),
        ("findings('Lab C').agreeing", "1"),
        ("findings(pressure=[100]).share", "100 %"),
        ("findings.agreeing_labs", "Lab B"),
        ("points[1].pressure", "200 hPa"),
        ("0.010", "0.010"),
        ("-429228004229873.130", "−429 228 004 229 873.130"),
        ("number(2.675, 2)", "2.68"),
        ("number(-0.0001, 2)", "0.00"),
        ("number(2 / 3, digits=3)", "0.667"),
        ("quantity(reference(pressure=200).value * 100, 'Pa', decimals=1)", "22.0 Pa"),
        ("quantity(1.23456, 'mm^2', u=0.00123)", "1.2346(12) mm²"),
        ("'at ' ~ reference(pressure=200).value", "at 0.220 hPa"),
        ("labs | reject('eq', 'Lab B')", "Lab A and Lab C"),
        ("'yes' if findings.disagreeing_labs == ['Lab C', 'Lab A']", "yes"),
        ("'yes' if doe('Lab A', pressure=200).U < 0.0116", "yes"),
    ],
)
def test_live_values(tmp_path, expression, printed):
    assert said(tmp_path, f"{{{{ {expression} }}}}") == printed


@pytest.mark.parametrize(
    ("settings", "expression", "printed"),
    [
        ('[numbers]\ndecimal_sign = ","', "reference(pressure=200)", "(0,220 ± 0,016) hPa"),
        ('[numbers]\ndecimal_sign = ","', "[0.5, 1.5, 2]", "0,5; 1,5 and 2"),
        ('[numbers]\nnotation = "concise"', "reference(pressure=200)", "0.2200(82) hPa"),
        ("[numbers]\nround_up = true", "reference(pressure=200).U", "0.017 hPa"),
        ("[numbers]\nround_up = true", "number(reference(pressure=200).u, 3)", "0.009"),
        ("[numbers]\ndecimals = { doe = 4 }", "doe('Lab C', pressure=200)", "(0.0800 ± 0.0365) hPa"),
        ("[numbers]\npower = -3", "doe('Lab C', pressure=200)", "(80 ± 37) × 10⁻³ hPa"),
        ("[numbers]\npower = -3", "number(doe('Lab C', pressure=200).d)", "0.080"),
        ("[numbers]\npower = -3", "quantity(doe('Lab C', pressure=200).d, decimals=2)", "0.08 hPa"),
        ('[relative]\nunit = "%"', "doe('Lab C', pressure=200)", "(36 ± 17) %"),
        ('[relative]\nunit = "1e-6"\nof = "pressure"', "doe('Lab C', pressure=200).relative.d", "400 × 10⁻⁶"),
        ('[relative]\nunit = "%"', "doe('Lab C', pressure=200).d", "0.080 hPa"),
        ("[stability]\nu = 0.005", "stability(pressure=100)", "0.0050 hPa"),
        (
            '[[variant]]\nname = "plain"\ntitle = "Plain"\nreference = { method = "mean" }',
            "number(reference(pressure=200, variant='plain').value, 2)",
            "0.24",
        ),
    ],
)
def test_live_values_follow_the_settings(tmp_path, settings, expression, printed):
    assert said(tmp_path, f"{{{{ {expression} }}}}", settings) == printed


def test_the_link(tmp_path):
    settings = (
        '[reference]\nmethod = "link"\n[link]\ncomparison = "P"\nfile = "p.csv"\nlabs = ["Lab B"]\n'
        'method = "weighted-mean-of-differences"'
    )
    files = {"p.csv": "lab,pressure,d,u\nLab B,100,0.01,0.015\nLab B,200,0.02,0.015\n"}
    # 0.02 − 0.22, and 2√(0.015² + 0.02²).
    assert said(tmp_path, "{{ link(pressure=200) }}", settings, files=files) == "(−0.200 ± 0.050) hPa"


def test_all_digits_of_a_huge_value(tmp_path):
    results = "lab,pressure,value,u\nLab A,1,429228004229873.10,0.2\nLab B,1,429228004229873.30,0.2\n"
    assert said(tmp_path, "{{ reference().value }}", results=results) == "429 228 004 229 873.20 hPa"


def test_runs_must_be_told_apart(tmp_path):
    results = "lab,run,pressure,value,u\nLab A,1,1,0.1,0.1\nLab A,2,1,0.2,0.1\nLab B,,1,0.3,0.1\n"
    assert said(tmp_path, "{{ result('Lab A', run=2).value }}", results=results) == "0.20 hPa"
    assert faults(tmp_path, {"text/notes.md": "{{ doe('Lab A') }}"}, results=results) == [
        "text/notes.md:1: Lab A has several runs here"
    ]


def test_names_stay_text(tmp_path):
    name = "*X* $y$ {{ 7*7 }} [@z] <b> | a"
    [paragraph] = blocks(tmp_path, "{{ labs[1] }}", results=RESULTS.replace("Lab B", name))
    assert paragraph.text == (LabName(name, name),)
    title = SETTINGS.replace("A test comparison", "![a](b) {% x %} **c**")
    assert said(tmp_path, "{{ comparison.title }}", base=title) == "![a](b) {% x %} **c**"


def test_macros_and_set_blocks_are_markdown(tmp_path):
    typed = "{% macro m(lab) %}*{{ lab }}*{% endmacro %}{% set s %}**b**{% endset %}{{ m(labs[0]) }} {{ s }}"
    assert said(tmp_path, typed) == "Lab A b"


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("refrence(pressure=100)", 'unknown variable "refrence"'),
        ("reference()", "this could be any of 2 points"),
        ("reference(pressure=150)", 'no point has pressure "150"'),
        ("reference(presure=100)", 'unknown axis "presure"'),
        ("reference(pressure=100).valu", 'the reference value has no "valu"'),
        ("reference.value", 'this value has no "value"'),
        ("doe('Lab D', pressure=100)", 'unknown laboratory "Lab D"'),
        ("1 if 'Lab D' in findings.disagreeing_labs", 'unknown laboratory "Lab D"'),
        ("doe(pressure=100)", "doe() missing 1 required positional argument: 'lab'"),
        ("link(pressure=100)", "there is no link here"),
        ("findings(pressure=100).disagreeing_labs", "the list is empty, which would leave a gap in the sentence"),
        ("findings.all_agree", "this is a condition, not something to print"),
        ("1 if findings", "findings is not a condition"),
        ("1 / 3", "a computed number needs rounding"),
        ("1 / 0", "division by zero"),
        ("quantity(reference(pressure=100).value, 'Pa')", "this number has a unit already"),
        ("number('0,5')", "this needs a number"),
        ("require(findings.disagreeing)", "require needs a condition, which is true or false"),
        ("require(findings.all_agree, 'all agree')", "the text no longer holds: all agree"),
    ],
)
def test_nothing_is_guessed(tmp_path, expression, message):
    assert faults(tmp_path, {"text/notes.md": f"\n{{{{ {expression} }}}}"}) == [f"text/notes.md:2: {message}"]


def test_a_sentence_stops_the_build_once_it_is_untrue(tmp_path):
    sentence = "All results agree. {{ require(findings.all_agree) }}"
    assert said(tmp_path, sentence, results=RESULTS.replace("0.30", "0.21")) == "All results agree."
    assert faults(tmp_path, {"text/notes.md": sentence}) == [f"text/notes.md:1: the text no longer holds: {sentence}"]


def test_a_withdrawn_value_cannot_be_quoted(tmp_path):
    change = '[[change]]\nkind = "withdrawal"\nlab = "Lab C"\ndecision = "accepted"\nreason = "A leak."'
    files = {"changes.toml": change, "text/notes.md": "{{ result('Lab C', pressure=200) }}"}
    assert faults(tmp_path, files) == ["text/notes.md:1: Lab C has no result here"]


def test_an_anonymous_report_prints_codes_for_the_names_that_the_prose_computes_with(tmp_path):
    typed = "{{ doe('Lab C', pressure=200).d }} {{ require('Lab C' in findings.disagreeing_labs) }}{{ labs }}"
    results = RESULTS.replace("Lab A", "Alpha").replace("Lab B", "Beta").replace("Lab C", "Gamma")
    more = {"results": results, "base": SETTINGS.replace("Lab A", "Alpha"), "options": Options((), anonymous=True)}
    more["settings"] = '[draft]\nsecret = "a few random words for the test"'
    text = said(tmp_path, typed.replace("Lab C", "Gamma"), files={"text/participants/Beta.md": "Of Beta."}, **more)
    assert text.startswith("0.080 hPa ") and not any(name in text for name in ("Alpha", "Beta", "Gamma"))
    [found] = faults(tmp_path, {"text/notes.md": "{{ comparison.pilot }}"}, **more)
    assert "does not say which laboratory is the pilot" in found
