"""Hands work to a second process, follows its progress, and cancels it."""

import contextlib
import os
import pickle
import queue
import secrets
import subprocess
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from kcreport.diagnostics import Diagnostic

_KEPT_JOBS = 8
# Shorter work is left to finish, as a new process would first have to load its libraries.
_PATIENCE_SECONDS = 10


@dataclass
class Job:
    title: str
    # Of a module of work/. It takes the arguments, and `progress`.
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    # Makes the reply for the page from the function's result.
    present: Callable[[Any], dict[str, Any]]
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    step: str = "Starting"
    state: Literal["waiting", "running", "done", "failed", "cancelled"] = "waiting"
    # The function's result, or the faults of a job that failed.
    outcome: Any = None
    started: float = 0
    ended: threading.Event = field(default_factory=threading.Event)

    def end(self, state: Literal["done", "failed", "cancelled"], outcome: Any = None) -> None:
        if not self.ended.is_set():
            self.state, self.outcome = state, outcome
            self.ended.set()


class Worker:
    """Runs one job at a time. Its process starts with the first job, and anew after a job was cancelled."""

    def __init__(self) -> None:
        self.jobs: OrderedDict[str, Job] = OrderedDict()
        self._waiting: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.RLock()
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    @property
    def unfinished(self) -> list[Job]:
        with self._lock:
            return [job for job in self.jobs.values() if not job.ended.is_set()]

    def start(self, job: Job) -> None:
        """The job takes the place of earlier ones, whose outcome would be out of date."""
        with self._lock:
            for earlier in self.unfinished:
                if earlier.state == "waiting" or time.monotonic() - earlier.started > _PATIENCE_SECONDS:
                    self.cancel(earlier)
            self.jobs[job.id] = job
            for old in list(self.jobs.values())[:-_KEPT_JOBS]:
                if old.ended.is_set():
                    del self.jobs[old.id]
        self._waiting.put(job)

    def cancel(self, job: Job) -> None:
        """The pipeline writes a version whole or not at all, so its process may be ended at any moment."""
        with self._lock:
            if job.state == "running" and self._process:
                self._process.kill()
                self._process.wait()
            job.end("cancelled")

    def close(self) -> None:
        for job in self.unfinished:
            self.cancel(job)
        self._waiting.put(None)
        self._thread.join(5)

    def _work(self) -> None:
        while job := self._waiting.get():
            try:
                self._run(job)
            except (EOFError, OSError, pickle.PickleError):
                with self._lock:
                    self._stop_process()
                    job.end("failed", (Diagnostic(None, "the computation ended unexpectedly", "try again"),))
        self._stop_process()

    def _run(self, job: Job) -> None:
        with self._lock:
            if job.ended.is_set():
                return
            if self._process is None or self._process.poll() is not None:
                self._stop_process()
                self._process = _new_process()
            process, job.state, job.started = self._process, "running", time.monotonic()
        assert process.stdin and process.stdout
        process.stdin.write(pickle.dumps((job.function, job.arguments)))
        process.stdin.flush()
        while (message := pickle.load(process.stdout))[0] == "step":
            job.step = message[1]
        with self._lock:
            job.end(*message)

    def _stop_process(self) -> None:
        if self._process:
            self._process.kill()
            with contextlib.suppress(OSError, ValueError):
                self._process.communicate()
            self._process = None


def _new_process() -> subprocess.Popen[bytes]:
    # With -P and this path it imports what this process does, and nothing from the current folder.
    path = os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path)
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "kcreport.workbench.work.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path},
    )
