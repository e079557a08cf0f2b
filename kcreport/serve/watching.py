"""Rebuilds whenever a file of the folder is saved."""

import threading
from collections.abc import Callable
from pathlib import Path

from watchfiles import Change, watch

from kcreport.serve.app import preview_app
from kcreport.serve.preview import Preview, State
from kcreport.serve.server import LocalServer

_OUTPUT = ("build",)
_EDITORS_OWN = (".swp", ".swx", ".tmp", "~")


def run(
    server: LocalServer, preview: Preview, built: Callable[[State], None], stop: threading.Event | None = None
) -> None:
    """Serves and rebuilds until `stop` is set or the user interrupts."""
    with server.serving(preview_app(preview)):
        _follow(preview, built, stop)


def _follow(preview: Preview, built: Callable[[State], None], stop: threading.Event | None) -> None:
    root = preview.root.resolve()

    def matters(change: Change, path: str) -> bool:
        return is_input(root, Path(path))

    # The first build waits for the watcher's first time-out, so that a save during that build is not missed.
    saves = watch(
        root,
        watch_filter=matters,
        debounce=300,
        step=20,
        stop_event=stop,
        rust_timeout=100,
        yield_on_timeout=True,
        ignore_permission_denied=True,
    )
    for changes in saves:
        if changes or not preview.state.edition:
            built(preview.rebuild())


def is_input(root: Path, path: Path) -> bool:
    parts = path.relative_to(root).parts if path.is_relative_to(root) else (path.name,)
    hidden = any(part.startswith((".", "~$")) for part in parts)
    return not (hidden or parts[:1] == _OUTPUT or path.name.endswith(_EDITORS_OWN))
