import shutil
from dataclasses import replace

import pytest

from kcreport.folder import Folder
from kcreport.model.document import Byline, Paragraph
from kcreport.model.text import plain
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options
from kcreport.read import read_comparison
from kcreport.version import __version__
from tests.support.pdf import Pdf
from tests.support.stages import CORRECTION, compiled, folder_with

STAGED = """
[draft]
comments_by = 2026-03-31
numbering = "paragraphs"
[approval]
by = "The committee"
date = 2026-09-01
reference = "Decision 12"
"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><rect width="{}" height="9"/></svg>'


@pytest.mark.parametrize(
    ("stage", "version", "name", "mark", "details"),
    [
        ("draft-a", 2, "Draft A, version 2", "Confidential to the participants", ["31\u00a0March 2026"]),
        ("draft-b", None, "Draft B", "Draft for the committee", []),
        ("final", 1, "Final report", "", ["The committee", "1\u00a0September 2026", "Decision 12"]),
    ],
)
def test_each_stage_has_its_own_marks(tmp_path, stage, version, name, mark, details):
    document = compiled(folder_with(tmp_path, settings=STAGED), stage=stage, version=version).document
    cover = document.cover
    assert (cover.stage_name, cover.mark, [value for _, value in cover.details]) == (name, mark, ["ALDER", *details])
    assert ("must not be quoted" in cover.notice, bool(cover.notice)) == (stage == "draft-a", stage != "final")
    numbers = [block.number for block in (*document.abstract, *document.body) if isinstance(block, Paragraph)]
    assert numbers == (list(range(1, len(numbers) + 1)) if stage == "draft-a" else [0] * len(numbers))


def test_the_wording_can_be_overridden_but_not_that_of_a_preview(tmp_path):
    wording = '[wording]\nstage.final = "Report"\nmark.final = "Ours"\nnotice.final = "Quote freely."'
    folder = folder_with(tmp_path, CORRECTION.replace("accepted", "pending"), wording)
    cover = compiled(folder, stage="final").document.cover
    assert (cover.stage_name, cover.mark, cover.notice) == ("Report", "Ours", "Quote freely.")
    pages = Pdf(compiled(folder, ("pdf",), stage="final", preview=(1,)).files["report.pdf"]).texts
    assert all("confidential preview" in page.lower() for page in pages)


def test_authors_share_affiliations(tmp_path):
    authors = [("Team 1", "North"), ("Team 2", "South"), ("Team 1", "South"), ("Team 3", "")]
    settings = "".join(f'[[author]]\nname = "{name}"\naffiliation = "{place}"\n' for name, place in authors)
    cover = compiled(folder_with(tmp_path, settings=settings)).document.cover
    assert cover.affiliations == ("North", "South")
    assert cover.authors == (Byline("Team 1", (1, 2)), Byline("Team 2", (2,)), Byline("Team 3"))


def test_the_colophon_names_a_seed_only_where_one_was_used(tmp_path):
    plainly = compiled(folder_with(tmp_path, settings="[reference]\nsensitivity = false"))
    assert plain(plainly.document.colophon) == (
        f"Made with kcreport {__version__}. Digest of the inputs: {plainly.digest[:16]}."
    )
    trials = '[reference]\nmethod = "monte-carlo-median"\ntrials = 1000\nseed = 123456'
    assert "trials: 123456." in plain(compiled(folder_with(tmp_path, settings=trials)).document.colophon)


DRESSED = {
    "logo.svg": SVG.format(1),
    "rig.svg": SVG.format(2),
    "art/rule.svg": SVG.format(3),
    "text/results.md": "![A rig.](rig.svg)",
    "styles/print.css": "h1 { background: url(../art/rule.svg) }",
    "templates/final.html": '{% extends "final.html" %}',
}


def test_the_digest_ignores_formats_cache_place_and_litter(tmp_path):
    folder = folder_with(tmp_path / "one", settings='[style]\nlogo = "logo.svg"', files=DRESSED)
    digest = compiled(folder).digest
    moved = shutil.copytree(folder, tmp_path / "other place")
    (moved / "styles" / ".DS_Store").write_text("x")
    assert compiled(moved, ("html", "data"), cache=False, stage="final").digest == digest


@pytest.mark.parametrize("name", [*DRESSED, "results.csv", "comparison.toml", "changes.toml"])
def test_the_digest_covers_every_input(tmp_path, name):
    folder = folder_with(tmp_path, settings='[style]\nlogo = "logo.svg"', files=DRESSED)
    before = compiled(folder).digest
    with (folder / name).open("a") as file:
        file.write("\n")
    assert compiled(folder).digest != before


def test_the_digest_covers_results_that_came_from_no_file(tmp_path):
    reported = read_comparison(Folder(folder_with(tmp_path)))
    digests = {
        compile_report(Folder(tmp_path), Options(()), comparison=replace(reported, results=results)).digest
        for results in (reported.results, reported.results[:-1])
    }
    assert len(digests) == 2
