"""The condensate fraction of a cluster: the largest eigenvalue of its one-body density matrix."""

import math
from collections.abc import Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.error_bars.samples import CurveBlocks
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import open_paths as kernels
from hpcpimc.model.interaction import UNIT_BALL
from hpcpimc.observables.density_matrix import OpenPathCurve

NODES = 24


class Orbitals(OpenPathCurve):
    name, derived = "orbitals", "condensate_fraction"
    moments = ("mean_square_radius",)

    def applies(self) -> bool:
        round_trap = not self.job.scales.external or self.job.scales.external.isotropic
        return super().applies() and round_trap and not (self.system.box or self.system.alone)

    def is_reported(self, stored: CurveBlocks) -> bool:
        return False

    def estimator(self) -> Estimator:
        stages = len(self.job.path.slice.link)
        return kernels.Orbitals(self.labels, self.grid(), stages, self.system.free)

    def grid(self) -> tuple[int, float, float, float]:
        """The number of nodes, a `width`, and the range of asinh(r / width)."""
        assert self.job.histograms.orbitals
        (width, radius), system = self.job.histograms.orbitals, self.system
        total = sum([group.count * group.mass for group in system.particles])
        share = system.particles[self.kinds[0]].mass / total if system.free else 0
        high = math.asinh(radius / ((1 - share) * width))
        return NODES, width, -high if system.dimensions == 1 else 0, high

    def derive(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Estimate:
        """Noise raises a largest eigenvalue, and the jackknife takes that bias out."""
        blocks = np.nan_to_num(self.read(stored))
        overlaps = _overlaps(self.system.dimensions, *self.grid())
        to_orthonormal = np.linalg.inv(np.linalg.cholesky(overlaps))
        matrices = blocks.reshape(*blocks.shape[:2], NODES, NODES)
        matrices = to_orthonormal @ (matrices + matrices.swapaxes(2, 3)) @ to_orthonormal.T / 2
        values, vectors = np.linalg.eigh(stored.mean(matrices))
        mean = values[-1]
        merged = blocking.coarsen(matrices[:, : stored.full], stored.level)
        if len(merged := merged.reshape(-1, NODES, NODES)) > 1:
            left_out = (merged.sum(axis=0) - merged) / (len(merged) - 1)
            excess = _largest(left_out).mean() - _largest(merged.mean(axis=0))
            mean -= (len(merged) - 1) * excess
        error = stored.error(matrices @ vectors[:, -1] @ vectors[:, -1])
        problems = tuple(dict.fromkeys(self.problems(stored, observables)))
        return Estimate(float(mean), float(error), math.nan, problems)


def _largest(matrices: Array) -> Array:
    return np.linalg.eigvalsh(matrices)[..., -1]


def _overlaps(dimensions: int, nodes: int, width: float, low: float, high: float) -> Array:
    """The integrals over space of the products of the hat functions."""
    points, weights = np.polynomial.legendre.leggauss(5)
    places = (np.arange(nodes - 1)[:, None] + (points + 1) / 2).ravel()
    step = (high - low) / (nodes - 1)
    x = low + step * places
    measure = np.tile(weights, nodes - 1) * step / 2 * width * np.cosh(x)
    if dimensions > 1:
        measure *= dimensions * UNIT_BALL[dimensions] * (width * np.sinh(x)) ** (dimensions - 1)
    hats = np.maximum(1 - np.abs(places - np.arange(nodes)[:, None]), 0)
    return np.asarray((hats * measure) @ hats.T)
