"""Particles without interaction in an isotropic harmonic trap."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from .actions import Link, slice_factors
from .permutations import permutation_sum


@dataclass(frozen=True)
class TrappedGas:
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float
    superfluid_fraction: float | None  # None in one dimension
    exchange_fraction: float
    sign: float
    cycles: np.ndarray  # probability that a particle is in a cycle of length 1..count
    # The rest exist in the continuum only. Distances and wave numbers are magnitudes.
    density: Callable | None  # number density at a distance
    condensate_fraction: float | None  # share of the particles in the ground state of the trap
    density_matrix: Callable | None  # (1 / N) integral of rho(x, x + r) dx
    momentum_distribution: Callable | None  # n(k), whose integral over d^dk / (2 pi)^d is N
    scattering_function: Callable | None  # (q, tau): <rho_q(tau) rho_-q(0)> / N; Boltzmann only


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
    factors = slice_factors(action, slices, chin)
    spacing, first, second = _level_spacing(omega / temperature, factors, slices)

    lengths = np.arange(1, count + 1)
    occupation = np.exp(-lengths * spacing) / -np.expm1(-lengths * spacing)
    mode_variance = lengths**2 * occupation * (1 + occupation)
    log_weights = dimensions * np.log1p(occupation)  # zero-point energy left out
    cycles, quanta, variance, sign = permutation_sum(
        statistics, log_weights, dimensions * lengths * occupation, dimensions * mode_variance
    )
    quanta += count * dimensions / 2
    energy = temperature * first * quanta

    # Z depends on beta omega alone, so the virial theorem survives the discretisation.
    square_sum = (energy / 2) / (omega**2 / (4 * lam))
    # L_z is the difference between the quanta of the two circular modes.
    inertia = (count * cycles / lengths) @ (2 * mode_variance) / temperature
    classical_inertia = (2 / dimensions) * square_sum / (2 * lam)

    # A cycle of k is a Gaussian in position and in wave number, each widened by coth(k x / 2).
    spread = lam / omega * (1 + 2 * occupation)
    wave_spread = omega / (4 * lam) * (1 + 2 * occupation)

    def density(r):
        gaussians = np.exp(-np.square(r)[..., None] / (2 * spread))
        return count * gaussians @ (cycles / (2 * np.pi * spread) ** (dimensions / 2))

    def density_matrix(r):
        return np.exp(-np.square(r)[..., None] * wave_spread / 2) @ cycles

    def momentum_distribution(k):
        gaussians = np.exp(-np.square(k)[..., None] / (2 * wave_spread))
        return count * gaussians @ (cycles * (2 * np.pi / wave_spread) ** (dimensions / 2))

    def scattering_function(q, tau):
        """exp(-q^2 <(x(tau) - x'(0))^2> / 2) for the particle itself and for each other one."""
        tau = np.asarray(tau)
        decay = np.exp(-omega * tau) + np.exp(-omega * (1 / temperature - tau))
        memory = lam / omega * (1 + occupation[0]) * decay
        own = np.exp(-np.square(q) * (spread[0] - memory))
        return own + (count - 1) * np.exp(-np.square(q) * spread[0])

    continuum = factors is None
    distinguishable = statistics == "boltzmann" or count == 1
    return TrappedGas(
        energy=energy,
        potential_energy=energy / 2,
        heat_capacity=variance * first**2 - quanta * second,
        mean_square_radius=square_sum / count,
        superfluid_fraction=1 - inertia / classical_inertia if dimensions > 1 else None,
        exchange_fraction=cycles[1:].sum(),
        sign=sign,
        cycles=cycles,
        density=density if continuum else None,
        condensate_fraction=cycles @ (1 + occupation) ** -dimensions if continuum else None,
        density_matrix=density_matrix if continuum else None,
        momentum_distribution=momentum_distribution if continuum else None,
        scattering_function=scattering_function if continuum and distinguishable else None,
    )
