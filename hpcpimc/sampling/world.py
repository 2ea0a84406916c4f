"""What sampling needs of the processes of a run. `launch/mpi.py` provides it for several."""

import sys
import time
from collections.abc import Callable, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np

from hpcpimc.arrays import Array

T = TypeVar("T")


class PendingMaximum:
    """The elementwise maximum over ranks, which may still be under way."""

    def __init__(self, values: Array, request: Any = None) -> None:
        self._values, self._request = values, request

    def poll(self) -> None:
        """Let MPI pass messages on: most libraries do so only inside their own calls."""
        if self._request:
            self._request.Test()

    def result(self) -> Array:
        if self._request:
            self._request.Wait()
        return self._values

    def wait_idly(self) -> Array:
        """The result, after a wait that leaves the processor to others."""
        while self._request and not self._request.Test():
            time.sleep(0.002)
        return self._values


class World:
    """A group of ranks. This base class is one process, with no MPI."""

    rank = 0
    size = 1
    has_mpi = False
    comm: Any = None  # for parallel HDF5
    waited = 0.0  # seconds, for other ranks

    def broadcast(self, value: T | None) -> T:
        """Rank 0's value."""
        assert value is not None
        return value

    def gather(self, value: T) -> list[T]:
        """Every rank's value, on rank 0."""
        return [value]

    def scatter(self, values: list[T] | None) -> T:
        """This rank's entry of rank 0's list."""
        return self.broadcast(values)[0]

    def add_up(self, values: Array) -> None:
        """Replace `values` by their sum over ranks."""

    def start_maximum(self, values: Sequence[float]) -> PendingMaximum:
        return PendingMaximum(np.array(values, float))

    def trade(self, trades: list[tuple[Array, int, int]]) -> None:
        """Exchange each (array, rank, tag) in place for the one that the rank sends."""
        assert not trades

    def post(self, value: Any, rank: int, tag: int, awaited: bool = True) -> None:
        """Send it without waiting. Values of one rank and tag arrive in order.

        One that is not `awaited` may lie unread for long.
        """
        raise RuntimeError("there is no other rank")

    def take(self, rank: int, tag: int) -> Any:
        """The next value that the rank has posted with that tag."""
        raise RuntimeError("there is no other rank")

    def finish_posting(self) -> None:
        """Wait until all awaited values have left."""

    def subgroup(self, ranks: range) -> "World":
        """A group of ranks as a world of their own. Only they call this."""
        return World()

    def wait_for_all(self) -> None:
        """A barrier."""

    def close(self) -> None:
        """Release a subgroup."""

    def abort(self, report: Callable[[], None]) -> NoReturn:
        """End every rank, with exit code 1. Of the ranks that call this, one makes its `report`."""
        report()
        sys.exit(1)
