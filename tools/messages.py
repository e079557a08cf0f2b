"""Extracts the report's messages into templates/locale/messages.pot, and brings each catalogue up to date.

python tools/messages.py            rewrites the template and the catalogues
python tools/messages.py it         also starts a catalogue for that locale
python tools/messages.py --check    changes nothing; fails if anything is out of date, untranslated or wrong
"""

import argparse
import ast
import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from kcreport.compose.catalogue import faults, plural_forms, read_catalogue
from kcreport.compose.templating.sentences import messages_in

ROOT = Path(__file__).resolve().parent.parent

# How many of each function's first arguments are messages.
_MESSAGES = {"say": 1, "word": 1, "paragraph": 1, "count": 2}
_IN_TEMPLATE = re.compile(r"""\b(?:say|word)\(\s*("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')""")
_HEADER = "# The words of kcreport's reports. Keep each {field}, [@label] and $formula$ as it is."
# Babel's other header fields hold the time of day, or placeholders.
_UNWANTED = re.compile(
    r'^"(Project-Id-Version|Report-Msgid-Bugs-To|POT-Creation-Date|PO-Revision-Date|Last-Translator|Language-Team'
    r"|Generated-By):.*\n",
    re.MULTILINE,
)

Message = str | tuple[str, str]


def in_source(source: str) -> Iterator[Message]:
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "attr", getattr(call.func, "id", "")).lstrip("_")
        # The function `paragraph` makes one of Word's, from the name of a style.
        count = 0 if name == "paragraph" and isinstance(call.func, ast.Name) else _MESSAGES.get(name, 0)
        # A list has a `count` too, but with one argument; a text's takes no second text.
        literals = [_literals(argument) for argument in call.args[:count]]
        if count == 1 and literals:
            yield from literals[0]
        elif count == 2 and len(literals) == 2:
            yield from zip(*literals, strict=False)


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def in_text_template(source: str) -> Iterator[Message]:
    for message in messages_in(source):
        yield message.forms[0] if len(message.forms) == 1 else (message.forms[0], message.forms[1])


def in_page_template(source: str) -> Iterator[Message]:
    return map(ast.literal_eval, _IN_TEMPLATE.findall(source))


_READERS = {".py": in_source, ".md": in_text_template, ".html": in_page_template}


def extracted(root: Path) -> Catalog:
    template = Catalog(header_comment=_HEADER, fuzzy=False, charset="utf-8")
    files = [
        *(root / "kcreport").rglob("*.py"),
        *(root / "templates").rglob("*.html"),
        *(root / "templates").rglob("*.md"),
    ]
    for name in sorted(path.relative_to(root).as_posix() for path in files):
        source = (root / name).read_text(encoding="utf-8")
        for message in _READERS[Path(name).suffix](source):
            # Without line numbers, so that a catalogue changes only with the words.
            template.add(message, locations=[(name, None)]).flags.clear()  # type: ignore[list-item]
    return template


def written(catalogue: Catalog) -> str:
    buffer = io.BytesIO()
    for message in catalogue:
        message.flags &= {"fuzzy"}
    write_po(buffer, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
    return _UNWANTED.sub("", buffer.getvalue().decode()).rstrip() + "\n"


def up_to_date(root: Path, new_locales: list[str]) -> dict[Path, str]:
    """The text that the template and each catalogue should have."""
    folder, template = root / "templates" / "locale", extracted(root)
    files = {folder / "messages.pot": written(template)}
    for locale in sorted({*new_locales, *(path.stem for path in folder.glob("*.po"))}):
        path = folder / f"{locale}.po"
        catalogue = Catalog(locale, header_comment=_HEADER, fuzzy=False, charset="utf-8")
        catalogue.mime_headers = [("Plural-Forms", "nplurals={}; plural={};".format(*plural_forms(locale)))]
        if path.exists():
            catalogue = read_po(io.StringIO(path.read_text(encoding="utf-8")), locale, abort_invalid=True)
        catalogue.update(template)
        files[path] = written(catalogue)
    return files


def complaints(files: dict[Path, str]) -> Iterator[str]:
    for path, text in files.items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            yield f"{path.name} is out of date: run tools/messages.py"
        if path.suffix == ".po":
            catalogue = read_catalogue(text, path.name, path.stem)
            yield from map(str, faults(catalogue, None))
            yield from (f"{one.place}: no translation" for one in catalogue.wordings.values() if not one.forms)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("locales", nargs="*")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    files = up_to_date(ROOT, arguments.locales)
    if not arguments.check:
        for path, text in files.items():
            path.write_text(text, encoding="utf-8", newline="\n")
    found = list(complaints(files))
    print(*found, sep="\n", end="\n" if found else "")
    return int(bool(found) and arguments.check)


if __name__ == "__main__":
    sys.exit(main())
