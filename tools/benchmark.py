"""Times whole processes in turn, and prints each median as a ratio to a plain WeasyPrint script.

    python tools/benchmark.py PATH/plain_report.py [--rounds 5] [--rows typst,typst-edit]

Needs a Unix, for the peak memory of a child process. On Linux the memory of its own children is added.
"""

import argparse
import json
import os
import random
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count, product
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode, urljoin

from kcreport.evaluation import evaluate
from kcreport.folder import Folder
from kcreport.read import read_comparison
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

_K25_SETTINGS = """\
format = 1
id = "CCQM-K25"
title = "PCB 28 in sediment"
pilot = "NIST"
measurand = { name = "Mass fraction", unit = "ng/g" }
reference = { method = "hierarchical-bayes", sensitivity = false }
"""
# As the manual of the NIST Consensus Builder (2020) gives them.
_K25_RESULTS = """\
lab,value,u,dof
IRMM,34.3,1.03,60
KRISS,32.9,0.69,4
NARL,34.53,0.83,18
NIST,32.42,0.29,2
NMIJ,31.9,0.4,13
NRC,35.8,0.38,60
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float = 0
    cpu_seconds: float = 0


Job = Callable[[], Cost]


class Row(NamedTuple):
    title: str
    # Makes the job. It is given a path that does not exist yet, and a stack for what must be closed at the end.
    prepare: Callable[[Path, ExitStack], Job]


def process(*command: object) -> Cost:
    start, ended, together = time.perf_counter(), threading.Event(), [0]
    child = subprocess.Popen([str(part) for part in command], stdout=subprocess.DEVNULL)

    def watch() -> None:
        while not ended.wait(0.05):
            together.append(resident_bytes(child.pid))

    threading.Thread(target=watch, daemon=True).start()
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    ended.set()
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"failed: {command}")
    # A child starts with this process's peak, so only a higher one is its own.
    is_own = usage.ru_maxrss > resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    largest = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) if is_own else 0
    return Cost(seconds, max(largest, *together) / 1e6, usage.ru_utime + usage.ru_stime)


def resident_bytes(pid: int) -> int:
    """Of a process and its children together, where the system tells."""
    with suppress(OSError):
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return own + sum(resident_bytes(int(child)) for child in children)
    return 0


def sample(folder: Path) -> Path:
    return Path(shutil.copytree(SAMPLES / "euramet-m-p-s9", folder))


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


def spectrum(folder: Path) -> Path:
    """By the weighted mean, the default method."""
    settings = constructed(folder, 8, 400) / "comparison.toml"
    settings.write_text(_SETTINGS.replace("monte-carlo-median", "weighted-mean"))
    return folder


def petals(folder: Path, labs: int, points: int, artefacts: int) -> Path:
    """Each laboratory measures one artefact, and the first two measure them all."""
    draw = random.Random(1)
    rows = ["lab,petal,pressure,value,u"]
    for lab, petal, point in product(range(1, labs + 1), range(artefacts), range(points)):
        if lab <= 2 or lab % artefacts == petal:
            rows.append(f"Lab {lab},P{petal},{50 * point},{draw.gauss(petal + 0.05 * point, 0.02):.3f},0.020")
    settings = _SETTINGS.replace("monte-carlo-median", "least-squares").replace(
        "axis = [", 'axis = [{ column = "petal" }, '
    )
    folder.mkdir()
    (folder / "comparison.toml").write_text(settings + 'least_squares = { artefact = "petal", r = 0.5 }\n')
    (folder / "results.csv").write_text("\n".join(rows) + "\n")
    return folder


def family(folder: Path) -> Path:
    """The 14 × 12 results, linked to a parent of 12 laboratories, beside three earlier comparisons of 6."""
    draw, settings = random.Random(2), constructed(folder, 14, 12) / "comparison.toml"
    members = {"P": range(1, 13), "A": [1, *range(21, 26)], "B": [2, *range(31, 36)], "C": [3, *range(41, 46)]}
    rows = ["comparison,lab,pressure,d,u"]
    for point in range(12):
        d = {lab: f"{draw.gauss(0, 0.02):.3f}" for labs in members.values() for lab in labs}
        for name, labs in members.items():
            rows += [f"{name},Lab {lab},{50 * point},{d[lab]},{0.02 if lab < 20 else 0.04}" for lab in labs]
    (folder / "family.csv").write_text("\n".join(rows) + "\n")
    link = 'comparison = "P"\nfile = "family.csv"\nlabs = ["Lab 1", "Lab 2"]\nmethod = "weighted-mean-of-differences"'
    earlier = (f'[[link.earlier]]\ncomparison = "{name}"\nlabs = ["Lab {members[name][0]}"]' for name in "ABC")
    settings.write_text("\n".join([_SETTINGS.replace("monte-carlo-median", "link"), "[link]", link, *earlier]))
    return folder


def edit(folder: Path) -> str:
    word = f"Edit{next(_EDITS)}x"
    with (folder / "text" / "conclusions.md").open("a", encoding="utf-8") as prose:
        prose.write(f"\n{word}.\n")
    return word


def cold(folder: Path, engine: str = "auto") -> Job:
    """Where the plain script runs, "auto" is WeasyPrint."""
    return partial(process, *KCREPORT, "build", folder, "--no-cache", "--engine", engine)


def rebuilt(folder: Path, *options: str) -> Job:
    def job() -> Cost:
        edit(folder)
        return process(*KCREPORT, "build", folder, *options)

    # The first run fills the cache.
    job()
    return job


@contextmanager
def started(*arguments: str | Path) -> Iterator[str]:
    """Runs a command with a server, and gives the address that it prints."""
    command = [*KCREPORT, *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            assert server.stdout
            yield next(found[0] for line in server.stdout if (found := re.search(r"http://127\.0\.0\.1:\S+", line)))
        finally:
            server.terminate()


def fetched(address: str, form: dict[str, str] | None = None) -> bytes:
    origin = {"Origin": urljoin(address, "/").rstrip("/")}
    request = urllib.request.Request(address, urlencode(form).encode() if form else None, origin)
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
        return bytes(response.read())


def served(folder: Path, stack: ExitStack) -> Job:
    """Times from the save until the preview's page holds the edit."""
    address = stack.enter_context(started("serve", folder))

    def job() -> Cost:
        start, word = time.perf_counter(), edit(folder).encode()
        while word not in fetched(address):
            if time.perf_counter() - start > 60:
                sys.exit("the preview did not show the edit")
            time.sleep(0.02)
        return Cost(time.perf_counter() - start)

    job()
    return job


def typed(folder: Path, stack: ExitStack) -> Job:
    """Times from the request of the workbench's editor until the preview holds the edit."""
    address = stack.enter_context(started("open", folder, "--no-browser"))

    def job() -> Cost:
        start, word = time.perf_counter(), f"Edit{next(_EDITS)}x"
        reply = json.loads(fetched(f"{address}try-text", {"file": "text/conclusions.md", "text": word}))
        while "job" in reply:
            reply = json.loads(fetched(f"{address}job", {"job": reply["job"]}))
        if word.encode() not in fetched(urljoin(address, reply["preview"])):
            sys.exit("the preview did not show the edit")
        return Cost(time.perf_counter() - start)

    job()
    return job


def hierarchical(folder: Path) -> Job:
    """One evaluation within this process, with all its degrees of equivalence and pairs."""
    folder.mkdir()
    (folder / "comparison.toml").write_text(_K25_SETTINGS)
    (folder / "results.csv").write_text(_K25_RESULTS)
    comparison = read_comparison(Folder(folder))

    def job() -> Cost:
        start = time.perf_counter()
        evaluate(comparison)
        return Cost(time.perf_counter() - start)

    # The first run imports the libraries.
    job()
    return job


ROWS = {
    "weasyprint": Row("sample: HTML, PDF and data, no cache, WeasyPrint", lambda path, _: cold(sample(path))),
    "typst": Row("the same with Typst", lambda path, _: cold(sample(path), "typst")),
    "typst-edit": Row(
        "HTML and PDF after an edit to the prose, Typst",
        lambda path, _: rebuilt(sample(path), "--format", "html,pdf", "--engine", "typst"),
    ),
    "html-edit": Row("HTML after an edit to the prose", lambda path, _: rebuilt(sample(path), "--format", "html")),
    "serve": Row("the same edit under serve", lambda path, stack: served(sample(path), stack)),
    "workbench": Row("the same edit in the workbench", lambda path, stack: typed(sample(path), stack)),
    "bayes": Row("one hierarchical evaluation of CCQM-K25, once imported", lambda path, _: hierarchical(path)),
    "help": Row("--help", lambda *_: partial(process, *KCREPORT, "--help")),
    "14x12": Row("14 laboratories × 12 points", lambda path, _: cold(constructed(path, 14, 12))),
    "petals": Row("the same in 3 petals, by least squares", lambda path, _: cold(petals(path, 14, 12, 3))),
    "30x25": Row("30 laboratories × 25 points", lambda path, _: cold(constructed(path, 30, 25))),
    "8x400": Row("a spectrum: 8 laboratories × 400 points", lambda path, _: cold(spectrum(path))),
    "family": Row("a family: 14 × 12, beside 30 results of four comparisons", lambda path, _: cold(family(path))),
}
# Rows whose target is a multiple of another row.
COMPARED = {"30x25": "14x12", "8x400": "14x12"}


def measured(rows: dict[str, Row], rounds: int) -> dict[str, Cost]:
    """The median times, and the highest memory."""
    with tempfile.TemporaryDirectory() as directory, ExitStack() as stack:
        os.environ["KCREPORT_CACHE"] = str(Path(directory) / "cache")
        jobs = [row.prepare(Path(directory) / name, stack) for name, row in rows.items()]
        runs = [[job() for job in jobs] for _ in range(rounds)]
    costs = {}
    for name, own in zip(rows, zip(*runs, strict=True), strict=True):
        seconds, megabytes, cpu_seconds = zip(*own, strict=True)
        costs[name] = Cost(statistics.median(seconds), max(megabytes), statistics.median(cpu_seconds))
    return costs


def report(rows: dict[str, Row], costs: dict[str, Cost]) -> None:
    print("| work | median / s | ratio to the plain script | CPU / s | peak memory / MB |\n|---|---|---|---|---|")
    for name, cost in costs.items():
        ratio = f"{cost.seconds / costs['plain'].seconds:.3f}" if "plain" in costs else ""
        used = f"{cost.cpu_seconds:.2f} | {cost.megabytes:.0f}" if cost.megabytes else " | "
        print(f"| {rows[name].title} | {cost.seconds:.2f} | {ratio} | {used} |")
    for name, other in COMPARED.items():
        if name in costs and other in costs:
            factor = costs[name].seconds / costs[other].seconds
            print(f"\n{rows[name].title} takes {factor:.1f} times as long as {rows[other].title}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "baseline", type=Path, nargs="?", help="the plain script, run as SCRIPT OUT_FOLDER; without it, no ratios"
    )
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--rows", default=",".join(ROWS), help="with commas between them; by default %(default)s")
    arguments = parser.parse_args()
    names = arguments.rows.split(",")
    if unknown := [name for name in names if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}; choose from {', '.join(ROWS)}")
    plain = Row("plain script", lambda path, _: partial(process, sys.executable, arguments.baseline, path))
    rows = ({"plain": plain} if arguments.baseline else {}) | {name: ROWS[name] for name in names}
    report(rows, measured(rows, arguments.rounds))


if __name__ == "__main__":
    main()
