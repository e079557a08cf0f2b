import datetime

import pytest

from kcreport.compose import language as module
from kcreport.compose.language import Language
from kcreport.compose.translator import Translator
from kcreport.diagnostics import InputError, Place
from kcreport.folder import Folder
from kcreport.settings.report import Numbers
from tests.support.folders import write_folder
from tests.support.prose import compiled, headings, words

TEMPLATE = """\
msgid "Results"
msgstr ""

msgid "Table {number}"
msgstr ""

msgid "{n} point of {total}"
msgid_plural "{n} points of {total}"
msgstr[0] ""
msgstr[1] ""
"""
POINTS = 'msgid "{n} point of {total}"\nmsgid_plural "{n} points of {total}"\n'


@pytest.fixture
def speaking(tmp_path, monkeypatch):
    """With a package that has three messages, and two of them in German."""
    shipped = tmp_path / "shipped"
    shipped.mkdir()
    (shipped / "messages.pot").write_text(TEMPLATE)
    (shipped / "de.po").write_text(TEMPLATE.replace('""', '"Ergebnisse"', 1).replace('""', '"Tabelle {number}"', 1))
    monkeypatch.setattr(module, "LOCALES", shipped)
    monkeypatch.setattr(module, "TEMPLATE", shipped / "messages.pot")

    def language(locale, **catalogues):
        files = {f"templates/locale/{name}.po": text for name, text in catalogues.items()}
        return Language(locale, Folder(write_folder(tmp_path / "folder", files=files)), Place("comparison.toml", 9))

    return language


def test_the_folder_goes_first_and_a_region_before_its_language(speaking):
    language = speaking("de-CH", de_CH='msgid "Results"\nmsgstr "Resultate"')
    assert [language.gettext(one) for one in ("Results", "Table {number}")] == ["Resultate", "Tabelle {number}"]
    assert (language.tag, language.warnings) == ("de-CH", ())
    assert speaking("de").gettext("Results") == "Ergebnisse"


def test_a_fuzzy_entry_is_not_used(speaking):
    assert speaking("de", de='#, fuzzy\nmsgid "Results"\nmsgstr "Falsch"').gettext("Results") == "Ergebnisse"


def test_plurals_follow_the_language(speaking):
    polish = speaking("pl", pl=POINTS + "".join(f'msgstr[{n}] "{n} {{total}}"\n' for n in range(3)))
    forms = [polish.ngettext("{n} point of {total}", "", n)[0] for n in (1, 2, 5, 12, 22, 0, 1001, 1022)]
    assert forms == list("01221221")
    french = speaking("fr", fr=POINTS + 'msgstr[0] "un {total}"\nmsgstr[1] "des {total}"')
    assert [french.ngettext("{n} point of {total}", "", n)[:2] for n in (0, 1, 2)] == ["un", "un", "de"]


def test_an_added_language_tells_what_stayed_in_english(speaking):
    language = speaking("it", it='msgid "Results"\nmsgstr "Risultati"')
    assert [language.gettext(one) for one in ("Results", "Table {number}")] == ["Risultati", "Table {number}"]
    [warning] = language.warnings
    assert warning.place.file == "templates/locale/it.po" and "Table {number}" in warning.hint


def test_a_locale_without_a_catalogue_gives_english_with_its_numbers(speaking):
    translator = Translator(speaking("fi"), Numbers())
    assert (translator.language.tag, translator.numbers.fixed(0.5, 1)) == ("en", "0,5")
    assert (words(translator.series("abc")), translator.date(datetime.date(2012, 3, 4))) == (
        "a, b and c",
        "4\u00a0March 2012",
    )
    [warning] = translator.language.warnings
    assert str(warning).startswith('comparison.toml:9: warning: there is no catalogue for "fi"')


def test_lists_and_dates_follow_the_text(speaking):
    translator = Translator(speaking("de"), Numbers())
    assert (words(translator.series("abc")), translator.date(datetime.date(2012, 3, 4))) == (
        "a, b und c",
        "4.\u00a0März 2012",
    )


@pytest.mark.parametrize("locale", ["xx", "german", "", "../de", "de_"])
def test_an_unknown_locale(speaking, locale):
    with pytest.raises(InputError, match=r"comparison.toml:9: unknown locale"):
        speaking(locale)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('msgid "Table {number}"\nmsgstr "Tabelle {nummer}"', "3: the translation has a stray {nummer}"),
        ('msgid "Table {number}"\nmsgstr "Tabelle"', "3: the translation lacks {number}"),
        ('msgid "Results"\nmsgstr "{0.__class__}"', "3: the translation has a stray {0.__class__}"),
        ('msgid "Results"\nmsgstr "[@tab:x]"', "3: the translation has a stray [@tab:x]"),
        ('msgid "Results"\nmsgstr "$\\\\foo$"', "3: bad TeX"),
        (POINTS + 'msgstr[0] "{total}"\nmsgstr[1] ""', "3: a plural form is missing"),
        ('msgid "{n} point of {total}"\nmsgstr "{total}"', "3: a plural form is missing"),
        ("Results = Ergebnisse", "3: this line is not part of a .po file"),
        ('msgid "Results"\nmsgstr Ergebnisse', "4: this line is not part of a .po file"),
        ('msgid "Results"\nmsgstr "Die "Ergebnisse""', "4: this line is not part of a .po file"),
        ('msgid ""\nmsgstr "Plural-Forms: nplurals=2; plural=1/n;\\n"', "4: the rule of Plural-Forms is wrong"),
    ],
)
def test_a_wrong_entry_is_a_located_error(speaking, entry, message):
    with pytest.raises(InputError) as raised:
        speaking("de", de=f"# Ours\n\n{entry}\n")
    assert f"templates/locale/de.po:{message}" in str(raised.value)


def test_an_entry_without_effect_is_a_warning(speaking):
    [warning] = speaking("en", en='msgid "Result"\nmsgstr "Values"').warnings
    assert (warning.place.line, warning.hint) == (1, 'did you mean "Results"?')


def test_a_folder_rewords_the_english_report(tmp_path):
    result = compiled(tmp_path, {"templates/locale/en.po": 'msgid "Introduction"\nmsgstr "Scope"'})
    assert (headings(result.document)[0], result.warnings) == ("1 Scope", ())
