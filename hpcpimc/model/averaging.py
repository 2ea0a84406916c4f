"""Partial averaging: what paths leave out, and the Laplacians that stand in for it.

A *blur* is the variance of the missing fluctuations in one coordinate, over 2 lambda beta.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

from hpcpimc.arrays import Array
from hpcpimc.model.fields import PIECES, External, Field
from hpcpimc.model.spline import Spline

# Gauss and Legendre's four nodes on a link, and their weights. They are exact to degree 7.
_ROOTS = np.sqrt(3 / 7 + np.array([2, -2]) / 7 * np.sqrt(6 / 5))
LINE_NODES = (1 + np.concatenate([-_ROOTS, _ROOTS[::-1]])) / 2
LINE_WEIGHTS = (18 + np.sqrt(30) * np.array([-1, 1, 1, -1])) / 72


def line_blur(slices: int) -> Array:
    """The blur at every node of every straight link."""
    return np.tile(LINE_NODES * (1 - LINE_NODES) / slices, slices)


def fourier_blur(slices: int, modes: int) -> Array:
    """The blur on every layer: that of the whole bridge, less that of the modes which are kept."""
    u = np.arange(slices) / slices
    kept = sum(2 * (np.sin(np.pi * k * u) / (np.pi * k)) ** 2 for k in range(1, modes + 1))
    return np.asarray(u * (1 - u) - kept)


def fourier_inertia(slices: int, modes: int) -> float:
    """What a free Fourier ring's estimate of the inertia lacks, on the scale of a blur.

    That is its size less its squared area, which for a whole ring cancel about its first bead.
    """
    k = np.pi * np.arange(1, modes + 1)
    waves = np.sqrt(2) * np.sin(np.outer(np.arange(slices) / slices, k)) / k
    overlaps = waves.T @ np.roll(waves, -1, axis=0)
    estimate = np.trace(overlaps) / slices - np.sum((overlaps - overlaps.T) ** 2) / 2
    return float(np.float32(-estimate))  # BLAS may round differently in each launch


def laplacian(spline: Spline, dimensions: int, diffusion: float) -> Spline:
    """lambda times that of the spline, on its grid. A piece passes through its two ends."""
    grid, u = spline.grid, (1 - np.cos(np.pi * np.arange(6) / 5)) / 2
    first, second = (
        polynomial.polyval(u, polynomial.polyder(spline.coefficients.T, order)) for order in (1, 2)
    )
    near = np.maximum(np.arange(grid.pieces)[:, None] + u + grid.offset, 1e-12)
    x, speed = grid.scale / near - grid.shift, -(near**2) / grid.scale
    slope, bend = first * speed, (second + 2 * first / near) * speed**2
    if grid.rooted:
        values = bend + (dimensions - 1) * slope / x
    else:
        values = 2 * dimensions * slope + 4 * x * bend
    lagrange = [polynomial.polyfromroots(u[u != at]) / np.prod(at - u[u != at]) for at in u]
    return Spline(grid, diffusion * (values[:, :, None] * np.array(lagrange)).sum(axis=1))


def dip_of_pair(spline: Spline, dimensions: int, diffusion: float, time: float) -> float:
    """How far V + `time` lambda Laplacian V falls below the least V.

    It is infinite where the Laplacian has a delta function, which no bead would ever feel.
    """
    r = spline.grid.radius(np.linspace(0, spline.grid.pieces, 20001))
    values = spline(r)
    if dimensions == 1 and _has_cusp(spline, spline.grid.core, r[len(r) // 2]):
        return math.inf
    return float(values.min() - np.min(values + time * laplacian(spline, dimensions, diffusion)(r)))


def dip_of_field(field: Field, dimensions: int, diffusion: float, time: float) -> float:
    start, span = field.low + field.width, field.width * (len(field.coefficients) - 2)
    cusped = field.axis < 0 and dimensions == 1 and _has_cusp(field, start, span / 10)
    if cusped or len(field.coefficients) > PIECES[-2]:  # so many pieces round off a kink
        return math.inf
    places = np.arange(1, len(field.coefficients) - 1)[:, None] + [1e-3, 0.25, 0.5, 0.75]
    c, slope = field.low + field.width * places.ravel(), field.derivative()
    bend = slope.derivative()(c) + ((dimensions - 1) * slope(c) / c if field.axis < 0 else 0)
    return float(field(c).min() - np.min(field(c) + time * diffusion * bend))


def dip_of_coupled(external: External, dimensions: int, diffusion: float, time: float) -> float:
    """A corrugation has none: the wall beneath it curves far more."""
    bend = external.coupled.laplacian() if external.coupled else None
    if external.fields or not bend:
        return 0
    low, high = np.transpose(external.region)
    points = np.random.default_rng(0).uniform(low, high, (20_000, dimensions))
    values = external.at(points := np.vstack([external.centre, points]))
    return float(values.min() - np.min(values + time * diffusion * bend.at(points)))


def _has_cusp(function: Callable[[Array], Array], start: float, length: float) -> bool:
    """Whether it is known down to r = 0, and has a slope there."""
    values = function(length * np.linspace(1e-3, 1, 1000))
    return bool(start < 1e-3 * length and abs(values[1] - values[0]) > 5e-5 * np.ptp(values))
