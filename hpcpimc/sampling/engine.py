"""The kernels that a job needs: its action, and its estimators."""

import os

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.estimator import Snapshot
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.vector.processor import instruction_sets
from hpcpimc.model.pair_product.table import Tables
from hpcpimc.model.pair_splines import fit_pair
from hpcpimc.model.spline import REGISTER_PIECES
from hpcpimc.observables.measurements import Columns, Measurements
from hpcpimc.sampling.action_builder import ActionBuilder
from hpcpimc.sampling.ground import OpenBuilder
from hpcpimc.sampling.link_tables import checked, compute_tables, slots

# Time between the backbone's anchors, times the system's frequency. See docs/methods/estimators.md.
ANCHOR_SPACING = 6.0
BUILDERS = {"rings": ActionBuilder, "open": OpenBuilder}


class Engine:
    """What the walkers of a rank share. `kernel` names the compiled variant of the action.

    The pair-product action computes its `tables` here, unless they are given.
    """

    def __init__(
        self, job: Job, tables: Tables | None = None, stored: Columns | None = None
    ) -> None:
        self.job = job
        self.tables = checked(job, compute_tables(job, slots(job))) if tables is None else tables
        splines = {
            kinds: fit_pair(interaction, job.system.cutoff, job.sampling.precision)
            for kinds, interaction in job.scales.radial.items()
            if job.path.action != "pair-product"
        }
        self.kernel = "scalar" if job.sampling.precision == "double" else _instruction_set()
        grids = [each.grid for each in splines.values()]
        grids += [each.end_grid for each in self.tables.values()]
        pieces = max((grid.pieces for grid in grids), default=0)
        self._outgrown = self.kernel == "avx512" and pieces > REGISTER_PIECES
        if self._outgrown:
            self.kernel = "avx2"
        self.builder = BUILDERS[job.path.shape](job, self.kernel, splines, self.tables)
        self.measurements = Measurements(job, stored, self.kernel)
        self.anchors = [self._anchors(temperature) for temperature in job.temperatures]

    def describe(self) -> str:
        reason = " (this potential needs more pieces than AVX-512 holds)" * self._outgrown
        return f"{self.kernel}, {self.job.sampling.precision} precision{reason}"

    def new_snapshot(self, action: Action, random: Random) -> Snapshot:
        return self.builder.new_snapshot(action, random)

    def stages(self, level: int, partner: int) -> list[int]:
        """The anchors of a stretch from one level to another. The way back undoes them in turn.

        A second backbone averages out some of the noise of the first.
        """
        anchors = self.anchors[min(level, partner)]
        stages = [anchors, 2 * anchors] if 1 < anchors <= self.job.path.layers / 4 else [anchors]
        return stages if level < partner else stages[::-1]

    def _anchors(self, temperature: float) -> int:
        wanted = round(self.job.scales.frequency / (temperature * ANCHOR_SPACING))
        return max(1, min(wanted, 1 if self.job.path.modes else self.job.path.layers))


def _instruction_set() -> str:
    present = instruction_sets()
    chosen = os.environ.get("HPCPIMC_INSTRUCTIONS") or present[0]
    if chosen not in present:
        raise InputError(
            f"HPCPIMC_INSTRUCTIONS is '{chosen}', but this processor runs {', '.join(present)}."
        )
    return chosen
