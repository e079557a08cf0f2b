"""Tables as people write them for other people. Each is read as it was meant, or stopped at the doubtful cell."""

import datetime

import pytest

from tests.support.reading import NO_PILOT, ONE_POINT, USUAL, expected, plain, read, refusal, warnings
from tests.support.spreadsheets import WRITERS, xlsx

IN_MG = ONE_POINT.replace("hPa", "mg")
THREE = expected(("Alder", "10.1", "0.1"), ("Birch", "-10.3", "0.2"), ("Cedar", "9.9", "0.15"))
PLAIN = "Alder,10.1,0.1\nBirch,-10.3,0.2\nCedar,9.9,0.15\n"
DRIFT = "[[drift]]\nrate = 0.01\nu = 0.001\ndate = 2021-03-01"

SINGLE_POINT = {
    "concise": "lab,value\nAlder,10.1(1)\nBirch,−10.3 (2)\nCedar,9.90(15)",
    "concise, German": "Labor;Messwert\nAlder;10,1(1) mg\nBirch;-10,3(0,2) mg\nCedar;9,90(15)e3 µg",
    "concise, expanded": "lab,x(U) (k=2)\nAlder,10.1(2)\nBirch,-10.3(4)\nCedar,9.9(3)",
    "plus-minus": "lab,value ± U (k=2) / mg\nAlder,10.1 ± 0.2\nBirch,-10.3±0.4\nCedar,9.9 +/- 0.3",
    "plus-minus, k by row": "lab,result,k\nAlder,10.1 ± 0.2,2\nBirch,(-10.3 ± 0.86) mg,4.3\nCedar,9.9 mg ± 150 µg,1",
    "plus-minus, k in the cell": "lab;x\nAlder;10,1 ± 0,2 (k=2)\nBirch;-10,3 ± 0,6 (k=3)\nCedar;9,9 ± 0,3 (k = 2)",
    "plus-minus, a shared unit": "lab,(x ± u) / µg\nAlder,10100 ± 100\nBirch,-10300 ± 200\nCedar,(9.9 ± 0.15)e3",
    "a column of ±": "lab,value,,u\n" + PLAIN.replace(",0.", ",±,0."),
    "spaces": "Laboratory value U (k=2)\nAlder 10.1 0.2\nBirch -10.3 0.4\nCedar 9.9 0.3",
    "spaces, commas": "Tableau 3\nLaboratoire Valeur / mg Incertitude type / mg\n"
    + PLAIN.replace(",", " ").replace(".", ",")
    + "Mesuré à 20 °C et 1013 hPa",
    "spaces, aligned": "Lab name   Measured value   Standard uncertainty\n" + PLAIN.replace(",", "     "),
    "spaces, units": "lab value u\nAlder 10.1 mg 0.1 mg\nBirch -10.3 mg 200 µg\nCedar 9.9 mg 0.15 mg",
    "spaces, one cell": "lab value ± u\nAlder 10.1 ± 0.1\nBirch -10.3 ± 0.2\nCedar 9.9 ± 0.15",
    "sideways": "Laboratory,Alder,Birch,Cedar\nvalue,10.1,-10.3,9.9\nU (k=2),0.2,0.4,0.3",
    "sideways, with units": "Tabla 1\n\n;;Alder;Birch;Cedar\nValor;mg;10,1;-10,3;9,9\nU;µg;200;600;300\nk;;2;3;2",
    "sideways, one cell": "lab,Alder,Birch,Cedar\nvalue,10.1(1),-10.3(2),9.90(15)\n\nSource: the certificates",
    "two rows, a group": "lab,value,Uncertainty / µg,\n,,u,U (k=2)\nAlder,10.1,100,200\nBirch,-10.3,200,400\n"
    "Cedar,9.9,150,300",
    "two rows, words": "Laboratory,Measured,Standard\n,value,uncertainty\n" + PLAIN,
    "two rows, kinds": "lab,Result,Uncertainty,,\n,,standard,expanded,k\nAlder,10.1,0.1,0.2,2\nBirch,-10.3,0.2,0.4,2\n"
    "Cedar,9.9,0.15,0.3,2",
    "two rows, one unit": ",Masse / g,\nlab,x,u\nAlder,0.0101,0.0001\nBirch,-0.0103,0.0002\nCedar,0.0099,0.00015",
    "units above": ",mg,µg\nlab,value,u\nAlder,10.1,100\nBirch,-10.3,200\nCedar,9.9,150",
    "unit by row": "lab,value,u,Maßeinheit\nAlder,10.1,0.1,mg\nBirch,-10300,200,µg\nCedar,0.0099,0.00015,g",
    "two units by row": "lab,value,UoM,u,UoM\nAlder,10.1,mg,100,ug\nBirch,-10.3,mg,0.2,mg\nCedar,9900,µg,0.15,mg",
    "units without a header": "lab,value,,u,\nAlder,10.1,mg,100,µg\nBirch,-10.3,mg,0.2,mg\nCedar,9.9,mg,0.15,mg",
    "unit after each number": "lab,value,u\nAlder,10.1 mg,0.1mg\nBirch,-10300 µg,200 micrograms\nCedar,9.9,0.15",
    "not measured": f"lab,value,u\n{PLAIN}Damson,NaN,NaN\nElm,n.m.,n.m.\nFir,nicht gemessen,\nGum,n. d.,–",
    "no header for the names": f",value,u\n{PLAIN}",
    "Portuguese": "Participante,Resultado,Incerteza expandida,Fator de abrangência\nAlder,10.1,0.2,2\n"
    "Birch,-10.3,0.86,4.3\nCedar,9.9,0.3,2",
    "in words": f"lab,value*,Standard uncertainty of the result\n{PLAIN}* after correction, see text",
    "a minus of the font Symbol": f"lab,value,u\n{PLAIN}".replace("-", "\uf02d"),
}
WITH_AXIS = {
    "blank names": "lab,pressure,value,u\nA,0,0.5,0.01\n,-200,-1.25,0.02\nB,0,0.75,0.03\n,-200,1234.5,0.04",
    "blank points": "pressure,lab,value,u\n0,A,0.5,0.01\n,B,0.75,0.03\n-200,A,-1.25,0.02\n,B,1234.5,0.04",
    "ditto": "lab,pressure,value,u\nA,0,0.5,0.01\n〃,-200,-1.25,0.02\nB,0,0.75,0.03\nidem,-200,1234.5,0.04",
    "a name on its own row": "lab,pressure,value,u\nA,,,\n,0,0.5,0.01\n,-200,-1.25,0.02\nB,,,\n,0,0.75,0.03\n"
    ",-200,1234.5,0.04",
    "k and unit once for a block": "lab,k,unit,pressure,value,U\nA,2,hPa,0,0.5,0.02\n,,,-200,-1.25,0.04\n"
    "B,3,Pa,0,75,9\n,,,-200,123450,12",
    "the unit of the axis": "lab,pressure,unit,value,unit,u\nA,0,kPa,0.5,hPa,0.01\nA,-20,kPa,-1.25,hPa,0.02\n"
    "B,0,hPa,75,Pa,3\nB,-200,hPa,1234.5,hPa,0.04",
    "units of the axis and of the rest": "lab,pressure,unit,value,u,unit\nA,0,kPa,50,1,Pa\nA,-20,kPa,-125,2,Pa\n"
    "B,0,hPa,0.75,0.03,hPa\nB,-200,hPa,1234.5,0.04,hPa",
    "pairs by laboratory": "pressure,A,B\n0,0.50(1),0.75(3)\n-200,-1.25(2),1234.50(4)",
    "pairs by point": "lab,0 hPa,-200 hPa\nA,0.50(1),-1.25(2)\nB,0.75(3),1234.50(4)",
    "sideways": "lab,A,,B,\npressure,0,-200,0,-200\nvalue,0.5,-1.25,0.75,1234.5\nu,0.01,0.02,0.03,0.04",
    "powers of ten": "lab,pressure,value,u\nA,0,0.5,10^-2\nA,-2×10² hPa,-1.25,2 10⁻²\n"
    "B,0,0.75,0.03\nB,-2·10^2,1234.5,0.04",
}


@pytest.mark.parametrize("form", SINGLE_POINT)
def test_a_single_point(tmp_path, form):
    comparison = read(tmp_path, SINGLE_POINT[form], base=IN_MG)
    assert (plain(comparison.results), warnings(comparison)) == (THREE, "")


@pytest.mark.parametrize("form", WITH_AXIS)
def test_several_points(tmp_path, form):
    comparison = read(tmp_path, WITH_AXIS[form])
    assert (sorted(plain(comparison.results)), warnings(comparison)) == (sorted(USUAL), "")


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("lab,value,U+,U-,k\nA,1,0.6,0.2,2", 'results.csv:1: the uncertainties are asymmetric: "U+" and "U-"'),
        ("lab,value,u lower,u upper\nA,1,0.6,0.2", "are asymmetric"),
        ("lab,value,u\nA,1 +0.6/-0.2,1", "an asymmetric uncertainty"),
        ("lab,value,u\nA,\x030.04,1", "results.csv:2, column value: "),
        ("lab,value,u\nA,\xad0.04,1", "a character was lost"),
        ("lab,value,u\nA,1.2e\x023,1", "a character was lost"),
        ("lab,value,u / \x01g\nA,1,1", 'the header gives the unit "\ufffdg"'),
        ("lab,value,u\nA,10²,1", "may be a power of ten"),
        ("lab,value,u\nA,<0.5,1", "a limit is no result"),
        ("lab,value,u\nA,5 mL,1", 'results.csv:2, column value: this row is in "mL"'),
        ("lab,value,u\nA,5 or so,1", "is not a number"),
        ("lab,value\nA,1 ± 0.1\nB,2 ± 0.1", "whether the uncertainty after ± is standard or expanded"),
        ("lab,x ± u\nA,1 ± 0.1\nB,2 ± 0.1\nC,1.2 ± 0.1×10⁻³", "results.csv:4"),
        ("lab,value\nA,1.0(1)\nB,2.0(1)\nC,3", "results.csv:4, column value: there is a value but no uncertainty"),
        ("lab,value,u,unit\nA,1,1,mg\nB,1,1,g\nC,1,1,", "results.csv:4, column unit: this row has no unit"),
        ("lab,value / mg,u,unit\nA,1,1,µg", 'this row is in "µg", but "value / mg" says "mg"'),
        ("lab value u\nA 1 234.5 0.1\nB 2.5 0.1", "results.csv:2: this row has 4 cells"),
        ("lab value u\nA 1.5 0.1\nB 2.5 0.1\nC 2.5 O.1", "results.csv:4: this row has 1 cell"),
        ("lab,value,u\nA,1,1\n,2,1", "there is no laboratory"),
        *(
            (f"lab,value,u\n{PLAIN}{name},3,1", "looks like a summary")
            for name in (
                *("Overall", "Max", "Overall mean"),
                *("Assigned value", "Consensus value", "SCRV", "RV", "KCRV*", "Robust mean", "Weighted mean:", "x_ref"),
                *("Moyenne pondérée", "Valor de referencia", "Gewichteter Mittelwert", "Valore di riferimento"),
                *("Valore assegnato", "Среднее значение"),
            )
        ),
    ],
)
def test_what_cannot_be_read_for_sure(tmp_path, text, told):
    assert told in refusal(tmp_path, text, base=IN_MG)


@pytest.mark.parametrize("mark", ["*", " a)", "†", "²", "⁽¹⁾", " [2]", " (b)", "ᵃ"])
def test_the_mark_of_a_footnote(tmp_path, mark):
    text = f"lab,pressure,value,u\nA,0,0.5{mark},0.01\nA,-200,-1.25,0.02\nB,0,0.75,0.03\nB{mark},-200,1234.5,0.04"
    comparison = read(tmp_path, text)
    assert (plain(comparison.results), [one.place.line for one in comparison.warnings]) == (USUAL, [2, 5])


@pytest.mark.parametrize(
    ("given", "unit", "factor"),
    [
        *(("mg kg-1", "mg/kg", 1), ("µg/g", "mg/kg", 1), ("ng g⁻¹", "mg/kg", "0.001"), ("ng/mL", "µg/L", 1)),
        *(("mg.dm-3", "mg/l", 1), ("kBq/kg", "Bq/g", 1), ("nmol/mol", "µmol/mol", "0.001"), ("g/100 g", "g/kg", 10)),
    ],
)
def test_spellings_of_a_unit(tmp_path, given, unit, factor):
    base = ONE_POINT.replace("hPa", unit)
    for text in (f"lab,value ({given}),u ({given})\nA,1,1", f"lab,value,u,unit\nA,1,1,{given}"):
        assert plain(read(tmp_path, text, base=base).results) == expected(("A", factor, factor))


def test_a_row_of_nanoamperes_is_no_point_not_measured(tmp_path):
    results = read(tmp_path, "lab,value,u\n,µA,nA\nA,1,1", base=ONE_POINT.replace("hPa", "µA")).results
    assert plain(results) == expected(("A", "1", "0.001"))


@pytest.mark.parametrize(
    ("names", "entries"),
    [
        ("ALMI (1)|B|ALMI (2)", "ALMI:1 B: ALMI:2"),
        ("ALMI, run 1|B|ALMI, run 2", "ALMI:1 B: ALMI:2"),
        ("ALMI Lauf 1|B|ALMI (Messung 2)", "ALMI:1 B: ALMI:2"),
        ("ALMI|B|ALMI (repeat)", "ALMI: B: ALMI:repeat"),
        ("ALMI #1|B|ALMI #2", "ALMI:1 B: ALMI:2"),
        ("Lab (11)|Lab (12)|Lab (13)", "Lab (11): Lab (12): Lab (13):"),
        ("NIM (North)|NIM (South)|B", "NIM (North): NIM (South): B:"),
    ],
)
def test_runs_in_the_names(tmp_path, names, entries):
    comparison = read(tmp_path, "lab;value;u\n" + names.replace("|", ";1;1\n") + ";1;1", base=ONE_POINT)
    assert " ".join(f"{one.entry.lab}:{one.entry.run}" for one in comparison.results) == entries
    assert not comparison.warnings


def test_names_that_the_settings_use_stay_laboratories(tmp_path):
    text = "lab,value,u\nALMI (1),1,1\nALMI (2),1,1\nB,1,1"
    assert len(read(tmp_path, text, '[reference]\nexclude = ["ALMI (2)"]', base=ONE_POINT).labs) == 3


def test_a_pilot_without_results(tmp_path):
    base, text = ONE_POINT.replace('pilot = ""', 'pilot = "ALMI"'), "lab,value,u\nALMI-1,1,1\nALMI-2,1,1\nB,1,1"
    assert 'comparison.toml:4: warning: the pilot "ALMI" has no results' in warnings(read(tmp_path, text, base=base))
    assert '"ALMI, run 1"' in warnings(read(tmp_path, text, base=base))
    assert not read(tmp_path, "lab,value,u\nB,1,1", '[[lab]]\nname = "ALMI"', base=base).warnings


@pytest.mark.parametrize(
    "text",
    [
        *("11-15 March 2021", "March 11–15, 2021", "11.-15.03.2021", "du 11 au 15 mars 2021", "11.03.-15.03.2021"),
        *("2021-03-11/2021-03-15", "2021-03-01 to 2021-03-25", "11 a 15 de marzo de 2021", "11.–15. März 2021"),
    ],
)
def test_a_range_of_days_counts_as_its_middle(tmp_path, text):
    comparison = read(tmp_path, f"lab;value;u;date\nA;1;1;{text}", DRIFT, base=ONE_POINT)
    assert (comparison.results[0].date, comparison.warnings) == (datetime.date(2021, 3, 13), ())


@pytest.mark.parametrize("text", ["March 2021", "03/2021", "2021-03", "Mar-21", "marzo de 2021", "Mrz 2021"])
def test_a_month_matters_only_to_a_correction(tmp_path, text):
    rows = f"lab;value;u;date\nA;1;1;{text}"
    unused, used = (read(tmp_path, rows, settings, base=ONE_POINT) for settings in ("", DRIFT))
    assert (unused.results[0].date, unused.warnings) == (None, ())
    assert used.results[0].date == datetime.date(2021, 3, 16) and "names no day" in warnings(used)


@pytest.mark.parametrize("text", ["11-15 March", "March 11-15", "31.02.2012", "spring"])
def test_what_is_no_date(tmp_path, text):
    rows = f"lab;value;u;date\nA;1;1;{text}"
    assert f'results.csv:2, column date: "{text}" is not a date' in refusal(tmp_path, rows, DRIFT, base=ONE_POINT)
    assert "is not a date" in warnings(read(tmp_path, rows, base=ONE_POINT))


@pytest.mark.parametrize(
    ("text", "labs"),
    [
        ("NICOB version=1.4\nlablabels=\nmean=10.1, -10.3\nse=0.1, 0.2\ndf=\nunits=mg\ncoverage=0.95", ("1", "2")),
        ("A,10.1,0.1,5\n-B,-10.3,0.2,Inf", ("A", "B")),
        ("10.1,0.1\n-10.3,0.2", ("1", "2")),
    ],
)
def test_the_consensus_builder_without_labels_or_a_header(tmp_path, text, labs):
    comparison = read(tmp_path, text, base=IN_MG)
    assert plain(comparison.results) == expected((labs[0], "10.1", "0.1"), (labs[1], "-10.3", "0.2"))
    assert ("there is no header" in warnings(comparison)) == bool(comparison.warnings) == ("NICOB" not in text)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_sheet_for_each_artefact(tmp_path, kind):
    header = ["lab", "pressure", "value", "u"]
    book = WRITERS[kind]({"Gauge 1": [header, ["A", 0, 1, 0.5], ["B", 0, 2, 0.5]], "Gauge 2": [header, ["A", 0, 3, 1]]})
    settings = '[[axis]]\ncolumn = "gauge"\n[input]\nsheet = ["Gauge 1", "Gauge 2"]'
    assert plain(read(tmp_path, None, settings, files={f"results.{kind}": book}, base=NO_PILOT).results) == expected(
        ("A", "0", "Gauge 1", "1", "0.5"), ("B", "0", "Gauge 1", "2", "0.5"), ("A", "0", "Gauge 2", "3", "1")
    )


def test_a_header_that_is_merged_across_and_down(tmp_path):
    rows = [["lab", "value", "Uncertainty / µg"], [None, None, "u", "U (k=2)"], ["A", 10.1, 200, 400]]
    book = xlsx(rows, [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3)])
    comparison = read(tmp_path, None, files={"results.xlsx": book}, base=IN_MG)
    assert (plain(comparison.results), comparison.warnings) == (expected(("A", "10.1", "0.2")), ())


def test_a_name_typed_in_letters_that_only_look_the_same(tmp_path):
    text = "lab,pressure,value,u\nOAK,0,1,1\nOAK,1,1,1\n\u041e\u0410\u041a,2,1,1"
    assert 'is nearly "OAK"' in str(read(tmp_path, text).warnings[0])
