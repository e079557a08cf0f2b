"""What a returned file holds, whether it is a Word file or a PDF."""

import hashlib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from kcreport.settings.comment import Comment

_LONGEST_QUOTE = 240
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b\u2060\ud800-\udfff\ufeff\ufffe\uffff]")


@dataclass
class ReturnedFile:
    # Its metadata and its first words, which name the version.
    opening: str = ""
    # Its last words, which hold the digest of the inputs.
    closing: str = ""
    comments: list[Comment] = field(default_factory=list)
    # What was there, but cannot be put into words.
    remarks: list[str] = field(default_factory=list)
    _seen: Counter[str] = field(default_factory=Counter)

    def add(self, comment: Comment, context: str) -> Comment:
        """Gives the comment an id that stays the same when the file is saved again, or gains other comments.

        `context` tells its place from others. Programs differ in their spaces, so those do not count.
        """
        parts = (comment.author, comment.text, comment.delete, comment.insert, comment.follows, context)
        key = "\0".join("".join(part.split()) for part in parts)
        self._seen[key] += 1
        digest = hashlib.sha256(f"{key}\0{self._seen[key]}".encode(errors="replace")).hexdigest()
        self.comments.append(comment.model_copy(update={"id": digest[:10]}))
        return self.comments[-1]


def one_line(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", _UNPRINTABLE.sub("", text)).split())


def paragraphs(text: str) -> str:
    return "\n".join(filter(None, map(one_line, text.splitlines())))


def shortened(passage: str) -> str:
    """The start and the end are enough to find a long passage."""
    passage, half = one_line(passage), _LONGEST_QUOTE // 2
    if len(passage) <= _LONGEST_QUOTE:
        return passage
    start, end = passage[:half], passage[-half:]
    return f"{start.rpartition(' ')[0] or start} … {end.partition(' ')[2] or end}"
