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

Energies and heat capacities are totals for the system. Solvers that take no `action` work in the
continuum. In a periodic box of d dimensions and volume V, with W the winding as a length:

    pressure             -dF/dV, with all sides scaled alike and the potential unchanged
    superfluid_fraction  <|W|^2> / (2 d lam beta N)
    condensate_fraction  <n_0> / N
    pair_distribution    g(r), averaged over directions; 1 for an ideal Boltzmann gas of any N
"""

from .field_particle import field_particle
from .hard_rods import hard_rods
from .ideal_gas import trapped_gas
from .lattice_particle import lattice_particle
from .one_particle import one_particle
from .pair import confined_pair, trapped_pair
from .periodic_gas import periodic_gas
from .periodic_pair import periodic_pair
from .potentials import LAMBDA_PER_MASS, MASSES, POTENTIALS, dimer_energy, lennard_jones
from .unequal_pair import unequal_pair

__all__ = [
    "LAMBDA_PER_MASS",
    "MASSES",
    "POTENTIALS",
    "confined_pair",
    "dimer_energy",
    "field_particle",
    "hard_rods",
    "lattice_particle",
    "lennard_jones",
    "one_particle",
    "periodic_gas",
    "periodic_pair",
    "trapped_gas",
    "trapped_pair",
    "unequal_pair",
]
