"""Makes the fields of a form from a model of the settings, and from what the file holds."""

import datetime
import types
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from kcreport.read.headings import RESULT_COLUMNS
from kcreport.settings.base import MEASURAND, AtPoints, Selector, keys_of
from kcreport.workbench.forms.choices import FILE_KEYS, FolderChoices, FormChoice
from kcreport.workbench.forms.labels import key_help, key_label, label_of

Control = Literal["text", "long", "date", "colour", "tick", "select", "ticks", "lines", "pairs", "group", "rows"]

_LONG_TEXTS = ("reason", "title")
_MOST_COLUMNS = 6


@dataclass
class FormField:
    key: str
    # In the form: the keys and positions down to this one.
    name: str
    label: str
    help: str = ""
    control: Control = "text"
    # What the control holds at first. A field that comes back like this leaves the file as it is.
    shown: list[str] = field(default_factory=list)
    # The types that a typed value may have, and the words that may stand for one.
    kinds: Sequence[Any] = ()
    # By the text that the browser sends.
    options: dict[str, FormChoice] = field(default_factory=dict)
    suggestions: Sequence[str] = ()
    placeholder: str = ""
    is_required: bool = False
    # Whether the file holds this key.
    is_set: bool = False
    # Whether one value may stand in place of a list of one.
    may_be_single: bool = False
    # Whether no tick at all must be written as an empty list, as the default is not empty.
    has_default_items: bool = False
    # Whether ticks for all laboratories mean that the key is left out.
    is_everyone_by_default: bool = False
    # The endings of a file that can be uploaded for it.
    accepts: Sequence[str] = ()
    # Of a group, and the rows of a list.
    children: list["FormField"] = field(default_factory=list)
    # Whether a group is there only if the pilot switches it on.
    is_optional: bool = False
    # Makes an empty row of a list, with the given position in its names.
    new_row: Callable[[str], "FormField"] | None = None
    # The name of another field, and the values for which this one is shown.
    when: tuple[str, list[str]] | None = None

    @property
    def placeholder_position(self) -> str:
        """Stands in the names of a new row until the page numbers it. It differs between nested lists."""
        return f"__{self.name.count('.')}__"

    @property
    def fits_a_table(self) -> bool:
        cells = self.new_row("").children if self.new_row else []
        return len(cells) <= _MOST_COLUMNS and all(one.control in ("text", "date", "tick", "select") for one in cells)

    def walk(self) -> Iterator["FormField"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class FormMaker:
    choices: FolderChoices
    # The keys down to the table that is being made, and the same with the positions in lists.
    path: tuple[str, ...] = ()
    prefix: str = ""
    # In a measurand's own table, a key that is left out has the general value, not its default.
    inherits: bool = False

    def fields(self, model: type[BaseModel], data: Any, keys: Collection[str] | None = None) -> list[FormField]:
        data, known = data if isinstance(data, dict) else {}, keys_of(model)
        names = [key for key in keys or known if key in known]
        if issubclass(model, AtPoints) and MEASURAND not in data:
            # It is offered among the points instead.
            names = [key for key in names if key != MEASURAND]
        return [self._field(key, known[key], data) for key in names]

    def inside(self, key: str, position: str | None = None) -> "FormMaker":
        if position is not None:
            return replace(self, path=(*self.path, key), prefix=f"{self.prefix}{key}.{position}.")
        inherits = self.inherits or self.path == (MEASURAND,)
        return replace(self, path=(*self.path, key), prefix=f"{self.prefix}{key}.", inherits=inherits)

    def _field(self, key: str, info: FieldInfo, table: dict[str, Any]) -> FormField:
        value, kinds = table.get(key), list(_kinds(info.annotation))
        default = None if self.inherits or info.is_required() else info.get_default(call_default_factory=True)
        path = (*self.path, key)
        made = FormField(key, self.prefix + key, key_label(path), key_help(path, info.description or ""), kinds=kinds)
        made.is_required, made.is_set = info.is_required(), key in table
        model = next(filter(_is_model, kinds), None)
        items = [item for kind in kinds if get_origin(kind) is tuple for item in _item_kinds(kind)]
        row_model = next((item for item in items if _is_model(item) and item is not Selector), None)
        mapping = next((kind for kind in kinds if get_origin(kind) is dict), None)
        if row_model and (isinstance(value, list) or not model):
            return self._rows(made, row_model, value)
        if model:
            made.control, made.children = "group", self.inside(key).fields(model, value)
            made.is_optional, made.help = info.default is None, made.help or key_help(path, _summary(model))
            return made
        if mapping:
            return self._mapping(made, mapping, table)
        if items:
            return self._list(made, items, value, default)
        if any("#" in getattr(rule, "pattern", "") for rule in info.metadata):
            return replace(made, control="colour", shown=[as_text(value or default).lower()])
        return self._single(made, value, default)

    def _rows(self, made: FormField, model: type[BaseModel], value: Any) -> FormField:
        def row(position: str, data: Any = None) -> FormField:
            cells = self.inside(made.key, position).fields(model, data)
            return FormField(position, f"{made.name}.{position}", made.label, control="group", children=cells)

        path = (*self.path, made.key)
        made.control, made.new_row, made.help = "rows", row, made.help or key_help(path, _summary(model))
        made.children = [row(str(index), data) for index, data in enumerate(as_list(value))]
        return made

    def _mapping(self, made: FormField, kind: Any, table: dict[str, Any]) -> FormField:
        held = table[made.key] if isinstance(table.get(made.key), dict) else {}
        key_kind, value_kind = get_args(kind)
        inner, kinds = self.inside(made.key), list(_kinds(value_kind))
        if made.key == "at":
            made.control, made.help = "group", "Tick none for all of them."
            axes = enumerate(self.choices.axes)
            for index, axis in (one for one in axes if one[1].column != MEASURAND or MEASURAND not in table):
                child = FormField(axis.column, inner.prefix + axis.column, axis.name, may_be_single=True)
                made.children.append(_ticks(child, self.choices.axis_values(index), as_list(held.get(axis.column))))
            return made
        keys = list(get_args(key_kind)) if get_origin(key_kind) is Literal else []
        if inner.path[-2:] == ("input", "columns") and self.choices.headers:
            keys = list(dict.fromkeys((*RESULT_COLUMNS, *(axis.column for axis in self.choices.axes), *held)))
            made.help = "Choose a header only where it was not recognised, or was taken for something else."
        if not keys:
            made.control, made.kinds = "pairs", kinds
            made.shown = ["\n".join(f"{key} = {as_text(value)}" for key, value in held.items())]
            made.help += " Write one on each line, as name = value."
            return made
        made.control = "group"
        for key in keys:
            child = FormField(key, inner.prefix + key, key_label((*inner.path, key)), kinds=kinds)
            made.children.append(inner._single(child, held.get(key), None))
        return made

    def _list(self, made: FormField, items: list[Any], value: Any, default: Any) -> FormField:
        singles = [kind for kind in made.kinds if get_origin(kind) is not tuple]
        made.may_be_single, made.kinds = str in singles, items
        held = as_list(default if value is None else value)
        options = self.choices.selectors() if Selector in items else self.choices.for_key((*self.path, made.key))
        options = options or _fixed_choices(items) or []
        if options and bool in singles:
            options = [FormChoice(True, "The usual ones"), FormChoice(False, "None"), *options]
        if options or Selector in items:
            everyone = made.is_everyone_by_default = (*self.path, made.key) == ("reference", "contributors")
            made.has_default_items = everyone or bool(default)
            if everyone:
                made.help = "Untick a laboratory to keep it out of the reference value. It is still compared."
            return _ticks(made, options, self.choices.measured if everyone and value is None else held)
        made.help += "" if "each line" in made.help else " Write one on each line."
        return replace(made, control="lines", shown=["\n".join(map(as_text, held))])

    def _single(self, made: FormField, value: Any, default: Any) -> FormField:
        path = (*self.path, made.key)
        if made.kinds == [bool] and default is not None:
            return replace(made, control="tick", shown=["true"] if (default if value is None else value) else [])
        options = _fixed_choices(made.kinds) or self.choices.for_key(path)
        if options and path != ("lab", "name"):
            held = default if value is None else value
            if path == ("pilot",):
                options = [FormChoice(None, "None"), *options]
            elif held is None or not (made.is_required or default is not None):
                blank = "As in general" if self.inherits else "Choose…" if made.is_required else "Not set"
                options = [FormChoice(None, blank), *options]
            made = _with_options(made, options, [] if held in (None, "") else [held])
            return replace(made, control="select", shown=[as_text(held)])
        made.shown, made.placeholder = [as_text(value)], as_text(default)
        made.suggestions = [one.label for one in options] or self.choices.suggestions(path)
        made.accepts = FILE_KEYS.get(made.key, ())
        if made.kinds == [datetime.date]:
            made.control = "date"
        elif made.key in _LONG_TEXTS or path == ("report", "note") or "\n" in made.shown[0]:
            made.control = "long"
        return made


def as_text(value: Any) -> str:
    """As a control holds it."""
    if isinstance(value, dict):
        return ", ".join(f"{key} {as_text(inner)}" for key, inner in value.items())
    if isinstance(value, list | tuple):
        return " or ".join(map(as_text, value))
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def as_list(value: Any) -> list[Any]:
    return [] if value is None else list(value) if isinstance(value, list | tuple) else [value]


def _ticks(made: FormField, options: list[FormChoice], held: list[Any]) -> FormField:
    made = _with_options(made, options, held)
    ticked = {text for text, option in made.options.items() if option.value in held or text in map(as_text, held)}
    return replace(made, control="ticks", shown=[text for text in made.options if text in ticked])


def _with_options(made: FormField, options: list[FormChoice], held: list[Any]) -> FormField:
    """What the file holds is always among them, so that a form never drops it."""
    known = {as_text(option.value): option for option in options}
    for value in held:
        is_ticked_number = isinstance(value, Decimal) and any(option.value == value for option in options)
        if not is_ticked_number:
            label = known[as_text(value)].label if as_text(value) in known else as_text(value).removeprefix("lab ")
            known[as_text(value)] = FormChoice(value, label)
    return replace(made, options=known)


def _fixed_choices(kinds: Sequence[Any]) -> list[FormChoice] | None:
    """None if a value can also be typed."""
    if not all(kind is bool or get_origin(kind) is Literal for kind in kinds):
        return None
    values = [value for kind in kinds for value in ((True, False) if kind is bool else get_args(kind))]
    return [FormChoice(value, label_of(value)) for value in values]


def _kinds(annotation: Any) -> Iterator[Any]:
    """The members of a union, without None."""
    if get_origin(annotation) is Annotated:
        yield from _kinds(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, types.UnionType):
        for member in get_args(annotation):
            yield from _kinds(member)
    elif annotation is not type(None):
        yield annotation


def _item_kinds(tuple_kind: Any) -> Iterator[Any]:
    return _kinds(get_args(tuple_kind)[0])


def _is_model(kind: Any) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, BaseModel)


def _summary(model: type[BaseModel]) -> str:
    return (model.__doc__ or "").strip().partition("\n")[0]
