"""The correlation of positions in imaginary time, and the energy gap that it gives."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.error_bars.samples import CurveBlocks
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import correlation as kernels
from hpcpimc.observables.base import Axis, Check, Quantity
from hpcpimc.observables.distributions import NO_FOURIER
from hpcpimc.observables.gap import NO_SINGLE_DECAY, TOO_WARM, estimate_gap
from hpcpimc.observables.position import OneBodyCurve

MOST_LAGS = 64
CHECKS = [
    Check(
        NO_SINGLE_DECAY,
        "No gap stands out from higher ones: run longer, or colder, or with a longer projection.",
    ),
    Check(TOO_WARM, "Transitions between excited states may blend in: lower the temperature."),
]


def lags_of(slices: int) -> list[int]:
    """In slices, up to half of them: every one at first, and then ever wider apart."""
    half = slices // 2
    steps = min(half, MOST_LAGS)
    return [n + (half - steps) * n**2 // max(steps, 1) ** 2 for n in range(steps + 1)]


def beta_of(stored: CurveBlocks) -> float:
    """That of a ground state is finite here, but far beyond any lag."""
    return 1 / (stored.temperature or 1e-12)


class Correlation(OneBodyCurve):
    name = word = "correlation"
    derived, quantities = "energy_gap", {"energy_gap": Quantity("Energy gap", "K")}

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("τ", "K⁻¹"), ("Correlation", "Å⁴" if self.system.free else "Å²")

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.job.path.modes and self.system.free, NO_FOURIER + " of a free cluster's size"
        yield self.system.on_surface, "on a surface, scattering_function takes the place of {}"
        yield self.system.alone, "one free particle has no {}"
        yield self.system.box, "in a box, scattering_function takes the place of {}"
        yield self.job.path.slices < 2, "one slice has no {} in time"

    def lags(self) -> list[int]:
        return lags_of(self.job.path.measured_slices)

    def estimator(self) -> Estimator:
        return kernels.Correlation(
            self.labels, self.lags(), self.job.path.measured_slices, self.system.count
        )

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, float]:
        return np.divide(self.lags(), self.job.rate(temperature)), 1

    def read(self, stored: CurveBlocks) -> Array:
        """The connected part. It is linear in the blocks here, about their means."""
        blocks = super().read(stored)
        products, vectors = blocks[..., :-3], blocks[..., -3:]
        mean = stored.mean(vectors)
        return np.asarray(products - np.sum((2 * vectors - mean) * mean, axis=-1, keepdims=True))

    def derive(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Estimate:
        blocks, (tau, _) = self.read(stored), self.abscissae_and_scale(stored.temperature)
        gap = estimate_gap(tau, beta_of(stored), stored.mean(blocks), blocks, stored.error)
        problems = dict.fromkeys(gap.problems + self.problems(stored, observables))
        return replace(gap, problems=tuple(problems))
