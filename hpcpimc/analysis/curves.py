"""Histograms, normalised and with error bars."""

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.results import Curve
from hpcpimc.analysis.samples import Blocks
from hpcpimc.storage.record import Record

# A curve is as reliable as the observable that is one of its moments.
MOMENTS = {
    "cycles": "exchange_fraction",
    "density": "mean_square_radius",
    "pair_distribution": "mean_square_radius",
}


def estimate_curve(record: Record, name: str, index: int, sweeps: int, reliable: bool) -> Curve:
    """The curve at the temperature of that index, blocked to the `sweeps` that the scalars need."""
    job, lengths = record.header.job, Blocks(record.arrays["block_sweeps/curves"])
    blocks = record.arrays[f"curves/{name}"][:, index]
    mean, full = lengths.mean(blocks), blocks[:, : lengths.full]
    error = np.full(mean.shape, np.nan)
    if lengths.full > 1:
        level = min(((sweeps - 1) // lengths.length).bit_length(), blocking.highest_level(full))
        error = blocking.errors(full, level)[0] * lengths.error_scale
    reliable = reliable and len(full) * lengths.full >= blocking.FEWEST_BLOCKS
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
