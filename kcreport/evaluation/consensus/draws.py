"""Seeded trials, in chunks that bound the memory."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from kcreport.evaluation.consensus.results import IndependentResults

# It is part of the methods: another size gives other draws.
_CHUNK = 10_000


def generator(seed: Sequence[int]) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(list(seed))))


def chunk_sizes(trials: int) -> Iterator[int]:
    chunks = math.ceil(trials / _CHUNK)
    return ((trials + chunk) // chunks for chunk in range(chunks))


def in_drawing_order(results: IndependentResults, members: Sequence[int]) -> list[int]:
    """An order that the order of the rows does not decide."""
    return sorted(members, key=lambda lab: (results.x[lab], results.u[lab], results.dof[lab]))
