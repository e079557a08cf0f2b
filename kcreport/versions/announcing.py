"""What the pilot should know of a version that is issued. Nothing here stops it."""

import contextlib
import datetime
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from kcreport.changes import apply_changes
from kcreport.changes.scope import describe
from kcreport.diagnostics import InputError, Place
from kcreport.evaluation import evaluate
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry, Point, describe_point
from kcreport.settings.base import Stage
from kcreport.settings.method import Evaluating
from kcreport.versions.capture import point_records
from kcreport.versions.difference import Difference, PointDifference, compare
from kcreport.versions.frozen import frozen_comparison
from kcreport.versions.snapshot import PointRecord, Snapshot
from kcreport.versions.store import Version
from kcreport.versions.supporting import supporting_files
from kcreport.versions.telling import change_line, erratum_line, setting_line, verdict_line

_WITHOUT_EFFECT = re.compile(r"\.(reason|title|sensitivity|several_runs|name)$")
_MOST_POINTS = 4


@dataclass(frozen=True, slots=True)
class Announcement:
    """`text` is a whole statement for the pilot, with real names. The other fields let a program sort and link it."""

    kind: Literal["verdict", "pairs", "consistency", "left", "left-reference", "erratum", "date", "comments"]
    text: str
    # What changed since the last version, and can have led to it.
    causes: tuple[str, ...] = ()
    lab: str = ""
    points: tuple[Point, ...] = ()
    # Where to mend it, for a reminder.
    place: Place | None = None

    @property
    def is_reminder(self) -> bool:
        return self.kind in ("date", "comments")


def outcome_announcements(last: Version, new: Snapshot, reported: Comparison) -> list[Announcement]:
    """Each flipped verdict, and each laboratory that left."""
    return list(_Outcomes(last, new, reported).announcements())


class _Outcomes:
    def __init__(self, last: Version, new: Snapshot, comparison: Comparison) -> None:
        self.last, self.new, self.comparison = last, new, comparison
        self.difference: Difference = compare(last.snapshot, new)

    def announcements(self) -> Iterator[Announcement]:
        if errata := self.difference.errata:
            text = f"some numbers have moved, as kcreport was corrected after {self.last.name}; `verify` lists them"
            yield Announcement("erratum", text, tuple(map(erratum_line, errata)))
        without_doe = _left(_judged(self.last.snapshot), _judged(self.new))
        for entry, points in without_doe.items():
            text = f"{_who(entry)} no longer has a degree of equivalence{self._at(points)}"
            yield Announcement("left", text, self._causes(entry.lab), entry.lab, points)
        for entry, points in _left(self._contributed(), _contributors(self.new.points)).items():
            if points := tuple(point for point in points if point not in without_doe.get(entry, ())):
                text = f"{_who(entry)} no longer contributes to the reference value{self._at(points)}"
                yield Announcement("left-reference", text, self._causes(entry.lab), entry.lab, points)
        for point in self.difference.points:
            yield from self._verdicts(point)
        if pairs := sum(len(point.pairs) for point in self.difference.points if not point.variant):
            text = f"the verdict on {pairs} {'pair' if pairs == 1 else 'pairs'} of results has flipped"
            yield Announcement("pairs", text, self._causes())

    def _verdicts(self, point: PointDifference) -> Iterator[Announcement]:
        where = self._at((point.at,)) + (f' in the evaluation "{point.variant}"' if point.variant else "")
        causes = self._causes(variant=point.variant)
        for old, new in point.verdicts:
            yield Announcement("verdict", verdict_line(old, new) + where, causes, new.entry.lab, (point.at,))
        if point.consistent is not None:
            text = f"the chi-squared test now {'passes' if point.consistent else 'fails'}{where}"
            yield Announcement("consistency", text, causes, points=(point.at,))

    def _contributed(self) -> list[tuple[Entry, Point]]:
        """A version that has not recorded who contributed is evaluated again, if anything has moved."""
        points = self.last.snapshot.points
        unknown = self.difference.points and any(point.contributors is None for point in points)
        if unknown and (frozen := frozen_comparison(self.last)):
            with contextlib.suppress(InputError):
                points = point_records(evaluate(apply_changes(frozen), brief=True, trials=100))
        return _contributors(points)

    def _at(self, points: Sequence[Point]) -> str:
        axes = self.comparison.axes
        if not axes or any(len(point) != len(axes) for point in points):
            return ""
        if len(points) > _MOST_POINTS:
            return f" at {len(points)} points"
        return " at " + "; ".join(describe_point(point, axes) for point in points)

    def _causes(self, lab: str = "", variant: str = "") -> tuple[str, ...]:
        """For a laboratory that left, only those that name it, if any does."""
        difference = self.difference
        changes = [
            (move.either.lab, change_line(move))
            for move in difference.changes
            if (bool(move.old and move.old.decision == "accepted"))
            != bool(move.new and move.new.decision == "accepted")
        ]
        settings = [(key, move) for key, move in difference.settings.items() if _moves_numbers(key, variant)]
        own = [line for whose, line in changes if whose == lab]
        own += [setting_line(key, move) for key, move in settings if lab and f'"{lab}"' in f"{move.old}{move.new}"]
        files = [
            f"{name} has changed" for name in supporting_files(self.comparison).values() if name in difference.files
        ]
        every = [*(line for _, line in changes), *(setting_line(key, move) for key, move in settings), *files]
        every += map(erratum_line, difference.errata)
        issued_by = self.last.manifest.packages.get("kcreport")
        return tuple(own or every or [f"no input that changed; {self.last.name} was computed by kcreport {issued_by}"])


def _moves_numbers(key: str, variant: str) -> bool:
    table = re.split(r"[.\[]", key)[0]
    if table == "variant" and not key.startswith(f"variant[{variant}]"):
        return False
    return table in (*Evaluating.model_fields, "pilot") and not _WITHOUT_EFFECT.search(key)


def _who(entry: Entry) -> str:
    return describe((entry, (), ""), ())


def _left(was: Sequence[tuple[Entry, Point]], now: Sequence[tuple[Entry, Point]]) -> dict[Entry, tuple[Point, ...]]:
    staying = set(now)
    left: dict[Entry, tuple[Point, ...]] = {}
    for entry, point in was:
        if (entry, point) not in staying:
            left[entry] = (*left.get(entry, ()), point)
    return left


def _judged(snapshot: Snapshot) -> list[tuple[Entry, Point]]:
    points = (point for point in snapshot.points if not point.variant)
    return [(doe.entry, point.at) for point in points for doe in point.doe if not doe.entry.comparison]


def _contributors(points: Sequence[PointRecord]) -> list[tuple[Entry, Point]]:
    return [(entry, point.at) for point in points if not point.variant for entry in point.contributors or ()]


def date_reminders(comparison: Comparison, stage: Stage) -> Iterator[Announcement]:
    """A date on the cover that lies before something that the report tells has most likely been forgotten."""
    settings = comparison.settings
    events = [(change.date, f"the {change.kind} for {change.lab}") for change in comparison.changes if change.date]
    approved = settings.approval.date if settings.approval else None
    approval = [(approved, "the approval")] if approved else []
    cover = [(settings.report.date, "the date on the cover")] if settings.report.date else []

    def too_early(
        date: datetime.date | None, name: str, key: tuple[str, str], others: Sequence[tuple[datetime.date, str]]
    ) -> Iterator[Announcement]:
        if date and others and date < (latest := max(others))[0]:
            text = f"{name}, {date}, lies before {latest[1]}, {latest[0]}"
            yield Announcement("date", text, place=comparison.place(*key))

    yield from too_early(settings.report.date, "the date on the cover", ("report", "date"), events + approval)
    if stage == "draft-a":
        deadline = settings.draft.comments_by
        yield from too_early(deadline, "the deadline for comments", ("draft", "comments_by"), events + approval + cover)
    if stage == "final":
        yield from too_early(approved, "the approval", ("approval", "date"), events)
