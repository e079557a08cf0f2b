import pytest

from kcreport.model.document import Heading, Table
from kcreport.model.text import plain
from tests.support.samples import compiled_sample
from tests.support.stages import CORRECTION, change, compiled, edit, folder_with, issue, paragraphs


def headings(document):
    return [plain(block.text) for block in document.body if isinstance(block, Heading)]


def marked(document):
    tables = (block for block in document.body if isinstance(block, Table))
    return {table.label: table for table in tables if any(cell.changed for row in table.rows for cell in row.cells)}


def test_each_change_is_told_with_its_decision(tmp_path):
    changes = (
        CORRECTION
        + 'agreed_by = "all participants"\ndate = 2026-03-02\n'
        + change("withdrawal", "HAZEL", "at = { pressure = [100, 200] }", "rejected", "It came <b>too</b> $late$")
        + change("exclusion", "BEECH", decision="pending")
    )
    told = paragraphs(compiled(folder_with(tmp_path, changes)).document)
    start = told.index(
        "Correction: ROWAN, at 200 hPa. Accepted on 2 March 2026. Agreed by: all participants. As agreed."
    )
    assert told[start + 1 : start + 3] == [
        "Withdrawal: HAZEL, at 100 hPa and 200 hPa. Refused. It came <b>too</b> $late$.",
        "Exclusion from the reference value: BEECH. Not yet decided. As agreed.",
    ]


@pytest.mark.parametrize(
    ("name", "starts"),
    [
        ("euramet-m-p-s9", ["Withdrawal: METROSERT, at −600 hPa. Refused.", "Correction: MCCAA. Refused."]),
        ("euramet-m-p-s9", [f"Correction: {lab}. Accepted." for lab in ("INM", "IPQ", "UME")]),
        (
            "apmp-m-p-k9",
            [f"Withdrawal: {lab}. Accepted." for lab in ("NML-SIRIM", "NMISA", "NPLI", "NMC A*STAR", "NIS")],
        ),
    ],
)
def test_the_samples_tell_their_histories(name, starts):
    told = paragraphs(compiled_sample(name, ()).document)
    assert [start for start in starts if not any(text.startswith(start) for text in told)] == []


def test_a_later_draft_a_opens_with_what_changed_and_marks_the_cells(tmp_path):
    folder = folder_with(tmp_path, settings='[tables]\ndoe = "by-lab"')
    assert issue(folder).exit_code == 0
    assert "Changes since version 1" not in headings(compiled(folder).document)
    (folder / "changes.toml").write_text(CORRECTION)
    document = compiled(folder).document
    assert headings(document)[0] == "Changes since version 1"
    told = paragraphs(document)
    assert "One result of ROWAN is corrected." in told
    # d was 2.0873 − 2.021825 and is 2.0061 − 2.001525; U(d) = 2 √(0.01² − 0.005²).
    assert "ROWAN, at 200 hPa: now agrees with the reference value (En was 3.78 and is 0.26)." in told
    corrected, references = [block for block in document.body if isinstance(block, Table)][:2]
    assert [cell.text for cell in corrected.rows[0].cells[1:]] == ["200", "2.0873", "0.020", "2.0061", "0.020"]
    assert [[cell.text for cell in row.cells] for row in references.rows] == [
        ["200", "2.022", "0.010", "2.002", "0.010"]
    ]

    tables = marked(document)
    assert [[cell.text for cell in row.cells if cell.changed][:1] for row in tables["tab:reference"].rows] == [
        [],
        ["2.002"],
    ]
    assert all(plain(table.notes[-1]) == "Highlighted cells differ from version 1." for table in tables.values())
    assert not marked(compiled(folder, stage="draft-b").document)
    assert not marked(compiled(folder, locale="de").document)


def test_a_withdrawal_is_told_without_its_values_and_shifts_no_marks(tmp_path):
    folder = folder_with(tmp_path, change("exclusion", "BEECH"), files={"text/results.md": "Old."})
    assert issue(folder).exit_code == 0
    (folder / "changes.toml").write_text(change("exclusion", "BEECH") + change("withdrawal", "BEECH"))
    edit(folder / "text/results.md", "Old", "New")
    document = compiled(folder).document
    assert {"2 results of BEECH are withdrawn.", "The text of these sections is revised: Results."} < set(
        paragraphs(document)
    )
    assert "1.010" not in repr(document)
    assert not marked(document)
