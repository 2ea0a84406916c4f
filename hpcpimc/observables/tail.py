"""The tail correction: the potential energy that a box's cutoff removes."""

import numpy as np

from hpcpimc.job.spec import Job
from hpcpimc.kernels.estimators.tail import FilmTail, Tail
from hpcpimc.model.film_tail import NODES, film_tail


def tail_of(job: Job) -> Tail:
    """That of a film or a wire depends on its profile, and so is measured."""
    box, scales = job.system.box, job.scales
    if not (box and box.open_axes and box.tail_correction and scales.interactions):
        return Tail(tail_energy(job))
    tables = np.zeros((len(scales.counts), len(scales.counts), NODES + 1))
    for (a, b), pair in scales.interactions.items():
        tables[a, b] = tables[b, a] = film_tail(pair, box.cutoff, scales.periods)
    return FilmTail(tables, box.cutoff)


def tail_energy(job: Job) -> float:
    """The potential energy of a uniform fluid beyond the cutoff."""
    box, scales = job.system.box, job.scales
    if not (box and box.tail_correction):
        return 0
    return sum(
        scales.counts[a] * scales.counts[b] / (2 if a == b else 1) / box.volume
        * interaction.tail(box.cutoff, scales.dimensions)
        for (a, b), interaction in scales.interactions.items()
    )  # fmt: skip
