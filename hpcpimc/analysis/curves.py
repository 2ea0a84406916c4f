"""Histograms, normalised and with error bars."""

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.results import Curve
from hpcpimc.analysis.samples import Samples
from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job


def estimate_curve(job: Job, name: str, blocks: Array, samples: Samples, level: int) -> Curve:
    """`blocks` is [replica, block, bin] of probabilities. `level` suits the slowest scalar."""
    mean = samples.mean(blocks)
    error = np.full(mean.shape, np.nan)
    if samples.full > 1:
        error = blocking.errors(blocks[:, : samples.full], level)[0] * samples.error_scale
    if name == "cycles":
        return Curve(np.arange(1, len(mean) + 1), mean, error)
    edges = np.linspace(*job.histogram_range(name), len(mean) + 1)
    if name == "density":
        dimensions = job.system.dimensions
        ball = {1: 1, 2: np.pi, 3: 4 * np.pi / 3}[dimensions]
        scale = job.system.count / (ball * np.diff(edges**dimensions))
    else:
        scale = 1 / np.diff(edges)
    return Curve((edges[1:] + edges[:-1]) / 2, mean * scale, error * scale)
