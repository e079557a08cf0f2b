"""The generated tables and graphs, which the prose can move to a place of its own, or drop."""

from collections.abc import Iterable
from dataclasses import replace

from kcreport.compose.parts import Parts
from kcreport.compose.prose.tree import Blocks, inlines, map_blocks, texts
from kcreport.diagnostics import Place, did_you_mean, fault
from kcreport.model.document import Block, Figure, walk
from kcreport.model.table import Table
from kcreport.model.text import CrossReference

_KINDS = {"tab": "table", "fig": "figure"}


class Exhibits:
    def __init__(self, parts: Parts) -> None:
        blocks = walk(block for part in (parts.abstract, *(one.blocks for one in parts.sections)) for block in part)
        self._usual = {block.label: block for block in blocks if isinstance(block, Table | Figure) and block.label}
        self._spare = {figure.label: figure for figure in parts.spare}
        self._copies: list[Table | Figure] = []
        self._dropped: set[str] = set()

    @property
    def labels(self) -> list[str]:
        """In their usual order."""
        return [*self._usual, *self._spare]

    def placed(self, kind: str, name: str, place: Place) -> Blocks:
        """Copies, so that they can be told from the blocks in the usual place."""
        labels = self._matching(kind, name)
        copies = [replace(self._usual.get(label) or self._spare[label], place=place) for label in labels]
        self._copies += copies
        return tuple(copies)

    def drop(self, label: str) -> None:
        kind = label.partition(":")[0]
        if kind not in _KINDS:
            raise fault(
                None, f'"{label}" cannot be dropped', 'write drop(generated), drop("tab:...") or drop("fig:...")'
            )
        self._dropped.update(self._matching(kind, label))

    def settled(self, parts: Iterable[Blocks]) -> list[Blocks]:
        """The parts of the report, with what was moved or dropped gone from its usual place."""
        parts = list(parts)
        printed = {id(block) for part in parts for block in walk(part)}
        gone = self._dropped | {copy.label for copy in self._copies if id(copy) in printed}
        unwanted = {id(self._usual[label]) for label in gone if label in self._usual}

        def kept(block: Block) -> Block | None:
            return None if id(block) in unwanted else block

        return [map_blocks(part, kept) for part in parts]

    def with_cited(self, body: Blocks) -> Blocks:
        """A graph that the report does not show by itself follows the first block of the prose that refers to it."""
        present = {block.label for block in walk(body) if isinstance(block, Table | Figure)} | self._dropped
        blocks: list[Block] = []
        for block in body:
            cited = (one for text in texts([block]) for one in inlines(text) if isinstance(one, CrossReference))
            wanted = dict.fromkeys(one.label for one in cited if one.place and one.label not in present)
            blocks += [block, *(self._spare[label] for label in wanted if label in self._spare)]
            present.update(wanted)
        return tuple(blocks)

    def _matching(self, kind: str, name: str) -> list[str]:
        """A name that ends in * stands for all that start like it."""
        name = name.removeprefix(f"{kind}:")
        names = [label.removeprefix(f"{kind}:") for label in self.labels if label.startswith(f"{kind}:")]
        found = [one for one in names if one == name or (name.endswith("*") and one.startswith(name[:-1]))]
        if not found:
            raise fault(None, f'unknown {_KINDS[kind]} "{name}"', _hint(name, names))
        return [f"{kind}:{one}" for one in found]


def _hint(name: str, names: list[str]) -> str | None:
    if family := [one for one in names if one.startswith(f"{name}-")]:
        return f'choose one, such as "{family[0]}", or write "{name}-*" for all {len(family)}'
    firsts = {one.partition("-")[0]: one for one in reversed(names)}
    listed = ", ".join(f'"{one}"' for one in names if one in firsts.values())
    return did_you_mean(name, names) or (f"among the names are {listed}" if names else None)
