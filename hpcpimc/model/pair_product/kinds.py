"""Between the kinds of an action and those of its density matrix.

The kinds of f, along the first axis, are f, tau df/dtau, tau^2 d2f/dtau2 and df/dg. Density
matrices are in units of the free one's diagonal, which is held fixed in the derivatives.
"""

import numpy as np

from hpcpimc.arrays import Array


def free_action(spring: Array, dimensions: int) -> Array:
    """The kinds of -ln rho_free, where `spring` is s^2 / (4 lambda tau)."""
    half = dimensions / 2
    return np.stack([spring, half - spring, 2 * spring - half, np.zeros_like(spring)])


def density_of(action: Array) -> Array:
    """The kinds of exp(-action)."""
    value, slope, curvature, coupling = action
    factors = np.stack([np.ones_like(value), -slope, slope**2 - curvature, -coupling])
    return np.asarray(np.exp(-value) * factors)


def action_of(density: Array) -> Array:
    """The kinds of -ln density."""
    slope, curvature, coupling = density[1:] / density[0]
    return np.stack([-np.log(density[0]), -slope, slope**2 - curvature, -coupling])
