"""Writes to comments.toml. The pilot edits it too, so all that it holds is kept as it was typed."""

import tomllib
from collections.abc import Callable, Sequence
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from kcreport.comments.limits import COMMENT_COUNT
from kcreport.comments.store import CommentFile, checksum, read_comments
from kcreport.diagnostics import Place, fault
from kcreport.folder import Folder
from kcreport.settings.comment import Comment, Decision
from kcreport.versions.digest import COMMENTS
from kcreport.versions.rewriting import encoded_like, replace_file

_HEADER = """\
# Comments on the drafts. `kcreport comments` adds to this file, and keeps what you write here.
#
# Answer each comment: set decision to "accepted" or "rejected", and write your reply.
# If it led to a change, add a line such as `change = 2`, for the second entry of changes.toml.
# To keep a comment out of the next Draft A, add `show = false`.
"""


def append_comments(folder: Folder, comments: Sequence[Comment], known: CommentFile) -> None:
    """`known` is the file as the caller has read it."""
    COMMENT_COUNT.check(len(known.comments) + len(comments), Place(COMMENTS))
    tables = tomlkit.aot()
    for comment in comments:
        keys = comment.model_dump(mode="json", exclude_defaults=True)
        table = tomlkit.table()
        for key, value in (keys | {"decision": comment.decision, "reply": comment.reply}).items():
            table[key] = _item(value)
        tables.append(table)
    added = tomlkit.dumps({"comment": tables})
    _rewrite(folder, known, lambda text: f"{(text or _HEADER).rstrip()}\n\n{added}")


def answer_comment(
    folder: Folder,
    known: CommentFile,
    index: int,
    decision: Decision,
    reply: str,
    change: Sequence[int] = (),
    *,
    show: bool = True,
) -> None:
    """Sets the pilot's answer to `known.comments[index]`. It fails if the file has changed since `known` was read."""
    if not 0 <= index < len(known.comments):
        raise fault(Place(COMMENTS), f"there is no comment number {index + 1}")

    def answered(text: str) -> str:
        document: Any = tomlkit.parse(text)
        table = document["comment"][index]
        table["decision"], table["reply"] = decision, _item(reply.replace("\r\n", "\n"))
        optional = {
            "change": (change[0] if len(change) == 1 else list(change)) or None,
            "show": None if show else False,
        }
        for key, value in optional.items():
            if value is not None:
                table[key] = value
            elif key in table:
                del table[key]
        return tomlkit.dumps(document)

    _rewrite(folder, known, answered)


def _item(value: object) -> Any:
    if isinstance(value, str) and "\n" in value and not value.startswith("\n"):
        return tomlkit.string(value, multiline=True)
    return value


def _rewrite(folder: Folder, known: CommentFile, edit: Callable[[str], str]) -> None:
    """The file is replaced in one step, and only by one that can be read again."""
    current = Folder(folder.root)
    old = current.read_bytes(COMMENTS) if current.exists(COMMENTS) else None
    place, path = Place(COMMENTS), current.path(COMMENTS)
    if (checksum(old) if old is not None else "") != known.checksum:
        raise fault(place, "the file was edited meanwhile, so nothing was written", "try again")
    try:
        text = edit("" if old is None else current.read_text(COMMENTS))
        tomllib.loads(text)
    except (TOMLKitError, tomllib.TOMLDecodeError) as error:
        hint = "start each comment with [[comment]], and type the spaces round each = again if they were pasted"
        raise fault(place, f"the file cannot be edited: {error}", hint) from None
    content = encoded_like(text, old or b"")
    trial = Folder(folder.root)
    trial.inputs[COMMENTS] = content
    read_comments(trial)
    replace_file(path, content, place)
    folder.inputs.pop(COMMENTS, None)
