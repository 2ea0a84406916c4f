"""Points that keep their distance: a close-packed cluster, or a lattice that fills a box."""

import math
from collections.abc import Sequence

import numpy as np

from hpcpimc.arrays import Array

# The sites of a cell, and the ratios of its sides that give the most room.
CELLS: dict[int, list[tuple[list[list[float]], list[float]]]] = {
    1: [([[0]], [1])],
    2: [([[0, 0]], [1, 1]), ([[0, 0], [0.5, 0.5]], [1, 3**0.5]), ([[0, 0], [0.5, 0.5]], [1, 1])],
    3: [
        ([[0, 0, 0]], [1, 1, 1]),
        ([[0, 0, 0], [0.5, 0.5, 0.5]], [1, 1, 1]),
        ([[0, 0, 0], [0.5, 0.5, 0], [0.5, 0, 0.5], [0, 0.5, 0.5]], [1, 1, 1]),
    ],
}


def close_packed(count: int, dimensions: int, random: np.random.Generator) -> Array:
    """The sites of unit spacing that lie nearest to a random point, innermost first, shaken."""
    basis = np.array([[1, 0, 0], [1 / 2, 3**0.5 / 2, 0], [1 / 2, 3**0.5 / 6, (2 / 3) ** 0.5]])
    reach = math.ceil(count ** (1 / dimensions)) + 1
    cells = np.indices((2 * reach + 1,) * dimensions).reshape(dimensions, -1).T - reach
    shifted = cells + random.uniform(-0.5, 0.5, dimensions)
    sites = (shifted[:, :, None] * basis[:dimensions, :dimensions]).sum(axis=1)
    points = sites[np.argsort((sites**2).sum(axis=1), kind="stable")[:count]]
    points += random.uniform(-0.04, 0.04, points.shape)
    return np.asarray(points - points.mean(axis=0))


def box_lattice(count: int, lengths: Sequence[float]) -> tuple[Array, float]:
    """At least `count` sites in a box about the origin, and the distance between neighbours."""
    sides, best = np.array(lengths), (np.empty(0), 0.0)
    for listed, ratios in CELLS[len(lengths)]:
        sites, cells = np.array(listed), np.ones(len(lengths), int)
        while len(sites) * cells.prod() < count:
            cells[np.argmax(sides / cells / ratios)] += 1
        cell = sides / cells
        spacing = min([cell.min(), *np.linalg.norm(sites[1:] * cell, axis=1)])
        if spacing > best[1]:
            corners = np.indices(cells.tolist()).reshape(len(cells), -1).T
            points = (corners[:, None] + sites + 0.25).reshape(-1, len(cells)) * cell - sides / 2
            best = points, float(spacing)
    return best
