"""Whose budget it is, and for which points: from the name of a file or sheet, a title, or the header of a column."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from kcreport.model.comparison import Comparison
from kcreport.model.points import Axis, canonical
from kcreport.numbers import EXACT
from kcreport.read.budgets.words import LABEL_FILLER
from kcreport.read.numerals import numeral
from kcreport.read.units import conversion
from kcreport.read.words import RUN_WORD, any_of

# By "lab", "run" or the column of an axis. A key that is missing stands for all its values.
Where = dict[str, str]

_QUANTITY = re.compile(
    r"(?<![\w.,^-])([-+−]?(?:\d{1,3}(?: \d{3})+(?!\d)|\d+)(?:[.,]\d+)*(?:[eE][-+]?\d{1,2})?)"
    r" ?([^\s\d,;:()\[\]][^\s,;:()\[\]]*)?"
)
_RUN = re.compile(rf"(?<![^\W_])(?:{RUN_WORD})[ :]*(\w+)", re.IGNORECASE)
_CLAUSES = re.compile(r" (?:at|for|bei|für|à|pour|para|[-–—]) |[;:] ?|, ")
_LONGEST = 200


class Locator:
    def __init__(self, comparison: Comparison) -> None:
        self.axes = comparison.axes
        late = (comparison.result_files.get(change.file or "", ()) for change in comparison.changes)
        results = [*comparison.results, *(result for rows in late for result in rows)]
        listed = [lab.name for lab in comparison.settings.lab] + [change.lab for change in comparison.changes]
        self.labs = list(dict.fromkeys([*(result.entry.lab for result in results), *listed]))
        self._runs = {result.entry.run for result in results}
        self._values = {axis.column: {one.point[i] for one in results} - {""} for i, axis in enumerate(self.axes)}
        names = [("lab", lab) for lab in self.labs]
        names += [(axis.column, text) for axis in self.axes if not axis.numeric for text in self._values[axis.column]]
        self._names = [(key, name, _spellings(name)) for key, name in sorted(names, key=lambda n: (-len(n[1]), n))]
        words = [re.escape(word) for axis in self.axes for word in (axis.column, axis.name, axis.symbol) if word]
        self._axis_words = any_of(*words or ["(?!)"])

    def split(self, text: str, without: Collection[str] = (), *, measured: bool = False) -> tuple[Where, str]:
        """What the text names, and the rest of it. With `measured`, a number counts only if it is a measured point."""
        names = [one for one in self._names if one[0] not in without]
        if exact := next(({key: name} for key, name, _ in names if name == text), None):
            return exact, ""
        where: Where = {}
        rest = unicodedata.normalize("NFC", text[:_LONGEST])
        for key, name, pattern in names:
            if key not in where and (found := pattern.search(_without_accents(rest))):
                where[key] = name
                rest = f"{rest[: found.start()]} {rest[found.end() :]}"
        rest = rest.replace("_", " ") if where else re.sub(r"_(?=[-−]?\d)", " ", rest)
        if (run := _RUN.search(rest)) and run[1] in self._runs:
            where["run"] = run[1]
            rest = rest.replace(run[0], " ")
        for found in list(_QUANTITY.finditer(rest)):
            is_alone = self.is_filler(rest.replace(found[1], " ", 1))
            for axis in (axis for axis in self.axes if axis.numeric and axis.column not in (*where, *without)):
                if value := self._on_axis(axis, found[1], found[2] or "", is_alone=is_alone, measured=measured):
                    where[axis.column] = value
                    rest = rest.replace(found[0], " ", 1)
                    break
        return where, " ".join(rest.split())

    def named(self, text: str, without: Collection[str] = ()) -> Where:
        """Empty unless the text does nothing but name a laboratory or a point."""
        where, rest = self.split(text, without)
        return where if self.is_filler(rest) else {}

    def in_title(self, text: str, without: Collection[str] = ()) -> Where:
        """A title may say more, as in "Budget of the piston gauge at 400 kPa"."""
        clauses = [clause for clause in _CLAUSES.split(text[:_LONGEST]) if not numeral(clause)]
        found = [pair for clause in clauses for pair in self.named(clause, without).items()]
        # Two values of one axis are a range or a list, and not a point.
        return self.named(text, without) or (dict(found) if len(dict(found)) == len(set(found)) else {})

    def name_of(self, key: str, text: str) -> str:
        """The laboratory or the value of an axis as the results spell it, or else as it was typed."""
        others = {"lab", *self._values} - {key}
        where, rest = self.split(text, others)
        return text if rest else where.get(key, text)

    def is_filler(self, text: str) -> bool:
        return not any(map(str.isalnum, LABEL_FILLER.sub("", self._axis_words.sub("", text))))

    def _on_axis(self, axis: Axis, digits: str, unit: str, *, is_alone: bool, measured: bool) -> str | None:
        number, known = numeral(digits), self._values[axis.column]
        power = conversion(unit, axis.unit) if unit and axis.unit else 0 if is_alone else None
        if number is None or power is None:
            return None
        values = [canonical(Decimal(one).scaleb(power, EXACT)) for one in number.readings.values()]
        return next((value for value in values if value in known), values[0] if unit and not measured else None)


def _without_accents(text: str) -> str:
    """Of the same length, so that a match in it is a match in the text."""
    return text if text.isascii() else "".join(unicodedata.normalize("NFD", sign)[0] for sign in text)


def _spellings(name: str) -> re.Pattern[str]:
    """A file's name cannot hold every sign, so "MIRS-IMT" names MIRS/IMT. A lone letter keeps its case."""
    words = re.findall(r"[^\W_]+", _without_accents(name)) or [name]
    signs = r"[\W_]*".join(map(re.escape, words))
    return re.compile(rf"(?<![^\W_]){signs}(?![^\W_])[-_]?", re.IGNORECASE if len(name) > 1 else 0)
