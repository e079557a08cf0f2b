"""Who took part, in what order, and what they measured."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.scene import Scene
from kcreport.compose.voice import Value, sentences, unit_text
from kcreport.model.document import Block, Paragraph
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text


def labs_with_results(scene: Scene) -> list[str]:
    compared = (entry.lab for entry in scene.evaluation.entries if not entry.comparison)
    return list(dict.fromkeys((*scene.comparison.labs, *compared)))


def pilot(scene: Scene) -> Text:
    if scene.comparison.anonymous or not scene.settings.pilot:
        return ()
    return scene.voice.say("The pilot laboratory is {pilot}.", pilot=scene.voice.entry(Entry(scene.settings.pilot)))


def introduction(scene: Scene) -> tuple[Block, ...]:
    voice, measurand = scene.voice, scene.settings.measurand
    values: dict[str, Value] = {"name": measurand.name, "symbol": scene.symbol, "unit": unit_text(measurand.unit)}
    if values["unit"]:
        what = voice.say("The measurand is “{name}”, with the symbol {symbol} and the unit {unit}.", **values)
    else:
        what = voice.say("The measurand is “{name}”, with the symbol {symbol}.", **values)
    where = voice.count(
        "It was compared at {n} point, identified by {axes}.",
        "It was compared at {n} points, identified by {axes}.",
        len(scene.points),
        axes=voice.series(axis.name for axis in scene.axes),
    )
    return (Paragraph(sentences(what, where if scene.axes else ())),)


def participants(scene: Scene) -> tuple[Block, ...]:
    voice = scene.voice
    labs = labs_with_results(scene)
    table = _participants_table(scene, labs)
    count = voice.count(
        "This report holds the results of {n} laboratory: {labs}.",
        "This report holds the results of {n} laboratories: {labs}.",
        len(labs),
        labs=voice.series(voice.entry(Entry(lab)) for lab in labs),
    )
    listed = voice.say("The participants are listed in {tables}.", tables=scene.cite([table])) if table else ()
    text = Paragraph(sentences(count, pilot(scene), listed))
    return (text, table) if table else (text,)


def _participants_table(scene: Scene, labs: list[str]) -> Table | None:
    say = scene.voice.say
    known = {lab.name: lab for lab in scene.settings.lab}
    headings = {"institute": say("Institute"), "country": say("Country or economy"), "technique": say("Technique")}
    fields = [field for field in headings if any(getattr(lab, field) for lab in known.values())]
    if not fields:
        return None
    without = [name for name in known if name not in labs]
    rows = tuple(
        Row(
            (
                Cell(scene.voice.entry(Entry(name)), marks.LEFT_OUT * (name in without)),
                *(Cell(getattr(known.get(name), field, "")) for field in fields),
            ),
            name,
            name in without[:1],
        )
        for name in (*labs, *without)
    )
    return Table(
        label=scene.label("tab", "participants"),
        caption=scene.caption(say("Participants")),
        stub=(marks.lab_column(scene),),
        groups=(Group(tuple(Column(headings[field], "left") for field in fields)),),
        rows=rows,
        notes=((f"{marks.LEFT_OUT} ", *say("Has no results in this report.")),) if without else (),
    )


def circulation(scene: Scene) -> tuple[Block, ...]:
    voice, visits = scene.voice, scene.settings.circulation
    if not visits:
        return ()
    possible: list[tuple[Text, list[str]]] = [
        (voice.say("Run"), [visit.run for visit in visits]),
        (voice.say("Loop"), [visit.loop for visit in visits]),
        (voice.say("Date"), [voice.date(visit.date) if visit.date else "" for visit in visits]),
        (voice.say("Remark"), [visit.note for visit in visits]),
    ]
    shown = [(heading, texts) for heading, texts in possible if any(texts)]
    table = Table(
        label=scene.label("tab", "circulation"),
        caption=scene.caption(voice.say("Circulation of the transfer standard")),
        stub=(Column(voice.say("Stop")),),
        groups=(Group((marks.lab_column(scene), *(Column(heading, "left") for heading, _ in shown))),),
        rows=tuple(
            Row(
                (
                    Cell(str(index + 1)),
                    Cell(voice.entry(Entry(visit.lab))),
                    *(Cell(texts[index]) for _, texts in shown),
                ),
                visit.lab,
            )
            for index, visit in enumerate(visits)
        ),
    )
    dates = sorted({visit.date for visit in visits if visit.date})
    period: Text = ()
    if len(dates) > 1 and all(visit.date for visit in visits):
        period = voice.say(
            "The measurements ran from {first} to {last}.", first=voice.date(dates[0]), last=voice.date(dates[-1])
        )
    order = voice.say("The order of the circulation is given in {tables}.", tables=scene.cite([table]))
    return (Paragraph(sentences(period, order)), table)
