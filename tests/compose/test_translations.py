"""The German, French and Spanish that kcreport ships."""

import datetime
import io
import re
import shutil
import zipfile

import pytest
from babel.dates import get_month_names
from lxml import etree, html

from kcreport.compose.catalogue import read_catalogue
from kcreport.compose.language import LOCALES, Language
from kcreport.compose.method.sources import sources
from kcreport.compose.translator import Translator
from kcreport.model.points import Axis, Entry
from kcreport.model.text import plain
from kcreport.resources import SAMPLES
from kcreport.settings.report import Numbers
from tests.support.pdf import Pdf
from tests.support.stages import change, compiled, edit, issue, run
from tools import messages

LANGUAGES = ("de", "fr", "es")
every_language = pytest.mark.parametrize("locale", LANGUAGES)

# What these languages write as English does.
ALIKE = {
    "de": {"{caption}: {scope}", "{labs}: $r$ = {r}.", "{labs}: {reason}", "{author} et al."},
    "es": {
        "normal",
        "rectangular",
        "triangular",
        "{caption}: {scope}",
        "{labs}: $r$ = {r}.",
        "{labs}: {reason}",
        "{author} et al.",
    },
    "fr": {
        *(
            "Circulation",
            "Conclusions",
            "Cycle",
            "Date",
            "Introduction",
            "Notes",
            "Participants",
            "Technique",
            "Type",
            "Verdict",
        ),
        *("Figure {number}", "Section {number}", "Version {n}"),
        *("{author} et al.", "{lab}, cycle {cycle}", "{stage}, version {n}"),
    },
}


def translator(locale, axes=()):
    return Translator(Language(locale), Numbers(), axes)


def wordings(locale):
    return read_catalogue((LOCALES / f"{locale}.po").read_text(encoding="utf-8"), locale, locale).wordings.values()


def forms(locale):
    """Each translated form, with its English."""
    return [pair for wording in wordings(locale) for pair in zip(wording.source, wording.forms, strict=True)]


def test_the_catalogues_are_complete_and_current():
    files = messages.up_to_date(messages.ROOT, [])
    assert {f"{locale}.po" for locale in LANGUAGES} <= {path.name for path in files}
    assert list(messages.complaints(files)) == []


@every_language
def test_formulas_citations_and_fields_are_kept(locale):
    def marks(text):
        return sorted(re.findall(r"\$[^$]+\$|\[@[^\]]+\]|\{(?!n\})\w+\}", text))

    assert [english for english, form in forms(locale) if marks(english) != marks(form)] == []
    # Only the singular of a count may do without its number.
    assert [one.source for one in wordings(locale) if ("{n}" in one.source[-1]) != ("{n}" in one.forms[-1])] == []


@every_language
def test_no_translation_is_a_copy_of_the_english(locale):
    assert {english for english, form in forms(locale) if english == form} == ALIKE[locale]


@every_language
def test_a_sentence_stays_a_sentence(locale):
    assert [english for english, form in forms(locale) if english.endswith(".") != form.endswith(".")] == []


@pytest.mark.parametrize(
    ("locale", "wrong"),
    [("de", r'["”«»]|\s[:;]'), ("fr", '["“”]|[^\u00a0][:;»]|«[^\u00a0]'), ("es", r'["“”]|\s[:;»]|«\s')],
)
def test_the_punctuation_is_that_of_the_language(locale, wrong):
    assert [form for _, form in forms(locale) if re.search(wrong, form)] == []


@pytest.mark.parametrize(
    ("locale", "none", "one", "two"),
    [
        ("de", "A in 0 Paaren", "A in einem Paar", "A in 2 Paaren"),
        ("fr", "A dans 0 paire", "A dans 1 paire", "A dans 2 paires"),
        ("es", "A en 0 pares", "A en 1 par", "A en 2 pares"),
    ],
)
def test_plurals(locale, none, one, two):
    said = [plain(translator(locale).count("{lab} in {n} pair", "{lab} in {n} pairs", n, lab="A")) for n in range(3)]
    assert said == [none, one, two]


@pytest.mark.parametrize(
    ("locale", "names", "numbers", "first", "later"),
    [
        ("de", "A, B und C", "0,5; 1,5 und 2", "1.\u00a0März 2012", "11.\u00a0März 2012"),
        ("fr", "A, B et C", "0,5\u00a0; 1,5 et 2", "1er\u00a0mars 2012", "11\u00a0mars 2012"),
        ("es", "A, B y C", "0,5; 1,5 y 2", "1\u00a0de\u00a0marzo de 2012", "11\u00a0de\u00a0marzo de 2012"),
        ("de_CH", "A, B und C", "0.5, 1.5 und 2", "1.\u00a0März 2012", "11.\u00a0März 2012"),
    ],
)
def test_lists_and_dates(locale, names, numbers, first, later):
    speaker = translator(locale)
    values = [speaker.numbers.fixed(0.5, 1), speaker.numbers.fixed(1.5, 1), "2"]
    assert (plain(speaker.series("ABC")), plain(speaker.series(values, numbers=True))) == (names, numbers)
    assert [speaker.date(datetime.date(2012, 3, day)) for day in (1, 11)] == [first, later]


@pytest.mark.parametrize(("last", "word"), [("INRIM", "e"), ("hilo", "e"), ("hielo", "y"), ("UME", "y")])
def test_the_spanish_conjunction_follows_the_sound(last, word):
    speaker = translator("es")
    assert plain(speaker.series(["a y b", speaker.entry(Entry(last))])) == f"a y b {word} {last}"


def test_french_points_have_a_space_before_their_semicolons():
    axes = [Axis("artefact", "artefact", "", numeric=False), Axis("way", "way", "", numeric=False)]
    assert plain(translator("fr", axes).points([("A", "haut"), ("B", "bas")])) == "A, haut\u00a0; B, bas"


def test_swiss_german_has_no_sharp_s():
    assert [translator(locale).word("Measurand") for locale in ("de", "de_AT", "de_CH")] == [
        *["Messgröße"] * 2,
        "Messgrösse",
    ]


def test_only_the_runs_that_kcreport_names_are_translated():
    said = [plain(translator("fr").entry(Entry("A", name))) for name in ("mean", "median", "Results")]
    assert said == ["A (moyenne)", "A (médiane)", "A (Results)"]


def test_a_source_keeps_its_title_but_not_its_english_punctuation():
    said = plain(sources(translator("de"))["paule1982"])
    assert said.startswith("R. C. Paule und J. Mandel, „Consensus values and weighting factors“, ")


def words(text):
    return set(re.findall(r"[^\W\d_²³]{3,}", text.lower()))


def text_of(name, content):
    """All that a reader or a screen reader meets, except formulas."""
    if name.endswith(".html"):
        page = html.fromstring(content)
        shown = "//text()[not(ancestor::style or ancestor::script)] | //@alt | //@title | //@data-bookmark"
        return " ".join(page.xpath(f"{shown} | //figure//@aria-label | //nav/@aria-label"))
    if name.endswith((".docx", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = [etree.fromstring(archive.read(part)) for part in archive.namelist() if part.endswith(".xml")]
        shown = "//*[local-name()='t']/text() | //@descr | //*[local-name()='sheet']/@name"
        return " ".join(text for part in parts for text in part.xpath(shown))
    return content.decode() if name.endswith(".txt") else ""


def foreign_words(text, locale, folder):
    """Those that come neither from the catalogue nor from the pilot."""
    given = " ".join(path.read_text(encoding="utf-8") for path in folder.glob("*.csv"))
    given += " ".join(
        value for path in folder.glob("*.toml") for value in re.findall(r'"[^"\n]*"', path.read_text(encoding="utf-8"))
    )
    known = (
        *(re.sub(r"\{\w+\}", "", form) for _, form in forms(locale)),
        *get_month_names(locale=locale).values(),
        *(plain(sources(translator(locale))[key]) for key in ("cox2002", "possolo2021")),
        # In formulas.
        "max min stab",
    )
    return words(re.sub(r"\b[0-9a-f]{16}\b", "", text)) - words(" ".join((given, *known)))


@pytest.fixture
def fictional(tmp_path):
    """The fictional sample without the pilot's English prose."""
    return shutil.copytree(SAMPLES / "fictional", tmp_path / "fictional", ignore=shutil.ignore_patterns("text"))


@every_language
def test_a_second_draft_holds_no_english(fictional, locale):
    edit(fictional / "comparison.toml", "[report]", f'[report]\nlocale = "{locale}"')
    assert issue(fictional).exit_code == 0
    changes = change("withdrawal", "Dahlia", reason="Ok.") + change("exclusion", "Cedar", "", "rejected", "Ok.")
    (fictional / "changes.toml").write_text(changes, encoding="utf-8")
    # Word and Excel take their words from the same document, so one language is enough for them.
    report = compiled(fictional, ("html", "abstract", *(("docx", "xlsx") if locale == "de" else ())))
    text = " ".join(text_of(name, content) for name, content in report.files.items())
    assert translator(locale).word("Changes since version {n}", n=1) in text
    assert foreign_words(text, locale, fictional) == set()


def test_a_sheet_holds_no_english(fictional, tmp_path):
    edit(fictional / "comparison.toml", "[report]", '[report]\nlocale = "fr"')
    assert run("sheets", fictional, "--out", tmp_path / "sheets").exit_code == 0
    [sheet] = (path for path in (tmp_path / "sheets").rglob("*.pdf") if "cedar" in path.name.lower())
    text = Pdf(sheet.read_bytes()).text
    assert "Résultats à confirmer" in text
    assert foreign_words(text, "fr", fictional) == set()
