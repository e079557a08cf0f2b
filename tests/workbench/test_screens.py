"""What each screen does, apart from the way that the test in the browser takes."""

import json
import time
import tomllib

import lxml.html
import pytest

from kcreport.comments.store import read_comments
from kcreport.folder import Folder
from kcreport.read import read_comparison
from tests.support.folders import RESULTS, SETTINGS, write_folder
from tests.support.returned import WordReview
from tests.support.workbench import PATIENCE, contents, running, words

QUICK = '[graphs]\nshow = []\n[style]\nengine = "typst"'


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """Its processes stay warm from test to test."""
    with running(tmp_path_factory.mktemp("home") / "new") as client:
        yield client


@pytest.fixture
def client(shared, tmp_path):
    assert shared.post("open", {"folder": write_folder(tmp_path / "comparison", QUICK)})["go"] == "results"
    return shared


def press(client, page, label):
    """Sends the form of a button on a page or in a reply."""
    (button,) = page.xpath(f'//button[contains(., "{label}")]')
    (form,) = page.xpath(f"//form[@id='{button.get('form')}']") or button.xpath("ancestor::form")
    return client.post(form.get("action"), [*form.form_values(), (button.get("name", "x"), button.get("value"))])


def test_a_column_in_doubt_is_asked_for_before_anything_is_written(client, tmp_path):
    fields, files = {"place": tmp_path}, {"K1.csv": b"Institut;Anzeige;Fehler;u\nA;100,1;0,1;0,2\nB;100,2;0,2;0,2\n"}
    asked = lxml.html.fromstring(client.post("create", fields, files)["html"])
    assert not (tmp_path / "K1").exists()
    (given,) = asked.xpath("//button[contains(., 'Fehler')]/@value")
    assert client.post("create", fields | {"given": given}, files)["go"] == "results"
    assert [str(one.value) for one in read_comparison(Folder(tmp_path / "K1")).results] == ["0.1", "0.2"]
    assert "already" in words(client.post("create", fields, files))
    assert "No results could be read" in words(client.post("create", fields, {"letter.txt": b"Dear pilot"}))


def test_a_sample_is_copied_beside_an_earlier_copy(client, tmp_path):
    for name in ("fictional", "fictional-2"):
        client.post("sample", {"sample": "fictional", "place": tmp_path})
        assert client.bench.root == tmp_path / name
    stale = client.post("sheets", {"opened": tmp_path / "fictional"})
    assert "Another comparison has been opened" in words(stale)
    assert "no comparison" in words(client.post("open", {"folder": tmp_path}))


def test_an_axis_of_measurands_becomes_a_list(client):
    table = "lab,measurand,value,u,unit\nA,Level,1.1,0.1,dB\nB,Level,1.2,0.1,dB\nA,Phase,11,1,°\nB,Phase,12,1,°\n"
    root = write_folder(
        client.bench.root,
        results=table,
        base=SETTINGS.replace('"pressure"\nunit = "hPa"', '"measurand"').replace("Lab A", "A"),
    )
    press(client, client.page("results"), "Give each its own unit")
    listed = read_comparison(Folder(root)).settings.listed_measurands
    assert [(one.name, one.unit) for one in listed] == [("Level", "dB"), ("Phase", "°")]
    text = words(client.submit("evaluation", action="try-evaluation"))
    assert "(1.15 ± 0.14) dB" in text and "11.5 ± 1.4" in text


def test_a_fault_points_at_its_cell_and_a_unit_is_settled_by_choosing(client):
    root = write_folder(
        client.bench.root, results=RESULTS.replace("value,u", "value / mK,u / mK").replace("0.22", "O.22")
    )
    press(client, client.page("results"), "Give them in mK")
    assert (root / "comparison.toml").read_text().startswith(SETTINGS.replace('unit = "hPa"', 'unit = "mK"', 1))
    page = client.page("results")
    (cell,) = page.xpath("//td[contains(@class, 'has-error')]")
    assert cell.text.strip() == "O.22"
    assert page.xpath("//li[@id='fault-1']//a/@href") == ["#" + cell.getparent().get("id")]


def test_the_advice_can_be_tried(client):
    page = lxml.html.fromstring(client.submit("evaluation", action="try-evaluation")["html"])
    entries = json.loads(page.xpath("//@data-set")[0])
    assert entries == {"reference.method": "dersimonian-laird", "reference.bootstrap": True}
    tried = entries | {"reference.bootstrap": "true", "reference.trials": "1000"}
    assert "In use" in words(client.submit("evaluation", tried, "try-evaluation"))


def test_an_unsaved_text_is_previewed_and_an_emptied_one_is_set_aside(client):
    root, page = client.bench.root, "text?file=text/participants/lab-b.md"
    before = contents(root)
    reply = client.submit(page, {"text": "{{ lab }} has {{ findings(lab).agreeing }} good results."}, "try-text")
    assert " has 2 good results." in client.request("GET", reply["preview"]).body.decode()
    assert 'value="tab:reference"' in reply["parts"]["labels"] and contents(root) == before
    assert "text/participants/lab-b.md:2" in words(client.submit(page, {"text": "\n{{ nothing }}"}, "try-text"))
    client.submit(page, {"text": "Mine."})
    client.submit(page, {"text": ""})
    assert contents(root) == before | {"set-aside/lab-b.md": b"Mine."}


def test_settings_that_cannot_be_read_are_mended_as_text(client):
    (client.bench.root / "comparison.toml").write_text("format = 1\nid = „K1“")
    (link,) = client.page("evaluation").xpath("//a[contains(., 'as text')]/@href")
    assert link == "text?file=comparison.toml&line=2"
    client.submit(link, {"text": SETTINGS})
    assert client.request("GET", "evaluation").status == 200


def test_files_are_added_under_the_names_that_the_report_looks_for(client):
    root = client.bench.root
    before = contents(root)
    client.post("add-budgets", {"lab": "Lab B"}, {"Unsicherheit.CSV": b"component,u\nScale,0.02\n"})
    client.post("add-participants", {"lab": ""}, {"Lab C.pdf": b"one"})
    client.post("add-appendices", files={"Protocol.pdf": b"two"})
    added = {"budgets/lab-b.csv", "text/participants/Lab C.pdf", "text/appendix-Protocol.pdf"}
    assert contents(root).keys() - before.keys() == added
    assert set(client.page("annexes").xpath("//button[@name='file']/@value")) == added
    assert "has this name already" in words(client.post("add-appendices", files={"Protocol.pdf": b"three"}))
    client.post("remove", {"file": "text/appendix-Protocol.pdf"})
    assert (root / "set-aside/appendix-Protocol.pdf").read_bytes() == b"two"


def test_a_budget_that_does_not_add_up_is_told_and_can_be_acknowledged(client):
    client.post("add-budgets", {"lab": "Lab B"}, {"ours.csv": b"component,u\nScale,0.03\nDrift,0.04\n"})
    reply = client.post("try-annexes")
    assert "u = 0.050 hPa" in words(reply)
    while buttons := lxml.html.fromstring(f"<div>{reply['html']}</div>").xpath("//button[@name='answer']/@value"):
        assert client.post("answer", {"answer": buttons[0]})["reload"]
        reply = client.post("try-annexes")
    assert "u = 0.050 hPa" not in words(reply)


def test_a_pending_change_shows_its_effect_and_stops_a_final_report_until_it_is_decided(client):
    client.submit("changes", {"kind": "exclusion", "lab": "Lab C", "decision": "pending", "reason": "Not traceable."})
    # Without Lab C the weights are 4 and 1: (0.80 + 0.22) / 5, and U = 0.020 √(4 / 5).
    assert "(0.204 ± 0.018) hPa" in words(client.submit("changes?number=1", action="try-change"))
    assert "cannot be issued yet" in words(client.submit("versions", {"stage": "final"}, "try-issue"))
    assert "Nothing was issued" in client.page(client.submit("versions", {"stage": "final"})["go"]).text_content()
    client.submit("changes?number=1", {"decision": "rejected"})
    assert tomllib.loads((client.bench.root / "changes.toml").read_text())["change"][0]["decision"] == "rejected"
    assert "can be issued" in words(client.submit("versions", {"stage": "final"}, "try-issue"))


def test_the_warning_about_a_recorded_change_stays_in_sight(client):
    change = {"kind": "correction", "lab": "Lab C", "value": "0.21", "reason": "A slip."}
    assert 'id="warnings" open' in client.submit("changes", change, "try-change")["html"]
    client.submit("changes", change)
    assert "One value replaces 2 results" in client.page("changes").text_content()


def test_sheets_a_draft_and_its_comments(client):
    page = client.page(client.post("sheets")["go"])
    assert "Likely slips" in page.text_content()
    links = page.xpath("//a[starts-with(@href, 'download-sheet')]/@href")
    assert len(links) == 3 and client.request("GET", links[0]).body.startswith(b"%PDF")
    client.submit("versions", {"format": "docx"})
    draft = client.request("GET", "download?version=draft-a-1&file=report.docx").body
    returned = WordReview(draft, "Lab B").comment("weighted mean", "Why not the median?").saved()
    page = client.page(client.post("collect-comments", files={"back.docx": returned})["go"])
    assert "back.docx: 1 new" in page.text_content() and "Why not the median?" in page.text_content()
    fields = dict(client.form("comments", "answer-comment")[1]) | {"decision": "rejected", "reply": "As agreed."}
    assert "none open" in client.post("answer-comment", fields)["parts"]["open-comments"]
    (comment,) = read_comments(Folder(client.bench.root)).comments
    assert (comment.decision, comment.reply, comment.show) == ("rejected", "As agreed.", True)
    assert "edited outside" in words(client.post("answer-comment", fields))


def test_long_work_shows_its_step_blocks_no_page_and_can_be_cancelled(client):
    root = write_folder(client.bench.root, '[reference]\nmethod = "monte-carlo-median"\ntrials = 100_000_000')
    before, fields = contents(root), {"stage": "draft-a", "format": "data"}
    job = {"job": client.post("issue", fields, wait=False)["job"]}
    deadline = time.monotonic() + PATIENCE
    while client.post("job", job, wait=False)["step"] != "Issuing Draft A: evaluating":
        assert time.monotonic() < deadline
    assert client.page("results").xpath("//@data-job") == [job["job"]]
    assert "still running" in words(client.post("issue", fields))
    client.post("cancel", job)
    assert client.post("job", job) == {"cancelled": True} and contents(root) == before
    write_folder(root)
    assert "go" in client.post("issue", fields) and (root / "issued/draft-a-1").is_dir()
