"""Jinja for the templates of the text: the engine of the prose, with translated sentences and kept code."""

import json
import marshal
import re
from collections.abc import Mapping
from types import CodeType
from typing import Any, Literal, get_args

import jinja2
from jinja2 import nodes

from kcreport.cache import Cache
from kcreport.compose.prose.engine import Engine
from kcreport.compose.prose.markup import DISPLAY, shielded
from kcreport.compose.prose.sandbox import PACKAGE
from kcreport.compose.templating.sentences import TemplateMessage, messages_in
from kcreport.compose.translator import Translator
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder

# The function that a sentence is turned into a call of.
SAY = "_say"
# The blocks of a method's template that are printed apart from its text.
MethodBlock = Literal["name", "equivalence", "verdict", "pairs"]

_TAG = re.compile(r"\{%.*?%\}")
# The code of the package's templates by file and source, since compiling them takes longer than running them.
_compiled: dict[tuple[str, str], CodeType] = {}


class TextEnvironment(Engine):
    def __init__(self, folder: Folder, translator: Translator, diagnostics: Diagnostics, cache: Cache) -> None:
        super().__init__(folder, translator, diagnostics)
        self._kept = cache
        # What the next rendering of a method gives: one of its blocks, or with None the text around them.
        self.method_block: MethodBlock | None = None

    def preprocess(self, source: str, name: str | None = None, filename: str | None = None) -> str:
        """Line for line. A sentence of the pilot's that no catalogue has stays Markdown."""
        file, language = filename or "", self.translator.language
        hidden: list[str] = []

        def hide(code: str) -> str:
            """From `shielded`, which would take the braces in it for TeX's."""
            hidden.append(code)
            return f"\0{len(hidden) - 1}\0"

        for message in reversed(messages_in(source)):
            if file.startswith(PACKAGE) or message.tagged or language.has(message.forms[0]):
                call = _call(message, hide(json.dumps(message.forms, ensure_ascii=False)), source)
                source = source[: message.start] + call + source[message.end :]
        source = re.sub(DISPLAY, lambda equation: _TAG.sub(lambda tag: hide(tag[0]), equation[0]), source)
        return re.sub(r"\0(\d+)\0", lambda found: hidden[int(found[1])], shielded(source, file))

    def compile(self, source: Any, name: Any = None, filename: Any = None, *args: Any, **kwargs: Any) -> Any:
        """Code is kept only of the package's templates, never of a folder's."""
        compile_now = super().compile
        if not str(filename).startswith(PACKAGE):
            return compile_now(source, name, filename, *args, **kwargs)
        key = (f"{name} {filename}", source)
        if key not in _compiled:
            code = self._kept.fetch(
                "template", (*key, jinja2.__version__), lambda: marshal.dumps(compile_now(source, name, filename))
            )
            _compiled[key] = marshal.loads(code)
        return _compiled[key]

    def prepare(self, template: nodes.Template, file: str) -> None:
        if "/methods/" in file:
            template.body = [_unprinted(node) for node in template.body]
        super().prepare(template, file)

    def run(self, name: str, context: Mapping[str, object]) -> str:
        own_name = name.removeprefix(PACKAGE)
        block = self.method_block if own_name.startswith("methods/") else None
        if block is None:
            return super().run(name, context)
        # An override need not repeat the blocks that it leaves as they are.
        template = self.get_template(name)
        shipped = template if template.filename == PACKAGE + own_name else self.get_template(PACKAGE + own_name)
        scope = template.new_context(dict(context))
        scope.blocks[block] = [one.blocks[block] for one in dict.fromkeys((template, shipped)) if block in one.blocks]
        return self.concat(scope.blocks[block][0](scope)) if scope.blocks[block] else ""

    def _output(self, node: nodes.Expr, file: str) -> nodes.Expr:
        output = super()._output(node, file)
        if isinstance(output, nodes.TemplateData) and file.startswith(PACKAGE):
            # Marks of place belong to one build, so code that is kept cannot hold them.
            lines, _ = self.splices.lines(output.data, file)
            output.data = "\n".join(lines)
        return output


def _call(message: TemplateMessage, forms: str, source: str) -> str:
    fields = "".join(f", {name}=({' '.join(value.splitlines())})" for name, value in message.fields.items())
    line_ends = "\n" * source.count("\n", message.start, message.end)
    return f"{{{{ {SAY}({forms}{fields}){line_ends} }}}}"


def _unprinted(node: nodes.Node) -> nodes.Node:
    """A method's block stays defined, but is not printed where it stands."""
    if isinstance(node, nodes.Block) and node.name in get_args(MethodBlock):
        return nodes.If(nodes.Const(False), [node], [], [], lineno=node.lineno).set_lineno(node.lineno)
    return node
