"""The radial density matrices of partial waves, on an interval of distances."""

import math

import numpy as np
from numpy.polynomial import legendre

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.quadrature import gauss

BANDWIDTH = 7.0  # wave number times link length, where exp(-tau lambda k^2) is 2e-11
HIGHEST_ACTION = 1e5  # tau V is capped there, or its rounding error would drown the low levels
DEEPEST_ACTION = -12.0  # of a bound state; a deeper one would drown the density in the core
MOST_NODES = 160


class RadialBasis:
    """Polynomials in x, each of which vanishes at all Gauss nodes but one.

    The distance grows exponentially with x, from `start` at -1 to `end` at 1, so that a core much
    smaller than a link is resolved. The functions are orthonormal under the Gauss rule for
    r^(d-1) dr, and the potential is diagonal. A Coulomb singularity needs no special care.
    """

    def __init__(self, pair: Pair, time_step: float, start: float, end: float) -> None:
        self.pair, self.time_step, self.start = pair, time_step, start
        self.scale = start if pair.wall else start + pair.size
        self.rate = math.log1p((end - start) / self.scale) / 2

        self.count = self._nodes_needed()
        x, weights = gauss(self.count, -1, 1)
        self.r, jacobian = self._radius(x)
        self.potential = np.minimum(pair.energy(self.r), HIGHEST_ACTION / time_step)
        volumes = weights * jacobian * self.r ** (pair.dimensions - 1)
        self._nodes, self._heights = x, 1 / np.sqrt(volumes)
        self._barycentric = (-1) ** np.arange(self.count) * np.sqrt((1 - x**2) * weights)
        # The Legendre series [degree, function] follow from the orthogonality of the rule.
        projection = legendre.legvander(x, self.count - 1) * (np.arange(self.count) + 0.5)
        series = projection.T * weights * self._heights
        slopes = legendre.legvander(x, self.count - 2) @ legendre.legder(series)
        self.kinetic = pair.diffusion * (slopes.T * volumes / jacobian**2) @ slopes

    def __call__(self, r: Array) -> Array:
        """Values [r, function], by the barycentric formula."""
        x = np.log1p((r - self.start) / self.scale) / self.rate - 1
        gaps = x[:, None] - self._nodes
        terms = self._barycentric / np.where(gaps, gaps, 1e-100)
        return np.asarray(terms / terms.sum(axis=1, keepdims=True) * self._heights)

    def density_matrices(self, barriers: Array, pinned: bool) -> Array:
        """The kinds of exp(-tau H), as [kind, wave, function, function].

        Each wave adds lambda * barrier / r^2. It vanishes at `start` if `pinned`. Other ends are
        free, and must be out of the paths' reach.
        """
        diagonals = self.potential + self.pair.diffusion * barriers[:, None] / self.r**2
        hamiltonians = self.kinetic + diagonals[:, :, None] * np.eye(self.count)
        allowed = np.eye(self.count)
        if pinned:  # the null space of the values there
            allowed = np.linalg.svd(self(np.array([self.start]))).Vh[1:].T
        levels, states = np.linalg.eigh(self.time_step * allowed.T @ hamiltonians @ allowed)
        if levels.min() < DEEPEST_ACTION:
            raise ValueError("the pair is bound too deeply to tabulate: shorten the time step")
        states = allowed @ states

        weighted = states * np.exp(-levels)[:, None]
        in_time = [weighted * (-levels[:, None]) ** power for power in range(3)]
        # First-order perturbation theory: V_mn times the divided difference of exp(-level).
        m, n = levels[:, :, None], levels[:, None]
        gap = np.maximum(np.abs(m - n), 1e-100)
        difference = np.maximum(np.exp(-m), np.exp(-n)) * np.expm1(-gap) / gap
        perturbation = (states.mT * self.time_step * self.potential) @ states
        return np.asarray(np.stack([*in_time, states @ (perturbation * difference)]) @ states.mT)

    def _radius(self, x: Array) -> tuple[Array, Array]:
        """r and dr/dx."""
        excess = self.scale * np.expm1(self.rate * (1 + x))
        return self.start + excess, self.rate * (excess + self.scale)

    def _nodes_needed(self) -> int:
        """A polynomial of degree n resolves wave numbers in x of up to n / sqrt(1 - x^2)."""
        x, _ = gauss(64, -1, 1)
        r, jacobian = self._radius(x)
        action = np.minimum(np.abs(self.time_step * self.pair.energy(r)), 400)
        wave_number = np.sqrt(BANDWIDTH**2 + 2 * action) / self.pair.link_length(self.time_step)
        degree = np.max(np.hypot(wave_number * jacobian, 12 * self.rate) * np.sqrt(1 - x**2))
        return min(int(degree) + 10, MOST_NODES)
