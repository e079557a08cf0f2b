import pytest

from tests.support.reading import USUAL, expected, plain, read, refusal, warnings
from tests.support.spreadsheets import WRITERS, xlsx

LAYOUTS = {
    "wide": ",A,,B,\npressure,value,u,value,u\n0,0.5,0.01,0.75,0.03\n-200,-1.25,0.02,1234.5,0.04",
    "wide, names repeated": "pressure,A,A,B,B\n,x,u,x,u\n0,0.5,0.01,0.75,0.03\n-200,-1.25,0.02,1234.5,0.04",
    "wide, the axis above its unit": "Title\npressure,A,,B,\nkPa,value,u,value,u\n0,0.5,0.01,0.75,0.03\n"
    "-20,-1.25,0.02,1234.5,0.04",
    "wide, with a caption and units": "Laboratory,A,,B,\npressure,value,u,value,u\nhPa,hPa,Pa,hPa,Pa\n0,0.5,1,0.75,3\n"
    "-200,-1.25,2,1234.5,4",
    "wide, each with its own k": ",A,,,,B,\npressure,value,U,k,,value,U (k=1)\n0,0.5,0.02,2,,0.75,0.03\n"
    "-200,-1.25,0.06,3,,1234.5,0.04",
    "wide, one k for all": ",,A,,B,\npressure,k,value,U,value,U\n0,2,0.5,0.02,0.75,0.06\n-200,1,-1.25,0.02,1234.5,0.04",
    "wide, one header row": "pressure,A value,A u,B_value,B_u (hPa)\n0,0.5,0.01,0.75,0.03\n-200,-1.25,0.02,1234.5,0.04",
    "wide, transposed": ",0 hPa,,-20 kPa,\nlab,value,u,value,u\nA,0.5,0.01,-1.25,0.02\nB,0.75,0.03,1234.5,0.04",
    "matrices": ",Values,,u,\npressure,A,B,A,B\n0,0.5,0.75,0.01,0.03\n-200,-1.25,1234.5,0.02,0.04",
    "matrices, apart and in another order": "Values / hPa,,,,U (k=2),,\npressure,A,B,,pressure,B,A\n"
    "0,0.5,0.75,,0.0,0.06,0.02\n-200,-1.25,1234.5,,-200,0.08,0.04",
    "matrices, laboratories in rows": ",value,,u,\nlab,0,-200,0,-200\nA,0.5,-1.25,0.01,0.02\nB,0.75,1234.5,0.03,0.04",
    "matrices, one under the other": "Values\npressure,A,B\n0,0.5,0.75\n-200,-1.25,1234.5\n\n"
    "Standard uncertainties\npressure,B,A\n-200.0,0.04,0.02\n0,0.03,0.01",
}
OWN = {
    "A": [["pressure", "value", "u"], [0, 0.5, 0.01], [-200, -1.25, 0.02]],
    "B": [["pressure", "value", "U", "k"], [0, 0.75, 0.06, 2], [-200, 1234.5, 0.08, 2]],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_reads_like_the_long_table(tmp_path, layout):
    comparison = read(tmp_path, LAYOUTS[layout])
    assert (plain(comparison.results), comparison.warnings) == (USUAL, ())


@pytest.mark.parametrize("kind", WRITERS)
def test_a_merged_header_of_two_rows(tmp_path, kind):
    rows = [
        ["Results of the first loop"],
        ["Direction", "Pressure / hPa", "NPL, run 2", None, "PTB", None],
        [None, None, "x", "u", "x", "u"],
        ["up", 10, None, None, 1.5, 0.25],
        [None, 20, 2, 0.5, 2.5, 0.75],
    ]
    content = WRITERS[kind](rows, [(0, 0, 0, 5), (1, 2, 0, 0), (1, 2, 1, 1), (1, 1, 2, 3), (1, 1, 4, 5), (3, 4, 0, 0)])
    comparison = read(tmp_path, None, '[[axis]]\ncolumn = "direction"', files={f"results.{kind}": content})
    assert plain(comparison.results) == expected(
        ("NPL", "20", "up", "2", "0.5"), ("PTB", "10", "up", "1.5", "0.25"), ("PTB", "20", "up", "2.5", "0.75")
    )
    assert comparison.results[0].entry.run == "2"
    assert comparison.points == (("10", "up"), ("20", "up"))


@pytest.mark.parametrize(
    ("rows", "told"),
    [
        (",A,,,,B,\npressure,value,u,value,u,value,u\n0,1,1,1,1,1,1", 'both stand for "value"'),
        (",,A,,B\npressure,value,u,value,u\n0,1,1,1,1", "no laboratory is named above this column"),
        (",A,,B\npressure,value,u,value\n0,1,1,1", 'there is no column of uncertainties for "B"'),
        (",value,,,u,,\npressure,A,B,C,A,B,D\n0,1,1,1,1,1,1", 'there is no column "value" for "D"'),
        ("value,,,u,,\npressure,A,B,pressure,A,B\n0,1,1,5,1,1", 'this row is at "5" here, but at "0" further left'),
        ("value\npressure,A,B\n0,1,1\nu\npressure,A,B\n5,1,1", 'the other matrix has no cell for "A" at this point'),
        ("value\npressure,A,B\n0,1,1\nu\npressure,A,B\n0,1", "this row has 2 cells"),
        ("pressure,A,B,A,B\n0,1,1,1,1", "no title says what each of them holds"),
    ],
)
def test_a_layout_that_does_not_add_up_is_refused(tmp_path, rows, told):
    assert told in refusal(tmp_path, rows)


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("sheet", ['"*"', '["a", "B"]'])
def test_a_sheet_for_each_laboratory(tmp_path, kind, sheet):
    files = {f"results.{kind}": WRITERS[kind]({"Read me": [["Fill in your own sheet."]], **OWN})}
    assert plain(read(tmp_path, None, f"[input]\nsheet = {sheet}", files=files).results) == USUAL


def test_a_sheet_with_a_misspelt_header_is_not_passed_over(tmp_path):
    files = {"results.xlsx": xlsx(OWN | {"C": [["pressure", "vaule", "u"], [0, 1, 1]]})}
    told = refusal(tmp_path, None, '[input]\nsheet = "*"', files=files)
    assert 'results.xlsx, sheet "C", cell A1: there is no column "value"\n  hint: did you mean "vaule"?' in told


def test_a_laboratory_called_nmi(tmp_path):
    assert read(tmp_path, ",value,,u,\npressure,NMI,PTB,NMI,PTB\n0,1,2,1,1").labs == ("NMI", "PTB")


def test_matrices_on_two_sheets(tmp_path):
    values = [["pressure", "A", "B"], [0, 0.5, 0.75], [-200, -1.25, 1234.5]]
    uncertainties = [["pressure", "A", "B"], [0, 0.01, 0.03], [-200, 0.02, 0.04]]
    assert (
        plain(read(tmp_path, None, files={"results.xlsx": xlsx({"Values": values, "u": uncertainties})}).results)
        == USUAL
    )


def test_a_file_for_each_laboratory_in_its_own_dialect(tmp_path):
    files = {
        "labs/A.csv": "pressure;value;u\n0;0,5;0,01\n-200;-1,250;0,02",
        "labs/form (2).xlsx": xlsx([["Laboratory:", "B"], *OWN["B"]]),
        "labs/~$form (2).xlsx": b"Excel's lock file",
    }
    assert plain(read(tmp_path, None, '[input]\nfile = "labs/*"', files=files).results) == USUAL


def test_which_sheet_is_never_guessed(tmp_path):
    table = [["lab", "pressure", "value", "u"], ["A", 0, 1, 1]]
    files = {"results.xlsx": xlsx({"Old": table, "New": [table[0], ["A", 0, 2, 1]]})}
    assert 'may be on the sheets "Old", "New"' in refusal(tmp_path, None, files=files)
    assert 'no sheet "Neww"\n  hint: did you mean "New"?' in refusal(
        tmp_path, None, '[input]\nsheet = "Neww"', files=files
    )
    assert read(tmp_path, None, '[input]\nsheet = "New"', files=files).results[0].value == 2
    comparison = read(tmp_path, None, files={"results.xlsx": xlsx({"Data": table, "Sums": [[1, 2]]})})
    assert 'only the sheet "Data" is read, and not "Sums"' in warnings(comparison)
