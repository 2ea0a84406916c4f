"""Least-squares fits of piecewise polynomials on a grid."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.interpolation import b_splines
from hpcpimc.model.pair_product.quadrature import gauss
from hpcpimc.model.spline import Grid

Function = Callable[[Array], Array]


def fit_pieces(
    function: Function, grid: Grid, degree: int, zeros: int, weight: Function = np.ones_like
) -> Array:
    """Coefficients [..., piece, power] for a `function` whose values are [..., r].

    Quintics have two continuous derivatives, and quadratics one. The lowest `zeros` powers vanish
    at place 0. Squared errors are multiplied by `weight`.
    """
    fractions, node_weights = gauss(degree + 1)
    places, design = _design(grid.pieces, degree)
    r, design = grid.radius(places), design[:, zeros:]
    values = function(r)

    weighted = design.T * np.tile(node_weights, grid.pieces) * weight(r)
    amplitudes = np.linalg.solve(weighted @ design, weighted @ values.reshape(-1, len(r)).T)
    fitted = (design @ amplitudes).T.reshape(*values.shape[:-1], grid.pieces, degree + 1)
    coefficients = fitted @ np.linalg.inv(np.vander(fractions, increasing=True)).T
    coefficients[..., 0, :zeros] = 0  # not just to rounding
    return np.asarray(coefficients)


@lru_cache(maxsize=2)
def _design(pieces: int, degree: int) -> tuple[Array, Array]:
    """The Gauss nodes of all pieces, and the B-splines there."""
    inner = np.repeat(np.arange(1, pieces), degree - degree // 2)
    knots = np.concatenate([np.zeros(degree + 1), inner, np.full(degree + 1, pieces)])
    places = (np.arange(pieces)[:, None] + gauss(degree + 1)[0]).ravel()
    return places, b_splines(knots, degree, places)
