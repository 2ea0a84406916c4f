"""Interpolation and B-splines. Importing SciPy's would take longer than computing a table."""

import math

import numpy as np

from hpcpimc.arrays import Array


def interpolate(values: Array, place: Array, points: int) -> Array:
    """Lagrange's polynomial through the nearest so many of `values[..., n]`, which lie at n."""
    first = np.clip(np.floor(place).astype(int) + 1 - points // 2, 0, values.shape[-1] - points)
    offsets = [place - first - n for n in range(points)]
    total = np.zeros(values.shape[:-1] + place.shape)
    for n in range(points):
        scale = (-1) ** (points - 1 - n) * math.factorial(n) * math.factorial(points - 1 - n)
        total += values[..., first + n] * (math.prod(offsets[:n] + offsets[n + 1 :]) / scale)
    return total


def b_splines(knots: Array, degree: int, places: Array) -> Array:
    """The B-splines' values [place, spline], by the recursion of Cox and de Boor."""
    x = places[:, None]
    basis = ((knots[:-1] <= x) & (x < knots[1:])).astype(float)
    for order in range(1, degree + 1):
        spans = knots[order:] - knots[:-order]
        rising = (x - knots[:-order]) / np.where(spans, spans, 1)
        basis = rising[:, :-1] * basis[:, :-1] + (1 - rising[:, 1:]) * basis[:, 1:]
    return basis
