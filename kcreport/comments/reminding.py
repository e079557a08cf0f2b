"""What `issue` says about the comments."""

from collections.abc import Iterator

from kcreport.comments.store import read_comments
from kcreport.diagnostics import InputError
from kcreport.folder import Folder
from kcreport.versions.announcing import Announcement

_MOST_LINES = 10


def comment_reminders(folder: Folder) -> Iterator[Announcement]:
    """Draft B and the final report do not print the comments, so even a faulty file stops neither."""
    try:
        stored = read_comments(Folder(folder.root))
    except InputError as error:
        first = error.diagnostics[0]
        yield Announcement("comments", f"the comments cannot be read: {first.message}", place=first.place)
        return
    places = [place for one, place in zip(stored.comments, stored.places, strict=True) if one.decision == "open"]
    if len(places) == 1:
        yield Announcement("comments", "1 comment is still open", place=places[0])
    elif places:
        lines = ", ".join(str(place.line) for place in places[:_MOST_LINES]) + (", ..." if places[_MOST_LINES:] else "")
        yield Announcement("comments", f"{len(places)} comments are still open, at lines {lines}", place=places[0])
