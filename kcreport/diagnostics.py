"""Faults in the pilot's files: where, what, and how to mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal


@dataclass(frozen=True, slots=True)
class Place:
    """A place in a file, whose name is relative to the comparison folder."""

    file: str
    line: int | None = None
    column: str | None = None
    sheet: str | None = None
    cell: str | None = None
    # Of a cell in its line, from 0.
    position: int | None = field(default=None, compare=False)

    def __str__(self) -> str:
        # In a Word file `line` counts the paragraphs, and in a PDF the pages.
        if self.line and (unit := {"docx": "paragraph", "pdf": "page"}.get(self.file.lower().rpartition(".")[2])):
            return f"{self.file}, {unit} {self.line}"
        text = self.file if self.line is None or self.cell else f"{self.file}:{self.line}"
        if self.sheet:
            text += f', sheet "{self.sheet}"'
        if self.cell:
            return f"{text}, cell {self.cell}"
        return f"{text}, column {self.column}" if self.column else text


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """One fault. An error stops the build; a warning stops `--strict`, and as a rule the issue of a final report.

    A note only informs, and stops nothing.
    """

    place: Place | None
    message: str
    hint: str | None = None
    severity: Literal["error", "warning", "note"] = "error"

    def __str__(self) -> str:
        text = self.message if self.severity == "error" else f"{self.severity}: {self.message}"
        if self.place:
            text = f"{self.place}: {text}"
        return f"{text}\n  hint: {self.hint}" if self.hint else text


class Reminder(Diagnostic):
    """A warning about something that may well be sound as it stands, so it stops no final report."""


class InputError(Exception):
    """The input cannot be used. `diagnostics` holds every fault that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def fault(place: Place | None, message: str, hint: str | None = None) -> InputError:
    """An error with a single fault, to raise."""
    return InputError([Diagnostic(place, message, hint)])


class Diagnostics:
    """Collects faults, each once, so that one run lists them all."""

    def __init__(self, found: Iterable[Diagnostic] = ()) -> None:
        self._found = dict.fromkeys(found)

    def __iter__(self) -> Iterator[Diagnostic]:
        return iter(self._found)

    def error(self, place: Place | None, message: str, hint: str | None = None) -> None:
        self._found[Diagnostic(place, message, hint)] = None

    def warning(self, place: Place | None, message: str, hint: str | None = None) -> None:
        self._found[Diagnostic(place, message, hint, "warning")] = None

    def note(self, place: Place | None, message: str, hint: str | None = None) -> None:
        self._found[Diagnostic(place, message, hint, "note")] = None

    def extend(self, found: Iterable[Diagnostic]) -> None:
        self._found.update(dict.fromkeys(found))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the faults of a step that fails, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.extend(error.diagnostics)

    @property
    def errors(self) -> tuple[Diagnostic, ...]:
        return tuple(found for found in self if found.severity == "error")

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return tuple(found for found in self if found.severity == "warning")

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        return tuple(found for found in self if found.severity == "note")

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(self)


def did_you_mean(name: str, known: Iterable[str]) -> str | None:
    """A hint that names the nearest of `known`, if one is near."""
    folded = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold(), folded, n=1)
    return f'did you mean "{folded[near[0]]}"?' if near else None
