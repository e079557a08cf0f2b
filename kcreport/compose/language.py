"""The report's language: its message catalogues, and Babel's locale."""

from collections.abc import Iterator
from pathlib import Path

from babel import Locale, UnknownLocaleError

from kcreport.compose.catalogue import Catalogue, faults, read_catalogue
from kcreport.compose.reworded import with_successors
from kcreport.compose.templating.sentences import messages_in
from kcreport.diagnostics import Diagnostic, Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.resources import TEMPLATES

LOCALES = TEMPLATES / "locale"
# Every message, without translations.
TEMPLATE = LOCALES / "messages.pot"


class Language:
    """A message is looked for in the folder's catalogues and then the package's, de_CH before de, and is else English.

    `place` is where the locale was chosen.
    """

    def __init__(self, locale: str = "en", folder: Folder | None = None, place: Place | None = None) -> None:
        self.locale = _parsed(locale, place)
        self._place = place
        self._found = Diagnostics()
        own = list(self._own(self.locale, folder))
        shipped = [_shipped(path) for name in _names(self.locale) if (path := LOCALES / f"{name}.po").is_file()]
        self._catalogues = [one for one in (*own, *shipped) if any(each.forms for each in one.wordings.values())]
        self._added = not shipped
        self._untranslated: dict[str, None] = {}
        # The language that the text is in.
        self._text = self.locale
        if not self._catalogues and self.locale.language != "en":
            self._text = Locale("en")
            self._catalogues = list(self._own(self._text, folder))
        self._found.raise_errors()
        # Lists and dates follow the text. Plain "en" is British here, as in the BIPM's documents.
        self.text_locale = Locale("en", "GB") if str(self._text) == "en" else self._text

    @property
    def tag(self) -> str:
        """The BCP 47 tag of the language that the text is in."""
        return "-".join(filter(None, (self._text.language, self._text.script, self._text.territory)))

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Ask once the text has been made: they tell what stayed in English."""
        found, file = Diagnostics(self._found), f"templates/locale/{self.locale.language}.po"
        if self._text is not self.locale:
            hint = f'add {file}; or for English with other numbers, set locale "en" and numbers.decimal_sign'
            found.warning(self._place, f'there is no catalogue for "{self.locale}", so the text is in English', hint)
        elif self._untranslated and self._added and self.locale.language != "en":
            message = f"{len(self._untranslated)} of this report's messages have no translation, and are in English"
            found.warning(Place(file), message, f'the first is "{next(iter(self._untranslated))}"')
        return found.warnings

    def has(self, message: str) -> bool:
        """Whether a catalogue translates it."""
        return any(catalogue.translated(message) for catalogue in self._catalogues)

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """They name the messages of the folder's catalogues that have been reworded."""
        return self._found.notes

    def gettext(self, message: str) -> str:
        return self._translated(message, None) or message

    def ngettext(self, singular: str, plural: str, n: int) -> str:
        return self._translated(singular, n) or (singular if n == 1 else plural)

    def _translated(self, message: str, n: int | None) -> str | None:
        for catalogue in self._catalogues:
            if found := catalogue.translated(message, n):
                # Swiss German has no ß.
                return found.replace("ß", "ss") if str(self._text) in ("de_CH", "de_LI") else found
        self._untranslated[message] = None
        return None

    def _own(self, locale: Locale, folder: Folder | None) -> Iterator[Catalogue]:
        for name in _names(locale):
            for file in dict.fromkeys(f"templates/locale/{one}.po" for one in (name, name.replace("_", "-"))):
                if folder and folder.exists(file):
                    with self._found.collecting():
                        catalogue = read_catalogue(folder.read_text(file), file, name)
                        known = _known_messages(folder)
                        catalogue, notes = with_successors(catalogue, known)
                        self._found.extend((*notes, *faults(catalogue, known)))
                        yield catalogue


def _known_messages(folder: Folder) -> dict[str, tuple[str, ...]]:
    """The package's, and the sentences of the folder's own templates."""
    files = (*folder.names("templates/sections/**/*.md"), *folder.names("templates/methods/**/*.md"))
    own = {message.forms[0]: message.forms for file in files for message in messages_in(folder.read_text(file))}
    return own | {message: wording.source for message, wording in _shipped(TEMPLATE).wordings.items()}


def _parsed(locale: str, place: Place | None) -> Locale:
    try:
        return Locale.parse(locale.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        raise fault(place, f'unknown locale "{locale}"', "give a code such as en, de, fr, es, de_CH or pt_BR") from None


def _names(locale: Locale) -> list[str]:
    """The most particular first."""
    parts = ((locale.script, locale.territory), (locale.territory,), (locale.script,), ())
    return list(dict.fromkeys("_".join(filter(None, (locale.language, *more))) for more in parts))


def _shipped(path: Path) -> Catalogue:
    locale = "en" if path == TEMPLATE else path.stem
    return read_catalogue(path.read_text(encoding="utf-8"), f"kcreport/locale/{path.name}", locale)
