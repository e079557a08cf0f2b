"""The digest of a report's inputs, which the colophon prints."""

import hashlib
import json
import posixpath
import re
from urllib.parse import unquote

from kcreport.compose.prose.files import can_be_printed, text_files
from kcreport.folder import Folder
from kcreport.model.comparison import Comparison
from kcreport.model.points import canonical
from kcreport.settings.appearance import Style

COMMENTS = "comments.toml"

_OVERRIDES = ("templates/**/*", "styles/**/*")
_LINKED = re.compile(rb"""(?:url\(\s*["']?|\b(?:src|href)\s*=\s*["'])([^"'()<>#?:\\\x00-\x1f]{1,200})""")


def read_presentation(folder: Folder, style: Style) -> None:
    """Reads every file that some format or stage may use, so that the inputs do not depend on which are made."""
    fonts = [font for font in (style.font, *style.extra_font) if font]
    faces = [face for font in fonts for face in (font.regular, font.italic, font.bold, font.bold_italic)]
    overrides = [name for pattern in _OVERRIDES for name in folder.names(pattern) if not is_litter(name)]
    prose = [name for name in folder.names("text/**/*.md") if not is_litter(name)]
    prose += filter(can_be_printed, text_files(folder))
    # A file that is missing is reported by whatever needs it, at the line that names it.
    for name in (*overrides, *prose, *faces, style.logo, COMMENTS):
        if name and folder.exists(name):
            folder.read_bytes(name)
    for name in overrides:
        for linked in _LINKED.findall(folder.read_bytes(name)):
            for base in ("", posixpath.dirname(name)):
                target = posixpath.join(base, unquote(linked.decode(errors="replace").strip()))
                if folder.exists(target):
                    folder.read_bytes(target)


def is_litter(name: str) -> bool:
    """What editors and file managers leave behind."""
    parts = name.split("/")
    hidden = any(part.startswith((".", "~$")) for part in parts)
    return hidden or name.endswith("~") or parts[-1].casefold() in ("thumbs.db", "desktop.ini")


def input_digest(folder: Folder, reported: Comparison) -> str:
    """Over the files read so far, and over the results themselves, which may have come from a DataFrame."""
    read_presentation(folder, reported.settings.style)
    files = sorted((name, hashlib.sha256(content).hexdigest()) for name, content in folder.inputs.items())
    results = [
        (r.entry, r.point, r.value, canonical(r.u), r.in_reference, r.date, r.loop, r.cycle, r.actual)
        for r in reported.results
    ]
    return hashlib.sha256(json.dumps([files, results], default=str).encode()).hexdigest()
