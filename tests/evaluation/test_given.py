from decimal import Decimal

import pytest

from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.model.points import Entry
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.resources import SAMPLES
from tests.support.exchange import GIVEN, LINKED, OPTICAL, PARENT, PLAIN, data_of, evaluated_folder, rows_of
from tests.support.folders import RESULTS, SETTINGS, write_folder

DOE = "lab,pressure,d,U\nLab A,100,0.013,0.020\nLab B,100,-0.070,0.050\n"


def given(path, results=None, settings="", changes=None, **tables):
    files = {f"computed/{name}.csv": text for name, text in {"doe": DOE, **tables}.items()}
    return write_folder(path, GIVEN + settings, results, files | {"changes.toml": changes})


def evaluation_of(path):
    return evaluated_folder(path)[1]


def faults_of(path):
    with pytest.raises(InputError) as raised:
        evaluation_of(path)
    return str(raised.value)


def warnings_of(path):
    return "\n".join(map(str, evaluation_of(path).warnings))


def computed(files):
    return {name.removeprefix("data/").removesuffix(".csv"): content for name, content in files.items()}


def change(kind, lab="Lab C", more=""):
    return f'[[change]]\nkind = "{kind}"\nlab = "{lab}"\ndecision = "accepted"\nreason = "Asked for."\n{more}\n'


def test_doe_alone_is_enough_and_nothing_is_invented(tmp_path):
    evaluation = evaluation_of(given(tmp_path))
    (point,) = evaluation.points
    assert [(doe.entry.lab, doe.d, doe.u, doe.U, doe.En, doe.agrees) for doe in point.doe] == [
        ("Lab A", 0.013, 0.01, 0.02, 0.65, True),
        ("Lab B", -0.07, 0.025, 0.05, -1.4, False),
    ]
    assert (point.reference, point.pairs, point.observations, point.rounds, evaluation.warnings) == (
        None,
        (),
        (),
        (),
        (),
    )
    files = compile_report(Folder(tmp_path), Options(formats=("html", "xlsx", "data"))).files
    assert "−0.070" in files["report.html"].decode()
    assert [name for name in files if name.startswith("data/")] == ["data/doe.csv"]


def test_a_standard_uncertainty_is_expanded_by_the_coverage_factor(tmp_path):
    folder = given(tmp_path, doe=DOE.replace(",U", ",u"))
    write_folder(tmp_path, GIVEN, None, base=f"coverage_factor = 3\n{SETTINGS}")
    assert [doe.U for doe in evaluation_of(folder).points[0].doe] == [0.06, 0.15]


def test_a_rounded_en_of_one_does_not_decide_the_verdict(tmp_path):
    doe = "lab,pressure,d,U,En\nLab A,100,0.104,0.100,1.0\nLab B,100,0.096,0.100,1.0\n"
    assert [one.agrees for one in evaluation_of(given(tmp_path, doe=doe)).points[0].doe] == [False, True]


def test_a_pair_in_one_order_gets_the_other(tmp_path):
    pairwise = "lab_i,lab_j,pressure,d,U\nLab B,Lab A,100,-0.083,0.050\n"
    pairs = evaluation_of(given(tmp_path, pairwise=pairwise)).points[0].pairs
    assert [(pair.i.lab, pair.d, pair.U, pair.En) for pair in pairs] == [
        ("Lab A", 0.083, 0.05, 1.66),
        ("Lab B", -0.083, 0.05, -1.66),
    ]


@pytest.mark.parametrize("with_results", [True, False])
@pytest.mark.parametrize(
    ("settings", "results"),
    [
        (PLAIN, RESULTS.replace("Lab B", "=001").replace("Lab C", "001")),
        (PLAIN + 'exclude = ["Lab C"]', RESULTS),
        (PLAIN + 'contributors = ["Lab A"]\nfewest = 1', RESULTS),
        (PLAIN, RESULTS.replace("Lab B,100,0.11,0.02\n", "")),
        (PLAIN, OPTICAL),
        (LINKED, RESULTS),
        ('[reference]\nmethod = "monte-carlo-median"\ninterval = "shortest"\ntrials = 20000', RESULTS),
    ],
)
def test_our_own_tables_come_back_unchanged(tmp_path, settings, results, with_results):
    files = data_of(write_folder(tmp_path / "own", settings, results, PARENT))
    folder = given(tmp_path / "given", results if with_results else None, **computed(files))
    assert data_of(folder) == files
    assert compile_report(Folder(folder), Options(formats=("html", "xlsx"))).warnings == ()


def test_published_tables_go_in_as_they_are(tmp_path):
    sample = SAMPLES / "euramet-m-p-s9"
    files = {f"computed/{path.name}": path.read_bytes() for path in (sample / "published").glob("*.csv")}
    results = (sample / "results.csv").read_bytes()
    base = SETTINGS.replace("Lab A", "MIKES") + '[[axis]]\ncolumn = "direction"\n'
    folder = write_folder(tmp_path, GIVEN, results, files, base)
    evaluation, written = evaluation_of(folder), data_of(folder)
    assert sum(doe.agrees for point in evaluation.points for doe in point.doe) == 163
    for name, numbers in (("doe", ("d", "U", "En")), ("pairwise", ("d", "U", "En")), ("reference", ("value", "u"))):
        published = rows_of(files[f"computed/{name}.csv"])

        def cells(rows, columns=tuple(published[0]), numbers=numbers):
            return {tuple(Decimal(row[one]) if one in numbers else row[one] for one in columns) for row in rows}

        assert cells(rows_of(written[f"data/{name}.csv"])) == cells(published)
    # The misprint of the published pairs.
    (warning,) = evaluation.warnings
    assert "is 0.223, but 1.494 at computed/pairwise.csv:252" in warning.message


def test_a_short_name_of_the_comparison_will_do(tmp_path):
    doe = "lab,comparison,pressure,d,U\nLab A,TEST,100,0.1,0.2\nLab A,CC,100,0.2,0.3\n"
    assert evaluation_of(given(tmp_path, doe=doe)).entries == (Entry("Lab A", "", "CC"), Entry("Lab A"))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"doe": None}, "computed/doe.csv"),
        ({"doe": "lab,pressure,d\nLab A,100,0.1\n"}, 'the column "U" (expanded) or "u" (standard) is missing'),
        ({"doe": "lab,d,U\nLab A,0.1,0.2\n"}, 'the column "pressure" is missing'),
        ({"doe": DOE + "Lab A,100.0,0.1,0.2\n"}, "doe.csv:4: Lab A at 100 is given twice"),
        ({"doe": DOE + "Lab C,100,0.1x,0.2\n"}, 'doe.csv:4, column d: "0.1x" is not a number'),
        ({"doe": DOE + "Lab C,100,0.1,-0.2\n"}, "doe.csv:4, column U: U must be greater than zero"),
        ({"doe": DOE + "Lab C,100,0.1,0.0\n"}, "doe.csv:4: the uncertainty is zero"),
        ({"doe": DOE + "Lab C,100,0.1,\n"}, "doe.csv:4: there is a value but no uncertainty"),
        ({"doe": DOE + "Lab C,100,,0.1\n"}, "doe.csv:4, column d: there is an uncertainty but no value"),
        ({"doe": "lab,pressure,d,U,in_reference\nLab A,100,0,1,maybe\n"}, '"maybe" is neither yes nor no'),
        ({"doe": "lab,pressure,d,U,comparison\nLab A,100,0,1,CC\n"}, "no row belongs to this comparison"),
        ({"reference": "pressure,value,u\n300,1,0.1\n"}, "reference.csv:2: computed/doe.csv has no row at 300"),
        ({"pairwise": "lab_i,lab_j,pressure,d,U\nLab A,Lab BB,100,0,1\n"}, 'did you mean "Lab B"?'),
        ({"pairwise": "lab_i,lab_j,pressure,d,U\nLab A,Lab A,100,0,1\n"}, "Lab A is paired with itself"),
    ],
)
def test_faults_are_located(tmp_path, tables, expected):
    assert expected in faults_of(given(tmp_path, **tables))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"doe": "lab,pressure,d,U,En\nLab A,100,0.013,0.020,0.75\n"}, "is 0.75, but d / U is 0.65"),
        ({"doe": "lab,pressure,d,U,En\nLab A,100,0.013,0.020,0.69\n"}, None),
        ({"doe": "lab,pressure,d,U,En\nLab A,100,-0.013,0.020,0.65\n"}, None),
        ({"doe": "lab,pressure,d,u,U\nLab A,100,0.013,0.010,0.030\n"}, "has k = 3, but the report states k = 2"),
        ({"doe": "lab,pressure,d,u,U\nLab A,100,0.013,0.010,0.021\n"}, None),
        ({"pairwise": "lab_i,lab_j,pressure,d,U\nLab A,Lab B,100,0.08,1\nLab B,Lab A,100,0.08,1\n"}, "is 0.08, but"),
    ],
)
def test_numbers_that_do_not_follow_beyond_rounding_are_warned_of(tmp_path, tables, expected):
    warnings = warnings_of(given(tmp_path, **tables))
    assert expected in warnings if expected else not warnings


def test_tables_that_the_results_have_overtaken_are_warned_of(tmp_path):
    doe = "lab,pressure,d,U\nLab A,100,0.00,0.02\nLab B,100,0.05,0.04\nLab D,100,0.01,0.04\n"
    warnings = warnings_of(given(tmp_path, RESULTS, doe=doe, reference="pressure,value,u\n100,0.100,0.008\n"))
    assert "d of Lab B at 100 does not follow from its result and the reference value" in warnings
    assert "Lab D at 100 has a degree of equivalence but no result" in warnings
    assert "results.csv:6: warning: Lab C has a result at 100 but no row" in warnings
    assert "Lab A" not in warnings


CHANGES = [
    change("withdrawal"),
    change("withdrawal", more="at = { pressure = 200 }"),
    change("exclusion"),
    change("correction", more="at = { pressure = 200 }\nvalue = 0.23"),
    change("correction", more="u = 0.05"),
]


@pytest.mark.parametrize("changes", CHANGES)
@pytest.mark.parametrize("results", [RESULTS, None])
def test_tables_from_before_a_change_are_refused(tmp_path, changes, results):
    stale = computed(data_of(write_folder(tmp_path / "own", PLAIN)))
    assert "computed/doe.csv:" in faults_of(given(tmp_path / "given", results, changes=changes, **stale))


@pytest.mark.parametrize("changes", CHANGES)
def test_tables_from_after_a_change_pass(tmp_path, changes):
    files = data_of(write_folder(tmp_path / "own", PLAIN, files={"changes.toml": changes}))
    folder = given(tmp_path / "given", RESULTS, changes=changes, **computed(files))
    assert data_of(folder) == files
    if "withdrawal" in changes:
        # Rows that were only deleted would look the same.
        assert "cannot tell whether the tables in computed/ follow the withdrawal" in warnings_of(folder)
        (folder / "changes.toml").write_text(changes + "already_applied = true")
    assert not warnings_of(folder)


@pytest.mark.parametrize("changes", [change("exclusion", "Lab B"), change("correction", "Lab B", "u = 0.05")])
def test_a_table_that_cannot_show_a_change_needs_the_pilots_word(tmp_path, changes):
    results = "".join(RESULTS.splitlines(keepends=True)[index] for index in (0, 1, 3))
    assert "does not show that it follows" in faults_of(given(tmp_path, results, changes=changes))
    evaluation = evaluation_of(given(tmp_path, results, changes=changes + "already_applied = true"))
    assert evaluation.points[0].doe[1].in_reference is ("exclusion" not in changes)


def test_a_refused_change_leaves_the_tables_alone(tmp_path):
    folder = given(tmp_path, changes=change("withdrawal", "Lab B").replace("accepted", "rejected"))
    assert [doe.d for doe in evaluation_of(folder).points[0].doe] == [0.013, -0.07]
