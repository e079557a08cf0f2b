"""The files of `text/`: which kinds the report can use, and a word about each one that it does not."""

from collections.abc import Collection, Mapping
from pathlib import PurePosixPath

from kcreport.diagnostics import Diagnostics, Place, Reminder
from kcreport.folder import Folder

PARTICIPANTS = "participants"
SET_ASIDE = 'delete the file, or start its name with "_" to set it aside'

_OTHER_PROSE = (".txt", ".markdown", ".doc", ".docm", ".odt", ".rtf", ".tex", "")
_PICTURES = (".png", ".jpg", ".jpeg", ".svg")
_LITTER = ("thumbs.db", "desktop.ini")


def text_files(folder: Folder) -> list[str]:
    """Without those that are set aside, and what editors and systems leave behind. Markdown comes first."""
    names = [name for name in folder.names("text/**/*") if not name.lower().endswith(("~", *_LITTER))]
    shown = (name for name in names if not any(part.startswith(("_", ".", "~", "#")) for part in name.split("/")))
    return sorted(shown, key=lambda name: not is_markdown(name))


def is_markdown(file: str) -> bool:
    return file.lower().endswith(".md")


def is_word(file: str) -> bool:
    return file.lower().endswith(".docx")


def is_pdf(file: str) -> bool:
    return file.lower().endswith(".pdf")


def can_be_printed(file: str) -> bool:
    """Whether it is a Word file or a PDF with a name that gives it a place in a report."""
    name = file.lower()
    is_bound = is_pdf(name) and name.startswith(("text/appendix", f"text/{PARTICIPANTS}/"))
    return is_bound or (is_word(name) and name.startswith("text/"))


def claim(files: dict[str, str], name: str, file: str, clash: str, diagnostics: Diagnostics) -> None:
    """Enters the file under a section's or a laboratory's name. `clash` is said of another file that has it."""
    other = files.setdefault(name, file)
    if is_markdown(other) and is_word(file):
        # The Markdown may have been made from the Word file.
        diagnostics.warning(Place(file), f"this file is not used, as {other} stands in its place", SET_ASIDE)
    elif other != file:
        diagnostics.error(Place(file), f"{other} {clash}", "join the two files")


def warn_of_unused(folder: Folder, accounted: Collection[str], diagnostics: Diagnostics) -> None:
    """`accounted` are the files that are used later, or that have had their word."""
    told = {one.place.file for one in diagnostics if one.place}
    for file in text_files(folder):
        place, suffix = Place(file), PurePosixPath(file).suffix.lower()
        is_prose = is_markdown(file) or is_word(file)
        is_read = file in (folder.texts if is_prose or is_pdf(file) else folder.inputs)
        if is_read or file in accounted or file in told or (suffix == ".bib" and file.count("/") == 1):
            continue
        if is_prose:
            nested = file.count("/") > 1 and not file.lower().startswith(f"text/{PARTICIPANTS}/")
            way = "move it to text/ or text/participants/" if nested else "add its section to report.sections"
            diagnostics.warning(place, "this text is not in the report", f"{way}; or {SET_ASIDE}")
        elif suffix in _OTHER_PROSE:
            diagnostics.warning(place, "this file is not used", "save prose as Markdown (.md) or Word (.docx)")
        elif suffix not in _PICTURES:
            way = "a PDF is bound in as text/appendix-NAME.pdf or text/participants/LABORATORY.pdf, if its section is"
            hint = f"{way} in the report; or {SET_ASIDE}" if is_pdf(file) else SET_ASIDE
            diagnostics.extend([Reminder(place, "this file is not used", hint, "warning")])
        elif not _is_named(file, folder.texts):
            diagnostics.note(place, "no text of this report shows this picture", "write ![The caption.](file.png)")


def _is_named(file: str, texts: Mapping[str, str]) -> bool:
    """As the logo, or in a passage for another stage."""
    return any(PurePosixPath(file).name in text for text in texts.values())
