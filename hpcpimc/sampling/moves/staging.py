"""Moves that redraw a piece of a path between fixed ends."""

from hpcpimc.kernels.move import Move
from hpcpimc.kernels.moves import bisection, staging
from hpcpimc.sampling.moves.base import Guess, MoveDescription

ACCEPTANCE = 0.45


class Staging(MoveDescription):
    word, kernel, default, reversible = "staging", staging.Staging, True, True

    def make_reversible(self, kernel: Move) -> None:
        assert isinstance(kernel, staging.Staging)
        kernel.reversible = True

    def begin(self, guess: Guess) -> None:
        self["links"] = guess.links

    def tune_length(self, gain: float, links: float) -> float:
        return max(links, self.steer("links", ACCEPTANCE, gain, (2, max(2, self.layers))))


class Bisection(Staging):
    word, kernel, default = "bisection", bisection.Bisection, False
