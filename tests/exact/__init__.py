"""Exact solvers that share no code with the package under test.

Units have hbar = k_B = 1: `lam` is hbar^2 / 2m of one particle and `omega` the energy hbar omega.

`action=None` is the continuum. Otherwise `action` is "primitive", "takahashi-imada" or "chin"
(with `chin=(t0, a1)`), the time step is beta / slices, and each observable is a derivative of the
discretised ln Z at fixed slices, force term included:

    energy               -d ln Z / d beta
    heat_capacity        beta^2 d^2 ln Z / d beta^2
    potential_energy     -T d ln Z / d g, with V -> g V
    mean_square_radius   -T d ln Z / d h per particle, with V -> V + h sum r^2
    superfluid_fraction  1 - beta <L_z^2> / (m sum <x^2 + y^2>)

Energies and heat capacities are totals for the system.
"""

from .ideal_gas import trapped_gas
from .one_particle import one_particle
from .pair import confined_pair, trapped_pair
from .potentials import LAMBDA_PER_MASS, MASSES, POTENTIALS, dimer_energy, lennard_jones

__all__ = [
    "LAMBDA_PER_MASS",
    "MASSES",
    "POTENTIALS",
    "confined_pair",
    "dimer_energy",
    "lennard_jones",
    "one_particle",
    "trapped_gas",
    "trapped_pair",
]
