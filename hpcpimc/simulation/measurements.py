"""The estimators of a job, by the names of their raw scalars and curves.

In a mixture, `name.A` is that of species A alone, and `name.A.B` that of their pairs.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators.correlation import Beyond, Correlation, Position
from hpcpimc.kernels.estimators.cycles import Cycles, Exchange
from hpcpimc.kernels.estimators.energy import Energy, Kinetic, Pressure
from hpcpimc.kernels.estimators.histograms import Density, PairDistribution
from hpcpimc.kernels.estimators.open_paths import (
    Condensate,
    Momentum,
    OpenPaths,
    Orbitals,
    Separation,
)
from hpcpimc.kernels.estimators.scattering import Scattering
from hpcpimc.kernels.estimators.shape import Shape, SuperfluidDensity
from hpcpimc.kernels.estimators.strays import Strays
from hpcpimc.kernels.estimators.weights import Weights
from hpcpimc.kernels.estimators.winding import Winding
from hpcpimc.kernels.waves import Waves
from hpcpimc.model.averaging import fourier_inertia

STRUCTURE_SLICES = 4  # neighbouring slices are alike, so a few evenly spaced ones are enough


class Measurements:
    """Estimators keep nothing from one sweep to the next, so the walkers of a rank share them."""

    def __init__(self, job: Job) -> None:
        self._job, system = job, job.system
        self._kinds = list(zip(system.suffixes, system.labels, strict=True))
        self._groups = {"": range(system.count)} | dict(self._kinds)
        self.watchers: dict[int, list[OpenPaths]] = {kind: [] for kind in job.worm_kinds}
        scalars = list(self._scalars())
        curves = dict(each for name in job.measure for each in self._curves(name))
        if curves and job.reweights:
            curves["weights"] = Weights(self._groups[""])
        self.scalars = [estimator for _, estimator in scalars]
        self.curves = list(curves.values())
        self.columns = {
            "scalars": {name + suffix: 1 for suffix, each in scalars for name in each.NAMES},
            "curves": {name: each.size for name, each in curves.items()},
        }
        self.widths = {kind: sum(widths.values()) for kind, widths in self.columns.items()}

    def _scalars(self) -> Iterator[tuple[str, Estimator]]:
        job, box, everything = self._job, self._job.system.box, self._groups[""]
        yield "", Energy(everything, self.tail_energy)
        if job.scales.interactions:
            yield "", Strays(everything, self._ranges())
        if box and not job.system.external_potential:
            yield "", Pressure(everything, box.volume, self.tail_energy)
        if job.reweights:
            yield "", Weights(everything)
        umbrella = job.sampling.multicanonical
        for index, axis in enumerate("rxyz", start=-1):
            if axis in job.wells or (umbrella and umbrella.axis == axis):
                yield f"_{axis}", Position(everything, index)
            for n, barrier in enumerate(job.wells[axis].barriers if axis in job.wells else ()):
                yield f"_{axis}{n}", Beyond(everything, index, barrier)
        path, left_out = job.path, (0.0, 0.0)
        if path.modes and path.averaged:
            left_out = float(path.blur.mean()), fourier_inertia(path.slices, path.modes)
        for suffix, labels in self._groups.items():
            yield suffix, Winding(labels) if box else Shape(labels, *left_out)
            yield suffix, Exchange(labels)
            if suffix:
                yield suffix, Kinetic(labels, job.path.layers * job.system.count)
        for kind in job.worm_kinds if "worm" in job.sampling.moves else ():
            suffix, labels = self._kinds[kind]
            wanted = job.system.particles[kind].statistics == "bose"
            if box and (wanted or "density_matrix" in job.measure):
                yield suffix, self._watch(kind, Condensate(labels, box.volume))

    def _curves(self, name: str) -> Iterator[tuple[str, Estimator]]:
        job, bins, slices = self._job, self._job.histograms.bins, self._job.path.slices
        low, high = job.histogram_range(name)
        times = 1 if job.path.modes else min(slices, STRUCTURE_SLICES)
        of_group: dict[str, Callable[[range], Estimator]] = {
            "correlation": lambda own: Correlation(
                own, job.correlation_lags, slices, job.system.count
            ),
            "cycles": Cycles,
            "density": lambda own: Density(own, bins, low, high),
            "scattering_function": lambda own: Scattering(
                own, self._waves(1), *job.scattering_times
            ),
            "structure_factor": lambda own: Scattering(
                own, self._waves(1), times, slices // times, 1
            ),
            "superfluid_density": lambda own: SuperfluidDensity(own, bins, high),
        }
        for suffix, labels in self._groups.items() if name in of_group else ():
            yield name + suffix, of_group[name](labels)
        if name == "pair_distribution":
            for suffix, (labels, partners) in self._pairs().items():
                yield name + suffix, PairDistribution(labels, partners, bins, low, high)
        elif name == "density_matrix":
            for kind in job.worm_kinds:
                yield from self._open_path_curves(kind)

    def _open_path_curves(self, kind: int) -> Iterator[tuple[str, Estimator]]:
        job, (suffix, labels) = self._job, self._kinds[kind]
        radius = job.histogram_range("density_matrix")[1]
        curves = {
            "density_matrix": Separation(labels, job.histograms.bins, radius),
            "momentum_distribution": Momentum(labels, self._waves(0)),
        }
        round_trap = not job.scales.external or job.scales.external.isotropic
        alone = job.system.free and job.system.count == 1
        if round_trap and not (job.system.box or alone):
            grid, stages = job.orbital_grid(kind), len(job.path.slice.link)
            curves["orbitals"] = Orbitals(labels, grid, stages, job.system.free)
        for name, estimator in curves.items():
            yield name + suffix, self._watch(kind, estimator)

    def _watch(self, kind: int, estimator: OpenPaths) -> OpenPaths:
        self.watchers[kind].append(estimator)
        return estimator

    def _waves(self, first_shell: int) -> Waves:
        return Waves(self._job.wave_shells[first_shell:], not self._job.system.box)

    def _pairs(self) -> dict[str, tuple[range, range]]:
        pairs = {"": (self._groups[""],) * 2}
        for a, (second, labels) in enumerate(self._kinds):
            for first, partners in self._kinds[: a + (len(labels) > 1)]:
                pairs[first + second] = (labels, partners)
        return pairs

    def _ranges(self) -> Array:
        """The distances between which each pair's potential is fitted."""
        ranges = np.tile([0, np.inf], (len(self._kinds) + 1,) * 2 + (1,))
        for kinds, each in self._job.scales.interactions.items():
            ranges[kinds] = each.core, each.fitted_reach
        return ranges

    @cached_property
    def tail_energy(self) -> float:
        """That of a uniform fluid beyond the cutoff."""
        box, scales = self._job.system.box, self._job.scales
        if not (box and box.tail_correction):
            return 0
        return sum(
            scales.counts[a] * scales.counts[b] / (2 if a == b else 1) / box.volume
            * interaction.tail(box.cutoff, scales.dimensions)
            for (a, b), interaction in scales.interactions.items()
        )  # fmt: skip
