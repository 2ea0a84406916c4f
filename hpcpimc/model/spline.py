"""A function of distance as the piecewise polynomial that the kernels evaluate."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array

REGISTER_PIECES = 32  # what two AVX-512 registers hold of each term
TAPER_START = 0.9  # of the cutoff

# From the value, slope and curvature at u = 0 and at u = 1 to the coefficients of u^0 ... u^5.
HERMITE = np.array(
    [
        [1, 0, 0, -10, 15, -6],
        [0, 1, 0, -6, 8, -3],
        [0, 0, 0.5, -1.5, 1.5, -0.5],
        [0, 0, 0, 10, -15, 6],
        [0, 0, 0, -4, 7, -3],
        [0, 0, 0, 0.5, -1, 0.5],
    ]
)
# From five evenly spaced values to the value, slope and curvature at the middle or the first.
CENTRED = np.array([[0, 0, 12, 0, 0], [1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
FORWARD = np.array([[12, 0, 0, 0, 0], [-25, 48, -36, 16, -3], [35, -104, 114, -56, 11]]) / 12


@dataclass(frozen=True)
class Grid:
    """place = scale / (x + shift) - offset, where x is r if `rooted`, and else r^2.

    It runs from 0 at `reach`, which may be infinite, to `pieces` at `core`, and stays there
    beyond them. A smaller `shift` crowds the pieces towards the core.
    """

    pieces: int
    core: float
    reach: float
    shift: float
    rooted: bool

    @property
    def scale(self) -> float:
        near, far = (1 / (self.variable(r) + self.shift) for r in (self.core, self.reach))
        return self.pieces / (near - far)

    @property
    def offset(self) -> float:
        return self.scale / (self.variable(self.reach) + self.shift)

    def variable(self, r: float) -> float:
        return r if self.rooted else r * r

    def place(self, r: Array) -> Array:
        x = np.maximum(r, self.core) ** (1 if self.rooted else 2)
        return np.asarray(np.clip(self.scale / (x + self.shift) - self.offset, 0, self.pieces))

    def radius(self, place: Array) -> Array:
        x = self.scale / np.maximum(place + self.offset, 1e-12) - self.shift
        x = np.maximum(x, self.variable(self.core))
        return np.asarray(x if self.rooted else np.sqrt(x))

    def with_knot_at(self, r: float) -> "Grid":
        """The grid of the nearest shift that puts a knot at `r`, or this one if there is none."""
        knot = math.ceil(float(self.place(np.array(r)))) / self.pieces
        core, x, reach = map(self.variable, (self.core, r, self.reach))
        # knot = (reach - x) / (reach - core) * (core + shift) / (x + shift)
        ratio = knot * (reach - core) / (reach - x)
        if r <= self.core or not 0 < ratio < 0.9:
            return self
        shift = (ratio * x - core) / (1 - ratio)
        return Grid(self.pieces, self.core, self.reach, shift, self.rooted)


@dataclass(frozen=True)
class Spline:
    """Quintic pieces of unit width in a grid's place.

    Two derivatives are continuous, so the force term and the virial estimator are exact for the
    potential that is sampled.
    """

    grid: Grid
    coefficients: Array  # [piece, power]

    @classmethod
    def fit(cls, function: Callable[[Array], Array], grid: Grid) -> "Spline":
        step, five = 1 / 64, np.arange(5)[:, None]

        def knots(places: Array, stencil: Array, step: float) -> Array:
            # No matrix products: BLAS may round differently from one launch to the next.
            sums = (stencil[:, :, None] * function(grid.radius(places))).sum(axis=1)
            return np.asarray(sums.T / step ** np.arange(3))

        far = knots(step * five, FORWARD, step)
        inner = knots(np.arange(1, grid.pieces) + step * (five - 2), CENTRED, step)
        near = knots(grid.pieces - step * five, FORWARD, -step)
        if math.isfinite(grid.reach) and not function(np.array([grid.reach]))[0]:
            far[:] = 0  # a cutoff
        every = np.vstack([far, inner, near])
        ends = np.hstack([every[:-1], every[1:]])
        return cls(grid, (ends[:, :, None] * HERMITE).sum(axis=1))

    def __call__(self, r: Array) -> Array:
        return evaluate(self.grid, self.coefficients, r)


def evaluate(grid: Grid, coefficients: Array, r: Array) -> Array:
    """Polynomials [piece, ..., power] at distances r, with shape [*r.shape, ...]."""
    place = grid.place(r)
    piece = np.minimum(place.astype(int), grid.pieces - 1)
    fraction = np.reshape(place - piece, place.shape + (1,) * (coefficients.ndim - 2))
    terms = np.moveaxis(coefficients[piece], -1, 0)
    return np.asarray(np.polynomial.polynomial.polyval(fraction, terms, tensor=False))


def taper(r: Array, cutoff: float) -> Array:
    """A switch from 1 to 0 over the last tenth of the cutoff, with two continuous derivatives."""
    t = np.clip((1 - (r / cutoff) ** 2) / (1 - TAPER_START**2), 0, 1)
    return np.asarray(t**3 * (10 - 15 * t + 6 * t**2))
