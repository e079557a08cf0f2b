"""Bounds on the work and memory of a template, which may come from someone else."""

import re
from collections.abc import Iterable, Iterator, Sized
from typing import Any

from jinja2.exceptions import SecurityError

# A step of a loop, a call or an item of a list costs as much as this many characters of text.
_STEP = 200
_WIDEST = 1000
_LARGEST_BITS = 4096
# Filters and methods whose result grows with a number that they are given.
_WIDENING = frozenset(
    {"batch", "center", "expandtabs", "indent", "ljust", "rjust", "round", "slice", "to_bytes", "tojson", "zfill"}
)
# Those that repeat one argument for each part of another.
_REPEATING = frozenset({"indent", "join", "replace", "translate", "wordwrap", "tojson"})


class Runaway(SecurityError):
    """The template has used up its allowance, so nothing more of it is run."""

    def __init__(self) -> None:
        super().__init__("this takes too much work or memory: is there a runaway loop, or a huge number or text?")


class WorkLimit:
    """Counts work rather than time, so that a folder builds, or fails, alike on every machine."""

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._left = steps * _STEP

    def renew(self) -> None:
        self._left = self._steps * _STEP

    def spend(self, amount: int = _STEP) -> None:
        self._left -= amount
        if self._left < 0:
            raise Runaway

    def counted(self, items: Iterable[Any], steps: int = 1) -> Iterator[Any]:
        for item in items:
            self.spend(_STEP * steps)
            yield item

    def searched(self, value: Any) -> Any:
        self.spend(len(value) if isinstance(value, str | list | tuple | range) else 0)
        return value

    def weighed(self, value: Any) -> Any:
        """Pays for a value by its whole size: a list that holds another twice is twice as long when printed."""
        if isinstance(value, str | bytes):
            self.spend(_STEP + len(value))
        elif isinstance(value, int) and value.bit_length() > _LARGEST_BITS:
            raise Runaway
        elif type(value) in (list, tuple, dict):
            self.spend()
            for item in value.items() if isinstance(value, dict) else value:
                self.weighed(item)
        else:
            self.spend(_STEP * (1 + len(value)) if isinstance(value, range) else _STEP)
        return value

    def before_operator(self, operator: str, left: Any, right: Any) -> None:
        if operator == "**" and isinstance(left, int) and isinstance(right, int):
            if left.bit_length() * right > _LARGEST_BITS:
                raise Runaway
        elif operator == "*":
            for repeated, times in ((left, right), (right, left)):
                if isinstance(repeated, Sized) and isinstance(times, int):
                    self._afford(len(repeated) * times * (1 if isinstance(repeated, str) else _STEP))
        elif operator == "%" and isinstance(left, str):
            self.before_call("format", [left, right])

    def before_call(self, name: str, arguments: list[Any]) -> None:
        """`arguments` start with the value that is filtered, or whose method is called."""
        if name in _WIDENING and any(isinstance(one, int) and abs(one) > _WIDEST for one in arguments[1:]):
            raise Runaway
        if name in ("format", "format_map") and isinstance(arguments[0], str):
            if re.search(r"%[^a-zA-Z%]*(?:\d{4}|\*)|%\([^)]*\)[^a-zA-Z%]*\d{4}|:[^{}]*(?:\d{4}|\{)", arguments[0]):
                raise Runaway
            self._afford(len(re.findall(r"[%{]", arguments[0])) * len(str(arguments[1:])))
        if name in _REPEATING or name in _WIDENING:
            sizes = sorted(one if isinstance(one, int) else len(str(one)) for one in arguments)
            self._afford(sizes[-1] * (sizes[-2] if len(sizes) > 1 else 1))

    def _afford(self, amount: int) -> None:
        if amount > self._left:
            raise Runaway
