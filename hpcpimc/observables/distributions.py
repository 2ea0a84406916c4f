"""Histograms of positions: the density, and the distances of pairs."""

from collections.abc import Iterator

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import ANY_SHAPE, Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import histograms as kernels
from hpcpimc.model.interaction import UNIT_BALL
from hpcpimc.observables.base import Axis, CurveDescription
from hpcpimc.observables.position import OneBodyCurve

NO_FOURIER = "Fourier paths have all their fluctuations at one time only, so they have no {}"


class WithinRadius(CurveDescription):
    """A distribution that, in a cluster, `histograms.radius` should hold all of."""

    @property
    def range_key(self) -> str:
        return "" if self.system.box else "radius"


class Density(WithinRadius, OneBodyCurve):
    name = word = "density"

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("x" if self.system.dimensions == 1 else "r", "Å"), ("Density", per_volume(self.job))

    def estimator(self) -> Estimator:
        edges = bin_edges(self.job)
        return kernels.Density(self.labels, len(edges) - 1, edges[0], edges[-1])

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array]:
        edges, d = bin_edges(self.job), self.system.loose_axes or self.system.dimensions
        return centres(edges), len(self.labels) / (np.diff(edges) if d == 1 else shells(edges, d))


class PairDistribution(WithinRadius):
    serves = ANY_SHAPE
    name = word = "pair_distribution"

    @classmethod
    def groups(cls, job: Job) -> list["PairDistribution"]:
        counts = job.scales.counts
        pairs = [(b, a) for a, count in enumerate(counts) for b in range(a + (count > 1))]
        return [cls(job), *(cls(job, *kinds) for kinds in pairs if len(counts) > 1)]

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("r", "Å"), ("g(r)", "") if self.system.box else ("Pair distribution", "Å⁻¹")

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.system.count == 1, "one particle has no {}"

    def estimator(self) -> Estimator:
        edges = bin_edges(self.job, of_pairs=True)
        partners = self.system.labels[self.kinds[0]] if self.suffix else self.labels
        return kernels.PairDistribution(self.labels, partners, len(edges) - 1, 0, edges[-1])

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array]:
        edges, system = bin_edges(self.job, of_pairs=True), self.system
        sizes = shells(edges, len(self.job.scales.periods)) if system.box else np.diff(edges)
        return centres(edges), system.volume / sizes


def per_volume(job: Job) -> str:
    """The unit of a density about the centre. On a surface, it is within that plane."""
    return "Å⁻²" if job.system.on_surface else "Å⁻{d}"


def bin_edges(job: Job, of_pairs: bool = False) -> Array:
    radius, count = job.histograms.radius, job.histograms.bins + 1
    if of_pairs:
        return np.linspace(0, radius if job.system.box else 2 * radius, count)
    return np.linspace(-radius if job.system.dimensions == 1 else 0, radius, count)


def centres(edges: Array) -> Array:
    return np.asarray((edges[1:] + edges[:-1]) / 2)


def shells(edges: Array, dimensions: int) -> Array:
    """The volumes between spheres of those radii."""
    return np.asarray(UNIT_BALL[dimensions] * np.diff(edges**dimensions))
