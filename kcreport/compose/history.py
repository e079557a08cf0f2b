"""The section that tells each change, refused ones too. It never gives a value."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.changes.scope import wanted
from kcreport.compose.parts import Parts
from kcreport.compose.voice import Voice, sentences
from kcreport.model.comparison import Applied, Comparison
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.points import Entry
from kcreport.model.text import Span, Text
from kcreport.settings.change import Change


def with_history(parts: Parts, comparison: Comparison, voice: Voice) -> Parts:
    blocks = history_blocks(comparison.history, voice)
    sections = (replace(part, blocks=blocks) if part.name == "changes" else part for part in parts.sections)
    return replace(parts, sections=tuple(sections))


def history_blocks(history: Sequence[Applied], voice: Voice) -> tuple[Block, ...]:
    if not history:
        return ()
    opening = voice.count(
        "The record holds one change to the participation or the results.",
        "The record holds {n} changes to the participation or the results.",
        len(history),
    )
    if any(applied.in_force and applied.change.decision == "pending" for applied in history):
        rule = voice.say("This preview follows the accepted changes, and the pending ones that are marked as applied.")
    else:
        rule = voice.say("The tables, graphs and findings of this report follow only from changes that were accepted.")
    items = tuple((Paragraph(_told(applied, voice)),) for applied in history)
    return Paragraph(sentences(opening, rule)), Listing(items, start=1)


def _told(applied: Applied, voice: Voice) -> Text:
    change = applied.change
    return sentences(
        (Span("bold", subject(change, voice)),),
        decision(applied, voice),
        voice.say("Agreed by: {who}.", who=change.agreed_by.strip().removesuffix(".")) if change.agreed_by else (),
        (_as_sentence(change.reason),),
    )


def subject(change: Change, voice: Voice) -> Text:
    """ "Withdrawal: NPL (2), at 10 MPa and 20 MPa." """
    who = voice.entry(Entry(change.lab, change.run or ""))
    if change.cycle is not None:
        who = voice.say("{lab}, cycle {cycle}", lab=who, cycle=change.cycle)
    if change.at:
        who = voice.say("{lab}, at {points}", lab=who, points=_points(change, voice))
    match change.kind:
        case "withdrawal":
            return voice.say("Withdrawal: {what}.", what=who)
        case "correction":
            return voice.say("Correction: {what}.", what=who)
        case "exclusion":
            return voice.say("Exclusion from the reference value: {what}.", what=who)
        case "addition":
            return voice.say("Late results: {what}.", what=who)


def decision(applied: Applied, voice: Voice) -> Text:
    change = applied.change
    date = voice.date(change.date) if change.date else None
    if change.decision == "accepted":
        return voice.say("Accepted on {date}.", date=date) if date else voice.say("Accepted.")
    if change.decision == "rejected":
        return voice.say("Refused on {date}.", date=date) if date else voice.say("Refused.")
    return voice.say("Pending, and applied in this preview.") if applied.in_force else voice.say("Not yet decided.")


def _points(change: Change, voice: Voice) -> Text:
    text: Text = ()
    for axis in (axis for axis in voice.axes if axis.column in change.at):
        values = wanted(change, axis)
        # A withdrawal that is already applied may name a point that no longer exists, even one that is no number.
        shown = [voice.point((value,), (axis,)) if _is_number(value) else value for value in values]
        text += (", ", *voice.series(shown, numbers=axis.numeric))
    return text[1:]


def _is_number(text: str) -> bool:
    return text.removeprefix("-").replace(".", "", 1).isdecimal()


def _as_sentence(reason: str) -> str:
    reason = " ".join(reason.split())
    return reason if reason.rstrip("\"'”’»)").endswith((".", "!", "?", "…", "。")) else f"{reason}."
