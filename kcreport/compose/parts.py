"""The generated parts of a report, before the pilot's prose and outline are put around them."""

from dataclasses import dataclass

from kcreport.model.document import Block, Figure
from kcreport.model.table import Table
from kcreport.model.text import Text


@dataclass(frozen=True, slots=True)
class Section:
    """Its prose is `text/<name>.md` and its label `sec:<name>`. With no blocks and no prose it is left out."""

    name: str
    title: Text
    # Headings among them start at level 2.
    blocks: tuple[Block, ...] = ()
    appendix: bool = False


@dataclass(frozen=True, slots=True)
class Parts:
    # Stands in for `text/abstract.md`.
    abstract: tuple[Block, ...]
    # In their usual order. The references are not among them.
    sections: tuple[Section, ...]
    # Tables and graphs that appear only where the prose places them.
    spare: tuple[Table | Figure, ...] = ()
