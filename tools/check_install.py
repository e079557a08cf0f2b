"""Installs kcreport as a user would, into a clean environment, and builds a sample from another directory.

python tools/check_install.py             from a wheel, with the libraries of constraints.txt
python tools/check_install.py --lowest    with the lowest version of each library that pyproject.toml allows
python tools/check_install.py --git       from this repository's git URL, so only what is committed
"""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = "euramet-m-p-s9"
# The parts that a build from the command line leaves out.
_REST_OF_THE_LIBRARIES = """
import pathlib, kcreport, kcreport.workbench.app as workbench, xlrd
assert pathlib.Path(workbench.__file__).with_name('templates').joinpath('shell.html').is_file()
assert len(kcreport.evaluate("copy").doe) == 168
"""


def install(work: Path, python: Path, run: Callable[..., None]) -> None:
    uv = [sys.executable, "-m", "uv", "--quiet"]
    run(*uv, "venv", "--python", sys.executable, work / "venv")
    if "--git" in sys.argv:
        source = f"git+{ROOT.as_uri()}"
    else:
        run(*uv, "build", "--wheel", "--python", sys.executable, "--out-dir", work, ROOT)
        source = str(next(work.glob("*.whl")))
    pip = [*uv, "pip", "install", "--python", python]
    if "--lowest" in sys.argv:
        # Only what is named in a file of requirements counts as direct.
        run(*pip, "--resolution", "lowest-direct", "--requirements", ROOT / "pyproject.toml", source)
    else:
        run(*pip, "--constraints", ROOT / "constraints.txt", source)


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)
        scripts = work / "venv" / ("Scripts" if os.name == "nt" else "bin")
        python = scripts / ("python.exe" if os.name == "nt" else "python")

        def run(*command: object) -> None:
            environment = {**os.environ, "KCREPORT_CACHE": str(work / "cache")}
            subprocess.run([str(part) for part in command], cwd=work, env=environment, check=True)

        install(work, python, run)
        run(scripts / "kcreport", "init", "copy", "--sample", SAMPLE)
        run(scripts / "kcreport", "build", "copy", "--strict", "--format", "html,pdf,docx,xlsx,data", "--locale", "de")
        built = work / "copy" / "build"
        if not (built / "report.pdf").read_bytes().startswith(b"%PDF"):
            sys.exit("The installed kcreport wrote no PDF.")
        if not re.search(r"168\sErgebnissen stimmen\s163", (built / "report.html").read_text(encoding="utf-8")):
            sys.exit("The installed kcreport's report lacks the published verdict, in German.")
        run(scripts / "kcreport", "build", "copy", "--strict", "--format", "pdf", "--engine", "typst")
        run(python, "-c", _REST_OF_THE_LIBRARIES)
    print("The installed kcreport builds the sample.", *sys.argv[1:])


if __name__ == "__main__":
    main()
