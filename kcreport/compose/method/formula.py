"""A pilot's formula, and a divisor, as TeX."""

import re
from collections.abc import Mapping
from decimal import Decimal

from kcreport.compose.generated.report_data import ReportData
from kcreport.compose.method.symbol import equation_symbol
from kcreport.evaluation.formula import Formula, Operation, parsed
from kcreport.model.document import Equation
from kcreport.numbers import MINUS, THIN_SPACE
from kcreport.settings.method import Fit
from kcreport.settings.standard import divisor_parts

_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi|chi|psi|omega"
)


def fit_equation(data: ReportData, fit: Fit) -> Equation:
    symbols = {axis.column: axis.symbol for axis in data.axes if axis.symbol}
    return Equation(f"{equation_symbol(data)} = {_tex(data, parsed(fit.formula), symbols)}", "eq:fit")


def divisor_tex(data: ReportData, divisor: str | Decimal) -> str:
    factor, radicand = divisor_parts(divisor)
    root = rf"\sqrt{{{_digits(data, radicand)}}}" if radicand != 1 else ""
    return root if root and factor == 1 else _digits(data, factor) + root


def _digits(data: ReportData, number: Decimal) -> str:
    return data.setting(number).replace(",", "{,}").replace(THIN_SPACE, r"\,").replace(MINUS, "-")


def _tex(data: ReportData, formula: Formula, symbols: Mapping[str, str]) -> str:
    if isinstance(formula, Decimal):
        return _number(data, formula)
    if isinstance(formula, str):
        return f"{{{symbols[formula]}}}" if formula in symbols else _name(formula)
    first, *rest = [_tex(data, operand, symbols) for operand in formula.operands]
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


def _number(data: ReportData, number: Decimal) -> str:
    power = number.adjusted()
    if -4 < power < 6 or not number:
        return _digits(data, number)
    digits = number.as_tuple().digits
    mantissa = Decimal((0, digits, 1 - len(digits)))
    return f"10^{{{power}}}" if mantissa == 1 else rf"\left({_digits(data, mantissa)} \times 10^{{{power}}}\right)"


def _name(name: str) -> str:
    """ "A0" is A with the subscript 0, and "lambda" is λ."""
    stem, subscript = re.split(r"_|(?=[0-9])|$", name, maxsplit=1)
    letters = rf"\{stem}" if _GREEK.fullmatch(stem) else stem if len(stem) == 1 else rf"\mathit{{{stem or '?'}}}"
    subscript = subscript.replace("_", ",")
    return rf"{letters}_\mathrm{{{subscript}}}" if subscript else letters
