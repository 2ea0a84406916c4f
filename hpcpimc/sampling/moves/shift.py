"""Moves that carry whole paths along, and keep their shapes."""

from typing import ClassVar

from hpcpimc.job.spec import ANY_SHAPE
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.moves import shift
from hpcpimc.sampling.moves.base import SHIFT_ACCEPTANCE, Guess, MoveDescription

LEAPS = 0.15  # for each particle and sweep


class Shift(MoveDescription):
    word, role, paths, default = "shift", "shift", ("beads", "fourier"), True
    kernel: ClassVar[type[Move]] = shift.CycleShift
    serves: ClassVar[tuple[str, ...]] = ANY_SHAPE
    reversible = True

    def begin(self, guess: Guess) -> None:
        self["step"] = min(guess.path_step, self.job.extent)
        self.tune(0, 0, guess.links)

    def tune(self, sweeps: float, gain: float, links: float) -> None:
        """A path of many pieces is caged by its neighbours, and gains little from shifts."""
        self.steer("step", SHIFT_ACCEPTANCE, gain, (0, self.job.extent))
        self["attempts"] = self.count * (1 if self.job.path.modes else min(1, links / self.layers))


class Leap(Shift):
    name, kernel, serves = "leap", shift.Leap, ("rings",)

    def applies(self) -> bool:
        system = self.job.system
        return system.count > 1 and bool(system.pair_potentials) and not system.box

    def begin(self, guess: Guess) -> None:
        self["step"], self["attempts"] = self.job.extent / 3, LEAPS * self.count

    def tune(self, sweeps: float, gain: float, links: float) -> None:
        """It must stay long enough to cross the cluster."""


class SystemShift(Shift):
    name, kernel = "system_shift", shift.SystemShift

    def applies(self) -> bool:
        system = self.job.system
        return system.count > 1 and any(system.externals) and self.kind == 0

    def begin(self, guess: Guess) -> None:
        self["step"], self["attempts"] = guess.path_step, 0.2

    def tune(self, sweeps: float, gain: float, links: float) -> None:
        self.steer("step", SHIFT_ACCEPTANCE, gain, (0, self.job.extent))
