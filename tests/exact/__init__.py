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

Energies and heat capacities are totals for the system. Solvers that take no `slices` work in the
continuum. Those with a `sign` also take "fermi", for spinless fermions. The sign is then
Z_fermi / Z_bose, and 1 otherwise. Every average of fermions is weighted by the sign of the
permutation, so `cycles` and `exchange_fraction` can be negative.

In a periodic box of d dimensions and volume V, with W the winding as a length:

    pressure             -dF/dV, with all sides scaled alike and the potential unchanged
    superfluid_fraction  <|W|^2> / (2 d lam beta N)
    condensate_fraction  <n_0> / N
    pair_distribution    g(r), averaged over directions; 1 for an ideal Boltzmann gas of any N
"""

from .chain import chain_density_matrix, line_averaged
from .field_particle import field_particle
from .fourier_gas import fourier_gas
from .hard_rods import hard_rods
from .ideal_gas import trapped_gas
from .lattice_particle import lattice_particle
from .one_particle import one_particle
from .pair import confined_pair, trapped_pair
from .periodic_gas import periodic_gas
from .periodic_pair import periodic_pair
from .potentials import LAMBDA_PER_MASS, MASSES, POTENTIALS, dimer_energy, lennard_jones
from .slater_sum import slater_sum
from .spectrum import spectrum
from .square_well import square_well
from .unequal_pair import unequal_pair
from .walled_gas import walled_gas
from .walled_pair import walled_pair

__all__ = [
    "LAMBDA_PER_MASS",
    "MASSES",
    "POTENTIALS",
    "chain_density_matrix",
    "confined_pair",
    "dimer_energy",
    "field_particle",
    "fourier_gas",
    "hard_rods",
    "lattice_particle",
    "lennard_jones",
    "line_averaged",
    "one_particle",
    "periodic_gas",
    "periodic_pair",
    "slater_sum",
    "spectrum",
    "square_well",
    "trapped_gas",
    "trapped_pair",
    "unequal_pair",
    "walled_gas",
    "walled_pair",
]
