"""What every renderer is given beside the document."""

from dataclasses import dataclass

from kcreport.cache import Cache
from kcreport.diagnostics import Diagnostics
from kcreport.folder import Folder


@dataclass(frozen=True, slots=True)
class Context:
    folder: Folder
    cache: Cache
    diagnostics: Diagnostics
