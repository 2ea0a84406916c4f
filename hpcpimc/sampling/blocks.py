"""Where stored blocks begin and end."""

from array import array
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job

SHORTEST = 10


@dataclass(frozen=True)
class Schedule:
    """Blocks of a `fixed` length, or else blocks that double in length whenever the run does.

    Those start at 10 sweeps, and always merge into between half of `most` and `most` equal
    blocks. The schedule does not depend on `run.sweeps`, so an extended run stores exactly what
    an uninterrupted one would. Sweeps here are the measured ones, counted from 0.
    """

    fixed: int | None
    most: int

    def length(self, sweep: int) -> int:
        """The length of the block that holds that sweep."""
        return self.fixed or SHORTEST << (sweep // (SHORTEST * self.most)).bit_length()

    def end(self, sweep: int) -> int:
        """The number of sweeps at which that block is complete."""
        length = self.length(sweep)
        return (sweep // length + 1) * length

    def count(self, sweeps: int) -> int:
        """The number of blocks that so many sweeps complete."""
        length = self.length(sweeps)
        doublings = 0 if self.fixed else (length // SHORTEST).bit_length() - 1
        return sweeps // length + doublings * self.most // 2


def schedules(job: Job) -> dict[str, Schedule]:
    """Curves are wide, so they keep few blocks whatever `run.block` says."""
    scalars = {"scalars": Schedule(job.run.block, most=512)}
    return scalars | ({"curves": Schedule(None, most=128)} if job.has_curves else {})


class ClosedBlocks:
    """The closed blocks that await a checkpoint. `open_sums` is the block under way."""

    def __init__(self, schedule: Schedule, open_sums: Array) -> None:
        self.schedule, self._open_sums = schedule, open_sums
        self.sums, self._levels = bytearray(), array("i")

    def close_block(self, level: int, origin: int) -> None:
        self.sums += self._open_sums.tobytes()
        self._levels.extend((level, origin))
        self._open_sums[:] = 0

    def take(self) -> dict[str, Array]:
        sums = np.frombuffer(self.sums).reshape(-1, len(self._open_sums))
        levels, origins = np.array(self._levels, np.int32).reshape(-1, 2).T
        self.sums, self._levels = bytearray(), array("i")
        return {"sums": sums, "level": levels, "origin": origins}
