"""TOML files, with the line of every key and array item. tomllib parses; it keeps no lines, so they are found here."""

import re
import tomllib
from collections import Counter
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from kcreport import limits
from kcreport.diagnostics import Diagnostics, InputError, Place, fault
from kcreport.folder import Folder
from kcreport.model.comparison import Key

# A string without an end matches too, or each of its quotes would start another search.
_STRING = r'''"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|"(?:\\.|[^"\\\n])*+"?|''' + r"'''.*?(?:'{3,5}|\Z)|'[^'\n]*+'?"
_TOKEN = re.compile(rf"{_STRING}|#[^\n]*|[\[\]{{}},=\n]|[^\s\[\]{{}},=#\"']+", re.DOTALL)
_LOOK_ALIKE = re.compile(rf"({_STRING}|#[^\n]*)|(−)|[\u00a0\u2000-\u200b\u202f\u3000\ufeff]", re.DOTALL)
_BACKSLASH_HINT = "put text with backslashes between single quotes, as in '\\beta' or 'data\\results.csv'"
_SYNTAX_HINTS = (
    (r"[“”„‘’«»]", 'use straight quotes (") around text; a word processor curls them'),
    (r"=\s*[-+−]?\d+,\d", "write numbers with a decimal point here, as in 0.79"),
    (r"=\s*–\d", "write the minus sign as a hyphen (-) here"),
    (r'"[^"]*\\', _BACKSLASH_HINT),
    (r"=\s*\d+[./]\d+[./]\d+", "write a date as 2026-03-02"),
    (r"(?i)=\s*(true|false|yes|no)\s*$", "write true or false, in lower case"),
    (r"=\s*[^\s\d\"'\[{+-]", 'put text between quotes, as in pilot = "PTB"'),
    (r"^\s*\w+\s*:", "write key = value"),
)


class TomlFile(NamedTuple):
    data: dict[str, Any]
    places: dict[Key, Place]


def toml_text(folder: Folder, name: str) -> str:
    # Text pasted from a web page or a word processor brings spaces and minus signs that look like any other.
    return _LOOK_ALIKE.sub(lambda match: match[1] or ("-" if match[2] else " "), folder.read_text(name))


def read_toml(folder: Folder, name: str, size: limits.Limit = limits.SETTINGS_BYTES) -> TomlFile:
    """Floats come as Decimal, with the digits that were typed."""
    size.check(len(folder.read_bytes(name)), Place(name))
    text = toml_text(folder, name)
    if deep := re.search(r"(?m)^[ \t\[]*+(?:[\w\"' -]++\.){50}", text):
        raise fault(Place(name, text.count("\n", 0, deep.start()) + 1), "this key is nested too deeply")
    try:
        data = tomllib.loads(text, parse_float=Decimal)
        scanner = _Scanner(name, text)
        scanner.document()
    except tomllib.TOMLDecodeError as error:
        raise _syntax_fault(name, text, str(error)) from None
    except RecursionError:
        raise fault(Place(name), "the lists or tables are nested too deeply") from None
    except (ValueError, InvalidOperation):
        raise fault(Place(name), "a number is far too large") from None
    scanner.faults.raise_errors()
    return TomlFile(data, scanner.places)


def _syntax_fault(name: str, text: str, message: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    number = min(int(found[1]), len(lines)) if found and found[1] else len(lines)
    message = message[: found.start()] if found else message
    hint = next((hint for pattern, hint in _SYNTAX_HINTS if re.search(pattern, lines[number - 1][:300])), None)
    if re.search("twice|overwrite", message):
        hint = "a key or [table] may stand only once; a table that repeats has two brackets, as in [[axis]]"
    return fault(Place(name, number), f"this is not valid TOML: {message[:1].lower()}{message[1:]}", hint)


class _Scanner:
    """Walks text that is known to be valid."""

    def __init__(self, name: str, text: str) -> None:
        self.places: dict[Key, Place] = {}
        self.faults = Diagnostics()
        self._lengths: Counter[Key] = Counter()
        self._tokens: list[tuple[str, Place]] = []
        line = 1
        for token in _TOKEN.findall(text + "\n"):
            if not token.startswith("#"):
                self._tokens.append((token, Place(name, line)))
            line += token.count("\n")
        self._tokens.reverse()

    def document(self) -> None:
        table: Key = ()
        while self._tokens:
            if self._take("["):
                table = self._header()
            elif not self._take("\n"):
                self._pair(table)

    def _take(self, *wanted: str) -> bool:
        return self._tokens[-1][0] in wanted and bool(self._tokens.pop())

    def _names(self, end: str) -> list[str]:
        parts = []
        while not self._take(end):
            parts.append(self._tokens.pop()[0])
        nested, names = tomllib.loads(" ".join(parts) + "=0"), []
        while nested:
            [(name, nested)] = nested.items()
            names.append(name)
        return names

    def _header(self) -> Key:
        place, repeats = self._tokens[-1][1], self._take("[")
        names = self._names("]")
        key: Key = ()
        for depth, name in enumerate(names, 1):
            key += (name,)
            self.places.setdefault(key, place)
            if repeats and depth == len(names):
                self._take("]")
                self._lengths[key] += 1
            if key in self._lengths:
                key += (self._lengths[key] - 1,)
        self.places[key] = place
        return key

    def _pair(self, key: Key) -> None:
        place = self._tokens[-1][1]
        for name in self._names("="):
            key += (name,)
            self.places.setdefault(key, place)
        self._value(key)

    def _value(self, key: Key) -> None:
        if self._take("["):
            index = 0
            while not self._take("]"):
                if not self._take(",", "\n"):
                    self.places[(*key, index)] = self._tokens[-1][1]
                    self._value((*key, index))
                    index += 1
        elif self._take("{"):
            while not self._take("}"):
                if not self._take(",", "\n"):
                    self._pair(key)
        else:
            while self._tokens[-1][0] not in (",", "]", "}", "\n"):
                self._check(key, *self._tokens.pop())

    def _check(self, key: Key, token: str, place: Place) -> None:
        if token.startswith('"'):
            # "\beta", "\rho" and "data\table.csv" are valid TOML, but hold control characters.
            letters = "bfrtn" if {"symbol", "file", "logo"} & set(key) or "$" in token else "bfrt"
            if found := re.search(rf"\\[{letters}][A-Za-z]+", token.replace("\\\\", "")):
                self.faults.error(
                    place, f"between double quotes, {found[0]} starts with a control character", _BACKSLASH_HINT
                )
        elif re.fullmatch(r"[-+]?[\d_]+(\.[\d_]+)?([eE][-+]?[\d_]+)?", token):
            with self.faults.collecting():
                limits.DIGITS.check(sum(map(str.isdigit, token)), place)
                limits.EXPONENT.check(abs(Decimal(token.replace("_", "")).adjusted()), place)
