"""The one-body density matrix, from the two ends of the worm's open path."""

import math
from collections.abc import Iterable, Iterator
from typing import ClassVar

from hpcpimc.arrays import Array
from hpcpimc.job.spec import ANY_SHAPE, Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import open_paths as kernels
from hpcpimc.kernels.waves import Waves
from hpcpimc.model.waves import wavenumbers
from hpcpimc.observables.base import (
    Axis,
    Check,
    CurveDescription,
    Findings,
    Observable,
    Quantity,
    Role,
)
from hpcpimc.observables.distributions import bin_edges, centres, shells
from hpcpimc.observables.scattering import shells_of

FAINTEST_WINDING = 16  # one particle's winding is neglected if its weight is below e^-16


def worm_kinds(job: Job) -> list[int]:
    """The kinds that exchange, or wind around the box alone, or whose open paths are wanted."""
    if job.is_ground_state:  # only its condensate needs them
        wanted = DensityMatrix.word in job.measure
        groups = enumerate(job.system.particles)
        is_bulk = job.system.is_bulk
        return [kind for kind, group in groups if wanted or (group.exchanges and is_bulk)]
    shortest = min(job.scales.lengths, default=math.inf)
    return [
        kind
        for kind, group in enumerate(job.system.particles)
        if group.exchanges
        or DensityMatrix.word in job.measure
        or shortest**2 * job.temperatures[0] < FAINTEST_WINDING * 4 * job.scales.diffusions[kind]
    ]


def measures_open_paths(job: Job) -> bool:
    condensate = any(each.applies() for each in Condensate.groups(job))
    return condensate or DensityMatrix.word in job.measure


class Condensate(Observable):
    serves = ANY_SHAPE
    kernel = kernels.Condensate
    quantities = {"condensate_fraction": Quantity("Condensate fraction", "", Role.SLOW)}

    def applies(self) -> bool:
        job, (kind, *others) = self.job, self.kinds
        opened = "worm" in job.sampling.moves and kind in worm_kinds(job) and not others
        wanted = (
            job.system.particles[kind].statistics == "bose" or DensityMatrix.word in job.measure
        )
        return job.system.is_bulk and opened and wanted

    def estimator(self) -> Estimator:
        return kernels.Condensate(self.labels, self.system.volume)


class OpenPathCurve(CurveDescription):
    serves = ANY_SHAPE
    word = "density_matrix"
    moments: ClassVar[tuple[str, ...]] = ("condensate_fraction", "energy_virial")

    def applies(self) -> bool:
        return len(self.kinds) == 1


class DensityMatrix(OpenPathCurve):
    name, axes = "density_matrix", (("s", "Å"), ("n(s)", ""))

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.system.is_film, "a box with open axes has no volume, and so no {}"
        yield self.job.path.modes, "no worm opens Fourier paths, so they have no {}"
        yield (
            self.job.scales.edge and self.job.path.action == "chin",
            "Chin's action opens paths within a link, so beside a wall or step it has no {}",
        )

    def estimator(self) -> Estimator:
        edges = bin_edges(self.job, of_pairs=True)
        return kernels.Separation(self.labels, len(edges) - 1, edges[-1])

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array]:
        edges = bin_edges(self.job, of_pairs=True)
        return centres(edges), 1 / shells(edges, self.system.dimensions)


class MomentumDistribution(OpenPathCurve):
    name = "momentum_distribution"

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("k", "Å⁻¹"), ("n(k)", "" if self.system.box else "Å{d}")

    def estimator(self) -> Estimator:
        return kernels.Momentum(self.labels, Waves(shells_of(self.job), not self.system.box))

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, float]:
        return wavenumbers(shells_of(self.job)), len(self.labels) / self.system.volume


def _if_rare(found: Findings) -> Iterable[str]:
    stored = (name for name in found.samples.series if name.split(".")[0] in Condensate.quantities)
    return filter(found.samples.is_rare, stored)


RARE_OPENING = Check(
    "open paths too rare", "The worm opened too seldom to give an error bar: run longer.", _if_rare
)
