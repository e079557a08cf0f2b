"""Words within which no line may end, although the usual rules would allow it."""

import re
from collections.abc import Iterator

# A short word with a slash in it is taken for a unit, such as A/W or µmol/(m²·s). A long one may be a path.
_UNIT = re.compile(r"(?<!\S)(?=\S{3,16}(?!\S))(\S*[^\s/]/[^\s/]\S*)")


def unbreakable_pieces(text: str) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it must stay on one line."""
    pieces = _UNIT.split(text) if "/" in text else [text]
    return ((piece, index % 2 == 1) for index, piece in enumerate(pieces) if piece)
