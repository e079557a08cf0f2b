"""A file of the folder's `templates/sections/` is either a section's generated text, or a frame around the section."""

import re
from collections.abc import Collection

from jinja2 import Environment, TemplateSyntaxError, nodes

from kcreport.compose.prose.markup import shielded
from kcreport.compose.prose.sandbox import PACKAGE
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.resources import TEMPLATES

# These templates are of no section that has a frame.
_UNFRAMED = ("abstract", "sheet", "variant")
_FRAME_NAMES = {"title", "prose", "generated", "subsections"}
# What any prose can use, beside the names of the comparison.
_PROSE_NAMES = {"table", "figure", "drop", "require", "page_break"}
_JINJA_NAMES = {"range", "dict", "namespace", "loop", "super", "self", "caller", "varargs", "kwargs"}


def is_frame(folder: Folder, section: str, known: Collection[str]) -> bool:
    """Whether the folder has a frame for the section. `known` are the names that prose can use.

    The file is the section's text instead if it uses one of the section's facts, or builds on the package's text.
    """
    name = f"sections/{section}.md"
    if not folder.exists(f"templates/{name}"):
        return False
    if not (TEMPLATES / name).is_file():
        return True
    try:
        source = folder.read_text(f"templates/{name}")
        if re.search(r"\{%\s*trans\b", source):
            return False
        tree = Environment().parse(shielded(source, name))
    except (InputError, TemplateSyntaxError, RecursionError):
        # Whichever it is read as, that reports the fault.
        return section not in _UNFRAMED
    names = list(tree.find_all(nodes.Name))
    own = {one.name for one in names if one.ctx != "load"} | _defined(tree)
    used = {one.name for one in names if one.ctx == "load"} - own
    others = [one.template for one in tree.find_all((nodes.Extends, nodes.Include))]  # type: ignore[attr-defined]
    built_on = {str(one.value).removeprefix(PACKAGE) for one in others if isinstance(one, nodes.Const)}
    if used & _FRAME_NAMES or "sections/section.md" in built_on:
        return True
    if section in _UNFRAMED:
        return False
    shipped_text = any(one == name or one.startswith("sections/parts/") for one in built_on)
    return not (shipped_text or used - {*known, *_PROSE_NAMES, *_JINJA_NAMES})


def _defined(tree: nodes.Template) -> set[str]:
    """The macros and imports."""
    names = {macro.name for macro in tree.find_all(nodes.Macro)} | {one.target for one in tree.find_all(nodes.Import)}
    for imported in tree.find_all(nodes.FromImport):
        names |= {name if isinstance(name, str) else name[1] for name in imported.names}
    return names
