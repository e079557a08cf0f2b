import io
import re
import zipfile

import pytest

from tests.support.pdf import Pdf
from tests.support.stages import (
    CORRECTION,
    RESULTS,
    change,
    compiled,
    edit,
    folder_with,
    issue,
    paragraphs,
    refusal,
    run,
)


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


DATED = "lab,pressure,value,u,date\n" + "".join(
    f"{lab},100,{value},1.5,2025-{month}-01\n"
    for lab, value, month in (
        ("ALDER", 270.1, "01"),
        ("BEECH", 271.3, "02"),
        ("HAZEL", 269.4, "03"),
        ("ROWAN", 277.7, "04"),
    )
)
# ROWAN measured 90 days after the first day, so its corrected value is 277.7 − 0.9.
DRIFT = "[reference]\nsensitivity = false\n[drift]\nrate = 0.01\nu = 0\ndate = 2025-01-01"


@pytest.mark.parametrize(
    "typed",
    [
        *("276.8", "276,8", "276.80", "$276{,}8$", r"$x\approx276.8$", "_276.8_", "276.**8**", "276·8", "276&#46;8"),
        *("2.768e2", "2,768E+02", "2.768 × 10²", r"$2.768\times10^{2}$", r"$2{,}768 \cdot 10^2$", "27680e-2"),
        *("(2.768 ± 0.030) × 10²", "2.768(15)e2", "0.2768 kPa", "0.276 8 kPa", "276 800 mPa", "276,800.0 mPa"),
        *("{{ 276.8 }}", "{{ number(277.7) }}", "2.777e2"),
    ],
)
def test_a_withdrawn_result_is_found_in_its_corrected_form_and_in_any_spelling(tmp_path, typed):
    folder = folder_with(tmp_path, change("withdrawal"), DRIFT, DATED, {"text/results.md": f"One was {typed} then."})
    assert re.match(r"text/results.md:1: .* is a number of ROWAN", refusal(compiled, folder, stage="final"))


def test_a_page_template_is_searched_too(tmp_path):
    page = {"templates/final.html": '{% extends "base.html" %}\n<p style="width: 277.7px">\nIt was 276.8.</p>'}
    folder = folder_with(tmp_path, change("withdrawal"), DRIFT, DATED, page)
    assert [line[:22] for line in refusal(compiled, folder, stage="final").splitlines()[::2]] == [
        "templates/final.html:3"
    ]


def test_a_file_that_is_never_printed_stops_no_stage(tmp_path):
    files = {
        "text/results.md": 'The cable is {{ "277.7" }} m long, not 277.75 m.',
        "text/_notes.md": "ROWAN sent 277.7 at 20 °C.".encode("cp1252"),
        "text/_scan.md": b"\0",
        "text/participants/ROWAN.md": "We found 277.7.",
    }
    folder = folder_with(tmp_path, change("withdrawal"), DRIFT, DATED, files)
    assert [issue(folder, stage).exit_code for stage in ("draft-a", "draft-b", "final")] == [0, 0, 0]


def test_check_takes_a_stage(tmp_path):
    folder = folder_with(tmp_path, change("withdrawal"), DRIFT, DATED, {"text/results.md": "It was 276.8."})
    assert run("check", folder).exit_code == 0
    result = run("check", folder, "--stage", "final")
    assert result.exit_code == 2
    assert "text/results.md:1: 276.8" in result.output
