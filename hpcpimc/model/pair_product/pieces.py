"""Least-squares fits of piecewise polynomials on a grid."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import BSpline
from scipy.sparse.linalg import splu

from hpcpimc.arrays import Array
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
    inner = np.repeat(np.arange(1, grid.pieces), degree - degree // 2)
    knots = np.concatenate([np.zeros(degree + 1), inner, np.full(degree + 1, grid.pieces)])
    fractions, node_weights = gauss(degree + 1)
    places = (np.arange(grid.pieces)[:, None] + fractions).ravel()
    r = grid.radius(places)
    values = function(r)

    design = BSpline.design_matrix(places, knots, degree).tocsc()[:, zeros:]
    weighted = design.T.multiply(np.tile(node_weights, grid.pieces) * weight(r))
    amplitudes = splu((weighted @ design).tocsc()).solve(weighted @ values.reshape(-1, len(r)).T)
    fitted = (design @ amplitudes).T.reshape(*values.shape[:-1], grid.pieces, degree + 1)
    coefficients = fitted @ np.linalg.inv(np.vander(fractions, increasing=True)).T
    coefficients[..., 0, :zeros] = 0  # not just to rounding
    return np.asarray(coefficients)
