"""What the section on withdrawals and corrections is given. It tells refused changes too, and never gives a value."""

from collections.abc import Sequence

from kcreport.changes.scope import wanted
from kcreport.compose.templating.facts import Facts
from kcreport.compose.translator import Translator
from kcreport.model.comparison import Applied
from kcreport.model.measurands import MEASURAND_AXIS
from kcreport.model.points import Entry
from kcreport.model.text import Text
from kcreport.settings.change import Change


class ChangeFacts(Facts):
    def __init__(self, applied: Applied, translator: Translator) -> None:
        change = applied.change
        self.kind, self.decision, self.in_force = change.kind, change.decision, applied.in_force
        self.what = _results(change, translator)
        self.date = translator.date(change.date) if change.date else ""
        # Who agreed to it.
        self.who = (change.agreed_by or "").strip().removesuffix(".")
        self.reason = _as_sentence(change.reason)


class HistoryFacts(Facts):
    def __init__(self, history: Sequence[Applied], translator: Translator) -> None:
        self.changes = [ChangeFacts(applied, translator) for applied in history]
        self.preview = any(applied.in_force and applied.change.decision == "pending" for applied in history)


def _results(change: Change, translator: Translator) -> Text:
    """ "NPL (2), at 10 MPa and 20 MPa" """
    who = translator.entry(Entry(change.lab, change.run or ""))
    if change.cycle is not None:
        who = translator.say("{lab}, cycle {cycle}", lab=who, cycle=change.cycle)
    named = [axis for axis in translator.axes if axis == MEASURAND_AXIS and axis.column in change.at]
    if named:
        measurands = translator.series(wanted(change, MEASURAND_AXIS))
        who = translator.say("{lab}, for {measurands}", lab=who, measurands=measurands)
    if len(change.at) > len(named):
        who = translator.say("{lab}, at {points}", lab=who, points=_points(change, translator))
    return who


def _points(change: Change, translator: Translator) -> Text:
    text: Text = ()
    for axis in (axis for axis in translator.axes if axis.column in change.at and axis != MEASURAND_AXIS):
        values = wanted(change, axis)
        # A withdrawal that is already applied may name a point that no longer exists, even one that is no number.
        shown = [translator.point((value,), (axis,)) if _is_number(value) else value for value in values]
        text += (", ", *translator.series(shown, numbers=axis.numeric))
    return text[1:]


def _is_number(text: str) -> bool:
    return text.removeprefix("-").replace(".", "", 1).isdecimal()


def _as_sentence(reason: str) -> str:
    reason = " ".join(reason.split())
    return reason if reason.rstrip("\"'”’»)").endswith((".", "!", "?", "…", "。")) else f"{reason}."
