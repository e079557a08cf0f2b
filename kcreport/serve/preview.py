"""The latest report and the latest faults of a folder."""

import traceback
from dataclasses import dataclass, replace
from pathlib import Path

from kcreport.diagnostics import Diagnostic, InputError
from kcreport.folder import Folder
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import Options


@dataclass(frozen=True, slots=True)
class State:
    # Counts the builds that changed the page; 0 is before the first.
    edition: int = 0
    # From the last build that worked.
    html: bytes = b""
    faults: tuple[Diagnostic, ...] = ()

    @property
    def failed(self) -> bool:
        return any(one.severity == "error" for one in self.faults)


class Preview:
    """One thread rebuilds, and any number of others read `state`."""

    def __init__(self, root: Path, options: Options) -> None:
        self.root = root
        self._options = replace(options, formats=("html",))
        self.state = State()

    def rebuild(self) -> State:
        """Never raises: a preview must outlive whatever is saved half-way through an edit."""
        state = self.state
        try:
            compiled = compile_report(Folder(self.root), self._options)
            state = replace(state, html=compiled.files["report.html"], faults=compiled.warnings)
        except Exception as error:
            state = replace(state, faults=faults_of(error))
        self.state = replace(state, edition=state.edition if state == self.state else state.edition + 1)
        return self.state


def faults_of(error: Exception) -> tuple[Diagnostic, ...]:
    """For a page to show. Of a fault that is kcreport's own, the details go to the terminal."""
    if isinstance(error, InputError):
        return error.diagnostics
    if isinstance(error, OSError):
        return (Diagnostic(None, str(error)),)
    traceback.print_exception(error)
    message = f"kcreport failed, through a fault of its own: {error!r}"
    return (Diagnostic(None, message, "the terminal shows the details"),)
