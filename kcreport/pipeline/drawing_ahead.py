"""A second process that draws the graphs and formulas and cuts the fonts, while the first composes and sets the PDF.

It makes the HTML of the same document only for the cache entries that arise on the way, and sends each as it is made.
So it cannot change a byte of the report: whatever it does not deliver, the first process makes itself.
"""

import gc
import os
import pickle
import struct
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from kcreport.cache import Cache, entry_name
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder
from kcreport.model.document import Document

# The kinds of entry that are worth waiting for.
_DRAWN = ("figure", "formula", "subset")
# The lengths of an entry's name and content.
_HEADER = struct.Struct("!HQ")
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; main()"


class DrawingAhead:
    """Without `start`, or on a machine where that fails, it does nothing."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._entries: dict[str, bytes] = {}
        self._arrival = threading.Condition()
        self._has_ended = False

    def start(self) -> None:
        """To be called well before the document is ready, as the process first has to load its libraries."""
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        # Where Python is embedded in another program, sys.executable is that program.
        if cores < 2 or not Path(sys.executable or "").name.lower().startswith("python"):
            return
        # Not multiprocessing, which on Windows would run the caller's script again. With -P and this path the process
        # imports what this one does, and nothing from the current folder, which may be someone else's.
        path = [str(Path(entry).resolve()) for entry in sys.path]
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, *path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            # For a build that fails before it has a document.
            self._stop = weakref.finalize(self, _stop, self._process)

    @contextmanager
    def supplying(
        self, cache: Cache, document: Document, folder: Folder, *, graphs_only: bool = False
    ) -> Iterator[None]:
        """Within this, the `cache` gets the drawings of the `document` from the second process.

        With `graphs_only` that process ends early, and leaves its core and its memory to Typst.
        """
        if self._process is None:
            yield
            return
        order = pickle.dumps((document, folder, graphs_only))
        exchange = threading.Thread(target=self._exchange, args=(self._process, order))
        exchange.start()
        cache.supplier = self._awaited
        try:
            yield
        finally:
            cache.supplier = None
            self._process.kill()
            exchange.join()
            self._stop()

    def _awaited(self, name: str) -> bytes | None:
        with self._arrival:
            if name.startswith(_DRAWN):
                self._arrival.wait_for(lambda: name in self._entries or self._has_ended)
            return self._entries.get(name)

    def _exchange(self, process: subprocess.Popen[bytes], order: bytes) -> None:
        assert process.stdin and process.stdout
        try:
            with suppress(OSError):
                process.stdin.write(order)
                process.stdin.close()
                for name, content in _received(process.stdout):
                    with self._arrival:
                        self._entries[name] = content
                        self._arrival.notify_all()
        finally:
            with self._arrival:
                self._has_ended = True
                self._arrival.notify_all()


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    # Leaving the block closes the pipes, and waits for the end.
    with suppress(OSError), process:
        pass


def _received(pipe: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    """An entry that was cut short is left out."""
    if pipe.read(len(__name__)) != __name__.encode():
        # Something else has written to the pipe, such as a script that runs whenever Python starts.
        return
    while len(header := pipe.read(_HEADER.size)) == _HEADER.size:
        name_length, length = _HEADER.unpack(header)
        name, content = pipe.read(name_length), pipe.read(length)
        if len(content) == length:
            yield name.decode(), content


class _SendingCache(Cache):
    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__()
        self._pipe = pipe

    def fetch(self, kind: str, key: object, make: Callable[[], bytes]) -> bytes:
        name, content = entry_name(kind, key).encode(), make()
        self._pipe.write(_HEADER.pack(len(name), len(content)) + name + content)
        self._pipe.flush()
        return content


def _draw(orders: IO[bytes], pipe: IO[bytes]) -> None:
    """The graphs come first, as the PDF needs them first."""
    from kcreport.model.document import Figure, walk
    from kcreport.render.charts import chart_svgs
    from kcreport.render.context import Context

    import_module("kcreport.render.charts.renderer")
    document, folder, graphs_only = pickle.load(orders)
    context = Context(folder, _SendingCache(pipe), Diagnostics())
    blocks = walk((*document.abstract, *document.body))
    chart_svgs([block for block in blocks if isinstance(block, Figure)], document, context)
    if not graphs_only:
        from kcreport.render.html import render_html

        render_html(document, context)


def main() -> None:
    gc.disable()
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    pipe.write(__name__.encode())
    _draw(sys.stdin.buffer, pipe)
