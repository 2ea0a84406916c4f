"""The links at one mean distance q, and the six coefficients that describe them best."""

import math

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.density_matrix import DensityMatrix, squared_length
from hpcpimc.model.pair_product.diagonal import Diagonal
from hpcpimc.model.pair_product.kinds import density_of
from hpcpimc.model.pair_product.partial_waves import LONGEST_LINK
from hpcpimc.model.pair_product.quadrature import gauss
from hpcpimc.model.pair_product.table import LinkTable, monomials

NODES = 14  # in each of z and the angle
GUARD_NODES = 6
GUARD_LENGTH = 16.0  # link lengths
RIDGE = 1e-9  # holds the coefficients that the links leave undetermined


class Links:
    """A quadrature over z = |r| - |r'| and the angle between r and r', flattened to one axis.

    Beyond the solver's range lie *guards*: links that are very long or end inside the core. They
    take the end-point action as exact, so that a fit pays for opening a hole there.
    """

    def __init__(self, exact: DensityMatrix, diagonal: Diagonal, q: float) -> None:
        pair, length = exact.pair, exact.link_length
        solved = min(LONGEST_LINK * length, 2 * max(q - diagonal.core, 0))
        z, z_weights = _panels(solved, min(GUARD_LENGTH * length, 2 * q))
        angles, angle_weights = _angles(exact, q)
        r, r_prime = q + z / 2, q - z / 2
        s2 = squared_length(r[:, None], r_prime[:, None], angles)
        ends = diagonal(np.stack([r, r_prime])).mean(axis=1)[..., None]
        base = exact.free_action(s2) + ends

        density = density_of(base)
        if solved:
            short = s2[:NODES, :NODES] < (LONGEST_LINK * length) ** 2
            values = exact(r[:NODES], r_prime[:NODES], angles[:NODES])
            np.copyto(density[:, :NODES, :NODES], values, where=short)

        volume = np.outer(z_weights * (r * r_prime) ** (pair.dimensions - 1), angle_weights)
        self.volume, self.s2 = volume.ravel(), s2.ravel()
        self.r, self.r_prime = np.repeat(r, len(angles)), np.repeat(r_prime, len(angles))
        self.spring = self.s2 / (2 * length**2)
        self.base = base.reshape(4, -1)  # the free and end-point actions
        self.density = density.reshape(4, -1)

    def fit(self, stretch: float) -> Array:
        """The c_k as [kind, function], such that each monomial has its exact mean.

        That maximises the likelihood of the exact links, so errors in ln Z are of second order.
        The other kinds are the derivatives of this solution.
        """
        terms = monomials(self.s2, (self.r - self.r_prime) ** 2, stretch)
        # The rest of the path weighs each end with about exp(-u0 / 2).
        ends = self.base[0] - self.spring
        weights = self.volume * np.exp(ends.min() - ends)
        weights /= weights @ np.exp(-self.base[0])
        value = _most_likely(terms, weights, self.base[0], self.density[0])

        density = np.exp(-self.base[0] - terms @ value)
        response = np.linalg.solve(_hessian(terms, weights * density), terms.T * weights)
        slope = response @ (-density * self.base[1] - self.density[1])
        square = (self.base[1] + terms @ slope) ** 2
        curvature = response @ (density * (square - self.base[2]) - self.density[2])
        coupling = response @ (-density * self.base[3] - self.density[3])
        return np.stack([value, slope, curvature, coupling])

    def misfit(self, table: LinkTable) -> float:
        action = self.spring + table.of_distances(self.r, self.r_prime, self.s2)
        errors = np.abs(np.exp(-np.maximum(action, -300)) - self.density[0])
        error = self.volume @ np.where(self.r < table.end_grid.reach, errors, 0)
        return float(error / max(self.volume @ np.exp(-self.spring), self.volume @ self.density[0]))


def _panels(solved: float, guarded: float) -> Array:
    """Nodes and weights from 0 to `solved`, then fewer from there to `guarded`."""
    return np.hstack([gauss(NODES, 0, solved), gauss(GUARD_NODES, solved, guarded)])


def _angles(exact: DensityMatrix, q: float) -> tuple[Array, Array]:
    if exact.pair.dimensions == 1:
        angles = np.array([0.0] if exact.pair.wall else [0.0, math.pi])
        return angles, np.ones_like(angles)
    chords = (LONGEST_LINK * exact.link_length, GUARD_LENGTH * exact.link_length)
    angles, weights = _panels(*(2 * math.asin(min(chord / (2 * q), 1)) for chord in chords))
    return angles, weights * np.sin(angles) ** (exact.pair.dimensions - 2)


def _hessian(terms: Array, masses: Array) -> Array:
    return np.asarray((terms.T * masses) @ terms + RIDGE * np.eye(terms.shape[1]))


def _most_likely(terms: Array, weights: Array, base: Array, exact: Array) -> Array:
    """Newton's method for the convex loss, the sum of weights * (rho - exact * ln rho)."""

    def loss(c: Array) -> float:
        remainder = terms @ c
        density = np.exp(np.minimum(-base - remainder, 300))
        return float(weights @ (density + exact * remainder) + RIDGE * c @ c / 2)

    c = np.zeros(terms.shape[1])
    for _ in range(100):
        density = np.exp(-base - terms @ c)
        descent = (weights * (density - exact)) @ terms - RIDGE * c
        step = np.linalg.solve(_hessian(terms, weights * density), descent)
        if step @ descent < 1e-12:
            return np.asarray(c + step)
        before = loss(c)
        while loss(c + step) > before:
            step /= 2
        c = c + step
    return c
