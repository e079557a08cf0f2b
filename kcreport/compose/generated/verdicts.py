"""The findings in words."""

from collections import Counter

from kcreport.compose.findings import findings
from kcreport.compose.generated import marks
from kcreport.compose.generated.link import link_finding, parent_id
from kcreport.compose.generated.participants import labs_with_results, pilot
from kcreport.compose.generated.reference import consistency_finding, unreferenced
from kcreport.compose.generated.scene import Scene
from kcreport.compose.method import method_name
from kcreport.compose.voice import sentences
from kcreport.model.document import Block, Listing, Paragraph
from kcreport.model.evaluation import Equivalence
from kcreport.model.points import Entry, Point
from kcreport.model.text import Text

_MOST_FREQUENT = 3


def agreement(scene: Scene) -> Text:
    voice, found = scene.voice, findings(scene.points)
    if not found.results:
        return ()
    if not found.disagreeing:
        return voice.count(
            "The result agrees with the reference value.",
            "All {n} results agree with the reference value.",
            found.results,
        )
    if not found.agreeing:
        return voice.say("No result agrees with the reference value.")
    return voice.count(
        "{n} of the {total} results ({share}) agrees with the reference value.",
        "{n} of the {total} results ({share}) agree with the reference value.",
        found.agreeing,
        total=found.results,
        share=voice.percent(found.agreeing, found.results),
    )


def agreement_in_full(scene: Scene) -> tuple[Block, ...]:
    """The count, then each result that does not agree."""
    voice, failures = scene.voice, _failures(scene)
    if not failures:
        return (Paragraph(text),) if (text := agreement(scene)) else ()
    lead = voice.count("This one does not:", "These do not:", sum(map(len, failures.values())))
    items = []
    for entry, found in failures.items():
        ens = [voice.fill("$E_n$\u00a0=\u00a0{En}", En=marks.en_text(scene, doe.En, False)) for _, doe in found]
        if scene.axes:
            places = [(f"{voice.point(point)} (", *En, ")") for (point, _), En in zip(found, ens, strict=True)]
            joined = tuple(part for place in places for part in ("; ", *place))[1:]
            items.append(voice.say("{labs} at {points}", labs=scene.name(entry), points=joined))
        else:
            items.append((*scene.name(entry), " (", *ens[0], ")"))
    text = sentences(agreement(scene), lead if findings(scene.points).agreeing else ())
    return (Paragraph(text), Listing(tuple((Paragraph(item),) for item in items)))


def _failures(scene: Scene) -> dict[Entry, list[tuple[Point, Equivalence]]]:
    failures: dict[Entry, list[tuple[Point, Equivalence]]] = {}
    for point, doe in findings(scene.points).disagreeing:
        failures.setdefault(doe.entry, []).append((point, doe))
    return {entry: failures[entry] for entry in scene.entries(failures)}


def _exceptions(scene: Scene) -> Text:
    voice, failures = scene.voice, _failures(scene)
    if not failures or not findings(scene.points).agreeing:
        return ()
    named = [
        voice.count("{lab} at {n} point", "{lab} at {n} points", len(found), lab=scene.name(entry))
        if len(scene.points) > 1
        else scene.name(entry)
        for entry, found in failures.items()
    ]
    return voice.count(
        "The exception is {labs}.",
        "The exceptions are {labs}.",
        sum(map(len, failures.values())),
        labs=voice.series(named),
    )


def mutual_agreement(scene: Scene, *, naming: bool = False) -> Text:
    voice, found = scene.voice, findings(scene.points)
    if not found.pairs:
        return ()
    if not found.disagreeing_pairs:
        return voice.count("The two results agree.", "In all {n} pairs, the two results agree.", found.pairs)
    count = voice.count(
        "The two results agree in {agreeing} of {n} pair ({share}).",
        "The two results agree in {agreeing} of the {n} pairs ({share}).",
        found.pairs,
        agreeing=found.agreeing_pairs,
        share=voice.percent(found.agreeing_pairs, found.pairs),
    )
    if not naming or found.pairs == 1:
        return count
    involved = Counter(entry for _, pair in found.disagreeing_pairs for entry in (pair.i, pair.j))
    # Those that tie with the last to be named are named too.
    least = involved.most_common(_MOST_FREQUENT)[-1][1]
    ranked = sorted(scene.entries(involved), key=lambda entry: -involved[entry])
    named = [
        voice.say("{lab} in {count}", lab=marks.lab_heading(scene, entry), count=involved[entry])
        for entry in ranked
        if involved[entry] >= least
    ]
    return sentences(count, voice.say("Of the other pairs, most involve these: {labs}.", labs=voice.series(named)))


def _basis(scene: Scene) -> Text:
    voice = scene.voice
    if scene.linked:
        return voice.say("The results are linked to the reference value of {comparison}.", comparison=parent_id(scene))
    methods = dict.fromkeys(method_name(at.method, voice) for at in scene.points if at.reference)
    if not methods or scene.settings.reference.method == "given":
        return ()
    return voice.count(
        "The reference value was formed by this method: {methods}.",
        "The reference values were formed by these methods: {methods}.",
        len(methods),
        methods="; ".join(methods),
    )


def abstract(scene: Scene) -> tuple[Block, ...]:
    voice, settings = scene.voice, scene.settings
    scope = voice.count(
        "The comparison {id}, “{title}”, has results from {n} laboratory.",
        "The comparison {id}, “{title}”, has results from {n} laboratories.",
        len(labs_with_results(scene)),
        id=settings.id,
        title=settings.title,
    )
    parts = (scope, pilot(scene), _basis(scene), agreement(scene), _exceptions(scene))
    return (Paragraph(sentences(*parts)),)


def conclusions(scene: Scene) -> tuple[Block, ...]:
    paragraphs = (
        sentences(_basis(scene), link_finding(scene), consistency_finding(scene), unreferenced(scene)),
        sentences(agreement(scene), _exceptions(scene), mutual_agreement(scene)),
    )
    return tuple(Paragraph(text) for text in paragraphs if text)
