"""Whether the system libraries that WeasyPrint needs are there, and how to get them."""

import contextlib
import io
import platform
import sys
import warnings
from importlib import import_module

from kcreport.diagnostics import Diagnostic

_DEBIAN = "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
_LINUX = {
    "debian": _DEBIAN,
    "ubuntu": _DEBIAN,
    "fedora": "sudo dnf install pango",
    "rhel": "sudo dnf install pango",
    "suse": "sudo zypper install libpango-1_0-0 libharfbuzz-subset0",
    "arch": "sudo pacman -S pango",
    "alpine": "apk add pango harfbuzz-subset",
}


def pango_fault() -> Diagnostic | None:
    try:
        # WeasyPrint prints advice of its own, and warns of system fonts that kcreport has no use for.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import_module("weasyprint")
    except (OSError, AttributeError):  # The second is a Pango too old to have all the functions.
        return Diagnostic(
            None,
            "the PDF needs the system library Pango, which is missing or cannot be loaded",
            f"{installation(sys.platform)}; or use --engine typst, which needs no system library",
        )
    return None


def installation(system: str) -> str:
    if system == "win32":
        return 'install MSYS2 (msys2.org), and in its UCRT64 shell run "pacman -S mingw-w64-ucrt-x86_64-pango"'
    if system == "darwin":
        return (
            'run "brew install pango", and if it is still not found, '
            '"export DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib"'
        )
    kin: list[str] = []
    with contextlib.suppress(OSError):
        release = platform.freedesktop_os_release()
        kin = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split()
    command = next((_LINUX[name] for name in kin if name in _LINUX), None)
    return f'run "{command}"' if command else "install your system's package of Pango"
