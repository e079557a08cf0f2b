"""NumPy and SciPy's special functions, loaded when they are first used.

A report reads the records of the methods. With these two names it can do so without loading either library.
"""

import importlib
from typing import TYPE_CHECKING, Any, TypeAlias

__all__ = ["Floats", "Positions", "np", "special"]


class _LateModule:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        found = getattr(importlib.import_module(self._module), name)
        setattr(self, name, found)
        return found


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray
    from scipy import special

    Floats: TypeAlias = NDArray[np.float64]
    Positions: TypeAlias = NDArray[np.intp]
else:
    np, special = _LateModule("numpy"), _LateModule("scipy.special")
    Floats = Positions = Any
