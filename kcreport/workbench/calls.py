"""What a screen is given of a request, and how it answers.

A page is HTML. A form gets a reply in JSON, which static/workbench.js acts on. Its keys are all optional:
`html` for the form's outcome, `parts` for other elements by id, `go` to a page or `reload`, a `notice`, a new `stamp`,
the `value` of an upload, the `preview` to show, the `invalid` fields, and a `job` to follow with its `step`.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from starlette.datastructures import ImmutableMultiDict
from starlette.responses import HTMLResponse, Response

from kcreport.diagnostics import Diagnostic, Diagnostics, fault
from kcreport.folder import Folder
from kcreport.read.settings import SETTINGS
from kcreport.read.toml import read_toml
from kcreport.resources import TEMPLATES
from kcreport.workbench import files
from kcreport.workbench.forms.labels import label_of
from kcreport.workbench.mending import where_to_mend
from kcreport.workbench.session import Workbench
from kcreport.workbench.work.jobs import Job

Reply = dict[str, Any]
Posted = ImmutableMultiDict[str, str]

_PAGE_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
}


@dataclass(frozen=True)
class Call:
    bench: Workbench
    # The open comparison, as it was when the request came.
    opened: Path | None
    query: Mapping[str, str]
    form: Posted
    # By the name that the browser gave.
    uploads: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def root(self) -> Path:
        if self.opened is None:
            raise fault(None, "no comparison is open", "open one on the first screen")
        return self.opened

    @property
    def folder(self) -> Folder:
        """A fresh one, which has read nothing yet."""
        return Folder(self.root)

    def uploaded(self, endings: Collection[str]) -> dict[str, bytes]:
        """At least one file, each with a name that is safe in the folder."""
        if not self.uploads:
            raise fault(None, "no file was chosen", "drop a file in the box, or choose one")
        return {files.checked_name(name, endings): content for name, content in self.uploads.items()}

    def page(self, template: str, status: int = 200, /, **values: object) -> Response:
        shell = {
            "identifier": self._identifier(),
            "fingerprint": files.fingerprint(self.opened) if self.opened else "",
            "running": next(iter(self.bench.runner.unfinished), None),
        }
        return HTMLResponse(self.html(template, **shell, **values).encode(errors="replace"), status, _PAGE_HEADERS)

    def html(self, template: str, **values: object) -> str:
        link = where_to_mend(self.opened)
        return _environment().get_template(template).render(root=self.opened, where_to_mend=link, **values)

    def faults(self, found: Iterable[Diagnostic], headline: str = "") -> Reply:
        return {"html": self.html("parts/failure.html", faults=tuple(found), headline=headline), "failed": True}

    def view(self, title: str, present: Callable[[Any], Reply], function: Callable[..., Any], *given: Any) -> Reply:
        """Starts work that changes nothing, and whose outcome is a part of the page."""
        job = Job(title, function, (self.root, *given), present)
        self.bench.viewer.start(job)
        return {"job": job.id, "step": title}

    def run(self, title: str, page: str, function: Callable[..., Any], *given: Any) -> Reply:
        """Starts a task that goes on if the pilot leaves the page. `page` then shows its outcome."""
        if running := self.bench.runner.unfinished:
            raise fault(None, f'"{running[0].title}" is still running', "wait for it, or cancel it")
        job = Job(title, function, (self.root, *given), lambda _: {"go": address(page, done=job.id)})
        self.bench.runner.start(job)
        return {"job": job.id, "step": title}

    def finished(self) -> Any:
        """The outcome of the task that has led to this page, if any."""
        job = self.bench.runner.jobs.get(self.query.get("done", ""))
        return job.outcome if job and job.state == "done" and job.arguments[0] == self.opened else None

    def _identifier(self) -> str:
        if self.opened is None:
            return ""
        with Diagnostics().collecting():
            return str(read_toml(self.folder, SETTINGS).data.get("id") or self.opened.name)
        return self.opened.name


def address(page: str, **query: object) -> str:
    """Relative, so that no page holds the token."""
    return f"{page}?{urlencode(query, errors='replace')}" if query else page


def whole_number(text: str | None, otherwise: int) -> int:
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 10 else otherwise


@cache
def _environment() -> Environment:
    loader = FileSystemLoader([Path(__file__).with_name("templates"), TEMPLATES])
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.globals.update(address=address)
    environment.filters.update(label=label_of, sentence=_sentence, with_code=_with_code, amount=_amount)
    return environment


def _sentence(message: str) -> str:
    """A message of the pipeline, which starts in lower case. A key or a symbol keeps its case."""
    first = message.partition(" ")[0].rstrip(",:")
    is_word = first.isascii() and first.isalpha() and first != "kcreport" and (len(first) > 1 or first == "a")
    text = message[:1].upper() + message[1:] if is_word else message
    return text if text.endswith((".", "?", "!")) else f"{text}."


def _with_code(text: str) -> Markup:
    """What stands between backticks is a key or a command."""
    parts = enumerate(text.split("`"))
    return Markup().join(Markup("<code>{}</code>").format(part) if index % 2 else part for index, part in parts)


def _amount(number: int, singular: str, plural: str = "") -> str:
    return f"{number or 'no'} {singular if number == 1 else plural or singular + 's'}"
