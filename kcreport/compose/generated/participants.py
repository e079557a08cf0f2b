"""Who took part, in what order, and what they measured."""

from kcreport.compose.generated import marks
from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.translator import Value, sentences, unit_text
from kcreport.model.document import Block, Paragraph
from kcreport.model.points import Entry
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Text


def labs_with_results(data: ReportData) -> list[str]:
    compared = (entry.lab for entry in data.evaluation.entries if not entry.comparison)
    return list(dict.fromkeys((*data.comparison.labs, *compared)))


def pilot(data: ReportData) -> Text:
    if data.comparison.anonymous or not data.settings.pilot:
        return ()
    return data.translator.say(
        "The pilot laboratory is {pilot}.", pilot=data.translator.entry(Entry(data.settings.pilot))
    )


def introduction(data: ReportData) -> tuple[Block, ...]:
    translator, measurand = data.translator, data.settings.measurand
    values: dict[str, Value] = {"name": measurand.name, "symbol": data.symbol, "unit": unit_text(measurand.unit)}
    if values["unit"]:
        what = translator.say("The measurand is “{name}”, with the symbol {symbol} and the unit {unit}.", **values)
    else:
        what = translator.say("The measurand is “{name}”, with the symbol {symbol}.", **values)
    where = translator.count(
        "It was compared at {n} point, identified by {axes}.",
        "It was compared at {n} points, identified by {axes}.",
        len(data.points),
        axes=translator.series(axis.name for axis in data.axes),
    )
    return (Paragraph(sentences(what, where if data.axes else ())),)


def participants(data: ReportData) -> tuple[Block, ...]:
    translator = data.translator
    labs = labs_with_results(data)
    table = _participants_table(data, labs)
    count = translator.count(
        "This report holds the results of {n} laboratory: {labs}.",
        "This report holds the results of {n} laboratories: {labs}.",
        len(labs),
        labs=translator.series(translator.entry(Entry(lab)) for lab in labs),
    )
    listed = translator.say("The participants are listed in {tables}.", tables=data.cite([table])) if table else ()
    text = Paragraph(sentences(count, pilot(data), listed))
    return (text, table) if table else (text,)


def _participants_table(data: ReportData, labs: list[str]) -> Table | None:
    say = data.translator.say
    known = {lab.name: lab for lab in data.settings.lab}
    headings = {"institute": say("Institute"), "country": say("Country or economy"), "technique": say("Technique")}
    fields = [field for field in headings if any(getattr(lab, field) for lab in known.values())]
    if not fields:
        return None
    without = [name for name in known if name not in labs]
    rows = tuple(
        Row(
            (
                Cell(data.translator.entry(Entry(name)), marks.LEFT_OUT * (name in without)),
                *(Cell(getattr(known.get(name), field, "")) for field in fields),
            ),
            name,
            name in without[:1],
        )
        for name in (*labs, *without)
    )
    return Table(
        label=data.label("tab", "participants"),
        caption=data.caption(say("Participants")),
        stub=(marks.lab_column(data),),
        groups=(Group(tuple(Column(headings[field], "left") for field in fields)),),
        rows=rows,
        notes=((f"{marks.LEFT_OUT} ", *say("Has no results in this report.")),) if without else (),
    )


def circulation(data: ReportData) -> tuple[Block, ...]:
    translator, visits = data.translator, data.settings.circulation
    if not visits:
        return ()
    possible: list[tuple[Text, list[str]]] = [
        (translator.say("Run"), [visit.run for visit in visits]),
        (translator.say("Loop"), [visit.loop for visit in visits]),
        (translator.say("Date"), [translator.date(visit.date) if visit.date else "" for visit in visits]),
        (translator.say("Remark"), [visit.note for visit in visits]),
    ]
    shown = [(heading, texts) for heading, texts in possible if any(texts)]
    table = Table(
        label=data.label("tab", "circulation"),
        caption=data.caption(translator.say("Circulation of the transfer standard")),
        stub=(Column(translator.say("Stop")),),
        groups=(Group((marks.lab_column(data), *(Column(heading, "left") for heading, _ in shown))),),
        rows=tuple(
            Row(
                (
                    Cell(str(index + 1)),
                    Cell(translator.entry(Entry(visit.lab))),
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
        period = translator.say(
            "The measurements ran from {first} to {last}.",
            first=translator.date(dates[0]),
            last=translator.date(dates[-1]),
        )
    order = translator.say("The order of the circulation is given in {tables}.", tables=data.cite([table]))
    return (Paragraph(sentences(period, order)), table)
