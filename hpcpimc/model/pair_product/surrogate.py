"""A cheap likeness of a pair's link action. docs/methods/surrogate.md explains its use."""

import numpy as np
from threadpoolctl import threadpool_limits

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.table import LinkTable

POWERS = np.arange(2, 8)
SHIFT = 0.4  # in the square of the pair's size
HIGHEST = 8.0  # the curves are level within the distance at which the action reaches this
AVOIDANCE = 3  # the links next to one that enters the core mostly enter it too
ROUNDS, SLACK = 9, 0.7  # of the fit; and how far it may fall short before that counts as a hole
TAIL = 1.5  # the extra weight of the mean error beyond the well
RIDGE = 1e-12
NO_ACTION = np.array([[1.0, 1.0, 0.0, *0 * POWERS]] * 2)


def fit_surrogate(table: LinkTable, link_length: float, size: float, cutoff: float) -> Array:
    """Curves f and g, as [2, number], such that f(r) / 2 + f(r') / 2 + g(middle) is the action.

    Each is a sum of `POWERS` of x = 1 / max(r^2 + shift, least) - offset, and ends at the `cutoff`,
    where x is zero. Its numbers are the shift, the least, the offset and the coefficients, which
    for f are those of a whole bead. They are fitted by least squares to links of about the lengths
    and distances that a dense cluster has.
    """
    radii = np.linspace(0, size, 200)
    core = radii[np.argmax(table.of_distances(radii, radii, 0 * radii) < HIGHEST)]
    middle = np.geomspace(0.2 * size, min(5 * size, cutoff), 80)[:, None]
    steps = np.meshgrid(np.linspace(0.25, 4.25, 9), np.linspace(0.3, 4.5, 8))
    middle, along, across = np.broadcast_arrays(middle, *(link_length * s.ravel() for s in steps))
    ends = [np.hypot(middle + sign * along / 2, across / 2) for sign in (1, -1)]
    length = along**2 + across**2
    action = np.minimum(table.of_distances(ends[0], ends[1], length), 2 * HIGHEST)
    weights = middle**3 * across * np.exp(-length / (2 * link_length**2))
    weights /= 1 + (middle / size / 2) ** 4

    shift = SHIFT * size**2
    least, unit = core**2 + shift, size**2 + shift
    offset = 1 / (cutoff**2 + shift)
    first, second, between = (
        np.maximum(unit / np.maximum(r**2 + shift, least) - unit * offset, 0)[..., None] ** POWERS
        for r in (*ends, middle)
    )
    terms = np.dstack([(first + second) / 2, between])
    reduced = middle[:, 0] / size
    found = _fit(terms, action, weights, TAIL * reduced**2 * (reduced > 1.1))
    return np.hstack([[[shift, least, offset]] * 2, found.reshape(2, -1) * unit**POWERS])


def _fit(terms: Array, action: Array, weights: Array, tail: Array) -> Array:
    """The first axes are those of the distance and of the link.

    Paths would find any hole in the fit's core, so a link also counts by its fitted chance. Errors
    that all links of one distance share add up along the paths, so `tail` weighs their mean again.
    """
    chances = np.exp(-AVOIDANCE * np.maximum(action, 0)) + 1e-9
    rows = np.dstack([terms, action])
    with threadpool_limits(1):  # or the last bits would depend on the threads
        for _ in range(ROUNDS):
            shares = (weights * chances / np.sum(weights * chances))[..., None]
            sums = np.sum(shares * rows, axis=1)
            normal = np.tensordot(shares * rows, rows, axes=((0, 1), (0, 1)))
            normal += (sums.T * tail) @ (sums / shares.sum(axis=1))
            normal += RIDGE * np.eye(len(normal))
            found = np.linalg.solve(normal[:-1, :-1], normal[:-1, -1])
            fitted = np.exp(-AVOIDANCE * np.maximum(terms @ found + SLACK, 0))
            chances = np.maximum(chances, np.sqrt(chances * fitted))
    return np.asarray(found)
