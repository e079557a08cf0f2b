"""Does what docs/tutorial.md says, and expects the output that it shows."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support.pdf import Pdf, squeezed
from tests.support.returned import PdfReview
from tests.support.stages import edit, run

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"
FOLDER = Path("pressure")


def type_commands(block):
    for command in block.split("$ kcreport ")[1:]:
        line, *shown = command.splitlines()
        if line.startswith("comments"):
            return_the_draft()
        result = run(*shlex.split(line))
        assert result.exit_code == 0, result.output
        assert [text for text in shown if text not in result.output.splitlines()] == [], result.output


def return_the_draft():
    review = PdfReview((FOLDER / "issued/draft-a-1/report.pdf").read_bytes(), "Fennel")
    review.mark("Highlight", "The results in this draft", "Until when?")
    review.mark("Text", "Fennel", "Our standard was at its limit at 800 kPa.")
    Path("fennel.pdf").write_bytes(review.saved())


def copy_files(block):
    for line in block.splitlines():
        command, *paths = line.split()
        {"mkdir": Path.mkdir, "cp": shutil.copy}[command](*map(Path, paths))


def add_settings(block):
    heading, _, text = block.partition("\n")
    with (FOLDER / heading.removeprefix("# add to ")).open("a", encoding="utf-8") as file:
        file.write(f"{text}\n")


def apply_edit(block):
    heading, *lines = block.splitlines()
    old, new = ("\n".join(line[1:] for line in lines if line[0] == sign) for sign in "-+")
    edit(FOLDER / heading.removeprefix("--- "), old, new)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_tutorial_leads_to_a_final_report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = {"console": type_commands, "toml": add_settings, "diff": apply_edit, "shell": copy_files}
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL):
        steps[kind](block)

    issued = FOLDER / "issued"
    second, final = (Pdf((issued / name / "report.pdf").read_bytes()) for name in ("draft-a-2", "final-1"))
    assert all("confidential to the participants" in page.lower() for page in second.texts)
    assert "Changes since version 1" in second.text
    assert all(words in second.text for words in ("Comments and replies", "Until when?", "See entry 6"))
    assert not re.search(r"(?i)confidential|draft [ab]|since version|comments and replies", final.text)
    assert "The Fictional Committee for Pressure" in final.text
    assert final.text.count("Accepted on") == 5
    assert final.text.count("Refused on") == 1

    # Only Cedar's sheet told of its budget, and the final report has the corrected one.
    sheets = {path.stem: Pdf(path.read_bytes()).text for path in (FOLDER / "sheets/to-send").iterdir()}
    assert [lab for lab, text in sheets.items() if "budget" in text] == ["Cedar"]
    assert "ReferencegaugeB0.00520.00650.00770.0083" in squeezed(final.text)
    assert "TemperatureBrectangular0.29K" in squeezed(final.text)

    # The live value in Birch's Word file follows its correction, and both files are frozen with the version.
    assert "theresultis(0.172±0.014)kPa" in squeezed(final.text)
    assert any("resonating element" in page and "FICTION.M.P-S1" in page for page in final.texts)
    for name in ("birch.docx", "appendix-data-sheet.pdf", "elder.xlsx"):
        [frozen] = (issued / "final-1").rglob(name)
        assert frozen.read_bytes() == (FOLDER / "received" / name).read_bytes()

    # At 800 kPa, rising: the pilot's mean and Birch, Cedar, Dahlia and Elder, weighted by 1/U².
    reported = rows(FOLDER / "results.csv") + rows(FOLDER / "dahlia-corrected.csv")
    top = {(r["lab"], r.get("run", "")): r for r in reported if (r["pressure"], r["direction"]) == ("800", "up")}
    pilot = sum(float(top["Aster", run]["value"]) for run in "123") / 3, float(top["Aster", "1"]["U"])
    others = [(float(top[lab, ""]["value"]), float(top[lab, ""]["U"])) for lab in ("Birch", "Cedar", "Dahlia", "Elder")]
    mean = sum(x / U**2 for x, U in (pilot, *others)) / sum(1 / U**2 for _, U in (pilot, *others))
    assert float(rows(issued / "final-1/data/reference.csv")[3]["value"]) == pytest.approx(mean, abs=1e-12)
    assert "Gorse" not in {row["lab"] for row in rows(issued / "final-1/data/doe.csv")}
