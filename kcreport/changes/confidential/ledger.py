"""The numbers that are confidential, and those that the report holds anyway."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from kcreport.changes.confidential.spellings import digits_of
from kcreport.changes.scope import new_u
from kcreport.model.comparison import Comparison, Result
from kcreport.model.evaluation import Evaluation
from kcreport.numbers import EXACT, as_decimal, rounded
from kcreport.numbers.rounding import decimals_for

# From this many digits on, a match is no accident, even without a name or with another prefix of the unit.
UNMISTAKABLE = 4
_PREFIXES = (3, -3, 6, -6, 9, -9)


@dataclass(frozen=True, slots=True)
class OwnedNumber:
    """A number of a laboratory, or with no `lab` a reference value."""

    lab: str
    number: Decimal
    # A computed number is quoted rounded; a reported one as it was typed.
    computed: bool = False
    # Only of a result: the decimals that a report prints.
    decimals: int | None = None


_Index = dict[Decimal, list[OwnedNumber]]


class Ledger:
    def __init__(self, ever: Iterable[OwnedNumber], public: Iterable[OwnedNumber]) -> None:
        self.public = set(public)
        self.secrets = [owned for owned in dict.fromkeys(ever) if owned not in self.public]
        self._by_decimals: dict[int, tuple[_Index, _Index]] = {}

    def secret(self, readings: Collection[Decimal], named: Collection[str]) -> OwnedNumber | None:
        """The confidential number that a typed one may be. `named` are the laboratories named beside it."""
        for number in readings:
            if found := self._secret(number, named):
                return found
        long = [n for n in readings if len(digits_of(n)) >= UNMISTAKABLE and not self._matches(n)[1]]
        shifted = (self._secret(number.scaleb(power, EXACT), named) for number in long for power in _PREFIXES)
        return next(filter(None, shifted), None)

    def _secret(self, number: Decimal, named: Collection[str]) -> OwnedNumber | None:
        """A short number is anybody's. Two digits count beside the laboratory's name, and three anywhere."""
        decimals, digits = -int(number.as_tuple().exponent), len(digits_of(number))
        secrets, public = self._matches(number)
        for secret in secrets:
            if secret.lab in named:
                telling = digits > 2 or (decimals > 0 and len(number.as_tuple().digits) > 1)
                if telling and not any(owned.lab in ("", secret.lab) for owned in public):
                    return secret
            elif digits > 2 and not public:
                as_typed = not secret.computed and abs(secret.number) == number
                as_result = secret.decimals is not None and (digits >= UNMISTAKABLE or decimals >= secret.decimals)
                if as_typed or as_result or not secret.lab:
                    return secret
        return None

    def _matches(self, number: Decimal) -> tuple[list[OwnedNumber], list[OwnedNumber]]:
        """The secret and the public numbers that round to it."""
        decimals = -int(number.as_tuple().exponent)
        if abs(decimals) > 100:
            return [], []
        if decimals not in self._by_decimals:
            self._by_decimals[decimals] = (_index(self.secrets, decimals), _index(self.public, decimals))
        secrets, public = self._by_decimals[decimals]
        return secrets.get(number, []), public.get(number, [])


def _index(numbers: Iterable[OwnedNumber], decimals: int) -> _Index:
    index: _Index = {}
    for owned in numbers:
        index.setdefault(rounded(owned.number, decimals).copy_abs(), []).append(owned)
    return index


def result_number(lab: str, value: Decimal, U: Decimal | float, *, computed: bool = False) -> OwnedNumber:
    return OwnedNumber(lab, value, computed, decimals_for(U, 2))


def of_results(results: Iterable[Result], k: Decimal) -> Iterator[OwnedNumber]:
    for result in results:
        yield result_number(result.entry.lab, result.value, k * result.u)
        yield from (OwnedNumber(result.entry.lab, number) for number in (result.u, k * result.u))
        if result.reference is not None:
            yield OwnedNumber(result.entry.lab, result.reference)
        if result.k not in (None, 1, k):
            yield OwnedNumber(result.entry.lab, Decimal(f"{(result.k or k) * result.u:.12e}").normalize())


def of_files(comparison: Comparison) -> Iterator[OwnedNumber]:
    for rows in (comparison.results, *comparison.result_files.values()):
        yield from of_results(rows, comparison.settings.coverage_factor)


def of_changes(reported: Comparison) -> Iterator[OwnedNumber]:
    for change in reported.changes:
        stated = (change.value, change.U, new_u(change))
        yield from (OwnedNumber(change.lab, number) for number in stated if number is not None)


def of_evaluation(evaluation: Evaluation) -> Iterator[OwnedNumber]:
    for point in evaluation.points:
        coordinates = (text for text, axis in zip(point.point, evaluation.axes, strict=True) if axis.numeric and text)
        yield from (OwnedNumber("", Decimal(text)) for text in coordinates)
        values = (point.reference, point.link.link if point.link else None)
        yield from (OwnedNumber("", estimate.value, computed=True) for estimate in values if estimate)
        for doe in point.doe:
            yield from (OwnedNumber(doe.entry.lab, as_decimal(n), computed=True) for n in (doe.d, doe.U, doe.En))
        for seen in point.observations:
            for x in filter(None, (seen.x, seen.reported, seen.reference)) if not seen.withheld else ():
                yield result_number(seen.entry.lab, x.value, x.U, computed=True)
                yield from (OwnedNumber(seen.entry.lab, as_decimal(n), computed=True) for n in (x.u, x.U))
    for _, variant in evaluation.variants:
        yield from of_evaluation(variant)
