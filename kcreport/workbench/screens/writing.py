"""Report: the editor for each section's text. It also edits the settings as text, where no form can."""

import json
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from starlette.responses import Response

from kcreport import limits
from kcreport.compose.prose.files import PARTICIPANTS, is_markdown, is_word, text_files
from kcreport.compose.prose.outline import slug
from kcreport.diagnostics import Diagnostics, Place, fault
from kcreport.folder import Folder
from kcreport.model.points import Point, describe_point
from kcreport.read.settings import CHANGES, SETTINGS
from kcreport.versions.digest import COMMENTS
from kcreport.workbench import files
from kcreport.workbench.calls import Call, Reply, address, whole_number
from kcreport.workbench.forms.choices import FolderChoices, FormChoice
from kcreport.workbench.forms.labels import label_of
from kcreport.workbench.preview import previewing

_SECTIONS = (
    *("abstract", "introduction", "participants", "circulation", "transfer-standard", "changes", "results"),
    *("evaluation", "link", "reference-values", "degrees-of-equivalence", "mutual-equivalence", "conclusions"),
    *("acknowledgements", "references", "appendix-budgets"),
)
_SETTINGS_FILES = (SETTINGS, CHANGES, COMMENTS)


class TextFile(NamedTuple):
    name: str
    title: str
    exists: bool
    # The label of its section in the report.
    label: str = ""
    # A Word file that holds this text so far.
    word_file: str = ""


def show(call: Call) -> Response:
    folder, choices = call.folder, FolderChoices.of(call.folder)
    name = _editable(call.query.get("file", "text/introduction.md"))
    groups = _text_files(folder, choices)
    listed = (one for group in groups.values() for one in group if one.name == name)
    title = call.query.get("title", "")
    current = next(listed, None) or TextFile(name, title or name, False, f"sec:{slug(PurePosixPath(name).stem)}")
    if not any(current in group for group in groups.values()):
        groups["Your own sections"].append(current)
    return call.page(
        "writing.html",
        current=current,
        groups=groups,
        text=folder.read_text(name) if folder.exists(name) else f"# {title}\n\n" if title else "",
        stamp=files.stamp(folder, name),
        line=whole_number(call.query.get("line"), 0),
        is_prose=is_markdown(name),
        labs=[FormChoice(_quoted(lab), lab) for lab in choices.measured],
        runs=[
            FormChoice(f"{_quoted(one.lab)}, run={_quoted(one.run)}", f"{one.lab}, run {one.run}")
            for one in choices.runs
        ],
        points=[
            FormChoice(_arguments(point, choices), describe_point(point, choices.axes)) for point in choices.points
        ],
        pictures=[one.removeprefix("text/") for one in text_files(folder) if one.lower().endswith(files.PICTURES)],
        picture_endings=files.PICTURES,
        sources=list(_bibtex_keys(folder)),
    )


def try_out(call: Call) -> Reply:
    name, content = _posted(call)
    return previewing(call, {name: content} if content.strip() or call.folder.exists(name) else {})


def save(call: Call) -> Reply:
    name, content = _posted(call)
    known = call.form.get("stamp", "")
    if call.form.get("text", "").strip() or name in _SETTINGS_FILES:
        files.save(call.root, name, content, known)
        return {"notice": "Saved.", "stamp": files.stamp(files.EditedFolder(call.root, {name: content}), name)}
    files.check_unchanged(call.folder, name, known)
    if not known:
        return {"notice": "There is no text to save.", "stamp": ""}
    return {"notice": f"Saved. The earlier text is kept as {files.set_aside(call.root, name)}.", "stamp": ""}


def new_section(call: Call) -> Reply:
    title = " ".join(call.form.get("title", "").split())
    if not slug(title):
        raise fault(None, "a new section needs a title")
    name = f"text/{'appendix-' if call.form.get('appendix') else ''}{slug(title)[:60]}.md"
    return {"go": address("text", file=_editable(name), title=title)}


def _posted(call: Call) -> tuple[str, bytes]:
    name = _editable(call.form.get("file", ""))
    content = files.encoded(call.folder, name, call.form.get("text", ""))
    limits.TEXT_BYTES.check(len(content), Place(name))
    return name, content


def _editable(name: str) -> str:
    """Prose, sources and settings, but never results."""
    top, *inner = name.split("/")
    if name in _SETTINGS_FILES or (top == "text" and inner and name.lower().endswith((".md", ".bib"))):
        return "/".join((top, *map(files.checked_name, inner))) if inner else name
    raise fault(
        Place(name), "this file cannot be edited here", "the workbench edits the texts in text/, and the settings"
    )


def _text_files(folder: Folder, choices: FolderChoices) -> dict[str, list[TextFile]]:
    left = [name for name in text_files(folder) if is_markdown(name) or is_word(name) or name.lower().endswith(".bib")]

    def text_of(directory: str, stem: str, title: str, label: str) -> TextFile:
        paths = (PurePosixPath(name) for name in left if not name.lower().endswith(".bib"))
        own = [str(path) for path in paths if str(path.parent).lower() == directory and slug(path.stem) == stem]
        left[:] = [name for name in left if name not in own]
        markdown, word = (next(filter(is_kind, own), "") for is_kind in (is_markdown, is_word))
        return TextFile(markdown or f"{directory}/{stem}.md", title, bool(own), label, "" if markdown else word)

    sections = [text_of("text", name, label_of(name), f"sec:{name}") for name in _SECTIONS]
    labs = [text_of(f"text/{PARTICIPANTS}", slug(lab), lab, f"sec:participant-{slug(lab)}") for lab in choices.labs]
    stems = {name: PurePosixPath(name).stem for name in left if not is_word(name)}
    own = [TextFile(name, name.removeprefix("text/"), True, f"sec:{slug(stem)}") for name, stem in stems.items()]
    settings = [TextFile(name, name, False) for name in _SETTINGS_FILES if folder.exists(name)]
    return {"Sections": sections, "Your own sections": own, "Participants": labs, "Settings, as text": settings}


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _arguments(point: Point, choices: FolderChoices) -> str:
    """How prose names the point."""
    pairs = [(axis, text) for axis, text in zip(choices.axes, point, strict=True) if text]
    values = {axis.column: text if axis.numeric and len(text) < 15 else _quoted(text) for axis, text in pairs}
    if all(column.isidentifier() for column in values):
        return ", ".join(f"{column}={value}" for column, value in values.items())
    return f"at={{{', '.join(f'{_quoted(column)}: {value}' for column, value in values.items())}}}"


def _bibtex_keys(folder: Folder) -> Iterator[str]:
    for name in (*folder.names("*.bib"), *folder.names("text/*.bib")):
        with Diagnostics().collecting():
            yield from re.findall(r"(?i)@(?!string|comment|preamble)\w+\s*\{\s*([^\s,{}]+)\s*,", folder.read_text(name))


PAGES = {"text": show}
ACTIONS = {"try-text": try_out, "save-text": save, "new-section": new_section}
