"""kcreport compiles the results of a measurement comparison into its report.

`load`, `evaluate` and `build` are the Python API. Everything in the subpackages is internal.
"""

from typing import TYPE_CHECKING

from kcreport.version import __version__

if TYPE_CHECKING:
    from kcreport.api import Comparison, Evaluation, InputError, InputWarning, build, evaluate, load

__all__ = ["Comparison", "Evaluation", "InputError", "InputWarning", "__version__", "build", "evaluate", "load"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # The API is imported on first use, so that the command line starts at once.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from kcreport import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted(__all__)
