"""What passes between rank 0, the other ranks and the user."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hpcpimc.job.spec import Job
from hpcpimc.model.pair_product.table import Slot, Tables
from hpcpimc.observables.measurements import Columns
from hpcpimc.sampling.start import Start


@dataclass(frozen=True)
class LaunchOptions:
    """What the user asked of a launch. `run.walltime` counts from the monotonic time `started`."""

    source: str | os.PathLike[str] | Mapping[str, Any]
    started: float
    output: Path | None = None
    assignments: Sequence[str] = ()
    task: int | None = None
    follows_array: bool = False  # whether SLURM's array gives the task, if that is None


@dataclass(frozen=True)
class Preparation:
    """What the ranks must compute before a job can begin: pilot runs, or pair-product tables."""

    job: Job
    pilots: Sequence[float] = ()
    slots: Sequence[Slot] = ()


@dataclass(frozen=True)
class Plan:
    """What every rank needs to begin. `sweep` is how far the stored run has come."""

    job: Job
    start: Start
    sweep: int
    tables: Tables
    columns: Columns | None = None
    resumes: bool = False  # from a checkpoint
    write_together: bool = False
    finished: bool = False  # and published, so there is nothing to do


@dataclass(frozen=True)
class Progress:
    phase: str
    sweep: int
    total: int
    seconds_left: float | None

    @property
    def time_left(self) -> str:
        return "?" if self.seconds_left is None else clock(self.seconds_left)

    def __str__(self) -> str:
        return (
            f"{self.phase}: sweep {self.sweep:,} of {self.total:,} "
            f"({self.sweep / self.total:.0%}), {self.time_left} left"
        )


class Display:
    """Where a launch's messages go. This base class shows only warnings and errors."""

    def note(self, text: str) -> None:
        """A line about the run."""

    def progress(self, progress: Progress, logged: bool) -> None:
        """Called a few times a second. The few that are `logged` suit a batch log."""

    def end_progress(self) -> None:
        """No more progress will follow."""

    def warn(self, text: str) -> None:
        print(f"warning: {text}", file=sys.stderr, flush=True)

    def error(self, text: str) -> None:
        print(f"hpcpimc: error: {text}", file=sys.stderr, flush=True)


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
