import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kcreport.diagnostics import InputError
from tests.support.folders import SETTINGS
from tests.support.reading import CLEAN, ONE_POINT, read, refusal, warnings
from tests.support.spreadsheets import WRITERS, edited

HEADER = "lab,pressure,value,u\n"


def test_one_run_lists_the_faults_of_all_files(tmp_path):
    results = 'lab,pressure,value,U,k\nMCCAA,0,0.5,"0,0x2",2\nB,0,#DIV/0!,0,2\nB,0,1,1,2\n'
    extra = '[reference]\ncontributors = [\n  "B",\n  "MCCA",\n]\nmetod = "median"\n[stability]\nfile = "s.csv"'
    files = {"changes.toml": '[[change]]\nkind = "withdrawl"\nlab = "B"', "s.csv": "pressure,u_stab\n0,x"}
    assert refusal(tmp_path, results, extra, files=files).split("\n") == [
        'comparison.toml:17: unknown laboratory "MCCA" in reference.contributors',
        '  hint: did you mean "MCCAA"?',
        'comparison.toml:19: unknown key "metod" in reference',
        '  hint: did you mean "method"?',
        'changes.toml:1: missing key "decision" in change',
        "  hint: decision: only `accepted` changes a number",
        'changes.toml:1: missing key "reason" in change',
        "  hint: reason: why, for the report",
        'changes.toml:2: change.kind must be "correction", "withdrawal", "exclusion" or "addition", not "withdrawl"',
        '  hint: did you mean "withdrawal"?',
        'results.csv:2, column U: "0,0x2" is not a number',
        'results.csv:3, column value: "#DIV/0!" is not a number',
        "  hint: mend the formula, or empty the cell if nothing was measured",
        'results.csv:3, column U: the uncertainty "0" is zero',
        "  hint: an uncertainty is greater than zero; give more digits if it was rounded",
        'results.csv:4: duplicate: the result of "B" at pressure = 0 also stands at results.csv:3',
        "  hint: delete one of them, or tell them apart in a column run or cycle",
        's.csv:2, column u_stab: "x" is not a number',
    ]


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        (None, "results.csv: there is no such file"),
        ("", "results.csv: the table is empty"),
        (HEADER, "results.csv: there are no results"),
        (
            "lab,presure,value,u\nA,0,1,1",
            'results.csv:1: there is no column "pressure"\n  hint: did you mean "presure"?',
        ),
        ("lab,pressure,value,u,u\nA,0,1,1,1", 'the columns "u" and "u" both stand for "u"'),
        ("lab,pressure (psi),value,u\nA,0,1,1", 'the unit "psi", but the axis "pressure" is in "hPa"'),
        (HEADER + "A,0,1,5,0,2", "results.csv:2: this row has 6 cells, but the header has 4"),
        ("lab,pressure,value,u,\nA,0,1,5,2", "results.csv:2: this row has 5 cells"),
        (HEADER + "A,0,1\nB,0,1,1", "results.csv:2: this row has 3 cells"),
        (CLEAN + "\nC;0;1;1", "results.csv:7: this row has 1 cell"),
        (CLEAN + "C 0 1.5 0.1", "results.csv:6: this row has 1 cell"),
        (HEADER + 'A,0,1,1\n"B,0,1,1\nC,0,1,1', "results.csv:3: a quotation mark is out of place"),
        ('lab,pressure,value,u,note\nA,0,1,1,"\nB,0,1,1,"', "results.csv:2: a quotation mark here is closed only"),
        (HEADER + "A,0,1,1\nA,1,1,1\n,5,1,1", "results.csv:4, column lab: there is no laboratory"),
        (HEADER + "A,,1,1", 'column pressure: there is no value for "pressure"'),
        (HEADER + "A,low,1,1", 'column pressure: "low" is not a number'),
        (HEADER + "A,0,1.5(2),1", "have a column of their own"),
        (HEADER + "A,0,NaN,1", "an uncertainty but no value"),
        (HEADER + "A,-200,1,1\nA,-200.0,1,1", "results.csv:3: duplicate"),
        (CLEAN + "Mean,0,1,1", '"Mean" looks like a summary, not a laboratory'),
        (CLEAN.replace("B,-200", "b,-200"), 'results.csv:5, column lab: "b" is nearly "B"'),
        ("lab,pressure,value,u,in_reference\nA,0,1,1,maybe", '"maybe" is neither yes nor no'),
        ("lab,pressure,value,u,unit\nA,0,1,1,hPa\nB,0,1,1,psi", 'results.csv:3, column unit: this row is in "psi"'),
        ((HEADER + "Ä,0,1,1\nÖ,0,1,1\n").encode() + b"\xdc,0,1,1", "results.csv:4: the encoding of this line is not"),
    ],
)
def test_a_fault_of_the_results(tmp_path, rows, told):
    assert told in refusal(tmp_path, rows)


def test_a_missing_axis_is_told_once(tmp_path):
    told = refusal(tmp_path, "lab,pressure,way,value,u\nA,0,up,1,1\nA,0,down,1,1\nB,0,up,1,1\nB,0,down,1,1")
    assert told.count("duplicate") == 1
    assert 'they differ in "way". If that identifies a point, add [[axis]] with column = "way"' in told


@pytest.mark.parametrize(
    ("header", "cells", "told"),
    [
        ("in_refrence", "yes yes yes yes", 'did you mean "in_reference"?'),
        ("use", "yes no yes yes", "head it in_reference"),
        ("frequency", "50 50 60 60", 'add [[axis]] with column = "frequency"'),
        ("origin", "printed printed computed computed", ""),
        ("temperature", "20.1 20.3 19.9 20.0", ""),
    ],
)
def test_a_column_that_seems_to_matter(tmp_path, header, cells, told):
    rows = f"lab,value,u,{header}\n" + "".join(f"L{n},1,1,{cell}\n" for n, cell in enumerate(cells.split()))
    found = warnings(read(tmp_path, rows, base=ONE_POINT))
    assert told in found and bool(found) == bool(told)
    assert not read(tmp_path, rows, f'[input]\nignore = ["{header}"]', base=ONE_POINT).warnings


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        ("METAS,1,up\nMETAS,2,up\nMETSA,3,up", '"METSA" is nearly "METAS"'),
        ("A,1,down\nB,1,down\nC,1,Down", '"Down" is nearly "down"'),
        ("A,1,down\nB,1,down\nC,1,dwon", '"dwon" is nearly "down"'),
        ("NMi,1,up\nNMI,1,up", ""),
        ("Lab 1,1,up\nLab 1,2,up\nLab 2,3,up", ""),
    ],
)
def test_names_that_are_nearly_the_same(tmp_path, rows, told):
    rows = "lab,pressure,way,value,u\n" + rows.replace("\n", ",1,1\n") + ",1,1"
    found = warnings(read(tmp_path, rows, '[[axis]]\ncolumn = "way"'))
    assert told in found and bool(found) == bool(told)


PIECES = [*"\n\n\n,,,,;\t\"' -−.%#0159eE", "lab", "value", "u", "U", "k", "pressure", "date", "A", "(k=2)", "1,234"]
PIECES += [
    "\0",
    "é",
    "sep=",
    "NICOB",
    "1e999",
    "in_reference",
    "actual",
    "run",
    " (%)",
    "03/04/2012",
    "\nvalue\n",
    "\nu\n",
]
STARTS = [
    CLEAN,
    ",A,,B,\npressure,value,u,value,u\n0,1,1,1,1\n",
    "value,,,u,,\npressure,A,B,pressure,A,B\n0,1,1,0,1,1\n",
]
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES)), min_size=1, max_size=6)


def _spliced(text, edits):
    for where, length, piece in edits:
        start = int(where * len(text))
        text = text[:start] + (piece.encode() if isinstance(text, bytes) else piece) + text[start + length :]
    return text


def _is_read_or_refused(path, results, **more):
    try:
        found = read(path, results, **more).results
    except InputError as error:
        return bool(error.diagnostics) and all(one.message for one in error.diagnostics)
    return all(one.u > 0 and one.value.is_finite() and one.entry.lab for one in found)


@settings(max_examples=120)
@given(st.sampled_from(STARTS), EDITS)
def test_a_mangled_table_never_gives_a_traceback(tmp_path_factory, start, edits):
    table = _spliced(start, edits)
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), table)
    side = '[stability]\nfile = "s.csv"\n[[table]]\nname = "t"\ncaption = "t"\nfile = "t.csv"'
    assert _is_read_or_refused(
        tmp_path_factory.mktemp("bad"), CLEAN, settings=side, files={"s.csv": table, "t.csv": table}
    )


@given(st.binary(max_size=60))
def test_random_bytes_never_give_a_traceback(tmp_path_factory, content):
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), content)
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), CLEAN, files={"changes.toml": content})


@given(st.sampled_from(list(WRITERS)), st.booleans(), EDITS)
def test_a_mangled_workbook_never_gives_a_traceback(tmp_path_factory, kind, inside, edits):
    content = WRITERS[kind]([["lab", "pressure", "value", "u"], ["A", 0, 1, 1]])
    part = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}.get(kind) if inside else None
    content = edited(content, part, lambda xml: _spliced(xml, edits)) if part else _spliced(content, edits)
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), content)


KEYS = [
    "axis",
    "input",
    "reference",
    "link",
    "run",
    "file",
    "at",
    "lab",
    "columns",
    "k",
    "contributors",
    "pressure",
    "id",
]
VALUES = st.recursive(
    st.sampled_from(['"A"', '""', "1", "-1.5", "nan", "true", "2026-01-02", '"../x"', '"pressure"', "1e9"]),
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(st.sampled_from(KEYS), inner, max_size=2).map(
            lambda pairs: "{" + ", ".join(f"{key} = {value}" for key, value in pairs.items()) + "}"
        )
    ),
    max_leaves=4,
)


@settings(max_examples=100)
@given(st.sampled_from(KEYS[:5]), st.sampled_from(KEYS), VALUES, EDITS)
def test_mangled_settings_never_give_a_traceback(tmp_path_factory, table, key, value, edits):
    extra = f"[{table}]\n{key} = {value}"
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), CLEAN, settings=extra)
    assert _is_read_or_refused(tmp_path_factory.mktemp("bad"), CLEAN, base=_spliced(SETTINGS + extra, edits))
