"""The error model: named inputs, linear combinations of them, and the one propagation of uncertainty.

JCGM 100:2008 (GUM), 5.2.2 for the variances and G.4.1 for the degrees of freedom.
"""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from kcreport.evaluation.arrays import Floats, np

# A variance this far from zero, as a part of the squares that it was summed from, is the noise of a zero.
_NOISE_ABOVE, _NOISE_BELOW = 1e-14, -1e-9
SINGULAR = 1e-10


class Inapplicable(Exception):
    """The method cannot take the results of this point."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message)
        self.hint = hint


class Input(NamedTuple):
    """One source of error, such as a laboratory's result or a drift rate."""

    kind: str
    of: Hashable = None
    # The degrees of freedom of its standard uncertainty.
    dof: float = math.inf


# The error of one quantity: for each input, the sensitivity times the standard uncertainty, with its sign.
Components = Mapping[Input, float]


def summed(terms: Iterable[tuple[float, Components]]) -> dict[Input, float]:
    """The error of a linear combination, from the coefficient and the error of each term."""
    parts: dict[Input, list[float]] = {}
    for coefficient, components in terms:
        for source, amount in components.items():
            parts.setdefault(source, []).append(coefficient * amount)
    return {source: total for source, amounts in parts.items() if (total := math.fsum(amounts))}


def size(components: Components) -> float:
    """The standard uncertainty, where the inputs are known to be independent."""
    return math.hypot(*components.values())


@dataclass(frozen=True)
class Errors:
    """The errors of several quantities: a row of `components` for each, with a column for each input.

    Two of them can be added if the inputs of one begin with those of the other. A single row is added to every row.
    """

    inputs: tuple[Input, ...]
    components: Floats
    # Between the inputs; None if they are independent.
    correlation: Floats | None = None

    @classmethod
    def of(cls, quantities: Sequence[Components]) -> "Errors":
        inputs = dict.fromkeys(source for components in quantities for source in components)
        column = {source: index for index, source in enumerate(inputs)}
        matrix = np.zeros((len(quantities), len(inputs)))
        for row, components in zip(matrix, quantities, strict=True):
            for source, amount in components.items():
                row[column[source]] = amount
        return cls(tuple(inputs), matrix)

    def __len__(self) -> int:
        return len(self.components)

    def __getitem__(self, rows: Sequence[int]) -> "Errors":
        return Errors(self.inputs, self.components[list(rows)], self.correlation)

    def __neg__(self) -> "Errors":
        return Errors(self.inputs, -self.components, self.correlation)

    def __add__(self, other: "Errors") -> "Errors":
        wider = max(self, other, key=lambda errors: len(errors.inputs))
        return Errors(wider.inputs, self._over(wider) + other._over(wider), wider.correlation)

    def __sub__(self, other: "Errors") -> "Errors":
        return self + -other

    def followed_by(self, other: "Errors") -> "Errors":
        wider = max(self, other, key=lambda errors: len(errors.inputs))
        return Errors(wider.inputs, np.concatenate([self._over(wider), other._over(wider)]), wider.correlation)

    def _over(self, wider: "Errors") -> Floats:
        count = len(self.inputs)
        assert wider.inputs[:count] == self.inputs
        if count == len(wider.inputs):
            return self.components
        return np.concatenate([self.components, np.zeros((len(self), len(wider.inputs) - count))], axis=1)

    def combined(self, weights: Floats) -> "Errors":
        """The weighted sum of the quantities; or several sums, for a matrix with a row of weights for each."""
        return Errors(self.inputs, np.atleast_2d(weights) @ self.components, self.correlation)

    def without(self, source_kind: str) -> "Errors":
        kept = [source.kind != source_kind for source in self.inputs]
        return self if all(kept) else replace(self, components=self.components * kept)

    def plus(self, source: Input, variance: float) -> "Errors":
        """With a further, independent input that all the quantities share.

        The variance is negative where a method states less than is propagated. The input then takes that much away.
        """
        if not variance:
            return self
        among = None if variance > 0 else -np.ones((1, 1))
        return self.extended([source], np.full((len(self), 1), math.sqrt(abs(variance))), among=among)

    def plus_each(self, source_kind: str, u: float) -> "Errors":
        """With a further, independent input for each quantity."""
        sources = [Input(source_kind, row) for row in range(len(self))]
        return self.extended(sources, u * np.eye(len(self))) if u else self

    def extended(
        self, sources: Sequence[Input], components: Floats, *, across: Floats | None = None, among: Floats | None = None
    ) -> "Errors":
        """With further inputs. `across` holds their correlations with the present ones, and `among` their own."""
        correlation = None
        if not (self.correlation is None and across is None and among is None):
            count = len(self.inputs)
            correlation = np.eye(count + len(sources))
            correlation[:count, :count] = self.input_correlation
            if across is not None:
                correlation[count:, :count], correlation[:count, count:] = across, across.T
            if among is not None:
                correlation[count:, count:] = among
        return Errors((*self.inputs, *sources), np.concatenate([self.components, components], axis=1), correlation)

    @property
    def input_correlation(self) -> Floats:
        return np.eye(len(self.inputs)) if self.correlation is None else self.correlation

    @cached_property
    def with_inputs(self) -> Floats:
        """The covariance of each quantity with each input, of which the standard uncertainty is 1."""
        return self.components if self.correlation is None else self.components @ self.correlation

    @cached_property
    def covariance(self) -> Floats:
        return self.with_inputs @ self.components.T

    @cached_property
    def variances(self) -> Floats:
        squares = (self.components**2).sum(axis=1)
        if self.correlation is None:
            return np.asarray(squares)
        return without_noise((self.components * self.with_inputs).sum(axis=1), squares)

    @property
    def u(self) -> Floats:
        return np.sqrt(self.variances)

    @property
    def dof(self) -> Floats:
        """By the Welch–Satterthwaite formula. The part of an input in a variance includes its covariances."""
        columns, of_inputs = self._finite_dof()
        return _effective_dof(self.components[:, columns] * self.with_inputs[:, columns], self.variances, of_inputs)

    def between(self) -> Floats:
        """The variance of the difference of every two quantities, as a matrix."""
        own = self.variances + self.variances[:, None]
        variances = own - 2 * self.covariance
        np.fill_diagonal(variances, 0)
        return without_noise(variances, own)

    def dof_between(self, variances: Floats) -> Floats:
        """Those of the differences. `variances` may hold further terms, if they are known exactly."""
        columns, of_inputs = self._finite_dof()
        if not columns:
            return np.full(variances.shape, math.inf)
        components, with_inputs = self.components[:, columns], self.with_inputs[:, columns]
        return np.array(
            [
                _effective_dof((components - components[row]) * (with_inputs - with_inputs[row]), totals, of_inputs)
                for row, totals in enumerate(variances)
            ]
        )

    def _finite_dof(self) -> tuple[list[int], Floats]:
        columns = [index for index, source in enumerate(self.inputs) if source.dof < math.inf]
        return columns, np.array([self.inputs[index].dof for index in columns])


def _effective_dof(parts: Floats, variances: Floats, of_inputs: Floats) -> Floats:
    if not len(of_inputs):
        return np.full(len(variances), math.inf)
    shares = parts / np.where(variances > 0, variances, math.inf)[:, None]
    with np.errstate(divide="ignore", over="ignore"):
        dof = 1 / (shares**2 / of_inputs).sum(axis=1)
    # Among independent inputs this bound holds by itself. Parts that nearly cancel would take the formula to zero.
    return np.asarray(np.maximum(dof, of_inputs.min()))


def without_noise(variances: Floats, scale: Floats) -> Floats:
    """A variance that is really negative is never cut to zero."""
    if (variances < _NOISE_BELOW * scale).any():
        raise Inapplicable(
            "with these correlations an uncertainty would be the root of a negative variance",
            "check the correlation coefficients; through a link, set link.own_covariance = true",
        )
    return np.where(variances > _NOISE_ABOVE * scale, variances, 0.0)


def correlated(errors: Errors, rows: Sequence[int], coefficients: Floats) -> Errors:
    """The same errors, with a matrix of correlation coefficients between some of them.

    These rows must have no input in common. Whatever holds a part of one of them gets its part of the correlation.
    """
    if is_diagonal(coefficients):
        return errors
    directions = errors.components[list(rows)]
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    added = directions.T @ (coefficients - np.eye(len(rows))) @ directions
    return replace(errors, correlation=errors.input_correlation + added)


def identified(errors: Errors, source: Input, row: int) -> Errors:
    """The same errors, in which an input is made of others, as `row` tells, and of an independent rest."""
    column = errors.inputs.index(source)
    correlation = errors.input_correlation.copy()
    correlation[column] = correlation[:, column] = errors.with_inputs[row]
    correlation[column, column] = 1
    return replace(errors, correlation=correlation)


def is_diagonal(matrix: Floats) -> bool:
    return bool(np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()))


def correlations(covariance: Floats) -> Floats:
    u = np.sqrt(covariance.diagonal())
    return covariance / u / u[:, None]


def is_singular(covariance: Floats) -> bool:
    return not is_diagonal(covariance) and bool(np.linalg.eigvalsh(correlations(covariance))[0] < SINGULAR)


def is_possible(coefficients: Floats) -> bool:
    """Whether the correlation coefficients of a matrix can all hold at once."""
    return is_diagonal(coefficients) or bool(np.linalg.eigvalsh(coefficients)[0] >= -SINGULAR)
