"""The section that tells each change, refused ones too. It never gives a value."""

from collections.abc import Sequence
from dataclasses import replace

from kcreport.changes.scope import wanted
from kcreport.compose.parts import Parts
from kcreport.compose.translator import Translator, sentences
from kcreport.model.comparison import Applied, Comparison
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.points import Entry
from kcreport.model.text import Span, Text
from kcreport.settings.change import Change


def with_history(parts: Parts, comparison: Comparison, translator: Translator) -> Parts:
    blocks = history_blocks(comparison.history, translator)
    sections = (replace(part, blocks=blocks) if part.name == "changes" else part for part in parts.sections)
    return replace(parts, sections=tuple(sections))


def history_blocks(history: Sequence[Applied], translator: Translator) -> tuple[Block, ...]:
    if not history:
        return ()
    opening = translator.count(
        "The record holds one change to the participation or the results.",
        "The record holds {n} changes to the participation or the results.",
        len(history),
    )
    if any(applied.in_force and applied.change.decision == "pending" for applied in history):
        rule = translator.say(
            "This preview follows the accepted changes, and the pending ones that are marked as applied."
        )
    else:
        rule = translator.say(
            "The tables, graphs and findings of this report follow only from changes that were accepted."
        )
    items = tuple((Paragraph(_told(applied, translator)),) for applied in history)
    return Paragraph(sentences(opening, rule)), Listing(items, start=1)


def _told(applied: Applied, translator: Translator) -> Text:
    change = applied.change
    return sentences(
        (Span("bold", subject(change, translator)),),
        decision(applied, translator),
        translator.say("Agreed by: {who}.", who=change.agreed_by.strip().removesuffix(".")) if change.agreed_by else (),
        (_as_sentence(change.reason),),
    )


def subject(change: Change, translator: Translator) -> Text:
    """ "Withdrawal: NPL (2), at 10 MPa and 20 MPa." """
    who = translator.entry(Entry(change.lab, change.run or ""))
    if change.cycle is not None:
        who = translator.say("{lab}, cycle {cycle}", lab=who, cycle=change.cycle)
    if change.at:
        who = translator.say("{lab}, at {points}", lab=who, points=_points(change, translator))
    match change.kind:
        case "withdrawal":
            return translator.say("Withdrawal: {what}.", what=who)
        case "correction":
            return translator.say("Correction: {what}.", what=who)
        case "exclusion":
            return translator.say("Exclusion from the reference value: {what}.", what=who)
        case "addition":
            return translator.say("Late results: {what}.", what=who)


def decision(applied: Applied, translator: Translator) -> Text:
    change = applied.change
    date = translator.date(change.date) if change.date else None
    if change.decision == "accepted":
        return translator.say("Accepted on {date}.", date=date) if date else translator.say("Accepted.")
    if change.decision == "rejected":
        return translator.say("Refused on {date}.", date=date) if date else translator.say("Refused.")
    return (
        translator.say("Pending, and applied in this preview.")
        if applied.in_force
        else translator.say("Not yet decided.")
    )


def _points(change: Change, translator: Translator) -> Text:
    text: Text = ()
    for axis in (axis for axis in translator.axes if axis.column in change.at):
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
