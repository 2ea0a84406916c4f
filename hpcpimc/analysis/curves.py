"""Histograms, normalised and with error bars."""

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.results import Curve
from hpcpimc.analysis.samples import Samples
from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job

# A curve is as reliable as the observable that is one of its moments.
MOMENTS = {
    "cycles": "exchange_fraction",
    "density": "mean_square_radius",
    "pair_distribution": "mean_square_radius",
}


def estimate_curve(
    job: Job, name: str, blocks: Array, samples: Samples, level: int, reliable: bool
) -> Curve:
    """`blocks` is [replica, block, bin] of probabilities."""
    mean = samples.mean(blocks)
    error = np.full(mean.shape, np.nan)
    if samples.full > 1:
        error = blocking.errors(blocks[:, : samples.full], level)[0] * samples.error_scale
    if name == "cycles":
        return Curve(np.arange(1, len(mean) + 1), mean, error, reliable)
    edges = np.linspace(*job.histogram_range(name), len(mean) + 1)
    if name == "density":
        dimensions = job.system.dimensions
        ball = {1: 1, 2: np.pi, 3: 4 * np.pi / 3}[dimensions]
        scale = job.system.count / (ball * np.diff(edges**dimensions))
    else:
        scale = 1 / np.diff(edges)
    return Curve((edges[1:] + edges[:-1]) / 2, mean * scale, error * scale, reliable)
