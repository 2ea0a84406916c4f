"""Particles without interaction in an isotropic harmonic trap."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import logsumexp

from .actions import Link, slice_factors


@dataclass(frozen=True)
class TrappedGas:
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float
    superfluid_fraction: float | None  # None in one dimension
    exchange_fraction: float
    cycles: np.ndarray  # probability that a particle is in a cycle of length 1..count
    density: Callable | None  # number density at a distance; continuum only


def _level_spacing(beta_omega, factors, slices):
    """x, beta dx/dbeta and beta^2 d2x/dbeta2, where one oscillator has Z = 1 / (2 sinh(x / 2)).

    In the continuum x = beta omega. A Gaussian link or bead is a 2x2 shear in phase space, and
    half the trace of their product over a slice, a polynomial in tau omega, is cosh(x / slices).
    """
    if factors is None:
        return beta_omega, beta_omega, 0.0
    a, b, c, d = (Polynomial([entry]) for entry in (1, 0, 0, 1))
    for factor in factors:
        if isinstance(factor, Link):
            shear = Polynomial([0, factor.length])
            a, b = a + shear * c, b + shear * d
        else:
            shear = Polynomial([0, factor.potential, 0, factor.force])
            c, d = c + shear * a, d + shear * b
    excess = (a + d) / 2 - 1
    step = beta_omega / slices
    angle = 2 * np.arcsinh(np.sqrt(excess(step) / 2))
    first = excess.deriv()(step) / np.sinh(angle)
    second = (excess.deriv(2)(step) - np.cosh(angle) * first**2) / np.sinh(angle)
    return slices * angle, slices * step * first, slices * step**2 * second


def _cycle_recursion(log_weights, means, variances):
    """Z_n = sum_k z_k Z_(n-k) / n, from ln z_k and the mean and variance of the quanta in a cycle.

    Returns the last sum's terms, normalised, and the mean and variance of all the quanta.
    """
    count = len(log_weights)
    log_partition, mean, variance = np.zeros((3, count + 1))
    for n in range(1, count + 1):
        rest = slice(n - 1, None, -1)
        terms = log_weights[:n] + log_partition[rest] - np.log(n)
        log_partition[n] = logsumexp(terms)
        cycles = np.exp(terms - log_partition[n])
        quanta = means[:n] + mean[rest]
        mean[n] = cycles @ quanta
        variance[n] = cycles @ (variances[:n] + variance[rest] + (quanta - mean[n]) ** 2)
    return cycles, mean[count], variance[count]


def trapped_gas(
    count,
    omega,
    temperature,
    statistics,
    dimensions=3,
    action=None,
    slices=None,
    chin=None,
    lam=0.5,
):
    """The gas in V = omega^2 r^2 / (4 lam). A cycle of k weighs (2 sinh(k x / 2))^-dimensions."""
    if statistics not in ("bose", "boltzmann"):
        raise ValueError(f"unknown statistics {statistics!r}")
    factors = slice_factors(action, slices, chin)
    spacing, first, second = _level_spacing(omega / temperature, factors, slices)

    lengths = np.arange(1, count + 1)
    occupation = np.exp(-lengths * spacing) / -np.expm1(-lengths * spacing)
    mode_variance = lengths**2 * occupation * (1 + occupation)
    log_weights = dimensions * np.log1p(occupation)  # zero-point energy left out
    if statistics == "boltzmann":
        log_weights[1:] = -np.inf
    cycles, quanta, variance = _cycle_recursion(
        log_weights, dimensions * lengths * occupation, dimensions * mode_variance
    )
    quanta += count * dimensions / 2
    energy = temperature * first * quanta

    # Z depends on beta omega alone, so the virial theorem survives the discretisation.
    square_sum = (energy / 2) / (omega**2 / (4 * lam))
    # L_z is the difference between the quanta of the two circular modes.
    inertia = (count * cycles / lengths) @ (2 * mode_variance) / temperature
    classical_inertia = (2 / dimensions) * square_sum / (2 * lam)

    def density(r):
        """A cycle of k is a Gaussian of variance (lam / omega) coth(k beta omega / 2)."""
        spread = lam / omega * (1 + 2 * occupation)
        gaussians = np.exp(-np.square(r)[..., None] / (2 * spread))
        return count * gaussians @ (cycles / (2 * np.pi * spread) ** (dimensions / 2))

    return TrappedGas(
        energy=energy,
        potential_energy=energy / 2,
        heat_capacity=variance * first**2 - quanta * second,
        mean_square_radius=square_sum / count,
        superfluid_fraction=1 - inertia / classical_inertia if dimensions > 1 else None,
        exchange_fraction=cycles[1:].sum(),
        cycles=cycles,
        density=density if factors is None else None,
    )
