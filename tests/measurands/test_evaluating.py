import csv
import io
import json
import math

import openpyxl
import pytest

import kcreport
from kcreport.model.document import Heading, walk
from kcreport.model.text import plain
from tests.support.folders import write_folder
from tests.support.measurands import FREQUENCY, HEAD, RESULTS, several
from tests.support.pdf import Pdf
from tests.support.reports import Html
from tests.support.stages import SECRET, change, compiled, edit, issue, paragraphs, refusal, run


def references(path):
    return kcreport.evaluate(path).reference["value"].tolist()


pytestmark = pytest.mark.filterwarnings("ignore::kcreport.InputWarning")


def test_each_measurand_is_evaluated_by_itself(tmp_path):
    table = list(csv.reader(io.StringIO(compiled(several(tmp_path), ("data",)).files["data/reference.csv"].decode())))
    assert table[0] == ["measurand", "frequency", "value", "u", "U"]
    assert [row[:2] for row in table[3:]] == [["Phase", "250"], ["Phase", "500"], ["Mass", ""]]
    assert [float(row[2]) for row in table[1:]] == pytest.approx([-26.02, -26.12, 12, 25, 503])
    assert [float(row[3]) * math.sqrt(3) for row in table[1:]] == pytest.approx([0.03, 0.03, 0.6, 0.6, 2])


@pytest.mark.parametrize(
    "keys",
    [
        {"phase": '[measurand.reference]\nmethod = "median"'},
        {"settings": '[[reference.override]]\nmeasurand = "Phase"\nmethod = "median"'},
        {"settings": '[[reference.override]]\nat = { measurand = ["Phase"] }\nmethod = "median"'},
        {
            "settings": '[[reference.override]]\nat = { measurand = "Phase", frequency = 250 }\nmethod = "mean"\n'
            '[[reference.override]]\nmeasurand = "Phase"\nmethod = "median"'
        },
    ],
)
def test_a_method_of_its_own(tmp_path, keys):
    assert references(several(tmp_path, **keys)) == pytest.approx([-26.02, -26.12, 11.9, 24.2, 503])


def test_selectors_name_a_measurand_and_own_exclusions_are_added(tmp_path):
    general = '[reference]\nfewest = 1\nexclude = [{ lab = "ROWAN", measurand = ["Phase", "Mass"] }]'
    several(tmp_path, general, mass='[measurand.reference]\nexclude = ["BEECH"]')
    assert references(tmp_path) == pytest.approx([-26.02, -26.12, 11.8, 23.9, 501.7])


def test_a_side_table_gives_each_row_in_its_measurands_unit(tmp_path):
    files = {"s.csv": "measurand,u_stab\nLevel,0.01\nPhase,0.2\nMass,1\n"}
    doe = kcreport.evaluate(several(tmp_path, '[stability]\nfile = "s.csv"', files=files)).doe
    found = doe.groupby("measurand", sort=False)["u"].first().tolist()
    assert found == pytest.approx([math.sqrt(2 / 3 * u**2 + s**2) for u, s in ((0.03, 0.01), (0.6, 0.2), (2, 1))])


def test_a_fault_of_the_evaluation_names_the_measurand_and_its_own_line(tmp_path):
    several(tmp_path, mass='[measurand.reference]\nmethod = "link"')
    line = (tmp_path / "comparison.toml").read_text(encoding="utf-8").split("\n").index('method = "link"') + 1
    assert f"comparison.toml:{line}: Mass: " in refusal(compiled, tmp_path)


def test_a_link_serves_the_measurands_that_use_it(tmp_path):
    link = '[link]\ncomparison = "P"\nfile = "p.csv"\nlabs = ["ALDER"]\nmethod = "weighted-mean-of-differences"'
    files = {"p.csv": "lab,measurand,d,u\nALDER,Mass,0.5,1\nYEW,Mass,0.1,1\n"}
    found = kcreport.evaluate(several(tmp_path, link, files=files, mass='[measurand.reference]\nmethod = "link"'))
    assert found.link[["measurand", "value"]].to_numpy().tolist() == [["Mass", pytest.approx(0.5 - 501.7)]]
    assert len(found.reference) == 4


def test_a_variant_covers_the_measurands_of_its_file(tmp_path):
    files = {
        "v.csv": "lab,measurand,frequency,value,u\nALDER,Mass,,1,1\nBEECH,Mass,,3,1\n",
        "text/introduction.md": 'It is {{ reference(variant="again").value }}.',
    }
    several(tmp_path, '[[variant]]\nname = "again"\ntitle = "Again"\nfile = "v.csv"', files=files)
    assert kcreport.evaluate(tmp_path).variants["again"].reference["value"].tolist() == [2]
    assert "It is 2.0 mg." in paragraphs(compiled(tmp_path).document)


def test_its_own_data_can_be_given(tmp_path):
    data = compiled(several(tmp_path / "a"), ("data",)).files
    files = {name.replace("data/", "computed/"): content for name, content in data.items()}
    again = compiled(several(tmp_path / "b", '[reference]\nmethod = "given"', None, files), ("data",))
    assert (again.files["data/reference.csv"], again.warnings) == (data["data/reference.csv"], ())


def test_a_column_measurand_can_still_be_an_axis_of_a_single_measurand(tmp_path):
    base = f'{HEAD}[measurand]\nname = "x"\n[[axis]]\ncolumn = "measurand"\n{FREQUENCY}'
    results = "".join(line for line in RESULTS.splitlines(keepends=True) if "Mass" not in line)
    assert references(write_folder(tmp_path, "", results, base=base)) == pytest.approx([-26.02, -26.12, 12, 25])


class TestTheReport:
    def test_units_formats_and_findings(self, tmp_path):
        html = Html(
            compiled(several(tmp_path, phase="[measurand.numbers]\ndigits = 1"), ("html",)).files["report.html"]
        )
        assert html.rows("tab:level-reference")[0][:4] == ["250", "−26.020", "0.017", "0.035"]
        assert html.rows("tab:phase-reference")[0][:4] == ["250", "12.0", "0.3", "0.7"]
        assert html.caption("tab:mass-reference").endswith("Mass.")
        assert "mg" in html.headings("tab:mass-reference")[-1][0]
        # At 500 Hz U(d) is 0.98°, and the phases differ from their mean by 1.4°, 0.8° and 2.2°.
        # A pair has U = 1.70°, which ROWAN's two differences of 3.6° and 3.0° exceed.
        assert html.rows("tab:findings") == [
            ["Level", "6", "6", "6", "6"],
            ["Phase", "6", "4", "6", "4"],
            ["Mass", "3", "3", "3", "3"],
            ["All measurands", "15", "13", "15", "13"],
        ]

    def test_a_shared_method_is_told_once_and_another_under_its_measurand(self, tmp_path):
        def labels(path):
            return [getattr(block, "label", "") for block in walk(compiled(path).document.body)]

        assert [label for label in labels(several(tmp_path)) if label.endswith(":doe") or label.endswith("-en")] == [
            "eq:doe"
        ]
        document = compiled(several(tmp_path, mass='[measurand.reference]\nmethod = "median"')).document
        titles = [plain(block.text) for block in document.body if isinstance(block, Heading)]
        start = titles.index("Reference value")
        assert titles[start + 1 : start + 3] == ["Level and phase", "Mass"]

    def test_live_values(self, tmp_path):
        prose = (
            '{{ reference(measurand="Mass") }}; {{ doe("ROWAN", measurand="Phase", frequency=500).d }}; '
            '{{ findings.results }}; {{ findings(measurand="Phase").agreeing }}; {{ comparison.measurands[1].unit }}; '
            "{% for point in points %}{{ reference(at=point).value }} {% endfor %}"
        )
        found = paragraphs(compiled(several(tmp_path, files={"text/introduction.md": prose})).document)[0]
        assert found.replace("\u2060", "").startswith("(503.0 ± 2.3) mg; 2.20")
        assert "; 15; 4; °; −26.020 dB −26.120 dB 12.00" in found

    def test_a_live_value_must_name_its_measurand(self, tmp_path):
        several(tmp_path, files={"text/introduction.md": "{{ reference(frequency=250) }}"})
        assert 'choose one, as with measurand="Level"' in refusal(compiled, tmp_path)

    def test_the_workbook_has_sheets_for_each(self, tmp_path):
        files = compiled(several(tmp_path), ("xlsx", "docx", "abstract")).files
        names = openpyxl.load_workbook(io.BytesIO(files["report.xlsx"])).sheetnames
        assert [name for name in names if "Pairs" in name] == ["Level, Pairs", "Phase, Pairs", "Mass, Pairs"]
        assert "Of the 15 results, 13" in files["abstract.txt"].decode()


class TestChanges:
    def test_a_change_reaches_its_measurand_alone(self, tmp_path):
        changes = change("correction", more='measurand = "Phase"\nat = { frequency = 500 }\nvalue = 24.2')
        changes += change("withdrawal", "BEECH", 'measurand = "Level"')
        several(tmp_path, files={"changes.toml": changes})
        assert references(tmp_path) == pytest.approx([-26.005, -26.105, 12, 24, 503])
        assert any("ROWAN, for Phase, at 500 Hz" in text for text in paragraphs(compiled(tmp_path).document))

    def test_a_file_of_corrections_needs_no_column_where_the_change_names_the_measurand(self, tmp_path):
        changes = change("correction", more='measurand = "Mass"\nfile = "new.csv"')
        several(tmp_path, files={"changes.toml": changes, "new.csv": "value / g,u / g\n0.5012,0.002\n"})
        assert references(tmp_path)[-1] == pytest.approx(502)

    def test_one_number_cannot_correct_two_measurands(self, tmp_path):
        several(tmp_path, files={"changes.toml": change("correction", more="at = { frequency = 500 }\nu = 1")})
        assert "one number cannot correct the results of both Level and Phase" in refusal(compiled, tmp_path)

    def test_a_withdrawn_laboratory_leaves_a_measurands_own_settings(self, tmp_path):
        own = '[measurand.reference]\ncontributors = ["ALDER", "BEECH", "ROWAN"]'
        several(tmp_path, files={"changes.toml": change("withdrawal")}, mass=own)
        assert references(tmp_path)[-1] == pytest.approx(502.4)

    def test_a_measurand_without_results_leaves_the_report(self, tmp_path):
        changes = "".join(change("withdrawal", lab, 'measurand = "Mass"') for lab in ("ALDER", "BEECH", "ROWAN"))
        assert len(compiled(several(tmp_path, files={"changes.toml": changes})).comparison.measurands) == 2

    def test_a_withdrawn_number_stays_out_of_the_final(self, tmp_path):
        files = {"changes.toml": change("withdrawal", more='measurand = "Mass"'), "text/results.md": "It had 504.2 mg."}
        assert "text/results.md:1" in refusal(compiled, several(tmp_path, files=files), stage="final")


def test_versions(tmp_path):
    assert issue(several(tmp_path)).exit_code == 0
    edit(tmp_path / "results.csv", "504.2", "501.2")
    refused = issue(tmp_path)
    assert (refused.exit_code, "ROWAN at Mass" in " ".join(refused.output.split())) == (1, True)
    edit(tmp_path / "results.csv", "501.2", "504.2")
    (tmp_path / "changes.toml").write_text(change("correction", more='measurand = "Mass"\nvalue = 501.2'))
    text = Html(compiled(tmp_path, ("html",)).files["report.html"]).text
    news = text[text.rindex("Changes since version 1") :]
    assert all(number in news[:700] for number in ("504.2", "501.2", "503.0", "502.0", "mg"))
    assert [issue(tmp_path).exit_code, run("verify", tmp_path).exit_code] == [0, 0]
    assert "Mass" in run("diff", tmp_path, "draft-a-1", "draft-a-2").output


@pytest.mark.parametrize("more", ["", '[[drift]]\nmeasurand = "Mass"\nrate = 0.001\nu = 0.001\ndate = 2020-01-01'])
def test_an_anonymous_draft_names_nobody(tmp_path, more):
    labs = ("ALDER", "BEECH", "ROWAN")
    stops = "".join(f'[[circulation]]\nlab = "{lab}"\ndate = 2020-0{n}-01\n' for n, lab in enumerate(labs, 1))
    several(tmp_path, f"{SECRET}{stops}{more}", phase='[measurand.reference]\nexclude = ["ROWAN"]')
    files = compiled(tmp_path, ("html", "data"), anonymous=True).files
    assert [(name, lab) for name, content in files.items() for lab in labs if lab.encode() in content] == []
    assert files["data/doe.csv"].count(b"\n") == 16


def test_a_sheet_has_a_table_for_each_measurand(tmp_path):
    assert run("sheets", several(tmp_path), "--engine", "typst").exit_code == 0
    text = Pdf((tmp_path / "sheets/to-send/ROWAN.pdf").read_bytes()).text
    assert all(word in text for word in ("Level", "dB", "27.2", "†", "504.2", "mg"))
    assert "501.7" not in text


def test_the_audit_holds_each_row_against_its_measurand(tmp_path):
    table = tmp_path / "table.csv"
    table.write_text("measurand,frequency,value\nLevel,250,-26.02\nPhase,500,26.0\nMass,,503.0\n")
    [found] = json.loads(run("audit", several(tmp_path / "folder"), table, "--json").stdout)
    assert (found["line"], found["measurand"], found["axes"], found["computed"]) == (3, "Phase", {"frequency": 500}, 25)
    table.write_text("frequency,value\n250,-26.02\n")
    assert 'add a column "measurand"' in run("audit", tmp_path / "folder", table).output
