"""Times whole processes in turn, and prints each median as a ratio to a plain WeasyPrint script.

    python tools/benchmark.py PATH/plain_report.py [--rounds 5]

Needs a Unix, for the peak memory of a child process.
"""

import argparse
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from kcreport.resources import SAMPLES

KCREPORT = [sys.executable, "-m", "kcreport"]
_EDITS = count()

_SETTINGS = """\
format = 1
id = "BENCHMARK"
title = "A constructed comparison"
pilot = "Lab 1"
measurand = { name = "Deviation", unit = "hPa" }
axis = [{ column = "pressure", unit = "hPa" }]
reference = { method = "monte-carlo-median" }
stability = { u = 0.005 }
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0


def process(*command: object) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"failed: {command}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6)


def constructed(folder: Path, labs: int, points: int) -> Path:
    draw = random.Random(1)
    rows = ["lab,pressure,value,u"]
    for lab in range(1, labs + 1):
        u = draw.uniform(0.01, 0.04)
        rows += [f"Lab {lab},{50 * point},{draw.gauss(0.05 * point, u):.3f},{u:.3f}" for point in range(points)]
    folder.mkdir()
    (folder / "comparison.toml").write_text(_SETTINGS)
    (folder / "results.csv").write_text("\n".join(rows) + "\n")
    return folder


def edit(folder: Path) -> str:
    word = f"Edit{next(_EDITS)}x"
    with (folder / "text" / "conclusions.md").open("a", encoding="utf-8") as prose:
        prose.write(f"\n{word}.\n")
    return word


def rebuilt(folder: Path) -> Cost:
    edit(folder)
    return process(*KCREPORT, "build", folder, "--format", "html")


@contextmanager
def serving(folder: Path) -> Iterator[Callable[[], Cost]]:
    """Gives a job that times from the save until the preview's page holds the edit."""
    command = [*KCREPORT, "serve", str(folder), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            assert server.stdout
            address = next(found[0] for line in server.stdout if (found := re.search(r"http://127\.0\.0\.1:\d+", line)))
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

            def job() -> Cost:
                start, word = time.perf_counter(), edit(folder).encode()
                while word not in direct.open(address, timeout=60).read():
                    if time.perf_counter() - start > 60:
                        sys.exit("the preview did not show the edit")
                    time.sleep(0.02)
                return Cost(time.perf_counter() - start)

            job()
            yield job
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "baseline", type=Path, nargs="?", help="the plain script, run as SCRIPT OUT_FOLDER; without it, no ratios"
    )
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)
        os.environ["KCREPORT_CACHE"] = str(work / "cache")
        cold, warm, served = (
            shutil.copytree(SAMPLES / "euramet-m-p-s9", work / name) for name in ("cold", "warm", "served")
        )
        rebuilt(warm)
        uncached = partial(process, *KCREPORT, "build", "--no-cache")
        with serving(served) as previewed:
            jobs: dict[str, Callable[[], Cost]] = {
                "plain script": partial(process, sys.executable, arguments.baseline, work / "plain"),
                "sample: HTML, PDF and data, no cache": partial(uncached, cold),
                "HTML after an edit to the prose": partial(rebuilt, warm),
                "the same edit under serve": previewed,
                "--help": partial(process, *KCREPORT, "--help"),
                "14 laboratories × 12 points": partial(uncached, constructed(work / "small", 14, 12)),
                "30 laboratories × 25 points": partial(uncached, constructed(work / "large", 30, 25)),
            }
            if not arguments.baseline:
                del jobs["plain script"]
            rounds = [[job() for job in jobs.values()] for _ in range(arguments.rounds)]
    medians = [statistics.median(cost.seconds for cost in costs) for costs in zip(*rounds, strict=True)]
    print("| work | median / s | ratio to the plain script | peak memory / MB |\n|---|---|---|---|")
    for name, median, costs in zip(jobs, medians, zip(*rounds, strict=True), strict=True):
        memory = max(cost.megabytes for cost in costs)
        ratio = f"{median / medians[0]:.3f}" if arguments.baseline else ""
        print(f"| {name} | {median:.2f} | {ratio} | {f'{memory:.0f}' if memory else ''} |")
    print(f"\n30 × 25 takes {medians[-1] / medians[-2]:.1f} times as long as 14 × 12.")


if __name__ == "__main__":
    main()
