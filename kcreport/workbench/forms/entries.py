"""Reads what the pilot has entered in a form. Only a field that was changed changes the settings."""

import contextlib
import datetime
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, Literal, get_args, get_origin

from starlette.datastructures import ImmutableMultiDict

from kcreport.diagnostics import Diagnostic, InputError
from kcreport.workbench.forms.fields import FormField, as_list
from kcreport.workbench.toml_editing import Data, EditedRow

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
# A thousand in English, and about one in German.
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")
# Between groups of three digits, before or after the decimal sign.
_GROUP_SPACE = re.compile(r"(?<=[0-9])\s(?=[0-9]{3}(?![0-9]))|(?<=[.,\s][0-9]{3})\s(?=[0-9]{1,2}$)")
_MOST_DIGITS = 100


class FieldFaults(InputError):
    """`names` are those of the fields at fault."""

    def __init__(self, diagnostics: Iterable[Diagnostic], names: Iterable[str]) -> None:
        super().__init__(diagnostics)
        self.names = list(names)


def entered(fields: Sequence[FormField], form: ImmutableMultiDict[str, str], old: Data) -> Data:
    """`old` is the table that the fields were made from."""
    reader = _EntryReader(form)
    new = reader.table(fields, old)
    if reader.faults:
        raise FieldFaults(reader.faults.values(), reader.faults)
    return new


class _EntryReader:
    """None stands for a key that is left out, as TOML has no such value."""

    def __init__(self, form: ImmutableMultiDict[str, str]) -> None:
        self._form = form
        self.faults: dict[str, Diagnostic] = {}

    def table(self, fields: Sequence[FormField], old: Any) -> Data:
        new = dict(old) if isinstance(old, dict) else {}
        for field in fields:
            try:
                new[field.key] = self._value(field, new.get(field.key))
            except ValueError as error:
                self.faults[field.name] = Diagnostic(None, f"{field.label}: {error}")
        return {key: value for key, value in new.items() if value is not None}

    def _value(self, field: FormField, old: Any) -> Any:
        # Every control that the page shows sends something, if only an empty text.
        is_shown = field.name in self._form
        texts = [text.replace("\r\n", "\n") for text in self._form.getlist(field.name) if text]
        if field.control == "group":
            if field.is_optional and not texts:
                return None if is_shown else old
            table = self.table(field.children, old)
            return table if table or field.is_optional or old == {} else None
        if not is_shown or (field.control != "rows" and texts == [text for text in field.shown if text]):
            return old
        if field.control == "rows":
            return self._rows(field, texts, old)
        if field.control == "tick":
            return bool(texts)
        if field.control in ("select", "ticks"):
            return _chosen(field, texts, old)
        return _typed(field, texts[0].strip() if texts else "")

    def _rows(self, field: FormField, positions: list[str], old: Any) -> Any:
        assert field.new_row
        before, known = as_list(old), {row.key: row for row in field.children}
        rows = []
        for position in dict.fromkeys(positions):
            if position in known:
                rows.append(EditedRow(self.table(known[position].children, before[int(position)]), int(position)))
                continue
            cells = field.new_row(position).children
            # A row that was left empty is dropped, unless it means something, as a drift that is fitted does.
            if (values := self.table(cells, {})) or not any(cell.is_required for cell in cells):
                rows.append(EditedRow(values, None))
        return old if repr(rows) == repr(before) else rows or None


def _chosen(field: FormField, texts: list[str], old: Any) -> Any:
    if any(text not in field.options for text in texts):
        raise ValueError("this choice is no longer there; reload the page")
    values = [field.options[text].value for text in texts]
    if field.control == "select":
        return values[0] if values else "" if field.is_required and old is not None else None
    if any(isinstance(value, bool) for value in values):
        if len(values) > 1:
            raise ValueError(f'"{field.options[texts[0]].label}" cannot be ticked together with others')
        return values[0]
    labs = [option.value for option in field.options.values() if isinstance(option.value, str)]
    if field.is_everyone_by_default and values == labs:
        return None
    if not values:
        return [] if field.has_default_items else None
    # Those that were there keep their order.
    values = [value for value in as_list(old) if value in values] + [one for one in values if one not in as_list(old)]
    return values[0] if field.may_be_single and len(values) == 1 else values


def _typed(field: FormField, text: str) -> Any:
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not lines:
        return "" if field.is_required and str in field.kinds else None
    if field.control == "lines":
        values = [_parsed(line, field.kinds) for line in lines]
        return values[0] if field.may_be_single and len(values) == 1 else values
    if field.control == "pairs":
        if not all("=" in line for line in lines):
            raise ValueError("write each line as name = value")
        pairs = (line.partition("=") for line in lines)
        return {key.strip(): _parsed(value.strip(), field.kinds) for key, _, value in pairs}
    return _parsed(text, field.kinds)


def _parsed(text: str, kinds: Sequence[Any]) -> Any:
    words = [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    if text in words:
        return text
    if datetime.date in kinds and "-" in text:
        with contextlib.suppress(ValueError):
            return datetime.date.fromisoformat(text)
    takes_fractions = Decimal in kinds or float in kinds
    if takes_fractions or int in kinds:
        number = _GROUP_SPACE.sub("", text).replace("−", "-")
        if _AMBIGUOUS.fullmatch(number):
            raise ValueError(
                f'"{text}" can be read in two ways; write {text.replace(",", ".")} or {text.replace(",", "")}'
            )
        number = number.replace(",", ".")
        if _NUMBER.fullmatch(number) and len(number) < _MOST_DIGITS:
            if number.lstrip("+-").isdecimal():
                return int(number)
            if takes_fractions:
                return Decimal(number)
    if str in kinds:
        return text
    wanted = (
        "a date such as 2026-03-02" if datetime.date in kinds else "a number" if takes_fractions else "a whole number"
    )
    raise ValueError(f'"{text}" is not {" or ".join((wanted, *map(str, words)))}')
