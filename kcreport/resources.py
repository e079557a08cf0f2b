"""Where the templates, styles and samples are: inside the package once installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

TEMPLATES = _DATA / "templates"
STYLES = _DATA / "styles"
SAMPLES = _DATA / "samples"


def estimator_names() -> tuple[str, ...]:
    """The methods of the reference value, from the names of their files. None of them is imported."""
    files = (_PACKAGE / "evaluation" / "methods").glob("[a-z]*.py")
    return tuple(sorted(file.stem.replace("_", "-") for file in files))
