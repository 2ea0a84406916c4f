"""The kernels that a job needs: its action, and its estimators."""

import importlib
import os
from collections.abc import Callable

import numpy as np

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.actions.processor import instruction_sets
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators.cycles import Cycles, Exchange
from hpcpimc.kernels.estimators.energy import Energy
from hpcpimc.kernels.estimators.histograms import Density, PairDistribution
from hpcpimc.kernels.estimators.shape import Shape
from hpcpimc.kernels.paths import Paths
from hpcpimc.model import spline
from hpcpimc.model.potentials import pair_potential

SCALARS: tuple[type[Estimator], ...] = (Energy, Shape, Exchange)
CURVES: dict[str, Callable[[Job], Estimator]] = {
    "cycles": lambda job: Cycles(job.system.count),
    "density": lambda job: Density(job.histograms.bins, *job.histogram_range("density")),
    "pair_distribution": lambda job: PairDistribution(
        job.histograms.bins, *job.histogram_range("pair_distribution")
    ),
}

# Time between the backbone's anchors, times the system's frequency. See docs/methods.md.
ANCHOR_SPACING = 6.0


class Engine:
    """What the walkers of a rank share. `kernel` names the compiled variant of the action."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.kernel = "scalar" if job.sampling.precision == "double" else _instruction_set()
        self.spline: spline.Spline | None = None
        self.poor_fit = False
        if job.system.pair_potential:
            self._fit(job.system.pair_potential)
        self.scalars = [estimator() for estimator in SCALARS]
        self.curves = [CURVES[name](job) for name in job.measure]
        self.scalar_names = [name for estimator in SCALARS for name in estimator.NAMES]
        self.columns = {
            "scalars": dict.fromkeys(self.scalar_names, 1),
            "curves": {k: each.size for k, each in zip(job.measure, self.curves, strict=True)},
        }
        self.widths = {kind: sum(widths.values()) for kind, widths in self.columns.items()}
        self.anchors = [self._anchors(temperature) for temperature in job.temperatures]

    def describe(self) -> str:
        if self.kernel != "scalar":
            return f"{self.kernel}, single precision"
        reason = " (the single-precision fit of this potential is too poor)" * self.poor_fit
        return f"scalar, double precision{reason}"

    def new_action(self) -> Action:
        """An action, with paths of its own."""
        job, system = self.job, self.job.system
        link, potential, force = (
            np.tile(shares, job.path.slices) / job.path.slices
            for shares in (job.path.slice.link, job.path.slice.potential, job.path.slice.force)
        )
        module = importlib.import_module(f"hpcpimc.kernels.actions.beads_{self.kernel}")
        action: Action = module.BeadAction(
            Paths(system.count, system.dimensions, job.scales.diffusion, link),
            potential,
            force / job.path.slices**2,
            self.spline,
            job.scales.omega**2 / (2 * job.scales.diffusion),
            system.confinement,
        )
        return action

    def _fit(self, description: dict[str, object]) -> None:
        potential = pair_potential(description)
        hottest = max(self.job.temperatures[-1], self.job.scales.omega)
        core = spline.core_radius(potential, self.job.scales.diffusion, hottest)
        if self.kernel != "scalar":
            self.spline = spline.Spline.fit(potential, core, spline.SINGLE_PIECES)
            self.poor_fit = not self.spline.misfit(potential) < spline.TOLERANCE
        if self.kernel == "scalar" or self.poor_fit:
            self.kernel = "scalar"
            self.spline = spline.Spline.fit(potential, core, spline.DOUBLE_PIECES)

    def _anchors(self, temperature: float) -> int:
        wanted = round(self.job.scales.frequency / (temperature * ANCHOR_SPACING))
        return max(1, min(wanted, self.job.path.layers))


def _instruction_set() -> str:
    present = instruction_sets()
    chosen = os.environ.get("HPCPIMC_INSTRUCTIONS") or present[0]
    if chosen not in present:
        raise InputError(
            f"HPCPIMC_INSTRUCTIONS is '{chosen}', but this processor runs {', '.join(present)}."
        )
    return chosen
