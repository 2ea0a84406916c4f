"""The static structure factor S(q), and the scattering function F(q, tau)."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Curve, Estimate
from hpcpimc.error_bars.samples import CurveBlocks
from hpcpimc.job.spec import ANY_SHAPE, Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators.scattering import Scattering
from hpcpimc.kernels.waves import Waves
from hpcpimc.model.waves import wave_shells, wavenumbers
from hpcpimc.observables.base import CurveDescription
from hpcpimc.observables.distributions import NO_FOURIER

STRUCTURE_SLICES = 4  # neighbouring slices are alike, so a few evenly spaced ones are enough
MOST_TIMES = 32  # slices that the scattering function looks at in one sweep


class StructureFactor(CurveDescription):
    serves = ANY_SHAPE
    name = word = "structure_factor"
    axes = ("q", "Å⁻¹"), ("S(q)", "")

    def times(self) -> tuple[int, int, int]:
        """How many slices it looks at, their stride, and its number of lags."""
        slices = self.job.path.measured_slices
        times = 1 if self.job.path.modes else min(slices, STRUCTURE_SLICES)
        return times, slices // times, 1

    def estimator(self) -> Estimator:
        shells, in_plane = shells_of(self.job)[1:], self.system.on_surface
        waves = Waves([each[:, :2] for each in shells] if in_plane else shells, not self.system.box)
        return Scattering(self.labels, waves, *self.times())

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, float]:
        return wavenumbers(shells_of(self.job)[1:]), 1


class ScatteringFunction(StructureFactor):
    name = word = "scattering_function"
    axes = ("τ", "K⁻¹"), ("F(q, τ)", "")

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.job.path.modes, NO_FOURIER

    def times(self) -> tuple[int, int, int]:
        slices = self.job.path.measured_slices
        stride = math.ceil(slices / MOST_TIMES)
        return slices // stride, stride, min(slices // stride, slices // (2 * stride) + 1)

    def estimate(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Curve:
        flat, (_, stride, lags) = super().estimate(stored, observables), self.times()
        tau = np.arange(lags) * stride / self.job.rate(stored.temperature)
        mean, error = (each.reshape(len(flat.x), lags) for each in (flat.mean, flat.error))
        return Curve(flat.x, mean, error, flat.reliable, tau)


def shells_of(job: Job) -> list[Array]:
    """The wave vectors of each wavenumber, beginning with zero."""
    keys = job.histograms
    return wave_shells(keys.waves, keys.wavenumber, job.system.dimensions, job.scales.lengths)
