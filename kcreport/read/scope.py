"""Which of several measurands a table is being read for. A table is read once for each."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class MeasurandScope:
    name: str
    # All of them, this one too.
    names: tuple[str, ...]
    # Whether its results have to show which axes it has.
    open_axes: bool = False

    def named(self, text: str) -> str | None:
        """The measurand that the text names. Case counts only where it has to, as in Co and CO."""
        if text in self.names:
            return text
        alike = [name for name in self.names if name.casefold() == text.casefold()]
        return alike[0] if len(alike) == 1 else None
