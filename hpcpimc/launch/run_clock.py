"""Rank 0's clock: when to checkpoint, when to stop, and how long is left."""

import math
import time

from hpcpimc.job.spec import Job
from hpcpimc.launch.plan import Progress

FIRST_LOG_SECONDS = 5.0
LONGEST_LOG_SECONDS = 300.0


class RunClock:
    """`started` and `allocation_end` are readings of `time.monotonic()`."""

    def __init__(self, job: Job, started: float, allocation_end: float | None) -> None:
        self._job = job
        self._deadline = math.inf
        # Leave time to publish the results, and for a batch script to requeue itself.
        if job.run.walltime:
            self._deadline = started + job.run.walltime - min(0.05 * job.run.walltime, 60)
        if allocation_end:
            reserve = min(0.25 * (allocation_end - started), 90)
            self._deadline = min(self._deadline, allocation_end - reserve)
        self._checkpoint_seconds = 0.0
        self._log_interval = FIRST_LOG_SECONDS
        self._last_checkpoint = self._last_log = time.monotonic()
        self._phase_began: tuple[str, int, float] = ("", 0, 0)

    def progress(self, sweep: int) -> tuple[Progress, bool]:
        """The progress, and whether to log it: at first often, and then every five minutes."""
        total, now = self._job.total_sweeps, time.monotonic()
        phase = "equilibration" if sweep < self._job.run.equilibration else "production"
        if phase != self._phase_began[0]:
            self._phase_began = (phase, sweep, now)
        _, first, since = self._phase_began
        left = (total - sweep) * (now - since) / (sweep - first) if sweep > first else None
        logged = now - self._last_log >= self._log_interval
        if logged:
            self._last_log = now
            self._log_interval = min(2 * self._log_interval, LONGEST_LOG_SECONDS)
        return Progress(phase, sweep, total, left), logged

    def checkpoint_is_due(self) -> bool:
        return time.monotonic() - self._last_checkpoint >= self._job.run.checkpoint_every

    def checkpointed(self, began: float) -> None:
        self._last_checkpoint = time.monotonic()
        self._checkpoint_seconds = self._last_checkpoint - began

    def time_is_up(self, seconds_ahead: float) -> bool:
        """Whether to stop, if a stop takes effect only `seconds_ahead` from now."""
        return time.monotonic() + seconds_ahead + 3 * self._checkpoint_seconds >= self._deadline
