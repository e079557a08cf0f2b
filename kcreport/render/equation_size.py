"""An equation that is larger than the page is shrunk. Below three quarters it is hard to read."""

from kcreport.diagnostics import Diagnostics
from kcreport.model.document import Equation

# In em. The style sheet and look.typ give an equation at most 36 by 54 em.
_WIDEST, _TALLEST = 48, 72


def check_size(equation: Equation, width: float, height: float, diagnostics: Diagnostics) -> None:
    """`width` and `height` are in em."""
    if width > _WIDEST:
        hint = r"break it into lines with \begin{aligned} ... \\ ... \end{aligned}"
        diagnostics.warning(equation.place, "this equation is too wide for the page, and is printed very small", hint)
    if height > _TALLEST:
        hint = "write it as several equations"
        diagnostics.warning(equation.place, "this equation is too tall for the page, and is printed very small", hint)
