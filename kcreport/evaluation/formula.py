"""Arithmetic that a pilot has typed, on Decimals. It is parsed here, and never handed to Python."""

import re
from collections.abc import Callable, Mapping
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from typing import NamedTuple, TypeAlias

_CONTEXT = Context(prec=50, Emin=-200, Emax=100, traps=[DivisionByZero, InvalidOperation, Overflow])
_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?|[^\W\d]\w*|\*\*|\S")
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "−": "-"}
_DEEPEST = 30
FUNCTIONS = ("sqrt", "exp", "ln")
_OPERATIONS: Mapping[str, Callable[..., Decimal]] = {
    "+": _CONTEXT.add,
    "-": _CONTEXT.subtract,
    "*": _CONTEXT.multiply,
    "/": _CONTEXT.divide,
    "^": _CONTEXT.power,
    "minus": _CONTEXT.minus,
    "()": _CONTEXT.plus,
    "sqrt": _CONTEXT.sqrt,
    "exp": _CONTEXT.exp,
    "ln": _CONTEXT.ln,
}


class Operation(NamedTuple):
    sign: str
    operands: tuple["Formula", ...]


# A number, a name or an operation.
Formula: TypeAlias = Decimal | str | Operation


class FormulaError(ValueError):
    pass


def parsed(text: str) -> Formula:
    parser = _Parser([_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)])
    formula = parser.sum(0)
    if parser.tokens:
        raise FormulaError(f'"{parser.tokens[0]}" is not expected there')
    return formula


def names(formula: Formula) -> list[str]:
    if isinstance(formula, Operation):
        return list(dict.fromkeys([name for operand in formula.operands for name in names(operand)]))
    return [formula] if isinstance(formula, str) else []


def value_of(formula: Formula, known: Mapping[str, Decimal]) -> Decimal:
    """Raises `ArithmeticError` where it has no finite value."""
    if not isinstance(formula, Operation):
        return known[formula] if isinstance(formula, str) else formula
    value = _OPERATIONS[formula.sign](*[value_of(operand, known) for operand in formula.operands])
    if not value.is_finite():
        raise ArithmeticError
    return value


class _Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens

    def _taken(self, *signs: str) -> str | None:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in signs else None

    def sum(self, depth: int) -> Formula:
        formula = self._product(depth)
        while sign := self._taken("+", "-"):
            formula = Operation(sign, (formula, self._product(depth)))
        return formula

    def _product(self, depth: int) -> Formula:
        formula = self._power(depth)
        while sign := self._taken("*", "/"):
            formula = Operation(sign, (formula, self._power(depth)))
        return formula

    def _power(self, depth: int) -> Formula:
        if depth > _DEEPEST:
            raise FormulaError("it is nested too deeply")
        if sign := self._taken("+", "-"):
            operand = self._power(depth + 1)
            return Operation("minus", (operand,)) if sign == "-" else operand
        base = self._atom(depth)
        return Operation("^", (base, self._power(depth + 1))) if self._taken("^") else base

    def _atom(self, depth: int) -> Formula:
        if not self.tokens:
            raise FormulaError("it ends too early")
        token = self.tokens.pop(0)
        if token == "(" or (token in FUNCTIONS and self._taken("(")):
            inner = self.sum(depth + 1)
            if not self._taken(")"):
                raise FormulaError("a bracket is not closed")
            return Operation("()" if token == "(" else token, (inner,))
        if re.match(r"\.?[0-9]", token):
            return Decimal(token)
        if not re.match(r"[^\W\d]", token):
            raise FormulaError(f'"{token}" is not expected there')
        return token
