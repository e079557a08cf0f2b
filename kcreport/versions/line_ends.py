"""Git may convert the line ends of text files, which breaks the checksums of an issued version."""

import contextlib
import hashlib
import re

from kcreport.diagnostics import InputError
from kcreport.folder import Folder

ATTRIBUTES = ".gitattributes"
RULE = "/issued/** -text"

_COMMENT = "# Issued versions have checksums, so git must not convert their line ends."
_ABOUT_LINE_ENDS = re.compile(r"^[^#\s].*\s[-!]?(?:text|eol|crlf)\b.*$", re.MULTILINE)


def protect_from_git(folder: Folder) -> None:
    """Adds the rule to the folder's .gitattributes, and keeps all that the file holds."""
    # A version is sound without the rule, and `verify` explains what happened if git does convert it.
    with contextlib.suppress(OSError, InputError):
        path = folder.path(ATTRIBUTES)
        if path.exists() and not path.is_file():
            return
        held = path.read_bytes().decode(errors="replace") if path.exists() else ""
        rules = _ABOUT_LINE_ENDS.findall(held)
        # Of two rules, git follows the later.
        if rules and rules[-1].strip() == RULE:
            return
        start = "\n" if held and not held.endswith("\n") else ""
        with path.open("ab") as file:
            file.write(f"{start}{_COMMENT}\n{RULE}\n".encode())


def conversion(content: bytes, sha256: str) -> str | None:
    """How the line ends were converted, if undoing that gives the file its checksum back."""
    unix = content.replace(b"\r\n", b"\n")
    if hashlib.sha256(unix).hexdigest() == sha256:
        return "from LF to CRLF"
    if hashlib.sha256(unix.replace(b"\n", b"\r\n")).hexdigest() == sha256:
        return "from CRLF to LF"
    return None
