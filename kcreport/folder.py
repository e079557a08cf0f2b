"""The only way into a comparison folder. The folder may come from someone else, so nothing outside it is read."""

from pathlib import Path

from kcreport.diagnostics import Place, fault


class Folder:
    """Reads files by their name in the folder, and remembers what it read.

    A file is read once, so the digest and an issued version hold exactly the bytes that were used.
    """

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.inputs: dict[str, bytes] = {}

    def path(self, name: str, named_at: Place | None = None) -> Path:
        path = (self.root / name).resolve()
        if not path.is_relative_to(self.root):
            raise fault(
                named_at or Place(name),
                f'"{name}" is outside the comparison folder',
                "copy the file into the folder",
            )
        return path

    def exists(self, name: str) -> bool:
        return (self.root / name).is_file()

    def names(self, pattern: str) -> list[str]:
        """The files that match a glob pattern, in sorted order."""
        found = (path for path in self.root.glob(pattern) if path.is_file())
        return sorted(path.relative_to(self.root).as_posix() for path in found)

    def read_bytes(self, name: str, named_at: Place | None = None) -> bytes:
        """`named_at` is where the pilot asked for the file; a fault is reported there."""
        if name not in self.inputs:
            try:
                self.inputs[name] = self.path(name, named_at).read_bytes()
            except OSError as error:
                raise fault(named_at or Place(name), f'cannot read "{name}": {error.strerror}') from None
        return self.inputs[name]

    def read_text(self, name: str, named_at: Place | None = None) -> str:
        """The decoded text, with "\\n" for line ends."""
        return self.read_bytes(name, named_at).decode("utf-8-sig").replace("\r\n", "\n")
