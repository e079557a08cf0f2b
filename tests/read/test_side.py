from decimal import Decimal

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.model.points import Axis, Entry
from kcreport.read import read_side_table
from kcreport.settings.input import InputSettings
from tests.support.folders import write_folder
from tests.support.reading import CLEAN, read, refusal
from tests.support.spreadsheets import xlsx

AXES = (Axis("pressure", "pressure", "hPa", numeric=True),)


def _table(path, content, settings=None, **more):
    folder = Folder(write_folder(path, files={"t": content}))
    return read_side_table(folder, "t", AXES, settings or InputSettings(), unit="hPa", **more)


def _spelled(record):
    return {name: cell if cell is None else f"{type(cell).__name__} {cell}" for name, cell in record.cells.items()}


def test_our_own_tables_read_back_whatever_the_pilots_decimal_sign(tmp_path):
    content = (
        "lab,run,pressure,d,u,U,x,u_x,in_reference\n'=A,2,-200.0,1.234,1e-05,1.000,429228004229873.012,1.111,true\n"
    )
    [record] = _table(tmp_path, content, InputSettings(decimal_sign=",")).records
    assert (record.entry, record.at) == (Entry("=A", "2"), {"pressure": "-200"})
    assert _spelled(record) == {
        "lab": "str =A",
        "run": "str 2",
        "pressure": "Decimal -200.0",
        "d": "Decimal 1.234",
        "u": "Decimal 0.00001",
        "U": "Decimal 1.000",
        "x": "Decimal 429228004229873.012",
        "u_x": "Decimal 1.111",
        "in_reference": "str true",
    }


def test_a_pilots_own_headers(tmp_path):
    content = "Table 3\nLab i;Lab j;Comparison i;Pressure (kPa);D / Pa;U (k=2);d / ppm;EN\n001;2;7;-20;1,50;–;3,0;0,10"
    [record] = _table(tmp_path, content).records
    assert _spelled(record) == {
        "lab_i": "str 001",
        "lab_j": "str 2",
        "comparison_i": "str 7",
        "pressure": "Decimal -2.0E+2",
        "d": "Decimal 0.0150",
        "U": None,
        "d / ppm": "Decimal 3.0",
        "En": "Decimal 0.10",
        "k": "Decimal 2",
    }
    assert record.at == {"pressure": "-200"}


def test_of_two_columns_for_one_name_neither_gets_it(tmp_path):
    assert _table(tmp_path, "lab,x,U,d,U(d)\nA,1,2,3,4").columns == ("lab", "x", "U", "d", "U(d)")
    with pytest.raises(InputError, match='two columns "U"'):
        _table(tmp_path, "lab,x,U,d,U\nA,1,2,3,4")


def test_a_wide_sheet_of_degrees_of_equivalence(tmp_path):
    content = xlsx(
        {"Notes": [["x"]], "DoE": [[None, "A", None, "B"], ["pressure", "d", "U", "d", "U"], [5, 1, 2, 3, 4]]}
    )
    records = _table(tmp_path, content, sheet="DoE").records
    assert [(one.entry.lab, one.at, one.cells["d"], one.cells["U"]) for one in records] == [
        ("A", {"pressure": "5"}, 1, 2),
        ("B", {"pressure": "5"}, 3, 4),
    ]
    with pytest.raises(InputError, match='may be on the sheets "Notes", "DoE"'):
        _table(tmp_path, content)


def test_a_table_to_show_keeps_its_headers_and_its_words(tmp_path):
    settings = '[[table]]\nname = "t"\ncaption = "c"\nfile = "t.csv"'
    content = "Laboratory,Pressure / kPa,Value,Serial\nA,1.50,about 3,007\nB,all,4,12"
    table = read(tmp_path, CLEAN, settings, files={"t.csv": content}).side_tables["t.csv"]
    assert table.columns == ("Laboratory", "Pressure / kPa", "Value", "Serial")
    assert [list(one.cells.values()) for one in table.records] == [
        ["A", Decimal("1.50"), "about 3", "007"],
        ["B", "all", 4, "12"],
    ]
    assert [(one.entry.lab, one.at["pressure"]) for one in table.records] == [("A", "15"), ("B", "all")]


def test_the_parameters_of_a_fit_keep_their_case(tmp_path):
    settings = '[[variant]]\nname = "v"\ntitle = "t"\nfit = { file = "f.csv", formula = "D + K * pressure" }'
    assert read(tmp_path, CLEAN, settings, files={"f.csv": "Lab,D,K\nA,1,2"}).side_tables["f.csv"].columns == (
        "lab",
        "D",
        "K",
    )


def test_given_results_need_only_the_degrees_of_equivalence(tmp_path):
    settings = '[reference]\nmethod = "given"'
    assert 'cannot read "computed/doe.csv"' in refusal(tmp_path, None, settings)
    comparison = read(tmp_path, None, settings, files={"computed/doe.csv": "lab,pressure,d,U\nA,0,1,2"})
    assert (comparison.results, list(comparison.side_tables)) == ((), ["computed/doe.csv"])


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("lab,x_i,u_i,D_i / hPa,U_i / hPa", ("lab", "x_i", "u_i", "d", "U")),
        ("lab_i,lab_j,D_i,Dij,Uij", ("lab_i", "lab_j", "D_i", "d", "U")),
        ("lab_i,lab_j,D_i,U_i,En", ("lab_i", "lab_j", "D_i", "U_i", "En")),
        ("pressure,KCRV,u,U,k", ("pressure", "value", "u", "U", "k")),
    ],
)
def test_the_headers_of_published_tables(tmp_path, header, columns):
    assert _table(tmp_path, f"{header}\n1,2,3,4,5\n").columns == columns


@pytest.mark.parametrize(
    ("header", "note", "warned"),
    [
        *(("u_stab", note, True) for note in ("All values in Pa", "Expanded (k = 2)", "Relative uncertainties")),
        *(("u_stab", note, False) for note in ("All values in hPa", "Standard deviation of 3 runs at 20.5 °C")),
        ("u_stab / Pa", "All values in Pa", False),
        ("u_stab", "Pressure in kPa", True),
        ("U (k=2)", "For k = 2", False),
        ("U (k=2)", "For k = 3", True),
        ("slope", "Values multiplied by 1000", True),
        ("drift", "Expanded (k = 2)", False),
    ],
)
def test_a_note_is_held_against_the_table(tmp_path, header, note, warned):
    def lines(content, **settings):
        folder = Folder(write_folder(tmp_path, files={"t": content}))
        read_side_table(folder, "t", AXES, InputSettings(**settings), unit="hPa")
        return [one.place.line for one in folder.warnings]

    table = f"pressure;{header}\n100;0.5\n200;0.7\n"
    assert lines(f"{note}\n\n{table}") == [1] * warned
    assert lines(f"{table}\n{note}") == [5] * warned
    assert lines(f"pressure;{header};Remark\n100;0.5;\n200;0.7;{note}") == [3] * warned
    assert lines(f"{table}\n{note}", acknowledge=[note]) == []


def test_a_note_in_the_table_of_a_parent(tmp_path):
    link = '[reference]\nmethod = "link"\n[link]\ncomparison = "P"\nfile = "p.csv"\nlabs = ["A"]\n'
    link += 'method = "weighted-mean-of-differences"'
    files = {"p.csv": "lab,pressure,d,u\nA,0,0.1,0.2\nA,-200,0.1,0.2\n\nAll values in Pa"}
    assert [str(one.place) for one in read(tmp_path, CLEAN, link, files=files).warnings] == ["p.csv:5"]


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        ("pressure,u_stab (k=2)\n100,1", True),
        ("pressure,u_stab,k\n100,1,2", True),
        ("pressure,u_stab,u_stab revised\n100,1,2", True),
        ("pressure,u_stab,u_drift,unit\n100,1,1,Pa", True),
        ("pressure,u_stab,unit\n100,1,Pascl", True),
        ("pressure,unit,u_stab\n100,Pa,1", True),
        ("pressure,u_stab (k=1),unit\n100,1,hPa", False),
        ("pressure,u_drift,U,k,u_stab\n100,1,2,2,1", False),
    ],
)
def test_what_stands_beside_a_stability_term(tmp_path, content, warned):
    folder = Folder(write_folder(tmp_path, files={"t": content}))
    read_side_table(folder, "t", AXES, InputSettings(), unit="hPa")
    assert len(folder.warnings) == warned


def test_a_column_of_units_holds_for_a_stability_term(tmp_path):
    folder = Folder(write_folder(tmp_path, files={"t": "pressure,u_stab,unit\n100,50,Pa\n200,2,hPa"}))
    table = read_side_table(folder, "t", AXES, InputSettings(), unit="hPa")
    assert [record.cells["u_stab"] for record in table.records] == [0.5, 2]
    assert not folder.warnings


@pytest.mark.parametrize(
    ("column", "content", "told"),
    [
        ("drift / Pa", "drift / Pa\n50", 'the column "drift / Pa" is in "Pa", but is read in "hPa"'),
        ("u", "u,unit\n50,Pa", 'says "Pa"'),
        ("drift / hPa", "drift / hPa\n0.5", None),
    ],
)
def test_a_component_of_the_stability_in_another_unit_is_told(tmp_path, column, content, told):
    settings = f'[stability]\nmethod = "budget"\nfile = "s.csv"\ncomponent = [{{ name = "a", columns = ["{column}"] }}]'
    found = read(tmp_path, CLEAN, settings, files={"s.csv": content}).warnings
    assert [told in one.message for one in found] == ([True] if told else [])
