import json

import pytest

from kcreport.changes.confidential.passages import contents
from kcreport.model.document import Heading
from kcreport.model.table import Table
from kcreport.model.text import plain
from tests.support.stages import CORRECTION, SECRET, change, compiled, folder_with, issue, refusal

QUICK = "[reference]\nsensitivity = false\n"
ROWAN = '[[lab]]\nname = "ROWAN"\ninstitute = "Bureau Fictif de Métrologie"\ncountry = "Atlantis"\n'


def comment(**keys):
    return "[[comment]]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


def with_comments(path, *comments, changes="", settings=""):
    return folder_with(path, changes, QUICK + settings, files={"comments.toml": "".join(comments)})


def rows(document):
    table = [block for block in document.body if isinstance(block, Table)][-1]
    return [[plain(cell.text) if cell.text else "" for cell in row.cells] for row in table.rows]


def test_only_draft_a_carries_the_table_and_issue_recalls_what_is_open(tmp_path):
    asked = {"author": "Rowan reviewer", "version": "draft-a-1", "section": "Results"}
    folder = with_comments(
        tmp_path,
        comment(**asked, paragraph=9, delete="hot", insert="{{ *warm* }}"),
        comment(
            **asked, id="a", paragraph=2, quote="high", text="A slip.", decision="accepted", reply="Yes.", change=1
        ),
        comment(**asked, paragraph=2, follows="a", text="Indeed.", decision="rejected"),
        comment(text="Off the record.", show=False),
        changes=CORRECTION,
        settings="[report]\nappendices = []",
    )
    document = compiled(folder).document
    assert (
        plain([h for h in document.body if isinstance(h, Heading) and h.level == 1][-1].text) == "Comments and replies"
    )
    assert [[text.replace("\u00a0", " ") for text in row] for row in rows(document)] == [
        [
            "1",
            "Results Paragraph 2",
            "Rowan reviewer “high” A slip.",
            "Accepted See entry 1 of the record of changes. Yes.",
        ],
        ["2", "In response to no. 1", "Rowan reviewer Indeed.", "Rejected"],
        ["3", "Results Paragraph 9", "Rowan reviewer Replace “hot” with “{{ *warm* }}”.", "Still open"],
    ]
    for stage in ("draft-b", "final"):
        assert not any("reviewer" in str(text) for _, text in contents(compiled(folder, stage=stage).document))
    result = issue(folder, "final")
    assert result.exit_code == 0
    assert "comments.toml:1: reminder: 2 comments are still open" in result.output
    assert (folder / "issued/final-1/pilot-only/inputs/comments.toml").is_file()


def test_withdrawn_and_superseded_numbers_are_blanked(tmp_path):
    words = comment(
        quote="2.087", text="Not 2,0873 or 20.873e-1 but 2.0061, at 200 hPa.", reply="HAZEL's +1.990 is out."
    )
    folder = with_comments(tmp_path, words, changes=CORRECTION + change("withdrawal", "HAZEL"))
    assert rows(compiled(folder).document)[0][2:] == [
        "“[…]” Not […] or […] but 2.0061, at 200 hPa.",
        "Still open HAZEL's […] is out.",
    ]


def test_an_anonymous_draft_names_no_author_laboratory_country_or_date(tmp_path):
    text = "We at rowan (Bureau fictif de metrologie) in Atlantis measured in March, on 2025-03-04."
    text += " Ask Quillon, q@x.example"
    words = comment(author="Q. Quillon", text=text, reply="BEECH agrees.")
    own_page = comment(section="ROWAN", quote="a bell jar", text="Typo.")
    made = compiled(with_comments(tmp_path, words, own_page, settings=SECRET + ROWAN), anonymous=True)
    assert rows(made.document) == [
        ["1", "", "We at […] ([…]) in […] measured in […], on […]. Ask […], […]", "Still open […] agrees."],
        ["2", "[…]", "“[…]” Typo.", "Still open"],
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"change": 2}, "comments.toml:2: there is no change number 2"), ({"decision": "acepted"}, "comments.toml:2: ")],
)
def test_a_fault_is_located_and_stops_only_draft_a(tmp_path, keys, message):
    folder = with_comments(tmp_path, comment(**keys), changes=CORRECTION)
    assert refusal(compiled, folder).startswith(message)
    assert issue(folder, "draft-b").exit_code == 0


def test_a_name_is_blanked_in_a_genitive_without_an_apostrophe_too(tmp_path):
    words = comment(author="Q. Quillon", text="Rowans Werte und Quillons Notiz sind anders als rowanberries.")
    made = compiled(with_comments(tmp_path, words, settings=SECRET + ROWAN), anonymous=True)
    assert rows(made.document)[0][2] == "[…] Werte und […] Notiz sind anders als rowanberries."
