"""Clusters of points a unit apart: a solid built of tetrahedra, and a disordered heap."""

from functools import lru_cache

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.lattices import close_packed

MOST_TETRAHEDRAL = 45  # particles. Larger clusters of tetrahedra are too strained.
STIFFNESS = 4.0  # of the Morse potential that relaxes them: soft, as zero-point motion makes it
TRIES = 30  # for each particle of a heap


def solid(count: int, dimensions: int, random: np.random.Generator) -> Array:
    """Innermost first, and shaken. The icosahedral sizes 13, 19, 23, 26 and 29 come out exactly."""
    if dimensions < 3 or not 3 < count <= MOST_TETRAHEDRAL:
        return close_packed(count, dimensions, random)
    return _innermost_first(_tetrahedral(count) + random.uniform(-0.04, 0.04, (count, 3)))


def heap(count: int, dimensions: int, random: np.random.Generator) -> Array:
    """Each point touches a random earlier one, at the most central of a few free places."""
    points = np.zeros((1, dimensions))
    while len(points) < count:
        steps = random.normal(size=(TRIES, dimensions))
        places = random.choice(points, TRIES) + steps / _lengths(steps)[:, None]
        free = places[_lengths(places[:, None] - points).min(axis=1) > 0.9]
        points = np.vstack([points, free[np.argsort(_lengths(free), kind="stable")[:1]]])
    return _innermost_first(points)


@lru_cache(maxsize=MOST_TETRAHEDRAL)
def _tetrahedral(count: int) -> Array:
    """The cluster of one fewer, with a point on whichever face binds it best."""
    if count == 3:
        return np.array([[0, 0, 0], [1, 0, 0], [0.5, 0.75**0.5, 0]])
    points = _tetrahedral(count - 1)
    touch = np.triu(_lengths(points[:, None] - points) < 1.25, 1)
    a, b, c = (points[each] for each in np.nonzero(touch[:, :, None] & touch[:, None] & touch))
    normals = np.cross(b - a, c - a)
    heights = (2 / 3) ** 0.5 * normals / _lengths(normals)[:, None]
    places = np.concatenate([(a + b + c) / 3 + heights, (a + b + c) / 3 - heights])
    r = _lengths(places[:, None] - points)
    decay = np.exp(STIFFNESS * (1 - r))
    energies = np.where(r < 0.7, np.inf, decay * (decay - 2)).sum(axis=1)
    points = np.vstack([points, places[np.argmin(energies.round(6))]])
    for _ in range(60):  # steepest descent
        apart = points[:, None] - points
        r = _lengths(apart) + np.eye(count)
        decay = np.exp(STIFFNESS * (1 - r))
        points = points - 0.032 * ((decay * (1 - decay) / r)[..., None] * apart).sum(axis=1)
    return points


def _innermost_first(points: Array) -> Array:
    centred = points - points.mean(axis=0)
    return np.asarray(centred[np.argsort(_lengths(centred), kind="stable")])


def _lengths(vectors: Array) -> Array:
    return np.asarray(np.sqrt((vectors**2).sum(axis=-1)))
