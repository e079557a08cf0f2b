"""Text that is not read. It gets a warning where it says something of the results other than what was read."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache

from kcreport.model.points import Axis
from kcreport.read import words
from kcreport.read.grid import quoted
from kcreport.read.results import Read
from kcreport.read.units import conversion, fraction, is_unit, same_unit

_NUMBER = r"(\d{1,2}(?:[.,]\d+)?)"
_K = re.compile(
    rf"(?<![^\W_])k(?:_?p|95)?(?: ?[=≈:] ?|(?-i:(?<=k)) (?:is |of )?(?=[\d.,]+$)){_NUMBER}(?![\d%])"
    rf"|(?<![\w.,]){_NUMBER}[ -]?(?:σ|sigma)"
    rf"|(?<!\w)U ?= ?{_NUMBER} ?[×*·]? ?[us](?:_?c)?(?!\w)"
    rf"|{words.COVERAGE_FACTOR.pattern}\D{{0,12}}{_NUMBER}",
    re.IGNORECASE,
)
_PROBABILITY = re.compile(r"(?<![\d.,])(68|95|99)(?:[.,]\d+)? ?%")
# Other ways to write a probability or a k, each with the usual one.
_SPELLED_OUT = (
    (
        re.compile(
            r"(?i)((?:probabili\w+|wahrscheinlichkeit|confiden\w+|level|niveau|\bp)\W+(?:of )?)0[.,](68|95|99)\d*"
        ),
        r"\1\2 %",
    ),
    (re.compile(r"(?<!\w)U_?(95|99)\b(?! ?%)"), r"U \1 %"),
    (re.compile(r"(?i)(fa[ck]tor (?:of |is )?|k ?= ?)(?:two|zwei)\b"), r"\g<1>2"),
)
_CLAUSES = re.compile(r"[;,] |(?<![Rr]el|unc|[Ss]td|[Ee]xp|erw)\. | (?:and|und|et|y) ")
_BEFORE_UNIT = re.compile(rf"(?:^|\b(?:in|en|em) |[/(\[:=] ?|{words.UNIT_WORD.pattern} )$", re.IGNORECASE)
_AFTER_NUMBER = re.compile(r"\d[ -]?$")
_NUMBERED_PART = re.compile(
    r"(?i)(?:annex|appendix|section|clause|table|version|anhang|abschnitt|§) ?[\d.]+|\d+\.\d+\.\d+"
)
_CONVERTED = re.compile(r"(?i)conver[ts]|umgerechnet|original|ursprünglich")


@dataclass(frozen=True)
class NoteScope:
    """The results that a note may speak of: those of its row, of the laboratory that it names, or of its table."""

    read: Sequence[Read]
    unit: str
    axes: Sequence[Axis]
    # Laboratories that the settings or the changes already treat apart.
    settled: Collection[str] = ()
    # Whether the note is about these results in particular.
    particular: bool = False

    @cached_property
    def factors(self) -> set[Decimal]:
        """With 1 where a standard uncertainty is given."""
        return {one.result.k or Decimal(1) for one in self.read} | {Decimal(1) for one in self.read if "u" in one.row}

    @cached_property
    def value_units(self) -> set[str]:
        return {one.unit for one in self.read}

    @cached_property
    def uncertainty_units(self) -> set[tuple[str, bool]]:
        """Each with whether it is relative."""
        return {(one.uncertainty.unit, one.uncertainty.relative) for one in self.read}

    @cached_property
    def axes_with_unit(self) -> set[str]:
        """Those whose header gives a unit."""
        return {axis.column for axis in self.axes if any(one.row[axis.column].column.heading.unit for one in self.read)}

    @cached_property
    def states_k(self) -> bool:
        """Whether every header says u (k=1), which settles the matter."""
        return not self.particular and all("u" in one.row and one.row["u"].column.heading.k for one in self.read)


def contradiction(text: str, scope: NoteScope) -> tuple[str, str] | None:
    """What the text says against the reading, and the remedy."""
    text = text[:1000]
    for pattern, usual in _SPELLED_OUT:
        text = pattern.sub(usual, text)
    found = (one for check in (_of_coverage, _of_units, _of_uncertainty, _of_results) for one in check(text, scope))
    return next(found, None) if scope.value_units and _may_matter(text) else None


@lru_cache(maxsize=4096)
def _may_matter(text: str) -> bool:
    """Most remarks hold nothing that the checks look for, and many are repeated on every row."""
    of_kind = (words.UNCERTAINTY_WORD, words.EXPANDED, words.STANDARD, words.RELATIVE)
    patterns = (_K, _PROBABILITY, *of_kind, words.RESCALED, words.NOT_TO_COUNT)
    return any(one.search(text) for one in patterns) or any(any(_units(clause)) for clause in _CLAUSES.split(text))


def _of_coverage(text: str, scope: NoteScope) -> Iterator[tuple[str, str]]:
    if not scope.factors:
        return
    stated = {Decimal(next(filter(None, found)).replace(",", ".")) for found in _K.findall(text)}
    probability = _PROBABILITY.search(text) if not words.CONDITION.search(text) else None
    expanded = bool(words.EXPANDED.search(text) or (probability and probability[1] != "68") or stated - {1})
    standard = bool(words.STANDARD.search(text) or (probability and probability[1] == "68"))
    if expanded and scope.factors == {1}:
        if not scope.states_k:
            remedy = "head the column U (k=2) if they are expanded, or u (k=1) if not"
            yield "speaks of expanded uncertainties, but they are read as standard", remedy
    elif other := stated - scope.factors:
        read = " or ".join(map(str, sorted(scope.factors)[:5]))
        yield f"gives k = {min(other)}, but k = {read} is used", "give each row its coverage factor in a column k"
    elif standard and not expanded and 1 not in scope.factors:
        yield (
            "speaks of standard uncertainties, but they are read as expanded",
            "head the column u if they are standard",
        )


def _of_units(text: str, scope: NoteScope) -> Iterator[tuple[str, str]]:
    remedy = "give each column its unit in the header, as in u / Pa, or each row in a column unit"
    for clause in _CLAUSES.split(text):
        of_uncertainty, of_values = bool(words.UNCERTAINTY_WORD.search(clause)), bool(words.VALUE_WORD.search(clause))
        for unit, alone in _units(clause):
            if axis := _axis_named(clause, unit, scope):
                if not same_unit(unit, axis.unit) and axis.column not in scope.axes_with_unit:
                    yield f'says {quoted(unit)}, but "{axis.column}" is read in "{axis.unit}"', remedy
                continue
            # A letter by itself is more often an initial, or the name of a method.
            is_letter = re.fullmatch(r"[A-Za-z]\.?", clause.strip())
            of_results = of_uncertainty or of_values or (alone and not is_letter)
            if _is_of_results(clause, unit, scope, named=of_results) and _differs(unit, clause, scope, of_uncertainty):
                what = "uncertainties" if of_uncertainty else "results"
                yield f"says {quoted(unit)}, but the {what} are not read in that unit", remedy


def _units(clause: str) -> Iterator[tuple[str, bool]]:
    """Each unit that follows no number, with whether the clause says little else."""
    spans = [found.span() for found in re.finditer(r"[^\s()\[\]:=]+", clause.rstrip("."))]
    index = 0
    while index < len(spans):
        start = spans[index][0]
        ends = (
            end for end in range(min(index + 3, len(spans)), index, -1) if is_unit(clause[start : spans[end - 1][1]])
        )
        end = next(ends, None) if not re.match(r"/|1 ", clause[start:]) else None
        if end:
            unit, before, after = clause[start : spans[end - 1][1]], clause[:start], clause[spans[end - 1][1] :]
            # "am" and "A" are units too.
            is_word = (len(unit) == 1 and unit.isalpha()) or unit.lower() in words.UNIT_OR_WORD
            announced = bool(_BEFORE_UNIT.search(before)) and not after.strip(" .)]")
            if not _AFTER_NUMBER.search(before) and (announced or not is_word):
                yield unit, announced and not re.search(r"\w{3}", words.UNIT_WORD.sub("", before))
        index = end or index + 1


def _axis_named(clause: str, unit: str, scope: NoteScope) -> Axis | None:
    if words.VALUE_WORD.search(clause) or words.UNCERTAINTY_WORD.search(clause):
        return None
    fitting = (axis for axis in scope.axes if axis.unit and conversion(unit, axis.unit) is not None)
    return next(
        (one for one in fitting if any(name.lower() in clause.lower() for name in (one.column, one.name))), None
    )


def _is_of_results(clause: str, unit: str, scope: NoteScope, *, named: bool) -> bool:
    """`named`: whether the clause names the values or uncertainties, or nothing at all."""
    of_axis = any(axis.unit and same_unit(unit, axis.unit) for axis in scope.axes)
    if conversion(unit, scope.unit) is not None:
        about_other = of_axis or words.CONDITION.search(clause)
        return bool(words.VALUE_WORD.search(clause) or words.UNCERTAINTY_WORD.search(clause)) or not about_other
    return named and not of_axis and not words.CONDITION.search(clause)


def _differs(unit: str, clause: str, scope: NoteScope, of_uncertainty: bool) -> bool:
    given = {one for one, relative in scope.uncertainty_units if of_uncertainty or not relative}
    if fraction(unit) is not None and any(relative for _, relative in scope.uncertainty_units):
        return any(fraction(one) not in (None, fraction(unit)) for one in given)
    given |= set() if of_uncertainty else scope.value_units
    if "" in given and not same_unit(unit, scope.unit):
        return True
    return not any(same_unit(unit, one or scope.unit) for one in given) and not _CONVERTED.search(clause)


def _of_uncertainty(text: str, scope: NoteScope) -> Iterator[tuple[str, str]]:
    absolute = not any(relative for _, relative in scope.uncertainty_units)
    named = words.UNCERTAINTY_WORD.search(text)
    # The uncertainty of a relative deviation is absolute, whatever it is called.
    is_ratio = scope.unit in ("", "1") or fraction(scope.unit) is not None
    for clause in _CLAUSES.split(text):
        found = words.RELATIVE.search(clause)
        of_uncertainty = words.UNCERTAINTY_WORD.search(clause) or (found and scope.particular and found[0] == clause)
        if found and of_uncertainty and absolute and not (is_ratio and words.VALUE_WORD.search(clause)):
            yield "speaks of relative uncertainties, but they are read as absolute", 'if so, set input.relative = "%"'
    if named and not absolute and re.search(r"(?i)\babsolu", text):
        yield "speaks of absolute uncertainties, but they are read as relative", "correct the header or input.relative"
    numbers = re.search(r"\d[.,]\d|\d ?%", _NUMBERED_PART.sub("", _PROBABILITY.sub("", _K.sub("", text))))
    # What agrees with the reading has passed the other checks.
    explained = _K.search(text) or words.STANDARD.search(text) or words.EXPANDED.search(text) or any(_units(text))
    of_reference = not scope.particular and words.SUMMARY.match(text)
    if (
        named
        and scope.read
        and not of_reference
        and (words.SPREAD.search(text) or numbers or (scope.particular and not explained))
    ):
        yield "says something of an uncertainty, and is not read", "put what counts into the columns"


def _of_results(text: str, scope: NoteScope) -> Iterator[tuple[str, str]]:
    if found := words.RESCALED.search(text):
        yield f"says {quoted(found[0])}, but the numbers are read as they stand", "give the unit in the header"
    counts = any(one.result.in_reference and one.result.entry.lab not in scope.settled for one in scope.read)
    if scope.particular and counts and (found := words.NOT_TO_COUNT.search(text)):
        remedy = "write no in a column in_reference, or record a change"
        yield f"says {quoted(found[0])}, but the result counts like the others", remedy
