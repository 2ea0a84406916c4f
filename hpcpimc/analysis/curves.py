"""Curves, normalised and with error bars."""

import math
from collections.abc import Mapping

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.observables import POSITIONS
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
ONE_BODY = ("density", "correlation")  # which also need the particles to have tried each well


class CurveBlocks(Blocks):
    """The curves at the temperature of that index, merged to the `sweeps` that the scalars need."""

    def __init__(self, record: Record, index: int, sweeps: int) -> None:
        super().__init__(record.arrays["block_sweeps/curves"])
        self.job = record.header.job
        self.temperature = self.job.temperatures[index]
        names = record.header.columns["curves"]
        self._stored = {name: record.arrays[f"curves/{name}"][:, index] for name in names}
        shape = np.empty((record.arrays["products"].shape[0], self.full))
        self.level = min(((sweeps - 1) // self.length).bit_length(), blocking.highest_level(shape))
        self.enough = shape.size >= blocking.FEWEST_BLOCKS

    def named(self, *kinds: str) -> list[str]:
        """The names of the curves of these kinds, of the whole system and of each species."""
        return [name for name in self._stored if name.split(".")[0] in kinds]

    def read(self, name: str) -> Array:
        """[replica, block, bin]. A function of means is linear in them here, about their values."""
        blocks = self._stored[name]
        if "weights" in self._stored:
            blocks = self.reweighted(blocks, self._stored["weights"][..., 0])
        if name not in self.named("correlation"):
            return blocks
        products, vectors = blocks[..., :-3], blocks[..., -3:]
        mean = self.mean(vectors)
        return np.asarray(products - np.sum((2 * vectors - mean) * mean, axis=-1, keepdims=True))

    def error(self, blocks: Array) -> Array:
        if self.full < 2:
            return np.full(blocks.shape[2:], np.nan)
        return blocking.errors(blocks[:, : self.full], self.level)[0] * self.error_scale


def estimate_curves(stored: CurveBlocks, observables: Mapping[str, Estimate]) -> dict[str, Curve]:
    job, curves = stored.job, {}
    for name in stored.named(*job.measure, "momentum_distribution"):
        kind, *species = name.split(".")
        blocks, tau = stored.read(name), None
        if kind == "correlation":
            x, scale = correlation_times(job, stored.temperature), np.ones(1)
        else:
            x, scale = map(np.asarray, _axis_and_scale(job, kind, species, blocks.shape[-1]))
        mean, error = stored.mean(blocks) * scale, stored.error(blocks) * scale
        if kind == "scattering_function":
            _, stride, lags = job.scattering_times
            tau = np.arange(lags) * stride / (job.path.slices * stored.temperature)
            mean, error = mean.reshape(len(x), lags), error.reshape(len(x), lags)
        reliable = moment_of(name, observables).reliable and stored.enough
        curves[name] = Curve(x, mean, error, reliable, tau)
    return curves


def moment_of(curve: str, observables: Mapping[str, Estimate]) -> Estimate:
    """The observable whose problems that curve shares."""
    kind, *species = curve.split(".")
    for name in POSITIONS if kind in ONE_BODY else ():
        if name in observables and not observables[name].reliable:
            return observables[name]
    suffixes = ("".join(f".{each}" for each in species[:1]), "")
    names = (each + suffix for each in MOMENTS.get(kind, OTHER_MOMENTS) for suffix in suffixes)
    return next(observables[name] for name in names if name in observables)


def correlation_times(job: Job, temperature: float) -> Array:
    return np.asarray(np.divide(job.correlation_lags, job.path.slices * temperature))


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
