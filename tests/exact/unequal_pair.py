"""Two interacting particles of any masses in a harmonic trap, in one to three dimensions.

A common frequency lets the centre of mass separate. With s_i = lam_i / (lam_1 + lam_2), which is
the other particle's share of the mass, r_1 = R + s_1 r and r_2 = R - s_2 r.
"""

from dataclasses import dataclass

import numpy as np

from .cycles import check_statistics
from .ideal_gas import trapped_gas
from .radial import radial_averages


@dataclass(frozen=True)
class UnequalPair:
    energy: float
    potential_energy: float
    heat_capacity: float
    kinetic_energies: np.ndarray  # one for each particle
    mean_square_radii: np.ndarray  # one for each particle, about the centre of the trap
    mean_square_radius: float  # the plain mean of those two
    exchange_fraction: float  # probability of the exchanged permutation


def unequal_pair(
    potential,
    lams,
    omega,
    temperature,
    dimensions=3,
    hard_core=0,
    statistics="boltzmann",
    resolution=1.0,
):
    """V = potential(|r_1 - r_2|) + sum_i omega^2 r_i^2 / (4 lam_i); `potential` may be None.

    No distance is below `hard_core`. In one dimension both orders of the particles count, and
    the potential must not go as 1 / r at the origin.
    """
    check_statistics(statistics)
    bose = statistics == "bose"
    if bose and lams[0] != lams[1]:
        raise ValueError("bosons must have equal masses")
    lam = lams[0] + lams[1]
    shares = np.array(lams) / lam

    def total(r):
        return omega**2 * r**2 / (4 * lam) + (0 if potential is None else potential(r))

    relative = radial_averages(
        total, lam, temperature, dimensions, bose, hard_core, resolution=resolution
    )
    centre = trapped_gas(1, omega, temperature, "boltzmann", dimensions, lam=lam * shares.prod())
    kinetic = relative.energy - relative.potential_energy
    radii = centre.mean_square_radius + shares**2 * relative.mean_square
    odd = relative.odd_share
    return UnequalPair(
        energy=relative.energy + centre.energy,
        potential_energy=relative.potential_energy + centre.potential_energy,
        heat_capacity=relative.heat_capacity + centre.heat_capacity,
        kinetic_energies=shares * kinetic + (1 - shares) * centre.energy / 2,
        mean_square_radii=radii,
        mean_square_radius=radii.mean(),
        exchange_fraction=(1 - odd / (1 - odd)) / 2 if bose else 0.0,
    )
