"""The diagonal and the exchanged density matrix of two equal particles in three dimensions.

rho(r, +-r) = sum_l (+-1)^l (2 l + 1) sum_n exp(-beta E_nl) u_nl(r)^2 / (4 pi r^2)
"""

import itertools

import numpy as np

from .pair import SPACING, _radial_kinetic


def slater_sum(potential, lam, temperature, r, spacing=SPACING):
    """rho(r, r) and rho(r, -r) of the relative motion at distances r > 0, over the free rho(r, r).

    `lam` is that of one particle. The error is absolute, so a tiny exchange term is only noise.
    """
    r = np.asarray(r, dtype=float)
    thermal_length = np.sqrt(2 * lam / temperature)
    spacing = min(spacing, thermal_length / 4)
    grid = np.arange(spacing / 2, r.max() + 4 * thermal_length, spacing)
    # An uncapped core would drown the low levels in rounding error.
    field = np.diag(np.minimum(potential(grid), 1e4 * lam / spacing**2))
    own, image = (np.sinc((r[..., None] + side * grid) / spacing) for side in (-1, 1))
    scale = np.sqrt(4 * np.pi) * thermal_length**3 / (spacing * r**2)

    direct = exchange = 0.0
    for momentum in itertools.count():
        parity = (-1) ** momentum
        levels, states = np.linalg.eigh(_radial_kinetic(grid, 2 * lam, momentum) + field)
        waves = (own - parity * image) @ states
        term = (2 * momentum + 1) * scale * (waves**2 @ np.exp(-levels / temperature))
        direct, exchange = direct + term, exchange + parity * term
        if term.max() <= 1e-8 * direct.max():
            return direct, exchange
