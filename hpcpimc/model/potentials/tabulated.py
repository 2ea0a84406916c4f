"""Potentials that are known at a list of points."""

import numpy as np

from hpcpimc.arrays import Array


class Interpolant:
    """The not-a-knot cubic spline through `points`, [point, 2]. It has two smooth derivatives."""

    def __init__(self, points: Array) -> None:
        table = np.array(points, dtype=float)
        if table.ndim != 2 or table.shape[1] != 2 or len(table) < 4:
            raise ValueError("a table needs at least 4 points, each a coordinate and an energy.")
        self.knots, self.values = table.T
        steps = np.diff(self.knots)
        if not (np.isfinite(table).all() and np.all(steps > 0)):
            raise ValueError("a table needs finite numbers, and strictly ascending coordinates.")
        self.first, self.last = float(self.knots[0]), float(self.knots[-1])
        chords = np.diff(self.values) / steps
        self.slopes = _slopes(steps, chords)
        cubic = (self.slopes[:-1] + self.slopes[1:] - 2 * chords) / steps**2
        quadratic = (chords - self.slopes[:-1]) / steps - cubic * steps
        self._powers = np.array([self.values[:-1], self.slopes[:-1], quadratic, cubic])

    def __call__(self, c: Array) -> Array:
        """Beyond the table, the value at its nearer end."""
        c = np.clip(c, self.first, self.last)
        piece = np.searchsorted(self.knots[1:-1], c, side="right")
        value, slope, quadratic, cubic = self._powers[:, piece]
        offset = c - self.knots[piece]
        return np.asarray(value + offset * (slope + offset * (quadratic + offset * cubic)))


class TabulatedPair:
    """A table's spline, continued to all r > 0 with the value and slope of its ends.

    Inside `first` it is an exponential if it is positive and rises inwards, else a + b r^2.
    Beyond `last` it is 0 if the table ends in 0, and c r^-tail_power if its magnitude falls.
    Otherwise `decays` is False, and it is a straight line that no pair should reach.
    """

    def __init__(self, points: Array) -> None:
        self._spline = spline = Interpolant(points)
        self.first, self.last = spline.first, spline.last
        if self.first < 0:
            raise ValueError(f"the table starts at r = {self.first:g}. Give only distances >= 0.")
        value, slope = float(spline.values[-1]), float(spline.slopes[-1])
        power = -self.last * slope / value if value else 0.0
        self.tail_power = power if power > 0 else None
        self.decays = value == 0 or power > 0

    def __call__(self, r: Array) -> Array:
        r = np.asarray(r, dtype=float)
        values = self._spline(r)
        inside, beyond = r < self.first, r >= self.last
        values[inside] = self._core(r[inside])
        values[beyond] = self._tail(r[beyond])
        return values

    def _core(self, r: Array) -> Array:
        value, slope = self._spline.values[0], self._spline.slopes[0]
        if value > 0 > slope:
            exponent = np.minimum(slope / value * (r - self.first), 300)  # short of overflow
            return np.asarray(value * np.exp(exponent))
        return np.asarray(value + slope * (r**2 - self.first**2) / (2 * self.first))

    def _tail(self, r: Array) -> Array:
        value, slope = self._spline.values[-1], self._spline.slopes[-1]
        if self.tail_power:
            return np.asarray(value * (self.last / r) ** self.tail_power)
        return np.zeros_like(r) if self.decays else np.asarray(value + slope * (r - self.last))


def _slopes(h: Array, chords: Array) -> Array:
    """The slopes s at the knots, for steps h.

    A continuous curvature at knot i demands
    h[i] s[i-1] + 2 (h[i-1] + h[i]) s[i] + h[i-1] s[i+1] = 3 (h[i] chord[i-1] + h[i-1] chord[i]).
    The first and last rows make the third derivative continuous at the knot next to the end.
    """

    def end_row(outer: int, inner: int) -> float:
        span = h[outer] + h[inner]
        weighted = (h[outer] + 2 * span) * h[inner] * chords[outer] + h[outer] ** 2 * chords[inner]
        return float(weighted / span)

    below = np.r_[0, h[1:], h[-1] + h[-2]].tolist()
    diagonal = np.r_[h[1], 2 * (h[:-1] + h[1:]), h[-2]].tolist()
    above = np.r_[h[0] + h[1], h[:-1]].tolist()
    inner_rows = 3 * (h[1:] * chords[:-1] + h[:-1] * chords[1:])
    right = np.r_[end_row(0, 1), inner_rows, end_row(-1, -2)].tolist()
    for row in range(1, len(right)):
        factor = below[row] / diagonal[row - 1]
        diagonal[row] -= factor * above[row - 1]
        right[row] -= factor * right[row - 1]
    slopes = [right[-1] / diagonal[-1]]
    for row in reversed(range(len(right) - 1)):
        slopes.append((right[row] - above[row] * slopes[-1]) / diagonal[row])
    return np.array(slopes[::-1])
