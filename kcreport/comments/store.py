"""Reads comments.toml."""

import hashlib
from dataclasses import dataclass

from kcreport.comments.limits import COMMENT_BYTES, COMMENT_COUNT
from kcreport.diagnostics import Diagnostics, Place
from kcreport.folder import Folder
from kcreport.read.toml import read_toml
from kcreport.read.validation import validated
from kcreport.settings.comment import Comment, Comments
from kcreport.versions.digest import COMMENTS


@dataclass(frozen=True)
class CommentFile:
    comments: tuple[Comment, ...] = ()
    places: tuple[Place, ...] = ()
    # Of the file as it was read, so that an edit made meanwhile is not overwritten.
    checksum: str = ""


def read_comments(folder: Folder, changes: int | None = None) -> CommentFile:
    """With `changes`, the number of entries in changes.toml, each `change` is checked too."""
    if not folder.exists(COMMENTS):
        return CommentFile()
    document = read_toml(folder, COMMENTS, COMMENT_BYTES)
    comments = validated(Comments, document, COMMENTS).comment
    COMMENT_COUNT.check(len(comments), Place(COMMENTS))
    faults = Diagnostics()
    for index, comment in enumerate(comments):
        if changes is not None and max(comment.change, default=0) > changes:
            place = document.places.get(("comment", index, "change"), Place(COMMENTS))
            hint = f"changes are counted from the top of changes.toml, which holds {changes}"
            faults.error(place, f"there is no change number {max(comment.change)}", hint)
    faults.raise_errors()
    places = tuple(document.places.get(("comment", index), Place(COMMENTS)) for index in range(len(comments)))
    return CommentFile(comments, places, checksum(folder.read_bytes(COMMENTS)))


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
