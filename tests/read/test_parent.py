"""The parent of a link, as it is copied from a report or from another comparison's data."""

import pytest

from tests.support.reading import CLEAN, ONE_POINT, expected, plain, read, refusal
from tests.support.spreadsheets import xlsx

LINK = """[reference]
method = "link"
[link]
comparison = "P"
labs = ["A"]
method = "weighted-mean-of-differences"
file = "{}"
"""
PARENT = expected(("A", "0", "0.1", "0.25"))


@pytest.mark.parametrize(
    "text",
    [
        "lab,pressure,D_i,U_i (k=2)\nA,0,0.1,0.5",
        "lab,pressure,x_i,u_i,D_i,U_i (k=2)\nA,0,7,0.2,0.1,0.5",
        "lab,pressure,value,u,d,U(d) (k=2)\nA,0,7,0.2,0.1,0.5",
        "lab,pressure,U,k,d\nA,0,0.5,2,0.1",
        "lab,run,pressure,d,u,U,En,in_reference,agrees,x,u_x\nA,,0,0.1,0.25,0.5,0.2,true,true,7,0.2",
    ],
)
def test_the_degrees_of_equivalence_are_read_and_not_the_results(tmp_path, text):
    comparison = read(tmp_path, CLEAN, LINK.format("p.csv"), files={"p.csv": text})
    assert plain(comparison.result_files["p.csv"]) == PARENT


@pytest.mark.parametrize(
    "text", ["lab,pressure,x,u,d,U\nA,0,7,0.2,0.1,0.5", "lab,pressure,d,U,x,u_x\nA,0,0.1,0.5,7,0.2"]
)
def test_the_uncertainty_of_a_result_does_not_stand_in(tmp_path, text):
    assert "input.k does not hold for the parent" in refusal(
        tmp_path, CLEAN, LINK.format("p.csv"), files={"p.csv": text}
    )


BOOK = {
    "Ours": [line.split(",") for line in CLEAN.splitlines()],
    "CC #1": [["lab", "pressure", "d", "u"], ["A", 0, 0.1, 0.25]],
    "Drift": [["pressure", "u_stab"], [0, 0.5], [-200, 0.25]],
}


def _in_one_workbook(parent, stability):
    settings = f'{LINK.format(parent)}[stability]\nfile = "{stability}"\n[input]\nsheet = "Ours"'
    return {"results": None, "settings": settings, "files": {"results.xlsx": xlsx(BOOK)}}


def test_each_table_on_a_sheet_of_one_workbook(tmp_path):
    comparison = read(tmp_path, **_in_one_workbook("results.xlsx#CC #1", "results.xlsx#drift"))
    assert plain(comparison.result_files["results.xlsx#CC #1"]) == PARENT
    assert [float(one.cells["u_stab"]) for one in comparison.side_tables["results.xlsx#drift"].records] == [0.5, 0.25]


@pytest.mark.parametrize(
    ("parent", "stability", "told"),
    [
        ("results.xlsx", "results.xlsx#Drift", "holds the results of this comparison"),
        ("results.xlsx#CC #1", "results.xlsx", "name the sheet after the file"),
        ("results.xlsx#CC #1", "results.xlsx#Drif", 'did you mean "Drift"?'),
    ],
)
def test_a_sheet_is_not_guessed(tmp_path, parent, stability, told):
    assert told in refusal(tmp_path, **_in_one_workbook(parent, stability))


def test_the_further_columns_of_our_own_degrees_of_equivalence(tmp_path):
    text = "lab,x,u_x,d,u,U,En,agrees,d_low,d_high,u_pair,correlated\nA,7,0.3,1,0.2,0.4,2.5,false,0.6,1.4,0.25,true\n"
    text += "B,6,0.5,0,0.4,0.8,0,true,-0.8,0.8,,false\n"
    link = '[link]\ncomparison = "P"\nfile = "p.csv"\nlabs = ["A"]\nmethod = "weighted-mean-of-differences"\n'
    comparison = read(tmp_path, "lab,value,u\nA,1,1\n", link, files={"p.csv": text}, base=ONE_POINT)
    found = [
        (one.value, str(one.u), str(one.u_x), one.u_pair, one.correlated) for one in comparison.result_files["p.csv"]
    ]
    assert (found, comparison.warnings) == ([(1, "0.2", "0.3", 0.25, True), (0, "0.4", "0.5", None, False)], ())
