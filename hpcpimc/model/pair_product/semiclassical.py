"""The action where the potential is weak and smooth, expanded about the straight path."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.quadrature import gauss

TOLERANCE = 1e-6  # for the last terms kept; those left out are much smaller
STRAY = 4.0  # link lengths: a path goes that far from its q with weight e^-32


def semiclassical_action(
    pair: Pair, time_step: float, r: Array, r_prime: Array, s2: Array
) -> Array:
    """The kinds of tau V + lambda tau^2 Laplacian(V) / 6 - lambda tau^3 |grad V|^2 / 12.

    Each term is averaged along the link, the last two with the variance of a free bridge.
    """
    t, weights = gauss(6)
    squares = (
        r[..., None] ** 2 * (1 - t) + r_prime[..., None] ** 2 * t - s2[..., None] * t * (1 - t)
    )
    classical, spread, force = _terms(pair, time_step, np.sqrt(squares))
    bridge = 6 * t * (1 - t) * weights
    terms = np.stack([classical @ weights, spread @ bridge, force @ bridge])
    # The terms go as g tau, g tau^2 and g^2 tau^3.
    return np.tensordot([[1, 1, 1], [1, 2, 3], [0, 2, 6], [1, 1, 2]], terms, axes=1)


def semiclassical_radius(pair: Pair, time_step: float) -> float:
    """The q beyond which that expansion serves."""
    length = pair.link_length(time_step)
    r = pair.wall + pair.size * np.geomspace(1e-3, 1e3, 1000)
    r = r[r < 1.1 * pair.extent + STRAY * length]
    _, spread, force = _terms(pair, time_step, r)
    # Each further order brings a factor of about (10 length / size)^2.
    error = (np.abs(spread) + np.abs(force)) * min(1, (10 * length / pair.size) ** 2)
    return float(np.max(r[error > TOLERANCE], initial=pair.wall)) + STRAY * length


def _terms(pair: Pair, time_step: float, r: Array) -> tuple[Array, Array, Array]:
    step = 1e-3 * r
    below, here, above = (pair.energy(r + shift * step) for shift in (-1, 0, 1))
    slope = (above - below) / (2 * step)
    laplacian = (above - 2 * here + below) / step**2 + (pair.dimensions - 1) * slope / r
    factor = pair.diffusion * time_step**2
    return time_step * here, factor * laplacian / 6, -factor * time_step * slope**2 / 12
