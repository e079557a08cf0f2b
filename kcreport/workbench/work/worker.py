"""The second process. It runs one function after another, and stays alive so that its libraries stay loaded."""

import contextlib
import gc
import os
import pickle
import signal
import sys
from typing import Any

from kcreport.serve.preview import faults_of


def main() -> None:
    # Ctrl+C reaches this process too, but it is the workbench that ends it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A build keeps nearly all that it makes, so frequent collections only cost time.
    gc.set_threshold(200_000)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def tell(kind: str, content: Any) -> None:
        answers.write(pickle.dumps((kind, content)))
        answers.flush()

    with contextlib.suppress(EOFError, OSError):
        while True:
            function, arguments = pickle.load(sys.stdin.buffer)
            try:
                outcome = function(*arguments, progress=lambda step: tell("step", step))
            except Exception as error:
                tell("failed", faults_of(error))
            else:
                tell("done", outcome)


if __name__ == "__main__":
    main()
