import csv
import datetime
import io
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.read import read_comparison
from kcreport.read.guard import guarded, unguarded
from tests.support.folders import write_folder
from tests.support.reading import CLEAN, ONE_POINT, USUAL, expected, plain, read, refusal, warnings

GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, _, BODY = CLEAN.partition("\n")
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": f"Druck in hPa bei 20 °C\n{GERMAN}".encode("cp1252"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": GERMAN,
    "tabs and decimal commas": GERMAN.replace(";", "\t"),
    "quoted decimal commas": "\n".join('"' + line.replace(";", '" , "') + '"' for line in GERMAN.splitlines()),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "titles": f"Comparison, first loop\nExported,2026-01-02\n\n{CLEAN}",
    "titles in a semicolon file": f"Deviation, in hPa, of the gauge;;;\n;;;\n{GERMAN}",
    "empty rows and columns": "\n".join(f",{line.replace(',', ',,', 1)},\n,,,,,," for line in CLEAN.splitlines()),
    "case and spaces": f" LAB , Pressure ,Value, u \n{BODY}",
    "synonyms": f"Laboratory,pressure,Deviation,Standard uncertainty\n{BODY}",
    "units in headers": f"lab,pressure / hPa,value (hPa),u(x) [hPa]\n{BODY}",
    "units as suffixes": f"lab,pressure_hPa,value in hPa,u hPa\n{BODY}",
    "row of units": f"{HEADER}\n,hPa,[hPa],hPa\n{BODY}",
    "spellings of one point": CLEAN.replace("A,-200", 'A,"-200,0"')
    .replace("B,-200", "B,−2e2")
    .replace("B,0,", "B,-0.0,"),
    "points not measured": f"{CLEAN}C,0,,\nC,-200,–,-\n",
    "comments and a footnote": f"{HEADER}\n# checked, twice\n{BODY}\nSource: the certificates\n",
    "repeated header": CLEAN.replace("B,0", f"{HEADER}\nB,0"),
    "index of pandas": "\n".join(f"{n - 1 if n else ''},{line}" for n, line in enumerate(CLEAN.splitlines())),
    "invisible characters": CLEAN.replace("A,0", "\u200bA\xa0,0"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_like_the_clean_file(tmp_path, form):
    comparison = read(tmp_path, FORMS[form])
    assert plain(comparison.results) == USUAL
    assert not comparison.warnings


def test_names_are_text(tmp_path):
    rows = (
        'lab,run,value,u\nNA,01,1,1\n001,1,1,1\n1E5,1.0,1,1\n="007",,1,1\n\'=SUM(A1),,1,1\n#1,,1,1\nMe\u0301xico,,1,1'
    )
    entries = [one.entry[:2] for one in read(tmp_path, rows, base=ONE_POINT).results]
    assert entries == [
        ("NA", "01"),
        ("001", "1"),
        ("1E5", "1.0"),
        *((n, "") for n in ("007", "=SUM(A1)", "#1", "México")),
    ]


@pytest.mark.parametrize(
    ("values", "points", "numeric"),
    [
        (("1", "2"), ["1", "2"], False),
        (("007", "1.50"), ["007", "1.50"], False),
        (("-2.0", "1.50"), ["-2", "1.5"], True),
    ],
)
def test_an_axis_without_a_unit(tmp_path, values, points, numeric):
    rows = "lab,item,value,u\n" + "".join(f"A,{value},1,1\n" for value in values)
    comparison = read(tmp_path, rows, '[[axis]]\ncolumn = "item"', base=ONE_POINT)
    assert ([text for (text,) in comparison.points], comparison.axes[0].numeric) == (points, numeric)


def test_points_keep_the_order_of_the_file_where_the_first_laboratory_skips_one(tmp_path):
    comparison = read(tmp_path, "lab,pressure,value,u\nA,1,-,-\nA,2,1,1\nA,3,,\nB,1,1,1\nB,2,1,1")
    assert comparison.points == (("1",), ("2",))


@pytest.mark.parametrize(
    ("dates", "order"),
    [
        (["2012-04-03"], None),
        (["2012/4/3 14:30"], None),
        (["20120403"], None),
        (["03.04.2012"], None),
        (["3. 4. 12"], None),
        (["3 April 2012"], None),
        (["3-Apr-12"], None),
        (["Apr 3rd, 2012"], None),
        (["3 avril 2012"], None),
        (["3 de abril de 2012"], None),
        (["2012年4月3日"], None),
        (["03/04/2012", "25/04/2012"], None),
        (["04/03/2012", "04/25/2012"], None),
        (["03/04/2012"], "day-month-year"),
        (["4/3/12"], "month-day-year"),
        (["12-04-03"], "year-month-day"),
    ],
)
def test_spellings_of_a_date(tmp_path, dates, order):
    rows = "lab;value;u;date\n" + "".join(f"L{n};1;1;{date}\n" for n, date in enumerate(dates))
    comparison = read(tmp_path, rows, f'[input]\ndate_order = "{order}"' if order else "", base=ONE_POINT)
    assert comparison.results[0].date == datetime.date(2012, 4, 3)


@pytest.mark.parametrize("dates", [["03/04/2012"], ["03/04/2012", "25/04/2012", "04/25/2012"], ["13/04/12"]])
def test_an_ambiguous_date_names_its_setting(tmp_path, dates):
    told = refusal(
        tmp_path, "lab,value,u,date\n" + "".join(f"L{n},1,1,{d}\n" for n, d in enumerate(dates)), base=ONE_POINT
    )
    assert told.startswith(f'results.csv:2, column date: the date "{dates[0]}" is ambiguous')
    assert "date_order" in told


def test_optional_columns(tmp_path):
    rows = "lab,pressure,value,u,In reference,loop,cycle,actual (kPa)\nA,10,1,1,Nein,2,1,1.02\nA,10,1,1,TRUE,2,2,\n"
    rows += "B,10,1,1,,1,1,-\nC,10,1,1,0,1,1,1"
    found = [(one.in_reference, one.loop, one.cycle, one.actual) for one in read(tmp_path, rows).results]
    assert found == [
        (False, "2", "1", Decimal("10.2")),
        (True, "2", "2", None),
        (True, "1", "1", None),
        (False, "1", "1", 10),
    ]


@pytest.mark.parametrize(
    ("name", "page", "settings"),
    [
        ("Müller", "cp1252", ""),
        ("ВНИИМ", "cp1251", '[input]\nencoding = "cp1251"'),
        ("計量", "cp932", '[input]\nencoding = "cp932"'),
        ("계량원", "cp949", '[[lab]]\nname = "계량원"'),
        ("计量院", "gbk", '[[lab]]\nname = "计量院"'),
        # In GBK this is sound UTF-8 too.
        ("系统", "gbk", '[input]\nencoding = "gbk"'),
        ("系统", "gbk", '[[lab]]\nname = "系统"'),
        ("Ǧ", "utf-8", '[input]\nencoding = "utf-8"'),
        ("ČMI", "cp1250", '[[lab]]\nname = "ČMI"'),
        ("TÜBİTAK", "cp1254", '[[lab]]\nname = "TÜBİTAK"'),
    ],
)
def test_code_pages(tmp_path, name, page, settings):
    comparison = read(tmp_path, f"lab,value,u\n{name},1,1".encode(page), settings, base=ONE_POINT)
    assert (comparison.labs, comparison.warnings) == ((name,), ())


def test_a_guessed_code_page_is_reported(tmp_path):
    told = warnings(read(tmp_path, "lab,value,u\nČMI,1,1".encode("cp1250"), base=ONE_POINT))
    assert (
        'results.csv:2: warning: the encoding was taken to be cp1252, which gives "ÈMI"; cp1250 would give "ČMI"'
        in told
    )
    assert "input.encoding" in told


@pytest.mark.parametrize(
    ("name", "page"),
    [("屡価表ゥイォゥ", "cp932"), ("計量研", "cp932"), ("計量標準", "cp932"), ("计量院", "gbk"), ("표준", "cp949")],
)
def test_an_asian_code_page_is_never_misread_in_silence(tmp_path, name, page):
    try:
        told = warnings(read(tmp_path, f"lab,value,u\n{name},1,1".encode(page), base=ONE_POINT))
    except InputError as error:
        told = str(error)
    assert "input.encoding" in told and f'("{page}")' in told


def test_a_grid_takes_the_place_of_the_file(tmp_path):
    folder = Folder(write_folder(tmp_path, '[input]\ndecimal_sign = ","', None))
    grid = [["lab", "pressure", "value", "u"], ["A", "1.0", "1.234", "1.111"]]
    assert plain(read_comparison(folder, grid).results) == expected(("A", "1", "1.234", "1.111"))


def test_the_consensus_builder(tmp_path):
    text = "NICOB version=1.4\nlablabels=IRMM, -KRISS\nmean=34.30, 32.900\nse=1.030,0.69\ndf=\nunits=hPa\nniters=9"
    results = read(tmp_path, None, files={"results.ncb": text}, base=ONE_POINT).results
    assert plain(results) == expected(("IRMM", "34.3", "1.03"), ("KRISS", "32.9", "0.69"))
    assert [one.in_reference for one in results] == [True, False]
    told = refusal(tmp_path, None, files={"results.ncb": text.replace("0.69", "0,69")}, base=ONE_POINT)
    assert told.startswith('results.ncb:4: "se" has 3 entries for 2 laboratories')


def test_the_decision_tree(tmp_path):
    comparison = read(
        tmp_path, "Laboratory,MeasuredValues,StdUnc,DegreesOfFreedom\nA,3.5,1.5,60\nB,3.2,0.6,", base=ONE_POINT
    )
    assert (plain(comparison.results), comparison.warnings) == (expected(("A", "3.5", "1.5"), ("B", "3.2", "0.6")), ())


@given(st.text(alphabet="'=+-@ \tA1"))
def test_the_guard_comes_off_again(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).startswith(("=", "+", "-", "@", "\t"))


def _spelled(number, sign, space, minus, exponent):
    text = f"{number:e}" if exponent else f"{number:,f}".replace(",", space)
    return text.replace(".", sign).replace("-", minus).replace("e", exponent or "e")


@given(
    numbers=st.lists(st.decimals(-(10**7), 10**7, places=4), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t"),
    style=st.tuples(
        st.sampled_from(".,"),
        st.sampled_from(["", " ", "\xa0", "\u2009", "\u202f", "'"]),
        st.sampled_from("-−"),
        st.sampled_from(["", "E", "×10^"]),
    ),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    layout=st.tuples(st.sampled_from(["\n", "\r\n"]), st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL])),
    order=st.permutations(range(4)),
    titles=st.sampled_from([[], [["Results; all, final"], []]]),
)
def test_a_table_in_any_dialect_reads_back(
    tmp_path_factory, numbers, delimiter, style, encoding, layout, order, titles
):
    table = [(f"Lab, é{n}", Decimal(-n), number, abs(number) + Decimal("0.0001")) for n, number in enumerate(numbers)]
    rows = [
        ["Lab", "Pressure (hPa)", "value", "u"],
        *([lab, *(_spelled(x, *style) for x in rest)] for lab, *rest in table),
    ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=layout[0], quoting=layout[1])
    writer.writerows([*titles, *([row[column] for column in order] for row in rows)])
    results = read(tmp_path_factory.mktemp("dialect"), text.getvalue().encode(encoding)).results
    assert plain(results) == [(lab, (str(int(point)),), value, u) for lab, point, value, u in table]


@pytest.mark.parametrize(
    ("measured", "expected"),
    [
        ({"Lab A": (200, 400), "Lab B": (100, 200, 300, 400)}, (100, 200, 300, 400)),
        ({"Lab A": (400, 200), "Lab B": (400, 300, 200)}, (400, 300, 200)),
        ({"Lab A": (200, 400), "Lab B": (400, 200, 100)}, (200, 400, 100)),
    ],
)
def test_a_point_without_a_row_of_the_first_laboratory_stands_where_the_others_have_it(tmp_path, measured, expected):
    rows = "".join(f"{lab},{point},1.5,0.5\n" for lab, points in measured.items() for point in points)
    assert read(tmp_path, f"lab,pressure,value,u\n{rows}").points == tuple((str(point),) for point in expected)


def test_a_name_pasted_into_the_settings_with_a_no_break_space(tmp_path):
    comparison = read(tmp_path, CLEAN.replace("A,", "Lab A,"), '[reference]\nexclude = ["Lab\u00a0A "]')
    assert comparison.settings.reference.exclude[0].lab == "Lab A"
