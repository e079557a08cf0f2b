"""Runs the templates of `templates/sections/` and `templates/methods/`."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self

from kcreport.cache import Cache
from kcreport.compose.parts import Section
from kcreport.compose.prose.engine import OwnMarkdown
from kcreport.compose.prose.markdown import read_markdown
from kcreport.compose.prose.markup import DISPLAY, INLINE, Content
from kcreport.compose.prose.mending import without_empty_sections
from kcreport.compose.prose.page import Page
from kcreport.compose.prose.sandbox import PACKAGE
from kcreport.compose.prose.sections import prose_context
from kcreport.compose.prose.tree import Blocks, map_blocks
from kcreport.compose.templating.environment import SAY, MethodBlock, TextEnvironment
from kcreport.compose.templating.facts import Facts, Phrase, exhibits_in, visible
from kcreport.compose.templating.frames import is_frame
from kcreport.compose.tex import inline_math
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics, fault
from kcreport.folder import Folder
from kcreport.model.document import Block, Equation, Figure, Heading, Paragraph, walk
from kcreport.model.table import Table
from kcreport.model.text import Text

_TEX = re.compile(f"{DISPLAY}|{INLINE}")
# In the TeX of a template this letter stands for the measurand's symbol.
_MEASURAND = re.compile(r"(?<![A-Za-z\\])X(?![A-Za-z])")


class Templates:
    """The folder's templates go before the package's. Their faults go to `diagnostics`.

    `names` are those that prose can use, which a template can use too. `symbol` is the TeX that takes the place of X.
    """

    def __init__(
        self,
        folder: Folder,
        translator: Translator,
        diagnostics: Diagnostics,
        cache: Cache | None = None,
        names: Mapping[str, object] | None = None,
        symbol: str = "x",
    ) -> None:
        self._folder, self._translator, self._diagnostics = folder, translator, diagnostics
        self._names, self._symbol = names or {}, symbol
        self._engine = TextEnvironment(folder, translator, diagnostics, cache or Cache())
        symbols = {"x_i": self._math("X_i"), "x_R": self._math(r"X_\mathrm{R}"), "math": self._math}
        self._engine.globals |= {**self._names, **symbols, SAY: self._say, "cite": self._cite}
        self._engine.globals["first_time"] = self._first_time
        self._reading = prose_context(self._engine, folder)
        self._given: dict[str, Table | Figure] = {}
        self._placed: set[str] = set()
        # The section that is being written, and the topics that each section has explained.
        self._section = ""
        self._explained: set[tuple[str, str]] = set()

    def sharing_explanations(self, other: "Templates") -> Self:
        """For the measurands of one report. What a section has explained for one is not repeated for the next."""
        self._explained = other._explained
        return self

    @property
    def unplaced(self) -> list[Table | Figure]:
        """The tables and graphs that a template was given and that none placed. The prose can still place them."""
        return [exhibit for label, exhibit in self._given.items() if label not in self._placed]

    def section(self, name: str, facts: Facts, *, appendix: bool = False) -> Section:
        """Its title is the heading that the template opens with."""
        context = visible(facts)
        title, blocks = _titled(self._blocks(name, context))
        if not title:
            title = _titled(self._read(f"{PACKAGE}sections/{name}.md", context))[0]
        return Section(name, title, self._finished(blocks, facts), appendix)

    def text(self, name: str, facts: Facts, prefix: str = "") -> Blocks:
        """A section without its title. `prefix` goes before the labels of its headings and equations."""
        return self._finished(_titled(self._blocks(name, visible(facts)))[1], facts, prefix)

    def method(self, name: str, facts: Facts, block: MethodBlock | None = None, *, shipped: bool = False) -> str:
        """The text of a method or one of its blocks, as Markdown that a section's template can print.

        With `shipped` it is the package's, even if the folder has its own.
        """
        self._engine.method_block = block
        with self._diagnostics.collecting():
            markdown = self._engine.markdown(f"{PACKAGE if shipped else ''}methods/{name}.md", visible(facts))
            lines, _ = self._engine.splices.lines(markdown, name)
            # Without empty lines at its ends, so that it can go on from the sentence before it.
            filled = [index for index, line in enumerate(lines) if line.strip()]
            return OwnMarkdown("\n".join(markdown.split("\n")[filled[0] : filled[-1] + 1]) if filled else "")
        return ""

    def method_name(self, name: str, facts: Facts, *, shipped: bool = False) -> Text:
        blocks = self._parsed(self.method(name, facts, "name", shipped=shipped), f"methods/{name}.md")
        return next((block.text for block in blocks if isinstance(block, Paragraph)), (name,))

    def _math(self, tex: object) -> Phrase:
        """A formula as a value, so that a translation need not repeat it."""
        return Phrase(inline_math(self._symbol_in(str(tex)).strip()))

    def _first_time(self, topic: object) -> bool:
        key = (self._section, str(topic))
        is_new = key not in self._explained
        self._explained.add(key)
        return is_new

    def _cite(self, exhibits: object) -> Phrase:
        blocks = exhibits.blocks if isinstance(exhibits, Content) else ()
        labels = [block.label for block in blocks if isinstance(block, Table | Figure)]
        if not labels:
            hint = "put the sentence between {% if ... %} and {% endif %}"
            raise fault(None, "there is no table or graph to cite", hint)
        return Phrase(self._translator.cite(labels))

    def _blocks(self, section: str, context: Mapping[str, object]) -> Blocks:
        self._section, name = section, f"sections/{section}.md"
        if self._folder.exists(f"templates/{name}") and not is_frame(self._folder, section, self._names):
            with self._diagnostics.collecting():
                return self._read(name, context)
        # Also after a fault in the folder's, so that the prose does not fail too for want of the labels.
        return self._read(PACKAGE + name, context)

    def _read(self, name: str, context: Mapping[str, object]) -> Blocks:
        return self._parsed(self._engine.markdown(name, context), name)

    def _parsed(self, markdown: str, name: str) -> Blocks:
        return read_markdown(Page(self._with_symbol(markdown), PACKAGE + name.removeprefix(PACKAGE), self._reading))

    def _finished(self, blocks: Blocks, facts: Facts, prefix: str = "") -> Blocks:
        self._given |= {one.label: one for one in exhibits_in(facts) if one.label}
        self._placed |= {block.label for block in walk(blocks) if isinstance(block, Table | Figure)}
        return labelled(without_empty_sections(blocks), prefix)

    def _with_symbol(self, text: str) -> str:
        return _TEX.sub(lambda tex: self._symbol_in(tex[0]), text)

    def _symbol_in(self, tex: str) -> str:
        return _MEASURAND.sub(lambda _: f" {self._symbol}", tex)

    def _say(self, forms: Sequence[str], /, **fields: object) -> Phrase:
        language = self._translator.language
        if len(forms) == 1:
            pattern = language.gettext(forms[0])
        elif isinstance(count := fields.get("n"), int):
            pattern = language.ngettext(forms[0], forms[1], count)
        else:
            raise fault(None, "a sentence with a plural needs its count", "write {% trans n=... %}")
        values = {name: self._engine.text(value) for name, value in fields.items()}
        return Phrase(self._translator.fill(self._with_symbol(pattern), **values))


def _titled(blocks: Blocks) -> tuple[Text, Blocks]:
    if blocks and isinstance(blocks[0], Heading) and blocks[0].level == 1:
        return blocks[0].text, blocks[1:]
    return (), blocks


def labelled(blocks: Blocks, prefix: str) -> Blocks:
    """A label that a loop repeats gets "-2", "-3" and so on."""
    counts = Counter[str]()

    def relabel(block: Block) -> Block:
        if not isinstance(block, Heading | Equation):
            return block
        # A place in the package's templates is of no help to the pilot.
        place = None if block.place and block.place.file.startswith(PACKAGE) else block.place
        if not block.label:
            return replace(block, place=place)
        counts[block.label] += 1
        kind, _, name = block.label.partition(":")
        again = str(counts[block.label]) if counts[block.label] > 1 else ""
        return replace(block, label=f"{kind}:" + "-".join(filter(None, (prefix, name, again))), place=place)

    return map_blocks(blocks, relabel)
