"""A folder's catalogue from a release, whose messages may have been reworded."""

from pathlib import Path

from kcreport.compose.catalogue import read_catalogue
from kcreport.compose.language import TEMPLATE
from kcreport.compose.reworded import successors
from tests.support.prose import compiled, paragraphs
from tests.support.stages import run

# The English of every message of every release. Add to it at each release, and never take from it.
RELEASED = Path(__file__).with_name("released-messages.txt").read_text(encoding="utf-8").splitlines()
CATALOGUE = """
msgid "All results are shown together in {figures}."
msgstr "See {figures} for all."

msgid "The reference value is given in {tables}."
msgid_plural "The reference values are given in {tables}."
msgstr[0] "See {tables}."
msgstr[1] "See all of {tables}."
"""


def test_each_released_message_is_current_or_has_a_successor():
    current = read_catalogue(TEMPLATE.read_text(encoding="utf-8"), "messages.pot", "en").wordings
    assert [message for message in RELEASED if (message in current) == (message in successors())] == []
    assert [one.message for one in successors().values() if one.message and one.message not in current] == []


def test_an_override_is_kept_where_it_fits_and_gets_a_note(tmp_path):
    report = compiled(tmp_path, {"templates/locale/en.po": CATALOGUE})
    text = " ".join(paragraphs(report.document.body))
    assert "See Figure 1 for all." in text and "See all of" not in text
    kept, lost = (note for note in report.notes if note.place and note.place.file == "templates/locale/en.po")
    assert kept.place.line == 2 and "plotted across the whole range in {overview}" in kept.message
    assert "at each point is listed in {tables}" in lost.message and "no effect" in lost.message
    assert report.warnings == ()
    checked = run("check", tmp_path, "--strict")
    assert checked.exit_code == 0 and "at each point is listed" in checked.output


def test_an_override_of_the_new_message_goes_first(tmp_path):
    message = "Each laboratory's results are plotted across the whole range in {overview}."
    new = f'\nmsgid "{message}"\nmsgstr "New: {{overview}}."'
    report = compiled(tmp_path, {"templates/locale/en.po": CATALOGUE + new})
    assert "New: Figure 1." in " ".join(paragraphs(report.document.body))
