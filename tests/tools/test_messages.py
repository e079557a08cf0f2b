from tests.support.folders import write_folder
from tools import messages

SOURCE = """
translator.say("One {a}.", a=translator.word("Two" if x else "Three"))
data.translator.count("{n} lab", "{n} labs", n)
say(r"A long $\\chi^2$ " "sentence.")
translator.fill("{a}")
paragraph("Caption")
names.count("x")
text.count("x", 0, 5)
"""


def test_messages_are_found_in_calls():
    found = list(messages.in_source(SOURCE))
    assert found == ["One {a}.", "Two", "Three", ("{n} lab", "{n} labs"), r"A long $\chi^2$ sentence."]


def test_an_update_keeps_translations_drops_stale_ones_and_settles(tmp_path):
    german = 'msgid "Two"\nmsgstr "Zwei"\n\nmsgid "Gone"\nmsgstr "Weg"\n'
    files = {"kcreport/a.py": SOURCE, "templates/a.html": "{{ say('Four') }}", "templates/locale/de.po": german}
    updated = messages.up_to_date(write_folder(tmp_path, files=files), ["pl"])
    texts = {path.name: text for path, text in updated.items()}
    assert 'msgid "Two"\nmsgstr "Zwei"' in texts["de.po"] and "Weg" not in texts["de.po"]
    assert 'msgid "Four"' in texts["messages.pot"] and 'msgstr[2] ""' in texts["pl.po"]
    assert any("out of date" in complaint for complaint in messages.complaints(updated))
    for path, text in updated.items():
        path.write_text(text, encoding="utf-8")
    assert messages.up_to_date(tmp_path, []) == updated
    assert sum(complaint.startswith("de.po") for complaint in messages.complaints(updated)) == 5
