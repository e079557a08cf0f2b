from decimal import Decimal

import pytest

from tests.support.folders import SETTINGS
from tests.support.reading import CLEAN, NO_PILOT, USUAL, plain, read, refusal, warnings

RUNS = "lab,run,pressure,value,u\nLab A,1,0,1,1\nLab A,2,0,1,1\nMETAS,,0,1,1\nMETAS,,5,1,1"


def test_every_key_and_item_has_its_line(tmp_path):
    extra = '''[report]
note = """two
[lines] = "#" """
[reference]  # [not.a.table]
contributors = [
  "A", # "Z",
  { lab = "B", at = { 'pressure' = [0, -200] } },
]
[[variant]]
name = "one"
title = "One"
[[variant]]
name = "two"
title = "Two"
[[variant.reference.override]]
at.pressure = 0
'''
    comparison = read(tmp_path, CLEAN, extra)
    keys = [
        ("reference",),
        ("reference", "contributors", 0),
        ("reference", "contributors", 1, "at", "pressure", 1),
        ("variant", 1, "title"),
        ("variant", 1, "reference", "override", 0, "at", "pressure"),
    ]
    assert [comparison.places[key].line for key in keys] == [17, 19, 20, 27, 29]


def test_floats_keep_their_digits(tmp_path):
    change = 'kind = "correction"\nlab = "A"\nvalue = 429228004229873.120\ndecision = "accepted"\nreason = "r"'
    assert (
        str(read(tmp_path, files={"changes.toml": f"[[change]]\n{change}"}).changes[0].value) == "429228004229873.120"
    )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_as_windows_saves_them(tmp_path, encoding):
    text = NO_PILOT.replace("A test", "Prüfung, 20 °C:").replace("format = 1", "format\xa0= 1").replace("\n", "\r\n")
    comparison = read(tmp_path, files={"comparison.toml": text.encode(encoding)})
    assert (comparison.settings.title, comparison.warnings) == ("Prüfung, 20 °C: comparison", ())


@pytest.mark.parametrize(
    ("extra", "told"),
    [
        ("[report]\nnote = “x”", "comparison.toml:15: this is not valid TOML: invalid value\n  hint: use straight"),
        ("[stability]\nu = 0,5", "hint: write numbers with a decimal point"),
        ("[report]\nnote = x", "hint: put text between quotes"),
        ("[measurand]", "may stand only once"),
        ('[stability]\nfile = "data\\results.csv"', "comparison.toml:15: between double quotes, \\results starts with"),
        ('symbol = "\\nu"', "\\nu starts with a control character"),
        ('[stability]\nu = "0,5"', 'comparison.toml:15: stability.u must be a number, not "0,5"'),
        ("[stability]\nu = -1", "stability.u must be at least 0, not -1"),
        ("[stability]\nu = 1e999", "for a power of ten"),
        ("[stability]\nu = nan", "must be a finite number"),
        ('[reference]\nmethod = "weighted mean"', 'hint: did you mean "weighted-mean"?'),
        ('[reference]\nexclude = "A"', 'reference.exclude must be a list, not "A"\n  hint: write ["A"]'),
        ('[lab]\nname = "A"', "hint: write [[lab]], with two brackets"),
        ("coverage_factor = 2", "belongs at the top of the file"),
        ('locale = "de"', '"locale" belongs under [report]'),
        ("[refrence]", 'comparison.toml:14: unknown key "refrence"\n  hint: did you mean "reference"?'),
        ('[input]\nencoding = "zlib"', '"zlib" is not a code page'),
        ('[input]\ncolumns = { Deviation = "value" }', 'hint: write value = "Deviation"'),
        ('[input]\ncolumns = { in_reference = "Use" }', 'the results have no column "Use"'),
        ('[input]\nfile = "../results.csv"', 'comparison.toml:15: "../results.csv" is outside'),
        ('[[axis]]\ncolumn = "U"', 'an axis cannot be called "U"'),
        ('[[axis]]\ncolumn = "Pressure"', "stands twice"),
        ('[[lab]]\nname = "A"\n[[lab]]\nname = "A"', 'comparison.toml:17: "A" stands twice under [[lab]]'),
        ('[reference]\nexclude = [{ lab = "Lab A", run = 3 }]', 'unknown run "3" in reference.exclude, for Lab A'),
        ("[reference]\nexclude = [{ at = { presure = 0 } }]", 'unknown axis "presure" in reference.exclude.at'),
        ("[[reference.override]]\nat = { pressure = [0.0, 7] }", 'unknown pressure "7" in reference.override.at'),
        ('[[correlation]]\nlabs = ["Lab A", "METSA"]\nr = 0.5', 'in correlation.labs\n  hint: did you mean "METAS"?'),
        ('[pilot_runs]\nenter = "run"\nrun = 5', 'unknown run "5" in pilot_runs'),
        ('[[circulation]]\nlab = "Lab A"\nrun = 5', 'unknown run "5" in circulation'),
        ('[tables]\nsplit_by = "item"', 'unknown axis "item" in tables.split_by'),
        ('[relative]\nunit = "%"\nof = "presure"', 'did you mean "pressure"?'),
    ],
)
def test_a_fault_of_the_settings(tmp_path, extra, told):
    assert told in refusal(tmp_path, RUNS, extra, base=SETTINGS)


def test_a_misspelt_key_is_not_also_missing(tmp_path):
    told = refusal(tmp_path, base=NO_PILOT.replace("title", "titel"))
    assert told == 'comparison.toml:3: unknown key "titel"\n  hint: did you mean "title"?'


def test_a_newer_format_is_all_that_is_told(tmp_path):
    told = refusal(tmp_path, settings="[future]", base=SETTINGS.replace("format = 1", "format = 2"))
    assert told.startswith("comparison.toml:1: this folder has format 2") and "future" not in told


@pytest.mark.parametrize(
    ("extra", "told"),
    [
        ('[[lab]]\nname = "SMU"\n[[circulation]]\nlab = "FORCE"\n[[circulation]]\nlab = "Lab D"', ""),
        ('[[lab]]\nname = "Metas"', 'comparison.toml:15: warning: "Metas" in lab.name has no results'),
        ('[[lab]]\nname = "METAS"\n[[lab]]\nname = "METAS-2"', ""),
        ('[[circulation]]\nlab = "METSA"', 'did you mean "METAS"?'),
        ('[reference]\nexclude = [{ lab = "Lab A", run = "mean" }]', ""),
        ('[reference]\nexclude = [{ lab = "Lab A", at = { pressure = 5 } }]', "selects no result"),
    ],
)
def test_only_a_near_miss_is_suspect_among_participants(tmp_path, extra, told):
    found = warnings(read(tmp_path, RUNS, extra, base=SETTINGS))
    assert told in found and bool(found) == bool(told)


LINK = '[link]\ncomparison = "P"\nfile = "p.csv"\nlabs = ["A"]\nmethod = "weighted-mean-of-differences"\n'


def test_a_link_reads_d_and_its_own_coverage_factor(tmp_path):
    comparison = read(tmp_path, CLEAN.replace("value", "d"), LINK, files={"p.csv": CLEAN.replace("value", "d")})
    assert plain(comparison.results) == plain(comparison.result_files["p.csv"]) == USUAL
    expanded = CLEAN.replace(",u", ",U")
    told = refusal(tmp_path, expanded, LINK + "[input]\nk = 2", files={"p.csv": expanded})
    assert told.startswith("p.csv:1, column U: U is an expanded uncertainty")


def test_a_late_laboratory_may_be_named_and_its_file_need_not_name_it(tmp_path):
    change = '[[change]]\nkind = "addition"\nlab = "C"\nfile = "late\\\\C.csv"\ndecision = "accepted"\nreason = "Late."'
    files = {"changes.toml": change, "late/C.csv": "pressure;value;u\n0;1,5;0,5"}
    comparison = read(tmp_path, CLEAN, '[reference]\nexclude = ["C"]', files=files)
    assert plain(comparison.result_files["late\\C.csv"]) == [("C", ("0",), Decimal("1.5"), Decimal("0.5"))]
