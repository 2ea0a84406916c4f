"""Where a walker starts when the job gives no positions."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.model.lattices import box_lattice, close_packed


def start_positions(job: Job, temperature: float, random: np.random.Generator) -> Array:
    """One point for each particle, as [particle, axis]. No two walkers start alike."""
    scales = job.scales
    if scales.container:
        sites, _ = box_lattice(scales.particles, scales.container)
        return np.asarray(random.permutation(sites)[: scales.particles])
    if scales.spacing:
        sites = close_packed(scales.particles, scales.dimensions, random) * scales.spacing
        # The rarest species, such as a dopant, starts in the middle.
        rarity = np.argsort(np.repeat(scales.counts, scales.counts), kind="stable")
        points = sites[np.argsort(rarity)]
    else:
        width = min(
            filter(None, [scales.trap_width(temperature), scales.largest("size"), job.extent])
        )
        points = random.normal(0, width, (scales.particles, scales.dimensions))
    if job.system.confinement and not scales.largest("hard_core"):
        farthest = np.linalg.norm(points - points.mean(axis=0), axis=1).max()
        points *= job.extent / max(farthest / 0.9, job.extent)
    return points + scales.external.centre if scales.external else points
