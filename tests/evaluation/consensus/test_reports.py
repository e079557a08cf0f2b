"""The consensus methods in the report, in `check`, in an issued version and in the audit."""

import subprocess
import sys

import pytest
from pytest import approx
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.diagnostics import InputError
from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.model.document import Figure
from kcreport.model.text import plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.versions.store import SNAPSHOT
from tests.support.consensus import K25, METHODS, ONE_POINT
from tests.support.evaluating import comparison_of, listed
from tests.support.folders import write_folder
from tests.support.reports import Html
from tests.support.samples import compiled_sample
from tests.support.wording import generated

RESULTS = "lab,value,u,dof\nAsh,10.0,1.0,\nBeech,13.1,2.0,8\nCork,19.4,1.5,\nDate,12.2,0.7,30\nElm,8.3,1.2,\n"
# Far from symmetric, with enough results for the test to tell.
SKEW = listed([round(1.5**step, 2) for step in range(14)] + [1.1, 1.2, 1.3, 1.4, 1.6, 1.7], ["0.1"] * 20)


def folder_of(path, reference, results=RESULTS, before=""):
    return write_folder(path, f"[reference]\n{reference}", results, base=before + ONE_POINT)


def report(folder, **options):
    compiled = compile_report(Folder(folder), Options(formats=("html", "data"), **options))
    assert [one.message for one in compiled.warnings if "degrees of freedom" not in one.message] == []
    return Html(compiled.files["report.html"]), compiled


def run(*arguments):
    return CliRunner().invoke(app, [str(one) for one in arguments])


@pytest.mark.parametrize(
    ("name", "words", "source"),
    [
        ("bayes", "The prior distribution of", "Koepke"),
        ("laplace", "uses the results a second time", "Possolo"),
        ("bootstrap", "Each of 10\u202f000 trials (seed 1)", "Koepke"),
        ("knapp-hartung", "Student’s factor for 95", "Knapp"),
        ("maximum-likelihood", "makes the results most likely", "Hardy"),
        ("reml", "restricted maximum likelihood", "Viechtbauer"),
        ("linear-pool", "mixture, with equal weights", "Koepke"),
        ("weighted-median", "more than half of the weight", "Possolo"),
        ("algorithm-a", "does not use their uncertainties", "ISO 13528"),
    ],
)
def test_each_method_has_its_text_and_source(tmp_path, name, words, source):
    html, compiled = report(folder_of(tmp_path, f"{METHODS[name]}\nsensitivity = false"), stage="final")
    assert words in html.text
    assert source in html.text
    assert ("fig:density" in html.labels) == (name in ("bayes", "laplace", "linear-pool"))
    assert ("Seed of the Monte Carlo trials" in html.text) == (name in ("bootstrap", "weighted-median"))
    assert ("half-width of a 95" in html.text) == bool(compiled.evaluation.points[0].half_widths)
    assert "tab:advice" not in html.labels


def test_the_report_says_what_its_uncertainties_hold(tmp_path):
    options = 'tau_in_doe = false\nleave_one_out = true\nexpand = 1.5\nsensitivity = ["linear-pool"]'
    html, _ = report(folder_of(tmp_path, f"{METHODS['bayes']}\n{options}\n[tables]\ndoe = 'matrix'"))
    for words in ("leave out the variance", "reference value of the other contributors", "multiplied by the factor"):
        assert words in html.text
    assert "1.50" in html.rows("tab:reference")[0]
    assert [label for label in ("tab:results", "tab:doe", "tab:sensitivity") if "= 2" in html.whole(label)] == [
        "tab:results"
    ]


def graphs(settings, results):
    comparison = comparison_of(results, settings)
    evaluation = evaluate(comparison)
    blocks = (block for section in generated(comparison, evaluation).values() for block in section)
    return {block.label: block.content.panels[0] for block in blocks if isinstance(block, Figure)}, evaluation.points[0]


@pytest.mark.parametrize("with_tau", ["true", "false"])
def test_the_outer_bar_holds_tau(with_tau):
    """τ² = 8, and u_R² = 3."""
    settings = f'[reference]\nmethod = "reml"\ntau_in_doe = {with_tau}\nsensitivity = false'
    mark = graphs(settings, listed([-3, 0, 3], [1, 1, 1]))[0]["fig:equivalence"].series[0].marks[1]
    assert (mark.high, mark.inner[1]) == approx((2 * 6**0.5, 2 * (10 / 3) ** 0.5))
    plain = graphs(f"{settings}\n[graphs]\nboth_bars = false", listed([-3, 0, 3], [1, 1, 1]))[0]
    assert plain["fig:equivalence"].series[0].marks[1].inner is None


def test_the_graphs_of_a_huge_value_count_from_an_offset():
    values = [f"429228004229873.{digit}" for digit in (1, 3, 8)]
    found, at = graphs('[reference]\nmethod = "linear-pool"\nsensitivity = ["median"]', listed(values, [0.1] * 3))
    assert [mark.y for mark in found["fig:methods"].series[0].marks] == approx([0.4, 0.3])
    band = found["fig:density"].band
    assert sum(x * height for x, height in zip(band.x, band.centre, strict=True)) / sum(band.centre) == approx(
        0.4, 1e-3
    )
    assert sum(band.high) / sum(band.centre) == approx(0.95, abs=0.01)
    assert sum(height for _, height in at.distribution.density) * (band.x[1] - band.x[0]) == approx(1, abs=1e-3)


def test_draft_a_and_check_give_the_advice_and_change_nothing(tmp_path):
    folder = folder_of(tmp_path, "sensitivity = false")
    html, compiled = report(folder)
    assert html.rows("tab:advice")[0][-1] == "Hierarchical Bayesian mean"
    assert "This report uses another method" in html.text
    assert compiled.evaluation.points[0].method.method == "weighted-mean"
    assert 'method = "hierarchical-bayes", effects = "normal", prior = "decision-tree"\n' in run("check", folder).stdout


def test_the_skew_model_is_named_as_lacking(tmp_path):
    folder = folder_of(tmp_path, "sensitivity = false\n[tables]\npairwise = 'none'", SKEW)
    assert "does not have that model" in report(folder)[0].text
    assert "skew Student effects, which kcreport lacks" in run("check", folder).stdout


@pytest.mark.parametrize("name", ["bayes", "bootstrap"])
def test_data_can_be_given_back_and_linked_to(tmp_path, name):
    files = report(folder_of(tmp_path / "a", f"{METHODS[name]}\nexpand = 1.2\nsensitivity = false"))[1].files
    tables = {name.replace("data/", "computed/"): data for name, data in files.items() if name.startswith("data/")}
    given = write_folder(tmp_path / "b", '[reference]\nmethod = "given"', None, tables, ONE_POINT)
    again = compile_report(Folder(given), Options(formats=()))
    assert all("but the report states k = 2" in one.message for one in again.warnings)
    assert [one.U for one in again.evaluation.points[0].doe] == approx(
        [float(line.split(b",")[4]) for line in files["data/doe.csv"].splitlines()[1:]]
    )
    link = '[reference]\nmethod = "link"\n[link]\ncomparison = "CC"\nfile = "parent.csv"\nlabs = ["Ash"]'
    link += '\nmethod = "weighted-mean-of-differences"'
    parent = {"parent.csv": files["data/doe.csv"]}
    linked = write_folder(tmp_path / "c", link, "lab,value,u\nAsh,1,1\nFir,2,1\n", parent, ONE_POINT)
    warnings = compile_report(Folder(linked), Options(formats=())).warnings
    assert [one.message for one in warnings if "_tau" in one.message] == []


def test_an_issued_version_verifies_and_records_only_real_trials(tmp_path):
    variant = '[[variant]]\nname = "drawn"\ntitle = "Drawn"\nreference = { method = "weighted-median", trials = 2000 }'
    folder = folder_of(tmp_path, f"{METHODS['bayes']}\nleave_one_out = true\nsensitivity = false\n{variant}")
    assert run("issue", folder, "--stage", "draft-a", "--engine", "typst").exit_code == 0
    assert run("verify", folder).exit_code == 0
    (snapshot,) = folder.glob(f"issued/*/{SNAPSHOT}")
    assert snapshot.read_text(encoding="utf-8").replace(" ", "").count('"trials":2000') == 1


@pytest.mark.parametrize("name", ["bayes", "bootstrap"])
def test_the_audit_allows_for_the_noise_of_a_sampler_but_finds_a_slip(tmp_path, name):
    results = "lab,value,u\nAsh,10.000,1.000\nBeech,13.100,2.000\nCork,19.400,1.500\nDate,12.200,0.700\n"
    folder = folder_of(tmp_path / "folder", f"{METHODS[name]}\nsensitivity = false", results)
    doe = report(folder)[1].evaluation.points[0].doe
    for factor, exit_code in ((1.015, 0), (1.2, 1)):
        rows = "".join(f"{one.entry.lab},{one.d:.3f},{one.U * factor:.3f}\n" for one in doe)
        (tmp_path / "table.csv").write_text(f"lab,d,U\n{rows}", encoding="utf-8")
        assert run("audit", folder, tmp_path / "table.csv", "--trials", 10000).exit_code == exit_code


def test_the_records_of_the_methods_load_no_numpy():
    code = "import sys; from kcreport.evaluation.methods import estimators; estimators(); exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_each_analyte_of_the_sample_has_the_advised_method():
    points = compiled_sample("fictional-chemistry", ()).evaluation.points
    assert [at.advice.procedure for at in points] == ["adaptive-weighted-average", "gauss-gauss", "laplace-gauss"]
    assert all(at.advice.is_followed_by(at.method) for at in points)


def test_an_anonymous_draft_with_a_drift_keeps_no_digits_that_tell_a_date(tmp_path):
    rows = (f"{row},2020-0{month}-01" for month, row in enumerate(RESULTS.splitlines()[1:], 1))
    settings = f"{METHODS['bayes']}\nsensitivity = false\n[drift]\nrate = 0.00123\nu = 0\ndate = 2020-01-01"
    settings += '\n[draft]\nsecret = "four plain random words"'
    folder = folder_of(tmp_path, settings, "\n".join(["lab,value,u,dof,date", *rows]))
    (at,) = compile_report(Folder(folder), Options(formats=(), anonymous=True)).evaluation.points
    assert (at.distribution, at.advice, at.tau_mean, at.tau) == (None, None, None, round(at.tau, 1))


def test_the_report_names_the_points_at_which_tau_enters():
    rows = "".join(f"{lab},{p},{x},1\n" for p in range(1, 10) for lab, x in zip("ABC", (-3, 0, 3), strict=True))
    settings = '[reference]\ntrials = 1000\n[[reference.override]]\nat = { p = 2 }\nmethod = "reml"'
    comparison = comparison_of(f"lab,p,value,u\n{rows}", settings)
    sections = generated(comparison, evaluate(comparison))
    assert "between the laboratories only at " in str(sections["degrees-of-equivalence"])
    (methods,) = (block for block in sections["reference-values"] if getattr(block, "label", "") == "fig:methods")
    assert [len(panel.categories) for panel in methods.content.panels] == [5, 4]


@pytest.mark.parametrize("locale", ["en", "fr"])
def test_the_name_of_the_decision_tree_gives_no_participant_away(tmp_path, locale):
    settings = f'{METHODS["laplace"]}\nsensitivity = false\n[draft]\nsecret = "four plain random words"'
    folder = folder_of(tmp_path, settings, K25)
    html, _ = report(folder, anonymous=True, locale=locale)
    assert html.text.count("NIST") == html.text.count("NIST Decision Tree") > 1
    (folder / "text").mkdir()
    (folder / "text" / "introduction.md").write_text("NIST was late.", encoding="utf-8")
    with pytest.raises(InputError, match='names "NIST"'):
        report(folder, anonymous=True, locale=locale)


def test_graphs_of_the_methods_that_share_out_the_points_name_them(tmp_path):
    rows = "".join(
        f"{lab},{100 * point},{1 + index / 100},0.02\n" for point in range(1, 25) for index, lab in enumerate("ABCDE")
    )
    base = 'axis = [{ column = "pressure", unit = "hPa" }]\n' + ONE_POINT
    folder = write_folder(tmp_path, "", "lab,pressure,value,u\n" + rows, base=base)
    body = compile_report(Folder(folder), Options(formats=())).document.body
    captions = [plain(block.caption) for block in body if getattr(block, "label", "").startswith("fig:methods")]
    assert len(set(captions)) == len(captions) > 1
    assert ": 100\u00a0hPa to " in captions[0]
    assert captions[-1].endswith(" to 2400\u00a0hPa.")
