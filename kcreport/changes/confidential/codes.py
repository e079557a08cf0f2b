"""The codes that stand for the laboratories in an anonymous draft."""

import hmac
from collections.abc import Iterable, Iterator
from itertools import count

from kcreport.changes.scope import is_whole
from kcreport.changes.side_tables import entries_of
from kcreport.diagnostics import fault
from kcreport.model.comparison import Comparison
from kcreport.model.points import Entry

# None that reads as a digit, an exponent, an uncertainty or the number of a comparison, as K9 does.
_LETTERS = "BCDFGHJLMNQRTVWXYZ"
# What the evaluation calls the pilot's runs when they enter as one.
_COMBINED_RUNS = ("mean", "median")


class Codes:
    """A code follows from the name and the pilot's secret, so no order and no public list gives it away.

    It is built from the comparison as reported, in which withdrawn laboratories and runs still have their place.
    """

    def __init__(self, reported: Comparison) -> None:
        settings = reported.settings
        if settings.draft.secret is None:
            raise fault(
                reported.place("draft", "anonymous"),
                "an anonymous draft needs a secret, from which the codes follow",
                'under [draft], add secret = "…" with a few random words that only you know, and never change it',
            )
        self._secret = settings.draft.secret.encode()
        self._id = settings.id
        self._link_labs = {selector.lab for selector in settings.link.labs} if settings.link else set()
        pilot = settings.pilot_runs
        self._enters_once = (settings.pilot, "") if pilot.enter != "each" or settings.loops else None
        self._chosen_run = Entry(settings.pilot, pilot.run or "") if pilot.enter == "run" else None
        entries = list(dict.fromkeys(_own_entries(reported)))
        self.labs = tuple(sorted({entry.lab for entry in entries}))
        self._codes: dict[tuple[str, str], str] = {}
        self._runs: dict[tuple[str, str], list[str]] = {}
        for entry in entries:
            self._runs.setdefault((entry.lab, ""), []).append(entry.run)
        # Where two names give one code the first keeps it, so late laboratories come last.
        late = [change.lab for change in reported.changes if change.kind == "addition" and is_whole(change)]
        for lab in (*(lab for lab in self.labs if lab not in late), *late):
            self.lab(lab)

    def lab(self, name: str, comparison: str = "") -> str:
        """In a published parent a laboratory has another code, unless it forms the link."""
        return self._code((name, "" if name in self._link_labs else comparison))

    @property
    def pilot_runs(self) -> str:
        """The code of the pilot's runs that do not enter themselves. Under its own code they would give that away."""
        return self._code(("", ""))

    def entry(self, entry: Entry) -> Entry:
        """A run's name may be a date or a facility, so the runs are numbered."""
        code, runs = self.lab(entry.lab, entry.comparison), self._runs.setdefault((entry.lab, entry.comparison), [])
        if not entry.run or (entry.run in _COMBINED_RUNS and entry.run not in runs) or entry == self._chosen_run:
            return Entry(code, "", entry.comparison)
        if entry.run not in runs:
            runs.append(entry.run)
        if len(runs) == 1 and not entry.comparison:
            return Entry(code)
        if self._enters_once == (entry.lab, entry.comparison):
            code = self.pilot_runs
        return Entry(code, str([run for run in runs if run].index(entry.run) + 1), entry.comparison)

    def with_run(self, run: str) -> list[str]:
        """The laboratories that have a run of this name."""
        return [lab for lab in self.labs if run in self._runs[lab, ""]]

    @property
    def key(self) -> dict[str, str]:
        """For the pilot alone."""
        return {lab: self.lab(lab) for lab in self.labs}

    @property
    def aliases(self) -> dict[Entry, Entry]:
        entries = (Entry(lab, run) for lab in self.labs for run in ("", *self._runs[lab, ""]))
        return {entry: self.entry(entry) for entry in entries}

    def _code(self, key: tuple[str, str]) -> str:
        if key not in self._codes:
            taken = {*self._codes.values(), *self.labs}
            self._codes[key] = next(code for code in self._candidates(key) if code not in taken)
        return self._codes[key]

    def _candidates(self, key: tuple[str, str]) -> Iterable[str]:
        for attempt in count():
            message = "\0".join((self._id, *key, str(attempt))).encode()
            number = int.from_bytes(hmac.digest(self._secret, message, "sha256"))
            # Longer codes, once the short ones run out.
            low = 10 ** (1 + attempt // 50)
            yield f"{_LETTERS[number % len(_LETTERS)]}{low + number // len(_LETTERS) % (9 * low)}"


def _own_entries(reported: Comparison) -> Iterator[Entry]:
    """Every laboratory and run of this comparison; those with results first, in the order of the files."""
    settings = reported.settings
    entries = [result.entry for result in reported.own_results]
    for table in reported.side_tables.values():
        found = [entry for record in table.records for entry in entries_of(record, settings.id)]
        with_results = {entry.lab for entry in entries}
        entries += [entry for entry in found if entry.run or entry.lab not in with_results]
    entries += [Entry(change.lab, change.run) for change in reported.changes if change.run]
    yield from entries
    named = [settings.pilot, *(stop.lab for stop in settings.circulation), *(change.lab for change in reported.changes)]
    known = {entry.lab for entry in entries}
    yield from (Entry(lab) for lab in (*named, *(lab.name for lab in settings.lab)) if lab and lab not in known)
