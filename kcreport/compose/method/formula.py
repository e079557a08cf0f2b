"""A pilot's formula as an equation."""

import re
from collections.abc import Mapping
from decimal import Decimal

from kcreport.compose.method.writer import MethodWriter
from kcreport.evaluation.formula import Formula, Operation, parsed
from kcreport.model.document import Equation
from kcreport.settings.method import Fit

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega"
)


def fit_equation(w: MethodWriter, fit: Fit) -> Equation:
    symbols = {axis.column: axis.symbol for axis in w.evaluation.axes if axis.symbol}
    left = w.equation("fit", "X")
    return Equation(f"{left.tex} = {_tex(w, parsed(fit.formula), symbols)}", left.label)


def _tex(w: MethodWriter, formula: Formula, symbols: Mapping[str, str]) -> str:
    if isinstance(formula, Decimal):
        return _number(w, formula)
    if isinstance(formula, str):
        return f"{{{symbols[formula]}}}" if formula in symbols else _name(formula)
    first, *rest = [_tex(w, operand, symbols) for operand in formula.operands]
    match formula.sign:
        case "()":
            return rf"\left({first}\right)"
        case "minus":
            return f"-{first}"
        case "sqrt":
            return rf"\sqrt{{{first}}}"
        case "exp" | "ln":
            return rf"\{formula.sign}\left({first}\right)"
        case "^":
            plain = isinstance(formula.operands[0], Operation) or "^" not in first
            return f"{{{first if plain else f'({first})'}}}^{{{rest[0]}}}"
        case "*":
            return rf"{first} \cdot {rest[0]}"
    return f"{first} {formula.sign} {rest[0]}"


def _number(w: MethodWriter, number: Decimal) -> str:
    power = number.adjusted()
    if -4 < power < 6 or not number:
        return w.tex_number(number)
    digits = number.as_tuple().digits
    mantissa = Decimal((0, digits, 1 - len(digits)))
    return f"10^{{{power}}}" if mantissa == 1 else rf"\left({w.tex_number(mantissa)} \times 10^{{{power}}}\right)"


def _name(name: str) -> str:
    """ "A0" is A with the subscript 0, and "lambda" is λ."""
    stem, subscript = re.split(r"_|(?=[0-9])|$", name, maxsplit=1)
    letters = rf"\{stem}" if _GREEK.fullmatch(stem) else stem if len(stem) == 1 else rf"\mathit{{{stem or '?'}}}"
    subscript = subscript.replace("_", ",")
    return rf"{letters}_\mathrm{{{subscript}}}" if subscript else letters
