"""The levels and states of one particle in one dimension, in the continuum."""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax


def _sine_modes(x, left, right, count):
    """The normalised modes between two walls, with shape (*x.shape, count); zero outside."""
    phase = np.pi * np.clip((np.asarray(x) - left) / (right - left), 0, 1)
    return np.sqrt(2 / (right - left)) * np.sin(phase[..., None] * np.arange(1, count + 1))


@dataclass(frozen=True)
class Spectrum:
    levels: np.ndarray
    states: np.ndarray  # columns, in the sine modes
    position: np.ndarray  # <m|x|n>
    walls: tuple

    @property
    def gap(self):
        return self.levels[1] - self.levels[0]

    def _waves(self, x):
        return _sine_modes(x, *self.walls, len(self.levels)) @ self.states

    def _populations(self, temperature):
        return softmax(-self.levels / temperature)

    def ground_state(self, x):
        """The wave function, normalised and positive."""
        return np.abs(self._waves(x)[..., 0])

    def energy(self, temperature):
        return self._populations(temperature) @ self.levels

    def density(self, x, temperature):
        return self._waves(x) ** 2 @ self._populations(temperature)

    def mean_position(self, temperature):
        return self._populations(temperature) @ self.position.diagonal()

    def correlation(self, tau, temperature):
        """<x(tau) x(0)> - <x>^2, for tau from 0 to beta."""
        tau, beta = np.asarray(tau)[..., None], 1 / temperature
        if np.any((tau < 0) | (tau > beta * (1 + 1e-12))):
            raise ValueError("tau must lie between 0 and beta")
        excess = self.levels - self.levels[0]
        offset = self.position - self.mean_position(temperature) * np.eye(len(excess))
        terms = np.exp(-tau * excess) @ offset**2 * np.exp((tau - beta) * excess)
        return terms.sum(axis=-1) / np.exp(-beta * excess).sum()

    def density_matrix(self, x, x_prime, beta):
        """<x|exp(-beta H)|x'>, not divided by Z. Its error is absolute, near 1e-14."""
        return (self._waves(x) * self._waves(x_prime)) @ np.exp(-beta * self.levels)


def spectrum(potential, lam=0.5, extent=12.0, points=400):
    """H = -lam d^2/dx^2 + potential(x), with walls at -extent and extent or `extent=(left, right)`.

    Thermal results need beta lam (pi points / (right - left))^2 to be above 30.
    """
    left, right = (-extent, extent) if np.isscalar(extent) else extent
    index, spacing = np.arange(1, points + 1), (right - left) / (points + 1)
    x = left + spacing * index
    modes = np.sqrt(spacing) * _sine_modes(x, left, right, points)
    kinetic = lam * (np.pi * index / (right - left)) ** 2
    # An uncapped core would drown the low levels in rounding error.
    values = np.minimum(potential(x), 1e3 * kinetic[-1])
    levels, states = np.linalg.eigh(np.diag(kinetic) + (modes.T * values) @ modes)
    on_grid = modes @ states
    return Spectrum(levels, states, (on_grid.T * x) @ on_grid, (left, right))
