"""A walker's CPU time. It is only reported, and nothing that is computed depends on it."""

import time


class Stopwatch:
    """`work` is the time spent inside `with` blocks.

    `clock` is the time that would have passed if every walker had a rank of its own: its work,
    and its waits for the clocks of others.
    """

    def __init__(self) -> None:
        self.work = self._waits = 0.0
        self._began: float | None = None

    def __enter__(self) -> None:
        self._began = time.thread_time()

    def __exit__(self, *_: object) -> None:
        self.work, self._began = self.work + self._running(), None

    @property
    def clock(self) -> float:
        return self.work + self._running() + self._waits

    def wait_until(self, clock: float) -> None:
        self._waits += max(0, clock - self.clock)

    def reset(self) -> None:
        self.work = self._waits = 0.0

    def _running(self) -> float:
        return 0 if self._began is None else time.thread_time() - self._began
