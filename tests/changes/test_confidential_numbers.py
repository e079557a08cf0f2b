import io
import re
import zipfile

import pytest

from tests.support.pdf import Pdf
from tests.support.stages import CORRECTION, RESULTS, change, compiled, edit, folder_with, issue, paragraphs, refusal


def test_the_final_outputs_hold_no_number_of_a_draft(tmp_path):
    results = RESULTS.replace("1.0100", "1.0139")
    folder = folder_with(tmp_path, results=results)
    assert issue(folder).exit_code == 0
    refused = change("correction", "HAZEL", "at = { pressure = 100 }\nvalue = 0.9634", "rejected")
    (folder / "changes.toml").write_text(CORRECTION + change("withdrawal", "BEECH") + refused)
    assert issue(folder).exit_code == 0
    files = compiled(folder, ("html", "pdf", "docx", "xlsx", "data", "abstract"), stage="final").files
    texts = [Pdf(files.pop("report.pdf")).text]
    for content in files.values():
        if zipfile.is_zipfile(io.BytesIO(content)):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                texts += [archive.read(part).decode() for part in archive.namelist() if part.endswith(".xml")]
        else:
            texts.append(content.decode())
    # Superseded, withdrawn, refused, and the first draft's mean at 200 hPa, 8.0873 / 4.
    assert re.findall(r"2\.087|1\.0139|1\.014\b|0\.963|2\.0218|2\.022\b|since version", "\n".join(texts)) == []
    assert "2.006" in texts[0]


@pytest.mark.parametrize(
    ("changes", "prose", "place"),
    [
        (CORRECTION, "Good.\n\nOne value was 2,0873 hPa.", "text/results.md:3: 2,0873"),
        (CORRECTION, "ROWAN first sent\n2.09 hPa.", "text/results.md:2: 2.09"),
        (change("withdrawal"), "It was 1.0047.", "text/results.md:1: 1.0047"),
        (CORRECTION.replace("accepted", "rejected"), "They wanted 2.0061.", "text/results.md:1: 2.0061"),
        (CORRECTION.replace("As agreed.", "2.0873 was mistyped."), "Good.", "changes.toml:5: 2.0873"),
    ],
)
def test_typed_text_may_quote_a_confidential_number_only_in_draft_a(tmp_path, changes, prose, place):
    folder = folder_with(tmp_path, changes, files={"text/results.md": prose})
    assert compiled(folder).document.cover.stage == "draft-a"
    assert refusal(compiled, folder, stage="draft-b").startswith(place)


@pytest.mark.parametrize(
    "prose",
    [
        "ROWAN now has 2.0061 hPa at 200 hPa, with 0.010 hPa.",
        "The cable was 2.09 m long.",
        '{% if stage == "draft-a" %}It was 2.0873.{% endif %} Good.',
        'The mass was {{ "2.0873" }} kg.',
    ],
)
def test_other_numbers_pass(tmp_path, prose):
    made = compiled(folder_with(tmp_path, CORRECTION, files={"text/results.md": prose}), stage="final")
    assert any(text.endswith(prose[-4:]) for text in paragraphs(made.document))


def test_numbers_that_only_an_issued_draft_remembers_are_refused(tmp_path):
    folder = folder_with(tmp_path, files={"text/results.md": "The mean is 2.022 hPa.\n\nThe highest is 2.0873."})
    assert issue(folder).exit_code == 0
    edit(folder / "results.csv", "2.0873", "2.0061")
    (folder / "changes.toml").write_text(change("correction", more="already_applied = true"))
    message = refusal(compiled, folder, stage="draft-b")
    assert "text/results.md:1: 2.022 is a reference value" in message
    assert "text/results.md:3: 2.0873 is a number of ROWAN" in message


def test_a_table_of_the_pilot_that_still_holds_the_old_value_is_refused(tmp_path):
    table = '[[table]]\nname = "raw"\nfile = "raw.csv"\ncaption = "As reported"'
    folder = folder_with(tmp_path, CORRECTION, table, files={"raw.csv": RESULTS})
    assert refusal(compiled, folder, stage="final").startswith("raw.csv:9")
