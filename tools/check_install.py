"""Installs kcreport as a user would, into a clean environment, and builds a sample from another directory.

python tools/check_install.py          from a wheel
python tools/check_install.py --git    from this repository's git URL, so only what is committed
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLE = "euramet-m-p-s9"


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        work = Path(directory)

        def run(*command: object) -> None:
            environment = {**os.environ, "KCREPORT_CACHE": str(work / "cache")}
            subprocess.run([str(part) for part in command], cwd=work, env=environment, check=True)

        if "--git" in sys.argv:
            source = f"git+{ROOT.as_uri()}"
        else:
            run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", work, ROOT)
            source = str(next(work.glob("*.whl")))
        venv.create(work / "venv", with_pip=True)
        scripts = work / "venv" / ("Scripts" if os.name == "nt" else "bin")
        run(
            scripts / "python",
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-compile",
            "-c",
            ROOT / "constraints.txt",
            source,
        )
        run(scripts / "kcreport", "init", "copy", "--sample", SAMPLE)
        run(scripts / "kcreport", "build", "copy", "--strict", "--format", "html,pdf,docx,xlsx,data", "--locale", "de")
        built = work / "copy" / "build"
        if not (built / "report.pdf").read_bytes().startswith(b"%PDF"):
            sys.exit("The installed kcreport wrote no PDF.")
        if "163 der 168" not in (built / "report.html").read_text(encoding="utf-8"):
            sys.exit("The installed kcreport's report lacks the published verdict, in German.")
    print(f"Installed from {'git' if '--git' in sys.argv else 'the wheel'}, kcreport builds the sample.")


if __name__ == "__main__":
    main()
