"""One laboratory's sheet. It is given that laboratory's results alone, so it can show nothing of any other."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcreport.compose.cover import make_words
from kcreport.compose.generated.scale import in_unit
from kcreport.compose.letter_case import capitalised
from kcreport.compose.prose.markup import Content
from kcreport.compose.templating.facts import Facts, placed
from kcreport.compose.templating.templates import Templates
from kcreport.compose.translator import Translator
from kcreport.model.budget import BudgetCheck
from kcreport.model.comparison import Comparison, Result
from kcreport.model.document import Block, Cover, Document, Heading, Image
from kcreport.model.points import Axis, Entry, Point
from kcreport.model.table import Cell, Column, Group, Row, Table
from kcreport.model.text import Span, Text, plain
from kcreport.numbers import EXACT, rounded
from kcreport.settings.root import Settings
from kcreport.sheets.budget import mismatch_table

_QUERY = "†"
# An uncertainty with more digits than this is a quotient, such as U/1.96, and not what was typed.
_TYPED_DIGITS = 6


@dataclass(frozen=True)
class SheetFacts(Facts):
    results: Content
    # The sign at the results that are to be checked; empty if there is none.
    mark: str
    code: Text
    # Where its uncertainty budget does not fit.
    mismatches: Content


@dataclass(frozen=True)
class OwnResults:
    """A laboratory's results of one measurand."""

    settings: Settings
    axes: tuple[Axis, ...]
    results: tuple[Result, ...]
    # Whether each is to be checked once more.
    flags: tuple[bool, ...]
    budget_checks: tuple[BudgetCheck, ...] = ()


def own_results(
    lab: str, part: Comparison, queried: Collection[tuple[Entry, Point]], checks: Sequence[BudgetCheck] = ()
) -> OwnResults | None:
    results = tuple(result for result in part.results if result.entry.lab == lab)
    flags = tuple((result.entry, result.point) in queried for result in results)
    own = tuple(check for check in checks if check.entry.lab == lab)
    return OwnResults(part.settings, part.axes, results, flags, own) if results else None


def make_sheet(
    measurands: Sequence[OwnResults],
    code: str | None,
    settings: Settings,
    translator: Translator,
    templates: Templates,
    logo: Image | None,
) -> Document:
    lab, names = measurands[0].results[0].entry.lab, [own.settings.measurand.name for own in measurands]
    details = [(translator.word("Laboratory"), lab), (translator.word("Measurand"), plain(translator.series(names)))]
    cover = Cover(
        id=settings.id,
        title=settings.title,
        stage="draft-a",
        stage_name=translator.word("Results to confirm"),
        details=tuple(details),
        mark=translator.word("Confidential to {lab} and the pilot", lab=lab),
        logo=logo,
    )
    blocks: list[Block] = []
    mismatches = []
    for name, own in zip(names, measurands, strict=True):
        if len(measurands) > 1:
            blocks.append(Heading(2, (capitalised(name),), numbered=False))
        of_measurand = Translator(translator.language, own.settings.numbers, own.axes)
        blocks.append(_table(own.results, own.flags, own.settings, of_measurand))
        named = name if len(measurands) > 1 else ""
        mismatches.append(mismatch_table(own.budget_checks, named, own.settings.measurand.unit, of_measurand))
    is_queried = any(flag for own in measurands for flag in own.flags)
    facts = SheetFacts(
        placed(blocks), _QUERY if is_queried else "", (Span("bold", (code,)),) if code else (), placed(mismatches)
    )
    return Document(
        cover=cover,
        abstract=(),
        body=templates.text("sheet", facts),
        language=translator.language.tag,
        numbers=translator.numbers,
        style=settings.style,
        words=make_words(translator),
        kind="sheet",
    )


def _table(results: Sequence[Result], flags: Sequence[bool], settings: Settings, translator: Translator) -> Table:
    k, numbers = settings.coverage_factor, translator.numbers
    heading = in_unit(numbers, settings.measurand.unit).heading
    # A laboratory finds its own coverage factor here, and not the report's.
    factors = [k if result.k in (None, 1) else result.k or k for result in results]
    has_factors, has_dof = any(factor != k for factor in factors), any(result.dof for result in results)
    stub = [(column, cell) for column, cell in _stub(translator) if any(map(cell, results))]
    rows = tuple(
        Row(
            (
                *(Cell(cell(result)) for _, cell in stub),
                Cell(numbers.exact(result.value), _QUERY if flag else ""),
                *(Cell(_uncertainty(result, factor, translator)) for factor in (Decimal(1), own)),
                *([Cell(numbers.exact(own))] if has_factors else []),
                *([Cell(numbers.exact(result.dof) if result.dof else "")] if has_dof else []),
            )
        )
        for result, flag, own in zip(results, flags, factors, strict=True)
    )
    columns = tuple(
        Column(heading(name)) for name in (translator.say("Value"), translator.fill("$u$"), translator.fill("$U$"))
    )
    note = translator.say(
        "$u$ is the standard uncertainty, and $U$ the expanded uncertainty with $k$ = {k}.", k=numbers.exact(k)
    )
    if has_factors:
        columns += (Column(translator.fill("$k$")),)
        note = translator.say("$u$ is the standard uncertainty, and $U$ the expanded uncertainty with the factor $k$.")
    notes = [note]
    if has_dof:
        columns += (Column(translator.fill(r"$\nu$")),)
        notes.append(translator.say(r"$\nu$ is the number of degrees of freedom."))
    return Table("", (), tuple(column for column, _ in stub), (Group(columns),), rows, tuple(notes))


def _stub(translator: Translator) -> Iterator[tuple[Column, Callable[[Result], str]]]:
    def coordinate(index: int) -> Callable[[Result], str]:
        return lambda result: translator.coordinate(translator.axes[index], result.point[index])

    yield Column(translator.say("Run"), "left"), lambda result: result.entry.run
    yield Column(translator.say("Cycle"), "left"), lambda result: result.cycle
    yield Column(translator.say("Date"), "left"), lambda result: translator.date(result.date) if result.date else ""
    for index, axis in enumerate(translator.axes):
        name = in_unit(translator.numbers, axis.unit).heading((capitalised(axis.name),))
        yield Column(name, "number" if axis.numeric else "left"), coordinate(index)
    actual = Column(translator.say("Actual point"))
    yield actual, lambda result: "" if result.actual is None else translator.numbers.exact(result.actual)


def _uncertainty(result: Result, factor: Decimal, translator: Translator) -> str:
    """With every digit that was typed: the sheet is for checking, so it rounds as little as it can."""
    u = EXACT.multiply(factor, result.u)
    last_digit = EXACT.multiply(2 * factor, result.u_rounding).normalize(EXACT)
    # U/k has no end, so k times it is the typed U only to many digits.
    u, last_digit = (rounded(one, 20 - one.adjusted()).normalize(EXACT) for one in (u, last_digit))
    # Also 2 u keeps the places of a typed u.
    if last_digit.as_tuple().digits in ((1,), (factor,)) and rounded(u, -last_digit.adjusted()) == u:
        return translator.numbers.fixed(u, -last_digit.adjusted())
    if len(u.as_tuple().digits) <= _TYPED_DIGITS:
        return translator.numbers.exact(u)
    return translator.numbers.significant(u, _TYPED_DIGITS - 2)
