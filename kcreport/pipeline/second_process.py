"""A second process that makes cache entries before the first one needs them. Its tasks are in `ahead.py`.

It sends each entry as it is made, under the digest of all that the entry depends on. So it cannot change a byte of the
report: whatever it does not deliver, the first process makes itself.

This module loads no library, so that the command line can start the process before anything else.
"""

import gc
import os
import pickle
import struct
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Self

from kcreport.cache import Cache, entry_name

if TYPE_CHECKING:
    from kcreport.folder import Folder
    from kcreport.model.document import Document
    from kcreport.settings.appearance import Style

# The kinds of entry that are worth waiting for.
_DRAWN = ("figure", "formula", "subset")
# The lengths of an entry's name and content.
_HEADER = struct.Struct("!HQ")
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import main; main()"


class SecondProcess:
    """It starts with its first order, and ends with the `with` block. Where it cannot start, it does nothing."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # One writes the orders in turn, and one reads the entries.
        self._writer, self._reader = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._entries: dict[str, bytes] = {}
        self._arrival = threading.Condition()
        self._is_drawing = self._has_ended = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._process and self._process.stdin:
            self._process.kill()
            self._writer.shutdown()
            # In a virtual environment on Windows only a launcher was killed. A Python that outlives it awaits orders.
            with suppress(OSError):
                self._process.stdin.close()
            self._reader.shutdown()
            # Leaving the block closes the pipes, and waits for the end.
            with suppress(OSError), self._process:
                pass

    def compile_templates(self) -> None:
        """For a build that finds none in the cache. It is of use while this process still loads its modules."""
        if "kcreport.compose.templating.environment" not in sys.modules:
            self._order("compile_templates")

    def prepare_drawing(self, style: "Style", folder: "Folder") -> None:
        """To be called well before the document is ready, as the libraries take a while to load."""
        self._order("prepare_drawing", style, folder)

    @property
    def is_started(self) -> bool:
        return self._process is not None

    def draw(self, document: "Document", folder: "Folder") -> None:
        """The last order. From here on, `supplied` waits for a drawing."""
        if self._process and self._process.stdin:
            from kcreport.pipeline.ahead import with_few_rows

            self._order("draw", with_few_rows(document), folder)
            self._writer.submit(self._process.stdin.close)
            self._is_drawing = True

    def supplied(self, kind: str, key: object) -> bytes | None:
        if self._process is None:
            return None
        name = entry_name(kind, key)
        with self._arrival:
            if self._is_drawing and kind in _DRAWN:
                self._arrival.wait_for(lambda: name in self._entries or self._has_ended)
            return self._entries.get(name)

    def _order(self, task: str, *arguments: object) -> None:
        if self._process is None and (process := _started()):
            self._process = process
            self._reader.submit(self._receive, process.stdout)
        if self._process:
            self._writer.submit(_send, self._process.stdin, pickle.dumps((task, arguments)))

    def _receive(self, pipe: IO[bytes] | None) -> None:
        assert pipe
        try:
            for name, content in _received(pipe):
                with self._arrival:
                    self._entries[name] = content
                    self._arrival.notify_all()
        finally:
            with self._arrival:
                self._has_ended = True
                self._arrival.notify_all()


def _started() -> "subprocess.Popen[bytes] | None":
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Where Python is embedded in another program, sys.executable is that program.
    if cores < 2 or not Path(sys.executable or "").name.lower().startswith("python"):
        return None
    # Not multiprocessing, which on Windows would run the caller's script again. With -P and this path the process
    # imports what this one does, and nothing from the current folder, which may be someone else's.
    path = [str(Path(entry).resolve()) for entry in sys.path]
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    return None


def _send(pipe: IO[bytes] | None, order: bytes) -> None:
    assert pipe
    pipe.write(order)
    pipe.flush()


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
        self._sent: dict[str, bytes] = {}

    def fetch(self, kind: str, key: object, make: Callable[[], bytes]) -> bytes:
        name = entry_name(kind, key)
        if name not in self._sent:
            content = self._sent[name] = make()
            self._pipe.write(_HEADER.pack(len(name), len(content)) + name.encode() + content)
            self._pipe.flush()
        return self._sent[name]


def main() -> None:
    gc.disable()
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr
    pipe.write(__name__.encode())
    from kcreport.pipeline import ahead

    cache = _SendingCache(pipe)
    with suppress(EOFError):
        while True:
            task, arguments = pickle.load(sys.stdin.buffer)
            getattr(ahead, task)(cache, *arguments)
    # An orderly end would go through every object, and keep the memory from the first process meanwhile.
    os._exit(0)
