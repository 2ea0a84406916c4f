"""Two interacting particles in three dimensions, by partial waves.

The centre of mass separates from the relative motion in every action, since the force term
lam sum_i |grad_i V|^2 splits as the kinetic energy does: lam / 2 for one, 2 lam for the other.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import softmax

from .actions import Link, slice_factors
from .cycles import check_statistics
from .grid import thermal_averages
from .ideal_gas import trapped_gas

SPACING = 0.06  # resolves the core of a van der Waals potential in angstrom


@dataclass(frozen=True)
class Pair:
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float
    superfluid_fraction: float
    exchange_fraction: float  # probability of the exchanged permutation
    sign: float
    distance_density: Callable | None  # probability density of the distance; continuum only


def trapped_pair(
    potential,
    lam,
    omega,
    temperature,
    statistics,
    action=None,
    slices=None,
    chin=None,
    spacing=SPACING,
):
    """V = potential(|r_1 - r_2|) + omega^2 (r_1^2 + r_2^2) / (4 lam)."""

    def total(r):
        return potential(r) + omega**2 * r**2 / (8 * lam)

    factors = slice_factors(action, slices, chin)
    relative = _relative_motion(total, 2 * lam, temperature, statistics, factors, slices, spacing)
    centre = trapped_gas(1, omega, temperature, "boltzmann", 3, action, slices, chin, lam / 2)
    # Moments of inertia add, and each classical one is proportional to its share of the radius.
    radius = relative.mean_square_radius + centre.mean_square_radius
    superfluid = sum(
        part.superfluid_fraction * part.mean_square_radius for part in (relative, centre)
    )
    return replace(
        relative,
        energy=relative.energy + centre.energy,
        potential_energy=relative.potential_energy + centre.potential_energy,
        heat_capacity=relative.heat_capacity + centre.heat_capacity,
        mean_square_radius=radius,
        superfluid_fraction=superfluid / radius,
    )


def confined_pair(
    potential,
    lam,
    radius,
    strength,
    power,
    temperature,
    statistics,
    action=None,
    slices=None,
    chin=None,
    spacing=SPACING,
):
    """V = potential(|r_1 - r_2|) + strength sum_i (|r_i - centre of mass| / radius)^power.

    The energy and heat capacity include the free centre of mass. The radius and the superfluid
    fraction are taken about it.
    """

    def total(r):
        return potential(r) + 2 * strength * (r / (2 * radius)) ** power

    factors = slice_factors(action, slices, chin)
    relative = _relative_motion(total, 2 * lam, temperature, statistics, factors, slices, spacing)
    return replace(
        relative,
        energy=relative.energy + 1.5 * temperature,
        heat_capacity=relative.heat_capacity + 1.5,
    )


def _reach(potential, lam, temperature):
    """The distance that neither heat nor tunnelling attains with probability exp(-28)."""
    r = np.geomspace(1e-2, 1e3, 4000)
    values = potential(r)
    outside = np.arange(len(r)) >= values.argmin()
    barrier = outside * np.maximum(values - max(values.min(), 0), 0)
    tunnelling = 2 * np.cumsum(np.sqrt(barrier / lam) * np.gradient(r))
    return r[np.minimum(barrier / temperature, tunnelling) > 28][0]


def _radial_kinetic(r, lam, angular_momentum):
    """lam [-d^2/dr^2 + l (l + 1) / r^2] in sinc functions at r = (i + 1/2) spacing.

    Continuing u ~ r^(l+1) to negative r with its own parity keeps it smooth at the origin.
    """
    index = np.arange(len(r))
    distance = np.arange(1, 2 * len(r))
    band = np.concatenate([[np.pi**2 / 3], 2 * (-1.0) ** distance / distance**2])
    direct, image = band[np.abs(index[:, None] - index)], band[index[:, None] + index + 1]
    radial = (direct - (-1) ** angular_momentum * image) / (r[1] - r[0]) ** 2
    return lam * (radial + np.diag(angular_momentum * (angular_momentum + 1) / r**2))


def _partial_waves(r, potential, lam, beta, factors, slices):
    """The averages for l = 0, 1, ..., until a wave no longer counts."""
    waves = []
    for angular_momentum in itertools.count():
        kinetic = _radial_kinetic(r, lam, angular_momentum)
        waves.append(thermal_averages(r, kinetic, potential, lam, beta, factors, slices))
        if waves[-1].log_partition + np.log(2 * angular_momentum + 1) < waves[0].log_partition - 17:
            return waves


def _relative_motion(potential, lam, temperature, statistics, factors, slices, spacing):
    """Z = sum_l (2 l + 1) Z_l, over even l for bosons and odd l for fermions.

    Here `lam` is that of the reduced mass.
    """
    if statistics != "fermi":
        check_statistics(statistics)
    beta = 1 / temperature
    extent = _reach(potential, lam, temperature)
    spacing = min(spacing, extent / 100)
    if factors is not None:
        # Between two beads a path is free, and must not feel the end of the grid.
        longest = 2 * max(factor.length for factor in factors if isinstance(factor, Link))
        extent += np.sqrt(10 * lam * longest * beta / slices)
    r = np.arange(spacing / 2, extent, spacing)

    waves = _partial_waves(r, potential, lam, beta, factors, slices)
    momenta = np.arange(len(waves))
    weights = softmax([wave.log_partition for wave in waves] + np.log(2 * momenta + 1))
    exchange_fraction, sign = 0.0, 1.0
    if statistics == "bose":
        exchange_fraction = (1 - weights[1::2].sum() / weights[::2].sum()) / 2
        weights[1::2] = 0
        weights /= weights.sum()
    elif statistics == "fermi":
        sign = weights[1::2].sum() / weights[::2].sum()
        exchange_fraction = (1 - 1 / sign) / 2
        weights[::2] = 0
        weights /= weights.sum()

    def average(name):
        return weights @ np.array([getattr(wave, name) for wave in waves])

    energy, square_distance = average("energy"), average("mean_square")
    between_waves = beta**2 * weights @ [(wave.energy - energy) ** 2 for wave in waves]
    inertia = beta * weights @ (momenta * (momenta + 1)) / 3
    classical_inertia = (2 / 3) * square_distance / (2 * lam)
    return Pair(
        energy=energy,
        potential_energy=average("potential_energy"),
        heat_capacity=average("heat_capacity") + between_waves,
        mean_square_radius=square_distance / 4,
        superfluid_fraction=1 - inertia / classical_inertia,
        exchange_fraction=exchange_fraction,
        sign=sign,
        distance_density=None if factors else _even_spline(r, average("probabilities") / spacing),
    )


def _even_spline(r, values):
    """An even function through the values, zero beyond the grid."""
    spline = CubicSpline(np.concatenate([-r[::-1], r]), np.concatenate([values[::-1], values]))
    return lambda distance: np.where(distance < r[-1], np.maximum(spline(distance), 0), 0.0)
