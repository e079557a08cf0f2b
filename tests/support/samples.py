"""The samples, compiled once for all tests."""

from functools import cache

from kcreport.folder import Folder
from kcreport.pipeline.compile import compile_report
from kcreport.pipeline.options import DEFAULT_FORMATS, Options
from kcreport.resources import SAMPLES

NAMES = sorted(path.parent.name for path in SAMPLES.glob("*/comparison.toml"))


@cache
def compiled_sample(name, formats=DEFAULT_FORMATS, locale=None):
    return compile_report(Folder(SAMPLES / name), Options(formats=formats, locale=locale))
