"""The latest report and the latest faults of a folder."""

import threading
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
    """One thread rebuilds, and any number of others wait for the outcome."""

    def __init__(self, root: Path, options: Options) -> None:
        self.root = root
        self._options = replace(options, formats=("html",))
        self._changed = threading.Condition()
        self.state = State()

    def rebuild(self) -> State:
        """Never raises: a preview must outlive whatever is saved half-way through an edit."""
        state = self.state
        try:
            compiled = compile_report(Folder(self.root), self._options)
            state = replace(state, html=compiled.files["report.html"], faults=compiled.warnings)
        except InputError as error:
            state = replace(state, faults=error.diagnostics)
        except OSError as error:
            state = replace(state, faults=(Diagnostic(None, str(error)),))
        except Exception as error:
            traceback.print_exc()
            message = f"kcreport failed, through a fault of its own: {error!r}"
            state = replace(state, faults=(Diagnostic(None, message, "the terminal shows the details"),))
        with self._changed:
            self.state = replace(state, edition=state.edition + (state != self.state))
            self._changed.notify_all()
            return self.state

    def after(self, edition: int, seconds: float) -> State:
        """The state, as soon as it is another than that of `edition`."""
        with self._changed:
            self._changed.wait_for(lambda: self.state.edition != edition, seconds)
            return self.state
