"""The entries of a BibTeX file. Each is read on its own, so that a fault in one does not touch the others."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from kcreport.diagnostics import Place, fault

_LONGEST_FIELD = 20_000
_DEEPEST_STRING = 4
_MOST_JOINED = 9
# Within a line an @ starts an entry only if a field follows, since it may also be part of an address.
_START = re.compile(
    r"^[ \t]*%.*|(?:^[ \t]*|(?=@\w+\s*[{(]\s*(?:[^\s,=]*,\s*)?[\w-]+\s*=))"
    r"@[ \t]*(?P<kind>\w+)\s*[{(]\s*(?P<key>[^\s,={}]*)",
    re.MULTILINE,
)
_FIELD_LINE = re.compile(r"^(?=[ \t]*([\w:+-]+)[ \t]*=)", re.MULTILINE)
_ABBREVIATION = "\0"


@dataclass(frozen=True, slots=True)
class BibEntry:
    """As it is typed. `kind` is "article", "book" and so on, or "string" for an abbreviation."""

    kind: str
    key: str
    text: str
    place: Place


def bib_entries(source: str, file: str) -> Iterator[BibEntry]:
    starts = [found for found in _START.finditer(source) if found["kind"]]
    line, counted = 1, 0
    for start, end in zip(starts, [*(one.start() for one in starts[1:]), len(source)], strict=False):
        line += source.count("\n", counted, start.start())
        counted = start.start()
        kind = start["kind"].lower()
        if start["key"] and kind not in ("comment", "preamble"):
            yield BibEntry(kind, start["key"], source[start.start() : end].strip(), Place(file, line))


def bib_fields(entry: BibEntry, wanted: Collection[str], strings: Mapping[str, BibEntry]) -> dict[str, str]:
    """The `wanted` fields, with abbreviations written out. A fault in any other field does not count."""
    from pybtex.exceptions import PybtexError

    try:
        # An open brace would swallow the fields after it.
        typed = _parsed(_without(entry.text, wanted, lambda field: field.count("{") > field.count("}")))
    except PybtexError:
        try:
            typed = _parsed(_without(entry.text, wanted, lambda field: True))
        except PybtexError as error:
            reason = re.sub(r"^syntax error( in line \d+)?: ", "", str(error)).replace("of file", "of the entry")
            raise fault(entry.place, f'bad BibTeX in "{entry.key}": {reason}', "check its braces and commas") from None
    fields: dict[str, str] = {}
    for name, parts in typed:
        if name in wanted:
            value = _written_out(parts, strings, entry.place).strip()
            if fields.setdefault(name, value) != value and name != "url":
                raise fault(entry.place, f'bad BibTeX in "{entry.key}": "{name}" is given twice', "delete one")
    return fields


class _Abbreviations(dict[str, str]):
    """Lets pybtex pass any abbreviation, marked as one. Only those in printed fields need to be known."""

    def __missing__(self, name: str) -> str:
        return _ABBREVIATION + name


def _parsed(text: str) -> list[tuple[str, list[str]]]:
    from pybtex.database.input.bibtex import LowLevelParser

    kind, (key, fields) = next(iter(LowLevelParser(text, macros=_Abbreviations())))
    return [(name.lower(), parts) for name, parts in ([(key, fields)] if kind.lower() == "string" else fields)]


def _without(text: str, wanted: Collection[str], is_suspect: Callable[[str], bool]) -> str:
    """Reference managers start each field on a line of its own, so one that is not wanted can be cut out."""
    head, *rest = _FIELD_LINE.split(re.sub(r"(?m)^[ \t]*%.*,[ \t]*\n", "", text))
    fields = list(zip(rest[::2], rest[1::2], strict=True))
    cut = [name.lower() not in wanted and is_suspect(field) for name, field in fields]
    kept = "".join(field for (_, field), is_cut in zip(fields, cut, strict=True) if not is_cut)
    return head + kept + ("}" if cut and cut[-1] else "")


def _written_out(parts: Sequence[str], strings: Mapping[str, BibEntry], place: Place, depth: int = 0) -> str:
    from pybtex.database.input.bibtex import month_names
    from pybtex.exceptions import PybtexError

    value = ""
    for part in parts:
        name = part.removeprefix(_ABBREVIATION).lower()
        if not part.startswith(_ABBREVIATION):
            value += part
        elif name in strings:
            # A few abbreviations that each repeat the next would take for ever to write out.
            if depth >= _DEEPEST_STRING or len(parts) > _MOST_JOINED:
                raise fault(place, "a @string is joined from too many others", "write it out")
            try:
                [(_, inner)] = _parsed(strings[name].text)
            except PybtexError:
                raise fault(strings[name].place, f'bad BibTeX in the @string "{name}"') from None
            value += _written_out(inner, strings, place, depth + 1)
        elif name in month_names:
            value += month_names[name]
        else:
            raise fault(place, f'bad BibTeX: "{part[1:]}" is not a known @string', "put the text between braces")
        if len(value) > _LONGEST_FIELD:
            return value[:_LONGEST_FIELD]
    return value
