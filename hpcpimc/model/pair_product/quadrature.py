"""Gauss-Legendre rules."""

from functools import cache

import numpy as np

from hpcpimc.arrays import Array


@cache
def _rule(count: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(count)


def gauss(count: int, start: float = 0.0, end: float = 1.0) -> tuple[Array, Array]:
    """Nodes and weights."""
    nodes, weights = _rule(count)
    half = (end - start) / 2
    return start + half * (1 + nodes), half * weights
