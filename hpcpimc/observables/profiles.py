"""The density across a film or a pore, and over the plane of a surface."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Curve, Estimate
from hpcpimc.error_bars.samples import CurveBlocks
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import histograms as kernels
from hpcpimc.observables.base import Axis
from hpcpimc.observables.distributions import WithinRadius, centres, shells
from hpcpimc.observables.position import OneBodyCurve

MOST_BINS = 200  # along each side of a map


class Profile(OneBodyCurve):
    name = word = "profile"
    moments, range_key = ("mean_square_height",), "profile"

    @property
    def axes(self) -> tuple[Axis, Axis]:
        axis, *others = self.job.scales.open_axes
        unit = "Å⁻{d}" if self.system.box else "Å⁻¹"
        return ("Distance from the axis" if others else "xyz"[axis], "Å"), ("Density", unit)

    def refusals(self) -> Iterator[tuple[object, str]]:
        has_one = self.system.is_film or self.system.on_surface
        yield not has_one, "only a box with open axes, or a cluster on a surface, has a {}"

    def edges(self) -> Array:
        keys = self.job.histograms
        assert keys.profile
        return np.linspace(*keys.profile, keys.bins + 1)

    def estimator(self) -> Estimator:
        (axis, *others), edges = self.job.scales.open_axes, self.edges()
        return kernels.Profile(self.labels, -1 if others else axis, len(edges) - 1, *edges[[0, -1]])

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array]:
        edges, is_round = self.edges(), len(self.job.scales.open_axes) > 1
        sizes = shells(edges, 2) if is_round else np.diff(edges)
        return centres(edges), len(self.labels) / (self.system.volume * sizes)


class PlanarDensity(WithinRadius, OneBodyCurve):
    name = word = "planar_density"
    axes, second_axis = (("x", "Å"), ("Planar density", "Å⁻²")), ("y", "Å")

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.system.dimensions == 1, "one dimension has no plane, and so no {}"
        yield self.system.alone, "one particle that can slide anywhere has no {}"

    def edges(self) -> Array:
        """As [x or y, edge]. They span the box, or else wherever the particles go."""
        scales, radius = self.job.scales, self.job.histograms.radius
        spans = [(-side / 2, side / 2) for side in scales.lengths[:2]] or [(-radius, radius)] * 2
        for axis in (each for each in scales.open_axes if each < 2 and scales.lengths):
            assert scales.external
            spans[axis] = scales.external.region[axis]
        count = min(self.job.histograms.bins, MOST_BINS) + 1
        return np.array([np.linspace(*span, count) for span in spans])

    def estimator(self) -> Estimator:
        edges = self.edges()
        return kernels.PlanarDensity(self.labels, edges.shape[1] - 1, edges[:, [0, -1]].tolist())

    def estimate(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Curve:
        (x, y), blocks = self.edges(), self.read(stored)
        blocks = blocks.reshape(*blocks.shape[:2], len(x) - 1, -1)
        scale = len(self.labels) / ((x[1] - x[0]) * (y[1] - y[0]))
        mean, error = stored.mean(blocks) * scale, stored.error(blocks) * scale
        return Curve(centres(x), mean, error, not self.problems(stored, observables), y=centres(y))
