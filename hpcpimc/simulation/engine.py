"""The kernels that a job needs: its action, and its estimators."""

import importlib
import os
from dataclasses import dataclass
from typing import cast

import numpy as np

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Confinement, Job
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.actions.processor import instruction_sets
from hpcpimc.kernels.paths import Paths
from hpcpimc.model.fields import Field
from hpcpimc.model.pair_product.table import LinkTable
from hpcpimc.model.pair_splines import fit_pair
from hpcpimc.model.scales import Kinds
from hpcpimc.model.spline import REGISTER_PIECES
from hpcpimc.simulation.link_tables import Tables, checked, compute_tables, slots
from hpcpimc.simulation.measurements import Measurements

# Time between the backbone's anchors, times the system's frequency. See docs/methods.md.
ANCHOR_SPACING = 6.0


@dataclass(frozen=True)
class Surroundings:
    """All of the potential but the pairs. If it is `free`, nothing depends on the origin."""

    omega: float
    fields: tuple[Field, ...]
    confinement: Confinement | None
    free: bool


class Engine:
    """What the walkers of a rank share. `kernel` names the compiled variant of the action.

    The pair-product action computes its `tables` here, unless they are given.
    """

    def __init__(self, job: Job, tables: Tables | None = None) -> None:
        self.job = job
        self.tables = checked(job, compute_tables(job, slots(job))) if tables is None else tables
        self.splines = {
            kinds: fit_pair(interaction, job.system.cutoff, job.sampling.precision)
            for kinds, interaction in job.scales.interactions.items()
            if job.path.action != "pair-product"
        }
        self.kernel = "scalar" if job.sampling.precision == "double" else _instruction_set()
        grids = [each.grid for each in self.splines.values()]
        grids += [each.end_grid for each in self.tables.values()]
        pieces = max((grid.pieces for grid in grids), default=0)
        self._outgrown = self.kernel == "avx512" and pieces > REGISTER_PIECES
        if self._outgrown:
            self.kernel = "avx2"
        self.measurements = Measurements(job)
        self.anchors = [self._anchors(temperature) for temperature in job.temperatures]

    def describe(self) -> str:
        reason = " (this potential needs more pieces than AVX-512 holds)" * self._outgrown
        return f"{self.kernel}, {self.job.sampling.precision} precision{reason}"

    def new_action(self) -> Action:
        """An action, with paths of its own."""
        job, system, scales = self.job, self.job.system, self.job.scales
        link, potential, force = (
            np.tile(shares, job.path.slices) / job.path.slices
            for shares in (job.path.slice.link, job.path.slice.potential, job.path.slice.force)
        )
        paths = Paths(scales.counts, scales.diffusions, system.dimensions, link, scales.lengths)
        around = Surroundings(scales.omega, scales.fields, system.confinement, system.free)
        module = importlib.import_module(f"hpcpimc.kernels.actions.{self.kernel}")
        if self.tables:
            by_beta: dict[float, dict[Kinds, LinkTable]] = {}
            for (level, a, b), table in self.tables.items():
                by_beta.setdefault(1 / job.temperatures[level], {})[a, b] = table
            return cast(Action, module.LinkAction(paths, by_beta, around))
        force /= job.path.slices**2
        return cast(Action, module.BeadAction(paths, potential, force, self.splines, around))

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
