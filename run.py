"""Sets kcreport up in .venv, if that is still to do, and then runs one job.

python run.py sample      builds samples/euramet-m-p-s9
python run.py test        runs the tests; further arguments go to pytest
python run.py lint        runs ruff and mypy
python run.py ARGUMENTS   runs `kcreport ARGUMENTS`
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def python(*arguments: str, cwd: Path | None = ROOT) -> int:
    return subprocess.run([str(PYTHON), *arguments], cwd=cwd, check=False).returncode


def set_up(extras: str) -> None:
    """Installs again only when the requirements, or the place of the checkout, have changed."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted + extras.encode()).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Setting up .venv; this takes a minute or two.", flush=True)
    if not PYTHON.exists() or python("-c", "import pip"):
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python's venv module is incomplete. On Debian or Ubuntu: sudo apt install python3-venv")
    if python("-m", "pip", "install", "--quiet", "--constraint", "constraints.txt", "--editable", f".{extras}"):
        sys.exit("The packages could not be installed; see pip's message above.")
    # pip does this for the libraries, but not for a package that stays in its checkout.
    python("-m", "compileall", "-q", "kcreport")
    stamp.touch()


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__)
        return 2
    job, rest = arguments[0], arguments[1:]
    set_up("[dev]" if job in ("test", "lint") else "")
    if job == "lint":
        checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",))
        return max(python("-m", *check) for check in checks)
    if job == "test":
        return python("-m", "pytest", "--numprocesses", "auto", "--dist", "loadgroup", *rest)
    if job == "sample":
        return python("-m", "kcreport", "build", "samples/euramet-m-p-s9", *rest)
    return python("-m", "kcreport", *arguments, cwd=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("kcreport needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
