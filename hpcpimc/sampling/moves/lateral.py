"""Moves that spread a cluster over a surface. Others take steps as short as its well is narrow."""

from hpcpimc.kernels.moves import lateral, shift
from hpcpimc.sampling.moves.shift import Shift
from hpcpimc.sampling.moves.staging import Staging


class LateralStaging(Staging):
    name, kernel = "lateral_staging", lateral.LateralStaging

    def applies(self) -> bool:
        return self.job.system.on_surface

    def tune_length(self, gain: float, links: float) -> float:
        """The worm moves along every axis, so it must keep to the length of plain staging."""
        super().tune_length(gain, links)
        return links


class LateralShift(Shift):
    name, kernel = "lateral_shift", shift.LateralShift

    def applies(self) -> bool:
        return self.job.system.on_surface
