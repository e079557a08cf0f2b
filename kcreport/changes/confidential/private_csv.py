"""The small tables that only the pilot reads."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from kcreport.read.guard import guarded


def text_table(rows: Iterable[Sequence[str]]) -> bytes:
    """With the mark by which Excel knows UTF-8."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(guarded, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def key_table(key: Mapping[str, str]) -> bytes:
    return text_table([("lab", "code"), *key.items()])
