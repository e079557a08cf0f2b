"""Jinja for templates that may come from someone else: the folder's first, with nothing outside it in reach."""

import posixpath
from collections.abc import Callable, Iterable, Iterator, Mapping
from traceback import walk_tb
from typing import Any

from jinja2 import BaseLoader, Environment, StrictUndefined, TemplateNotFound, TemplateSyntaxError, nodes, pass_context
from jinja2.compiler import CodeGenerator, Frame
from jinja2.runtime import Context, LoopContext
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.utils import Namespace
from jinja2.visitor import NodeTransformer

from kcreport.compose.prose.limits import WorkLimit
from kcreport.diagnostics import Diagnostic, InputError, Place
from kcreport.folder import Folder
from kcreport.resources import TEMPLATES

# In a template's name this means the package's own, whatever the folder holds.
PACKAGE = "kcreport/"
INTERNAL_FILTERS = _HOOK, _CHECKED = "kcreport hook", "kcreport checked"


class FolderFirst(BaseLoader):
    """Looks in the folder's `templates/`, then in the package's. A name that starts with "text/" is prose."""

    def __init__(self, folder: Folder, read: Callable[[str], str]) -> None:
        self.folder, self._read = folder, read
        # The files that were loaded, as messages name them.
        self.files: set[str] = set()

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, None]:
        name = posixpath.normpath(template)
        if name.startswith(("/", "..")) or "\\" in name or ":" in name or "\0" in name:
            raise TemplateNotFound(template, f'"{template}" is outside the folders of templates and text')
        own = name if name.startswith("text/") else f"templates/{name}"
        shipped = TEMPLATES / name.removeprefix(PACKAGE)
        if not name.startswith(PACKAGE) and self.folder.exists(own):
            source, file = self._read(own), own
        elif shipped.is_file():
            source, file = shipped.read_text(encoding="utf-8"), PACKAGE + name.removeprefix(PACKAGE)
        else:
            raise TemplateNotFound(template, f'there is no file "{own}"')
        self.files.add(file)
        return source, file, None


def hook(method: str, node: nodes.Node, *arguments: object) -> nodes.Expr:
    """The expression `environment.<method>(lambda: node, *arguments)`, which no template can spell."""
    constants = [nodes.Const(one) for one in (method, *arguments)]
    return nodes.Filter(node, _HOOK, constants, [], None, None, lineno=node.lineno, environment=node.environment)


_NODES_IN_A_STEP = 100
_BUILDERS = (nodes.List, nodes.Tuple, nodes.Dict, nodes.BinExpr, nodes.Getitem)


class _Metering(NodeTransformer):
    """Makes each loop, and each value that a template builds, count against the allowance."""

    def __init__(self, sandbox: "Sandbox") -> None:
        self._sandbox = sandbox

    def generic_visit(self, node: nodes.Node, *args: Any, **kwargs: Any) -> nodes.Node:
        node = super().generic_visit(node)
        if isinstance(node, nodes.For):
            node.iter = hook("_counted", node.iter, 1 + sum(1 for _ in node.find_all(nodes.Node)) // _NODES_IN_A_STEP)
        elif isinstance(node, nodes.Operand):
            node.expr = hook("_searched", node.expr)
        elif isinstance(node, nodes.Include | nodes.Import | nodes.FromImport):
            node.template = hook("_weighed", node.template)
        elif isinstance(node, nodes.Filter) and node.name != _HOOK:
            node.name, node.args = _CHECKED, [nodes.Const(node.name), *node.args]
        elif isinstance(node, nodes.Concat):
            return self._sandbox.concatenation(node)
        elif isinstance(node, _BUILDERS) and getattr(node, "ctx", "load") == "load":
            return hook("_weighed", node)
        return node


class _Generator(CodeGenerator):
    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        assert isinstance(self.environment, Sandbox)
        self.environment.prepare(node, self.filename or "")
        super().visit_Template(node, frame)

    def visit_Filter(self, node: nodes.Filter, frame: Frame) -> None:
        if node.name != _HOOK:
            super().visit_Filter(node, frame)
            return
        method, *arguments = (one.as_const() for one in node.args)
        assert node.node is not None
        self.write(f"environment.{method}(lambda: ")
        self.visit(node.node, frame)
        self.write("".join(f", {one!r}" for one in arguments) + ")")


class _Namespace(Namespace):
    def __repr__(self) -> str:
        return "namespace"


class Sandbox(ImmutableSandboxedEnvironment):
    """Make one for each build. `steps` bounds the loops and calls of one rendering; `options` are Jinja's."""

    code_generator_class = _Generator
    intercepted_binops = frozenset({"*", "**", "%"})

    def __init__(
        self, folder: Folder, *, steps: int = 1_500_000, read: Callable[[str], str] | None = None, **options: Any
    ) -> None:
        """`read` gives the text of a file of the folder, where that is more than decoding it."""
        self._loader = FolderFirst(folder, read or folder.read_text)
        self.allowance = WorkLimit(steps)
        fixed = {"loader": self._loader, "undefined": StrictUndefined, "optimized": False, "auto_reload": False}
        super().__init__(**(options | fixed))
        self.globals = {"range": self.globals["range"], "dict": dict, "namespace": _Namespace}
        del self.filters["random"], self.filters["pprint"], self.filters["urlize"]
        self.filters |= {_HOOK: _checked, _CHECKED: _checked}

    def render(self, name: str, context: Mapping[str, object]) -> str:
        """Whatever goes wrong in a template is an `InputError` at its file and line."""
        self.allowance.renew()
        try:
            return self.run(name, context)
        except InputError:
            raise
        except TemplateSyntaxError as error:
            raise InputError([Diagnostic(Place(error.filename or name, error.lineno), explained(error))]) from None
        except Exception as error:
            raise InputError([Diagnostic(self._place(error) or Place(name), explained(error))]) from error

    def run(self, name: str, context: Mapping[str, object]) -> str:
        return self.get_template(name).render(context)

    def prepare(self, template: nodes.Template, file: str) -> None:
        """Changes a template's tree before it is compiled. The package's own need no metering."""
        if file.startswith(PACKAGE):
            return
        for node in template.find_all(nodes.Filter):
            if node.name not in self.filters:
                raise TemplateSyntaxError(f'unknown filter "{node.name}"', node.lineno, file, file)
        _Metering(self).visit(template)
        template.set_environment(self)

    def concatenation(self, node: nodes.Concat) -> nodes.Expr:
        """What stands for `a ~ b`."""
        return hook("_weighed", node)

    def join_path(self, template: str, parent: str) -> str:
        # An override that extends its own name means the template that it overrides.
        return PACKAGE + template if template == parent and not parent.startswith("text/") else template

    def concat(self, parts: Iterable[str]) -> str:
        kept = []
        for part in parts:
            self.allowance.spend(len(part))
            kept.append(part)
        return "".join(kept)

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        self.allowance.spend()
        # The sandbox wraps `str.format`.
        owner = getattr(getattr(function, "__wrapped__", function), "__self__", None)
        if isinstance(function, LoopContext):
            args = tuple(map(self.allowance.counted, args))
        if function is dict:
            return self.allowance.weighed(super().call(context, function, *args, **kwargs))
        if not isinstance(owner, str | bytes | int):
            return super().call(context, function, *args, **kwargs)
        args = tuple(list(one) if isinstance(one, Iterator) else one for one in args)
        given = [value for name, value in kwargs.items() if name not in ("_loop_vars", "_block_vars")]
        self.allowance.before_call(function.__name__, [owner, *args, *given])
        return self.allowance.weighed(super().call(context, function, *args, **kwargs))

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        self.allowance.before_operator(operator, left, right)
        return super().call_binop(context, operator, left, right)

    def call_filter(self, name: str, value: Any, args: Any = None, kwargs: Any = None, *rest: Any, **named: Any) -> Any:
        """The way of every filter in the folder's templates, and of those that `map` applies."""
        if name in INTERNAL_FILTERS:
            raise TemplateSyntaxError(f'unknown filter "{name}"', 1)
        value = list(self.allowance.counted(value)) if isinstance(value, Iterator) else self.allowance.weighed(value)
        self.allowance.before_call(name, [value, *(args or ()), *(kwargs or {}).values()])
        return self.allowance.weighed(super().call_filter(name, value, args, kwargs, *rest, **named))

    def _counted(self, items: Any, steps: int) -> Iterator[Any]:
        return self.allowance.counted(items(), steps)

    def _searched(self, value: Any) -> Any:
        return self.allowance.searched(value())

    def _weighed(self, value: Any) -> Any:
        return self.allowance.weighed(value())

    def _place(self, error: Exception) -> Place | None:
        """The innermost line of a template, and of the folder's own if it has one."""
        lines = ((frame.f_code.co_filename, line) for frame, line in walk_tb(error.__traceback__))
        places = [Place(file, line) for file, line in lines if file in self._loader.files]
        own = [place for place in places if not place.file.startswith(PACKAGE)] or places
        return own[-1] if own else None


@pass_context
def _checked(context: Context, value: Any, name: str, /, *args: Any, **kwargs: Any) -> Any:
    return context.environment.call_filter(name, value, args, kwargs, context, context.eval_ctx)


def explained(error: Exception) -> str:
    """What went wrong in a template, in words for its author."""
    if isinstance(error, RecursionError):
        return "this is nested too deeply, or calls or includes itself without end"
    if isinstance(error, ZeroDivisionError):
        return "division by zero"
    if isinstance(error, ArithmeticError):
        return "this arithmetic has no result, or one that is too large"
    return str(getattr(error, "message", None) or error).rstrip(".")
