"""The report's language: its message catalogue, and Babel's locale."""

from babel import Locale

from kcreport.folder import Folder


class Language:
    def __init__(self, locale: str = "en", folder: Folder | None = None) -> None:
        self.locale = Locale.parse(locale.replace("-", "_"))
        # Lists and dates follow the text. Plain "en" is British here, as in the BIPM's documents.
        self.text_locale = Locale.parse("en_GB") if str(self.locale) == "en" else self.locale

    @property
    def tag(self) -> str:
        """The BCP 47 tag of the language that the text is in."""
        return str(self.locale).replace("_", "-")

    def gettext(self, message: str) -> str:
        return message

    def ngettext(self, singular: str, plural: str, n: int) -> str:
        return singular if n == 1 else plural
