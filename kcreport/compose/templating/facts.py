"""What a template is given."""

from collections.abc import Iterable, Iterator

from kcreport.compose.prose.markup import Content
from kcreport.compose.prose.values import NamedValues
from kcreport.model.document import Block, Figure
from kcreport.model.table import Table
from kcreport.model.text import Text


class Facts:
    """A template sees each attribute whose name does not start with an underscore, and nothing else.

    A fact is one of these:

    - a `bool` for a condition, or an `int` for a count;
    - a `str` or a `Text`, which is printed literally, and is false when it is empty;
    - the `Content` that `placed` makes of tables or graphs;
    - further `Facts`, or None in their place, or a `list` of any of these.
    """


class Phrase(NamedValues):
    """Running text in a template."""

    def __init__(self, text: Text) -> None:
        super().__init__("this text", {}, text)

    def __bool__(self) -> bool:
        return bool(self.text)

    def choices(self) -> str:
        return "it can only be printed"


class FactsView(NamedValues):
    """`Facts` in a template, which cannot reach the object behind them."""

    def __bool__(self) -> bool:
        return True


def placed(blocks: Iterable[Block | None]) -> Content:
    """Tables or graphs, which a template places with `{{ name }}` and refers to with `{{ cite(name) }}`."""
    return Content(tuple(block for block in blocks if block is not None))


def exhibits_in(facts: Facts) -> Iterator[Table | Figure]:
    for fact in vars(facts).values():
        if isinstance(fact, Content):
            yield from (block for block in fact.blocks if isinstance(block, Table | Figure))
        elif isinstance(fact, Facts):
            yield from exhibits_in(fact)


def visible(facts: Facts) -> dict[str, object]:
    return {name: _in_template(getattr(facts, name)) for name in dir(facts) if not name.startswith("_")}


def _in_template(fact: object) -> object:
    if isinstance(fact, Facts):
        return FactsView("this fact", visible(fact))
    if isinstance(fact, list):
        return [_in_template(item) for item in fact]
    if isinstance(fact, tuple):
        return Phrase(fact)
    if callable(fact):
        raise TypeError(f"{fact!r} is no fact: make it a property, or start its name with an underscore")
    return fact
