from lxml import html
from typer.testing import CliRunner

from kcreport.cli.app import app
from tests.support.browser import chromium, show
from tests.support.folders import RESULTS, write_folder
from tests.support.validators import axe_violations

FAULTY = "All values in Pa\n" + RESULTS.replace("0.22", "<b>?").replace("Lab C", "<i>C")


def _run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_the_page_is_written_in_spite_of_errors_and_points_at_them(tmp_path):
    assert _run("check", write_folder(tmp_path, results=FAULTY), "--show").exit_code == 2
    page = html.parse(tmp_path / "build/reading.html").getroot()
    assert [cell.text.strip() for cell in page.find_class("has-error")] == ["<b>?"]
    assert [cell.text.strip() for cell in page.find_class("has-warning")] == ["All values in Pa"]
    rows = [[cell.text_content() for cell in row] for row in page.find_class("results")[0].find("tbody")]
    assert (len(rows), rows[-1]) == (5, ["<i>C", "200", "0.30", "0.02", "line 8"])
    assert all(page.get_element_by_id(link.get("href")[1:]) is not None for link in page.iter("a"))


def test_the_page_leaves_a_build_alone_and_does_not_outlast_the_next(tmp_path):
    build = ("build", write_folder(tmp_path), "--format", "data")
    _run(*build)
    assert _run("check", tmp_path, "--show").exit_code == 0
    assert (tmp_path / "build/data/doe.csv").exists() and (tmp_path / "build/reading.html").exists()
    _run(*build)
    assert not (tmp_path / "build/reading.html").exists()


def test_the_page_is_accessible(tmp_path):
    _run("check", write_folder(tmp_path, results=FAULTY), "--show")
    with chromium() as session:
        show(session, (tmp_path / "build/reading.html").as_uri())
        assert axe_violations(session) == []
