"""Headers and titles as pilots type them: each is read as it was meant, or the doubt is told."""

import pytest

from tests.support.folders import SETTINGS
from tests.support.reading import CLEAN, USUAL, expected, plain, read, refusal, warnings

BODY = CLEAN.partition("\n")[2]
OF_A = USUAL[:2]
GROUPS = "pressure,value,u,value,u\n0,0.5,0.01,0.75,0.03\n-200,-1.25,0.02,1234.5,0.04\n"
MATRICES = "\n0,0.5,0.75,0.01,0.03\n-200,-1.25,1234.5,0.02,0.04\n"


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"lab,pressure,value,{header}\n{BODY}"
            for header in (
                '"Standard uncertainty, u / hPa"',
                "Uncertainty (standard)",
                "u (standard)",
                "u (68 %)",
                "±u",
                "u(value)",
                "u(Deviation)",
                "U (k≈1)",
            )
        ),
        f"Laboratory name,pressure,value,u\n{BODY}",
        f"Laboratory,A\n{CLEAN}",
        f",Result,Uncertainty\n{CLEAN}",
        f"lab,pressure,value（hPa）,U（k＝1）\n{BODY}",
        f"<draft>\n{CLEAN}",
        f"All values in hPa\n{CLEAN}",
        f"Gauge of 100 kPa\n{CLEAN}",
        f"Converted from results in Pa\nlab,pressure,value / hPa,u / hPa\n{BODY}",
        f"{CLEAN}Note: dry air, no correction\n",
        f"{CLEAN}\nPrepared by,the pilot\n",
        CLEAN.replace("0.75", '"7,5×10-1,0"'),
        CLEAN.replace("0.75", "7.5×10-1").encode("cp1252"),
        "pressure,A,B,u(A),u(B)" + MATRICES,
        "pressure,x_A,x_B,u_A,u_B" + MATRICES,
        "pressure,value A / hPa,value B / hPa,U(A) (k=1),U(B) (k=1)" + MATRICES,
        f"Laboratory,A,,B,\nCountry,Here,,There,\n{GROUPS}",
        f",Loop 1,,Loop 2,\nLaboratory,A,,B,\n{GROUPS}",
        f",Loop 1,,,\n,A,,B,\n{GROUPS}",
    ],
)
def test_the_same_as_a_clean_file(tmp_path, text):
    comparison = read(tmp_path, text)
    assert (plain(comparison.results), warnings(comparison)) == (USUAL, "")


@pytest.mark.parametrize(
    "header",
    [",A,\npressure,value,u", "pressure,A,\n,value,u", "pressure,A value,A u", ",value,u\npressure,A,A"],
)
def test_a_wide_table_of_one_laboratory(tmp_path, header):
    assert plain(read(tmp_path, f"{header}\n0,0.5,0.01\n-200,-1.25,0.02\n").results) == OF_A


def test_a_title_does_not_rename_the_owner_of_a_file(tmp_path):
    files = {"labs/A.csv": ",Final,\npressure,value,u\n0,0.5,0.01\n-200,-1.25,0.02\n"}
    assert plain(read(tmp_path, None, '[input]\nfile = "labs/*"', files=files).results) == OF_A


def test_the_uncertainty_of_a_difference_is_not_that_of_the_result(tmp_path):
    text = "lab,run,pressure,value,U(x),d,U(d),k\nA,-,0,1,2,0.5,3,2\n"
    [result] = read(tmp_path, text).results
    assert (result.entry.run, result.value, result.u) == ("", 1, 1)


def test_laboratories_with_the_codes_u_and_x(tmp_path):
    assert [one.entry.lab for one in read(tmp_path, f",U,,X,\n{GROUPS}").results] == ["U", "U", "X", "X"]


def test_a_direction_in_another_case(tmp_path):
    text = "lab,pressure,direction,value,u\nA,0,up,1,1\nB,0,Up,1,1\n"
    assert '"Up" is nearly "up"' in warnings(read(tmp_path, text, '[[axis]]\ncolumn = "direction"'))


def test_further_rows_of_a_wide_header(tmp_path):
    text = "lab,A,,B,\nrun,1,,2,\nk,2,,4,\ndate,2020-01-02,,2020-03-04,\npressure,value,U,value,U\n0,1,1,2,1\n"
    results = read(tmp_path, text).results
    assert plain(results) == expected(("A", "0", "1", "0.5"), ("B", "0", "2", "0.25"))
    assert [(one.entry.run, str(one.date)) for one in results] == [("1", "2020-01-02"), ("2", "2020-03-04")]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (f"lab,pressure,value,u (95 %)\n{BODY}", "may be a standard or an expanded uncertainty"),
        (f"lab,pressure,value,u (expanded)\n{BODY}", "may be a standard or an expanded uncertainty"),
        (f"lab,pressure,value,U (standard)\n{BODY}", "may be a standard or an expanded uncertainty"),
        (f"lab,pressure,value,Uncertainty (95 %)\n{BODY}", "needs its coverage factor"),
        (f",A,,B,\n,Here,,There,\n{GROUPS}", 'may be "A" or "Here"'),
        ("lab,pressure,value,u,unit of u\nA,0,1,10,psi\n", 'this row is in "psi"'),
        ("lab,pressure,value,u,In reference?\nA,0,1,1,x\nB,0,1,1,\n", "an empty cell counts as yes"),
        ('lab,pressure,value,u\nA,1.000,"0,5",1\n', '"1.000" is ambiguous'),
        ("pressure,A,B\n0,1,1\n\npressure,A,B\n0,1,1\n", "no title says what each of them holds"),
        ("Results\npressure,value,u\n0,1,1\n", 'there is no column "lab"'),
        ("lab,pressure,value,d,U(d),k\nA,0,1,0.5,3,2\n", "there is no column of uncertainties"),
        ("lab,pressure,value,U,k\nA,0,1,1,95\n", '"95" is not a coverage factor'),
        ("lab,pressure,value,U (k=95%)\nA,0,1,1\n", "k = 95 is not a coverage factor"),
        (f"{CLEAN}KCRV (weighted mean),0,1,1\n", "looks like a summary"),
        (f"{CLEAN}Ref. value,0,1,1\n", "looks like a summary"),
        (f"{CLEAN}C,0,?1.5,1\n", "has lost a sign"),
        (f"{CLEAN}\nC,100\n", "this row has 2 cells"),
    ],
)
def test_a_doubt_is_refused(tmp_path, text, told):
    assert told in refusal(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (f"All values in Pa\n{CLEAN}", 'says "Pa", but the results are not read in that unit'),
        (f"Unit:,kPa\n{CLEAN}", 'says "kPa"'),
        (f"Uncertainties for k = 2\n{CLEAN}", "speaks of expanded uncertainties"),
        ("lab,pressure,value,Deviation,u\nA,100,101,1,1\n", 'set input.columns.value = "Deviation"'),
        ("lab,pressure,value,u,in_reference\nA,0,1,1,yes\nB,0,1,1,\n", "no result is kept out"),
    ],
)
def test_a_lesser_doubt_is_told(tmp_path, text, told):
    assert told in warnings(read(tmp_path, text))


@pytest.mark.parametrize("name", ["changes.toml.txt", "change.toml", "results.xlsx"])
def test_a_file_that_was_meant_to_be_read(tmp_path, name):
    assert name in warnings(read(tmp_path, files={name: ""}))


def test_a_pilot_typed_without_its_accent(tmp_path):
    assert 'did you mean "Láb Á"?' in warnings(read(tmp_path, CLEAN.replace("A,", "Láb Á,"), base=SETTINGS))


def test_a_true_minus_sign_in_the_settings(tmp_path):
    comparison = read(tmp_path, settings='[reference]\nexclude = [{ lab = "A", at = { pressure = −200 } }]')
    assert comparison.settings.reference.exclude[0].at == {"pressure": -200}
