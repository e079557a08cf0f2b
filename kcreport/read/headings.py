"""What a header says: which column it is, its unit, a coverage factor, and whether it is relative."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from kcreport.model.points import Axis
from kcreport.read.notation import split_mark
from kcreport.read.scope import MeasurandScope
from kcreport.read.units import is_unit, same_unit
from kcreport.read.words import RARER_SYNONYMS, SYNONYMS, UNCERTAINTY
from kcreport.settings.base import MEASURAND

UNCERTAINTIES = ("u", "U", UNCERTAINTY)
DIFFERENCES = ("d", "di", "doe", "degreeofequivalence")
# Further columns of our own data/doe.csv, which a link can use.
OF_A_DIFFERENCE = ("u_x", "u_pair", "correlated")
# The stated reference value of a row's own artefact.
OWN_REFERENCE = ("reference", "u_reference")
# The column that tells the comparisons of a family apart.
COMPARISON = "comparison"
RARE = 4
RESULT_COLUMNS = ("lab", "run", "value", "u", "U", "k", "dof", "in_reference", "date", "loop", "cycle", "actual")

_BRACKETS = re.compile(r"\s*(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\]]*)\])")
_COVERAGE = re.compile(r"(?:\b(?:at|for|with) )?(?<![^\W_])k ?[=≈:] ?([0-9]{1,2}(?:[.,][0-9]+)?)", re.IGNORECASE)
_RELATIVE = re.compile(r"(?<![^\W_])rel(?:ative|\.)?(?![^\W_])|(?<=^u)_?r(?:el)?(?![^\W_])", re.IGNORECASE)
_PROBABILITY = re.compile(r"(?:p ?= ?)?(?<![0-9.])(68|95|99)(?:[.,][0-9]+)? ?%", re.IGNORECASE)
_KIND = re.compile(r"(?<=[(\[])(?:(standard)|expanded)\b[,; ]*", re.IGNORECASE)
# Whatever else stands in brackets is taken for a unit, and has to fit.
_REMARK = re.compile(
    r"\((?:mean|average|corrected|abs\.?|absolute|measured|reported|nominal|gauge|final)\)", re.IGNORECASE
)
_OF_DIFFERENCE = re.compile(r"(?<![^\W_])[uU]\([dD]_?(?:i|ij|j)?\)")
_FULL_WIDTH = str.maketrans("（）［］／＝", "()[]/=")
_NUMBERED = re.compile(r" ?⁽?[¹²³⁴⁵⁶⁷⁸⁹]⁾$|(?<=[^\W\d]{5})[¹²³⁴⁵⁶⁷⁸⁹]$")
_PAIR = re.compile(r"(?P<value>.+?) ?(?:(?:±|\+/-) ?(?P<after>.+)|\((?P<inside>[uU]\w*|\w*[uU]nc\w*)\)(?P<rest>.*))")
_OF_THE_VALUE = re.compile(r"(.+?) (?:of|in|on|des|der|de|du|del) (?:the |la |l')?(.+)", re.IGNORECASE)
# One side of an asymmetric uncertainty.
ONE_SIDED = re.compile(
    r"^[uU]_? ?[-+−⁺⁻₊₋](?= ?$| ?[(\[]| /)|^[-+−] ?[uU]\b"
    r"|(?i:^u(?:nc\w*)?[ _(]+(?:plus|minus|up(?:per)?|low(?:er)?|high)\b)"
)
_ARGUMENT = r"(?<=[uU])\((?:[xXdDy]_?(?:i|ij|j)?|(?i:value)|{})\)"


class ColumnHeader(NamedTuple):
    text: str
    # The documented name of the column, or an axis's; None if it is neither.
    role: str | None = None
    # Of several columns for one role the lowest counts: 0 is mapped in the settings, 1 its own name, 2 a synonym,
    # and 4 a rarer one. A relative uncertainty has one more.
    rank: int = 9
    name: str = ""
    unit: str = ""
    k: Decimal | None = None
    relative: bool = False
    # Whether words such as "95 %" call it expanded, or standard; None if there are none.
    expanded: bool | None = None
    # Of a header such as "value ± U": that of the uncertainty.
    paired: "ColumnHeader | None" = None


class KnownHeaders:
    """The headers that one kind of table knows. For other columns, a subclass adds their `synonyms`."""

    synonyms: Mapping[str, str] = SYNONYMS
    rarer_synonyms: Mapping[str, str] = RARER_SYNONYMS

    def __init__(
        self,
        roles: Iterable[str],
        axes: Sequence[Axis],
        mapped: Mapping[str, str],
        *,
        ignored: Iterable[str] = (),
        value_names: Iterable[str] = (),
        unit: str = "",
        symbol: str = "x",
        holds: Literal["results", "differences", "any"] = "any",
        scope: MeasurandScope | None = None,
    ) -> None:
        """A table may list both results and degrees of equivalence; `holds` says which of them are wanted."""
        self.differences, self._reported = holds == "differences", holds == "results"
        self.axes = tuple(axis.column for axis in axes)
        self.scope = scope
        self.roles = (*roles, *([MEASURAND] if scope else []), *self.axes)
        self.mapped = dict(mapped)
        self._ignored = {folded(text) for text in ignored}
        self.units = {"value": unit} | {axis.column: axis.unit for axis in axes}
        value_names = [name for name in value_names if name]
        self._argument = re.compile(_ARGUMENT.format("|".join(map(re.escape, (symbol, *value_names)))))
        synonyms = {name: role for role in self.roles for name in self.synonyms.get(role, "").split(", ")}
        rarer = {name: role for role in self.roles for name in self.rarer_synonyms.get(role, "").split(", ")}
        synonyms |= {f"{name}_{end}": name for name in ("u", "U") for end in ("c", "i", "x") if name in self.roles}
        synonyms |= {"U95": "U"} | {axis.symbol: axis.column for axis in axes if folded(axis.symbol) != "x"}
        synonyms |= dict.fromkeys(value_names, "value") | {axis.name: axis.column for axis in axes}
        self._known = {folded(name): (role, RARE) for name, role in rarer.items() if name}
        self._known |= {folded(name): (role, 2) for name, role in synonyms.items() if folded(name)}
        self._known |= {folded(role): (role, 2 if role == UNCERTAINTY else 1) for role in self.roles}
        self._headings: dict[str, ColumnHeader] = {}

    @property
    def keys(self) -> tuple[str, ...]:
        """The roles that say whose result a row holds, and where."""
        family = [COMPARISON] if self.differences and COMPARISON in self.roles else []
        return ("lab", "run", "cycle", "loop", *family, *([MEASURAND] if self.scope else []), *self.axes)

    def ignores(self, text: str) -> bool:
        return bool(self._ignored) and not self._ignored.isdisjoint(map(folded, (text, self._parsed(text[:200]).name)))

    def heading(self, text: str) -> ColumnHeader:
        if text in ("±", "+/-") and UNCERTAINTY in self.roles:
            return ColumnHeader(text, *self._mapped(text, text) or (UNCERTAINTY, RARE), name=text)
        if len(text) > 200 or not any(map(str.isalpha, text)):
            return ColumnHeader(text)
        if text not in self._headings:
            self._headings[text] = self._recognised(text)
        return self._headings[text]

    def _recognised(self, text: str) -> ColumnHeader:
        heading = ColumnHeader(text, name=text) if folded(text) in self._known else self._parsed(text)
        heading = self._of_pair(text) or heading
        if mapped := self._mapped(text, heading.name):
            return heading._replace(role=mapped[0], rank=0)
        if self.ignores(text) or (self._reported and _OF_DIFFERENCE.search(text)):
            return heading
        if heading.paired or ONE_SIDED.search(text):
            return heading
        role, rank = self._role(heading.name)
        if heading.relative and role not in UNCERTAINTIES:
            # "Relative humidity" is a name like any other.
            heading = self._parsed(text, maybe_relative=False)
            role, rank = self._role(heading.name)
        if role == UNCERTAINTY and heading.expanded is not None:
            role = "U" if heading.expanded else "u"
        return heading._replace(role=role, rank=rank + heading.relative)

    def _mapped(self, text: str, name: str) -> tuple[str, int] | None:
        names = {folded(text), folded(name)} - {""}
        return next(((role, 0) for role, header in self.mapped.items() if folded(header) in names), None)

    def _of_pair(self, text: str) -> ColumnHeader | None:
        found = _PAIR.fullmatch(re.sub(r"^\(([^()]*±[^()]*)\)", r"\1", text))
        if not found or UNCERTAINTY not in self.roles:
            return None
        value, other = self.heading(found["value"]), self.heading(found["after"] or found["inside"] + found["rest"])
        if other.role not in UNCERTAINTIES or value.role in UNCERTAINTIES:
            return None
        absolute = other.unit and not other.relative and (other.unit != "%" or self.units["value"] == "%")
        unit = value.unit or (other.unit if absolute else "")
        return value._replace(text=text, unit=unit, paired=other._replace(unit=other.unit or unit))

    def _role(self, name: str) -> tuple[str | None, int]:
        if folded(name) in self._known:
            return self._known[folded(name)]
        # "Expanded uncertainty U", "Uncertainty u"
        if found := re.fullmatch(r"(.*\S) ([uUkx])", name):
            named, symbol = (self._role(part)[0] for part in found.groups())
            if named == symbol or (named == UNCERTAINTY and symbol in ("u", "U")):
                return symbol, max(2, self._role(found[1])[1])
        # "Standard uncertainty of the result"
        if (found := _OF_THE_VALUE.fullmatch(name)) and self._role(found[2])[0] == "value":
            role = self._role(found[1])[0]
            return (role, RARE) if role in UNCERTAINTIES else (None, 9)
        return None, 9

    def _parsed(self, text: str, *, maybe_relative: bool = True) -> ColumnHeader:
        coverage, probability, kind = (
            _COVERAGE.search(text.translate(_FULL_WIDTH)),
            _PROBABILITY.search(text),
            _KIND.search(text),
        )
        # "Standard uncertainty, u / hPa"
        rest = re.sub(r", (?=[uUx](?: /|$| ?[(\[]))", " ", _unmarked(text).lstrip("± "))
        for remark in (_REMARK, self._argument, _COVERAGE, _PROBABILITY, _KIND):
            rest = remark.sub("", rest)
        # Only the word settles a column headed Uncertainty: 68 % may be its unit.
        expanded = not kind[1] if kind else True if probability and probability[1] != "68" else None
        rest, relative = _RELATIVE.subn("", rest) if maybe_relative else (rest, 0)
        units = [(round_ or square).strip(" ,;") for round_, square in _BRACKETS.findall(rest)]
        name, *after = re.split(
            r"\s*/\s*| in (?!ref|kcrv)|, |\s*(?=[×*·] ?10)| (?=x ?10)",
            _BRACKETS.sub("", rest).strip(" ,;:*_#"),
            maxsplit=1,
        )
        if not after and (suffix := re.fullmatch(r"(.+?)(?:[ _]+([^ _]{2,})|[ _]*([%‰]))", name)):
            unit = suffix[2] or suffix[3]
            # In "m - 1 kg (mg)" the kilogram is part of the name.
            plain = folded(name) in self._known or (any(units) and suffix[1][-1].isdigit())
            if not plain and (is_unit(unit) or any(same_unit(unit, one) for one in self.units.values())):
                name, after = suffix[1], [unit]
        unit = " ".join(filter(None, (part.removeprefix("in ").strip() for part in [*after, *units])))
        unit = "" if unit in ("-", "–") else unit
        k = Decimal(coverage[1].replace(",", ".")) if coverage else None
        return ColumnHeader(text, None, 9, name.strip(" _"), unit, k, bool(relative), expanded)


def _unmarked(text: str) -> str:
    """In a header, "(g)" and "[m]" are units."""
    text = text.translate(_FULL_WIDTH)
    rest, mark = split_mark(text)
    return _NUMBERED.sub("", text if mark[:1] in "([" else rest)


def folded(text: str) -> str:
    """Without case, spaces and punctuation. A leading `u` or `U` that is a symbol keeps its case."""
    text = unicodedata.normalize("NFKC", text).strip()
    # U- is not U.
    plain = re.sub(r"[\s_.:?]|(?<!^[uU])-|-(?=\w)", "", text).casefold()
    return "U" + plain[1:] if re.match(r"U(?:ij\b|(?![A-Za-z]{2}))", text) else plain
