"""Results of slow steps, kept by the digest of everything that they depend on.

The cache lies in the user's own cache folder. In the comparison folder, which may come from someone else,
it could carry numbers that do not follow from the results.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

from kcreport.resources import STYLES

_KEPT_SECONDS = 30 * 24 * 3600
_LIBRARIES = (
    *("fonttools", "latex2mathml", "latexcodec", "matplotlib", "numpy", "pillow", "pybtex", "pydantic", "resvg-py"),
    *("pypandoc-binary", "pypdf", "pypdfium2", "scipy", "typst", "ziafont", "ziamath"),
)


class Cache:
    """Holds bytes only. Without a directory it holds nothing. A damaged entry counts as absent."""

    def __init__(self, directory: Path | None = None) -> None:
        self.directory = directory
        # Is asked for an absent entry by its kind and key, before that is made.
        self.supplier: Callable[[str, object], bytes | None] | None = None
        self.misses = 0

    @classmethod
    def of_user(cls) -> "Cache":
        opened = cls(user_directory())
        opened.prune()
        return opened

    def fetch(self, kind: str, key: object, make: Callable[[], bytes]) -> bytes:
        """`repr(key)` must tell all that `make` depends on, beyond kcreport and its libraries."""
        if self.directory is None:
            return self._made(kind, key, make)
        path = self.directory / entry_name(kind, (code_version(), key))
        with contextlib.suppress(OSError):
            stored = path.read_bytes()
            if stored[:32] == _seal(path, stored[32:]):
                return stored[32:]
        content = self._made(kind, key, make)
        # A cache that cannot be written only makes the next build slower.
        with contextlib.suppress(OSError):
            self.directory.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self.directory, suffix=".kc", delete=False) as file:
                file.write(_seal(path, content) + content)
            Path(file.name).replace(path)
        return content

    def _made(self, kind: str, key: object, make: Callable[[], bytes]) -> bytes:
        self.misses += 1
        supplied = self.supplier(kind, key) if self.supplier else None
        return make() if supplied is None else supplied

    def prune(self) -> None:
        """Entries hold confidential numbers, so none is kept for ever."""
        for path in self.directory.glob("*.kc") if self.directory else ():
            with contextlib.suppress(OSError):
                if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    path.unlink()


def user_directory() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get("KCREPORT_CACHE") or user_cache_path("kcreport", appauthor=False))


def user_cache_holds(kind: str) -> bool:
    return any(user_directory().glob(f"{kind}-*.kc"))


def entry_name(kind: str, key: object) -> str:
    return f"{kind}-{hashlib.sha256(repr(key).encode()).hexdigest()}.kc"


def _seal(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


@cache
def code_version() -> bytes:
    """A digest of kcreport's source and styles, and of the versions of the libraries whose work is kept."""
    from importlib.metadata import version

    digest = hashlib.sha256(repr((sys.version, [version(name) for name in _LIBRARIES])).encode())
    for path in sorted([*Path(__file__).parent.rglob("*.py"), *STYLES.glob("*.*")]):
        digest.update(path.read_bytes())
    return digest.digest()
