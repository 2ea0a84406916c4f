"""Where a walker starts when the job gives no positions."""

import math

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job


def start_positions(job: Job, temperature: float, random: np.random.Generator) -> Array:
    """One point for each particle, as [particle, axis]. No two walkers start alike."""
    scales = job.scales
    if scales.well:
        points = _close_packed(scales.particles, scales.dimensions, random) * scales.spacing
    else:
        width = scales.trap_width(temperature) if scales.omega else job.extent
        points = random.normal(0, width, (scales.particles, scales.dimensions))
    if job.system.confinement:
        farthest = np.linalg.norm(points - points.mean(axis=0), axis=1).max()
        points *= job.extent / max(farthest / 0.9, job.extent)
    return points


def _close_packed(count: int, dimensions: int, random: np.random.Generator) -> Array:
    """The sites of a lattice of unit spacing that lie nearest to a random point, shaken."""
    basis = np.array([[1, 0, 0], [1 / 2, 3**0.5 / 2, 0], [1 / 2, 3**0.5 / 6, (2 / 3) ** 0.5]])
    reach = math.ceil(count ** (1 / dimensions)) + 1
    cells = np.indices((2 * reach + 1,) * dimensions).reshape(dimensions, -1).T - reach
    shifted = cells + random.uniform(-0.5, 0.5, dimensions)
    sites = (shifted[:, :, None] * basis[:dimensions, :dimensions]).sum(axis=1)
    points = sites[np.argsort((sites**2).sum(axis=1), kind="stable")[:count]]
    points += random.uniform(-0.05, 0.05, points.shape)
    return np.asarray(points - points.mean(axis=0))
