"""Curves, normalised and with error bars."""

import math
from collections.abc import Mapping

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.results import Curve, Estimate
from hpcpimc.analysis.samples import Blocks
from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.model.interaction import UNIT_BALL
from hpcpimc.model.waves import wavenumbers
from hpcpimc.storage.record import Record

# A curve is as reliable as the first of these observables that the run has.
MOMENTS = {
    "cycles": ("exchange_fraction",),
    "superfluid_density": ("superfluid_fraction",),
    "density_matrix": ("condensate_fraction", "energy_virial"),
    "momentum_distribution": ("condensate_fraction", "energy_virial"),
}
OTHER_MOMENTS = ("mean_square_radius", "energy_virial")


class CurveBlocks(Blocks):
    """The blocks of curves, merged to the `sweeps` that the scalars need."""

    def __init__(self, record: Record, sweeps: int) -> None:
        super().__init__(record.arrays["block_sweeps/curves"])
        shape = np.empty((record.arrays["products"].shape[0], self.full))
        self.level = min(((sweeps - 1) // self.length).bit_length(), blocking.highest_level(shape))
        self.enough = shape.size >= blocking.FEWEST_BLOCKS

    def error(self, blocks: Array) -> Array:
        if self.full < 2:
            return np.full(blocks.shape[2:], np.nan)
        return blocking.errors(blocks[:, : self.full], self.level)[0] * self.error_scale


def estimate_curves(
    record: Record, index: int, sweeps: int, observables: Mapping[str, Estimate]
) -> dict[str, Curve]:
    """Those at the temperature of that index."""
    job, curves = record.header.job, {}
    for name in record.header.columns["curves"]:
        kind, *species = name.split(".")
        if kind == "orbitals":
            continue
        lengths, blocks = CurveBlocks(record, sweeps), record.arrays[f"curves/{name}"][:, index]
        x, scale = _axis_and_scale(job, kind, species, blocks.shape[-1])
        mean, error = lengths.mean(blocks) * scale, lengths.error(blocks) * scale
        suffixes = ("".join(f".{each}" for each in species[:1]), "")
        moments = (
            each + suffix for each in MOMENTS.get(kind, OTHER_MOMENTS) for suffix in suffixes
        )
        moment = next(observables[each] for each in moments if each in observables)
        tau = None
        if kind == "scattering_function":
            _, stride, lags = job.scattering_times
            tau = np.arange(lags) * stride / (job.path.slices * job.temperatures[index])
            mean, error = mean.reshape(len(x), lags), error.reshape(len(x), lags)
        curves[name] = Curve(x, mean, error, moment.reliable and lengths.enough, tau)
    return curves


def _axis_and_scale(
    job: Job, kind: str, species: list[str], size: int
) -> tuple[Array, Array | float]:
    """The abscissae, and the factor from what is stored to what is reported."""
    dimensions, box = job.system.dimensions, job.system.box
    counts = {group.species: group.count for group in job.system.particles}
    count = counts[species[0]] if species else job.system.count
    if kind == "cycles":
        return np.arange(1, size + 1), 1
    if kind in ("structure_factor", "scattering_function"):
        return wavenumbers(job.wave_shells[1:]), 1
    if kind == "momentum_distribution":
        return wavenumbers(job.wave_shells), count / (box.volume if box else 1)
    edges = np.linspace(*job.histogram_range(kind), size + 1)
    x, surface = (edges[1:] + edges[:-1]) / 2, dimensions * UNIT_BALL[dimensions]
    shells = UNIT_BALL[dimensions] * np.diff(edges**dimensions)
    if kind == "density":
        return x, count / (np.diff(edges) if dimensions == 1 else shells)
    if kind == "superfluid_density":
        return x, (dimensions + 2) / (surface * np.diff(edges ** (dimensions + 2)))
    if kind == "density_matrix":
        return x, 1 / shells
    return x, math.prod(box.lengths) / shells if box else 1 / np.diff(edges)
