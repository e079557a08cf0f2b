"""The whole way in Chromium, with axe-core on every screen."""

import csv
import io
import shutil
import time
import tomllib
import zipfile

import pdfplumber
import pytest
from typer.testing import CliRunner

from kcreport.cli.app import app
from kcreport.workbench.screens import changes
from tests.support.browser import chromium, show
from tests.support.folders import write_folder
from tests.support.spreadsheets import xlsx
from tests.support.validators import axe_violations
from tests.support.workbench import Pilot, contents, running

# U has no coverage factor, and Buche has slipped at 200 hPa.
WORKBOOK = [
    ["Druckvergleich"],
    ["Druck / hPa", "Ahorn", None, "Buche", None, "Eiche", None, "Linde", None],
    [None, *["Messwert / hPa", "U / hPa"] * 4],
    [100, "0,102", "0,020", "0,110", "0,040", "0,095", "0,040", "0,131", "0,060"],
    [200, "0,205", "0,020", "0,291", "0,040", "0,215", "0,040", "0,187", "0,060"],
]
CHANGES = """
[[change]]
kind = "withdrawal"
lab = "Linde"
decision = "accepted"
reason = "Its standard was damaged."

[[change]]
kind = "correction"
lab = "Buche"
at = { druck = 200 }
value = 0.219
decision = "accepted"
reason = "Two digits were exchanged."
"""


@pytest.fixture(scope="module")
def pilot():
    with chromium() as session:
        yield Pilot(session)


def look(pilot, name):
    """The report in the preview has tests of its own."""
    pilot.settled()
    assert axe_violations(pilot.session, iframes=False) == [], name
    assert pilot.run("return document.documentElement.scrollWidth <= innerWidth"), name


def issue(pilot, stage):
    pilot.press("Versions", leaves=True)
    pilot.press(stage)
    pilot.settled()
    pilot.sees("this stage can be issued.")
    pilot.press("Issue…")
    pilot.press("Issue it", leaves=True)


def test_from_a_wide_german_workbook_to_the_final_pdf(pilot, tmp_path):
    workbook, folder = tmp_path / "Messwerte.xlsx", tmp_path / "TEST.M-S1"
    workbook.write_bytes(xlsx({"Ergebnisse": WORKBOOK}, [(1, 1, left, left + 1) for left in (1, 3, 5, 7)]))
    with running(folder) as client:
        show(pilot.session, client.url, 1366, 720)
        look(pilot, "start")
        pilot.drop("spreadsheet", workbook)
        pilot.press("Create the comparison", leaves=True)
        pilot.sees("1 to settle")
        look(pilot, "question")
        pilot.press("k = 2", leaves=True)
        pilot.sees("8 results of 4 laboratories at 2 points")
        pilot.press("Quantity, units")
        look(pilot, "results")

        pilot.press("Next: evaluation", leaves=True)
        pilot.sees("6 of 8 results agree")
        before = contents(folder)
        pilot.press("Buche")
        pilot.sees("1 verdict would flip")
        look(pilot, "evaluation")
        pilot.press("Buche")
        pilot.sees("6 of 8 results agree")
        assert contents(folder) == before

        pilot.press("Next: report", leaves=True)
        pilot.enter("Pilot laboratory", "Ahorn")
        look(pilot, "cover")
        pilot.press("Save", leaves=True)
        pilot.press("Participants", leaves=True)
        pilot.press("Add the 4 laboratories")
        look(pilot, "participants")
        pilot.press("Save", leaves=True)
        pilot.press("Style and tables", leaves=True)
        pilot.enter("PDF engine", "Typst")
        look(pilot, "style")
        pilot.press("Save", leaves=True)

        pilot.press("Text", leaves=True)
        pilot.session.find_element("id", "text").send_keys("At the top of the range the reference value is ")
        pilot.press("Live value…")
        pilot.enter("Point", "200 hPa")
        look(pilot, "live-value")
        pilot.press("Insert")
        pilot.press("Save")
        pilot.sees("Saved.")
        look(pilot, "text")
        assert (folder / "text/introduction.md").read_text().endswith("is {{ reference(druck=200) }}")
        # With the weights 36, 9, 9 and 4: 12.682 / 58, and U = 0.020 √(36 / 58).
        pilot.sees_in_preview("the reference value is (0.219 ± 0.016) hPa")

        issue(pilot, "Draft A")
        pilot.sees("Issued TEST.M-S1, Draft A, version 1.")

        pilot.press("Changes and comments", leaves=True)
        pilot.enter("What was asked for", "Withdrawal")
        pilot.enter("Laboratory", "Linde")
        pilot.sees("4 of 6 results agree")
        pilot.press("Record the change")
        pilot.sees("Give the reason.")
        look(pilot, "no-reason")
        pilot.enter("Reason", "Its standard was damaged.")
        pilot.press("Record the change", leaves=True)
        pilot.enter("What was asked for", "Correction")
        pilot.enter("Laboratory", "Buche")
        pilot.press("200 hPa")
        pilot.enter("New value", "0,219")
        pilot.enter("Reason", "Two digits were exchanged.")
        pilot.sees("2 verdicts would flip")
        look(pilot, "correction")
        pilot.press("Record the change", leaves=True)

        pilot.press("Versions", leaves=True)
        pilot.press("See what moved", leaves=True)
        pilot.sees("value 0.291 → 0.219")
        look(pilot, "moved")
        issue(pilot, "Final")
        pilot.sees("Linde no longer has a degree of equivalence")
        look(pilot, "final")
        link = pilot.find("//a[.='Download what is to be sent']").get_dom_attribute("href")
        archive = zipfile.ZipFile(io.BytesIO(client.request("GET", link).body))
        pilot.press("Verify all versions", leaves=True)
        pilot.sees("Verified draft-a-1, final-1")
        pilot.session.get("about:blank")

    sent = {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}
    assert not any("pilot-only" in name for name in sent)
    assert (folder / "results.xlsx").read_bytes() == workbook.read_bytes()
    with pdfplumber.open(io.BytesIO(sent["report.pdf"])) as pdf:
        text = " ".join(" ".join(page.extract_text() for page in pdf.pages[:3]).split())
    # With the weights 4, 1 and 1: 1.254 / 6, and U = 0.020 √(4 / 6).
    assert "the reference value is (0.209 ± 0.016) hPa" in text
    assert float(list(csv.DictReader(io.StringIO(sent["data/reference.csv"].decode())))[1]["value"]) == pytest.approx(
        0.209
    )

    # The commands give the same numbers from the same workbook, and the same PDF from the same folder.
    typed, copy = tmp_path / "typed", tmp_path / "copy"
    assert CliRunner().invoke(app, ["init", str(typed), "--from", str(workbook), "--k", "2"]).exit_code == 0
    (typed / "changes.toml").write_text(CHANGES)
    assert CliRunner().invoke(app, ["build", str(typed), "--stage", "final", "--format", "data"]).exit_code == 0
    for name in ("data/reference.csv", "data/doe.csv", "data/pairwise.csv"):
        assert sent[name] == (typed / "build" / name).read_bytes()
    shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("final-1"))
    assert CliRunner().invoke(app, ["issue", str(copy), "--stage", "final", "--format", "pdf"]).exit_code == 0
    assert sent["report.pdf"] == (copy / "issued/final-1/report.pdf").read_bytes()


def test_a_script_of_the_folder_does_not_run_and_the_preview_cannot_reach_the_workbench(pilot, tmp_path):
    template = """{% extends "base.html" %}{% block body %}<p id="mine">From the template</p>
        <script>document.getElementById("mine").textContent = "The script ran"</script>
        <img alt="" src="data:," onerror="document.getElementById('mine').textContent = 'The handler ran'">
        {% endblock %}"""
    with running(write_folder(tmp_path, "[graphs]\nshow = []", files={"templates/draft-a.html": template})) as client:
        show(pilot.session, client.url + "annexes", 1366, 720)
        pilot.wait("document.querySelector('#preview iframe')")
        look(pilot, "annexes")
        pilot.session.switch_to.frame(0)
        pilot.sees("From the template")
        # Even a script that did run there, as the driver's does, would get nowhere.
        known = pilot.run("return [location.href, document.referrer, document.documentElement.outerHTML].join()")
        assert client.bench.token not in known
        assert pilot.run("return origin") == "null"
        assert pilot.run("try { return parent.location.href } catch (error) { return error.name }") == "SecurityError"
        attempt = "fetch(arguments[0], {mode: 'no-cors'}).then(() => 'reached', () => 'blocked').then(arguments[1])"
        assert pilot.session.execute_async_script(attempt, client.url + "results") == "blocked"
        pilot.session.switch_to.default_content()
        pilot.session.get("about:blank")


def test_an_edit_from_outside_is_noticed_and_the_keyboard_is_enough(pilot, tmp_path):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.common.keys import Keys

    text = (
        write_folder(tmp_path, "[graphs]\nshow = []", files={"text/introduction.md": "First."}) / "text/introduction.md"
    )

    def save():
        ActionChains(pilot.session).key_down(Keys.CONTROL).send_keys("s").key_up(Keys.CONTROL).perform()

    def type_at_the_end(words):
        for _ in range(40):
            if pilot.run("return document.activeElement.id") != "text":
                ActionChains(pilot.session).send_keys(Keys.TAB).perform()
        ActionChains(pilot.session).send_keys(Keys.END, words).perform()

    with running(tmp_path) as client:
        show(pilot.session, client.url + "text", 1366, 720)
        text.write_text("Second.")
        pilot.wait("document.getElementById('text').value == 'Second.'")
        type_at_the_end(" Third.")
        save()
        pilot.sees("Saved.")
        assert text.read_text() == "Second. Third."

        type_at_the_end(" {{ doe('Nobody') }}")
        text.write_text("From another program.")
        pilot.sees("A file was edited outside this page.")
        save()
        pilot.sees("so nothing was written")
        look(pilot, "conflict")
        assert text.read_text() == "From another program."
        assert "Nobody" in pilot.run("return document.getElementById('text').value")
        pilot.press("Reload the page", leaves=True)
        assert pilot.run("return document.getElementById('text').value") == "From another program."
        assert "Third. {{ doe('Nobody') }}" in pilot.run("return document.getElementById('clashing').value")
        pilot.press("Discard them")
        pilot.session.get("about:blank")


def test_the_entries_of_a_refused_form_outlive_the_reload(pilot, tmp_path):
    file = write_folder(tmp_path, "[graphs]\nshow = []") / "comparison.toml"
    with running(tmp_path) as client:
        show(pilot.session, client.url + "cover", 1366, 720)
        pilot.enter("Pilot laboratory", "Lab B")
        pilot.enter("Title", "My title")
        pilot.run("document.querySelector('[data-rows] [data-add]').click()")
        pilot.run("document.querySelector('[data-row] [name$=\".name\"]').value = 'A. Writer'")
        file.write_text(file.read_text().replace("A test comparison", "Their title").replace("M-K1", "M-K2"))
        pilot.press("Save")
        pilot.sees("so nothing was written")
        pilot.sees("A file was edited outside this page.")
        pilot.press("Reload the page", leaves=True)
        assert pilot.control("Pilot laboratory").get_property("value") == "Lab B"
        # Both have changed the title, so the pilot has to choose.
        assert pilot.control("Title").get_property("value") == "Their title"
        assert "My title" in pilot.run("return document.querySelector('#clashes textarea').value")
        look(pilot, "kept")
        pilot.press("Save", leaves=True)
        pilot.press("Discard them")
        pilot.session.get("about:blank")
    saved = tomllib.loads(file.read_text())
    assert [saved[key] for key in ("id", "title", "pilot", "author")] == [
        *("TEST.M-K2", "Their title", "Lab B"),
        [{"name": "A. Writer"}],
    ]


def test_a_page_that_is_slow_to_come_is_no_edit_from_outside(pilot, tmp_path, monkeypatch):
    show_changes = changes.show

    def slowly(call):
        # Longer than the pause between two looks at the folder.
        time.sleep(1.5 if (tmp_path / "changes.toml").exists() else 0)
        return show_changes(call)

    monkeypatch.setitem(changes.PAGES, "changes", slowly)
    with running(write_folder(tmp_path, "[graphs]\nshow = []")) as client:
        show(pilot.session, client.url + "changes", 1366, 720)
        pilot.run(
            "const form = document.getElementById('edited');"
            "[form.kind.value, form.lab.value, form.reason.value] = ['withdrawal', 'Lab C', 'A leak.'];"
            "form.requestSubmit()"
        )
        pilot.sees("Change 1 was recorded.")
        pilot.session.get("about:blank")
