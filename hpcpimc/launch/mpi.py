"""The ranks of a launch, over MPI."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NoReturn

import mpi4py
import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.launch.allocation import is_in_interactive_step, launcher_is_foreign, require_one_world
from hpcpimc.sampling.world import PendingMaximum, T, World

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

REPORTED = 32767  # the largest tag that every MPI has; swaps use those of their levels


class UnlaunchedMpi(World):
    """One process that has an MPI library, but was not launched in a way that can start it."""

    has_mpi = True


class MpiWorld(World):
    has_mpi = True

    def __init__(self, comm: "Intracomm") -> None:
        from mpi4py import MPI
        from mpi4py.util import pkl5

        self._mpi, self.comm = MPI, comm
        self._objects = pkl5.Intracomm(comm)  # whose messages may exceed 2 GB
        self.rank, self.size = comm.Get_rank(), comm.Get_size()
        self._awaited: list[Request] = []
        self._unawaited: list[Request] = []

    def broadcast(self, value: T | None) -> T:
        return self._objects.bcast(value)  # type: ignore[no-any-return]

    def gather(self, value: T) -> list[T]:
        return self._objects.gather(value) or []

    def scatter(self, values: list[T] | None) -> T:
        return self._objects.scatter(values)  # type: ignore[no-any-return]

    def add_up(self, values: Array) -> None:
        with self._waiting():
            self.comm.Allreduce(self._mpi.IN_PLACE, values)

    def start_maximum(self, values: Sequence[float]) -> PendingMaximum:
        array = np.array(values, float)
        return PendingMaximum(array, self.comm.Iallreduce(self._mpi.IN_PLACE, array, self._mpi.MAX))

    def trade(self, trades: list[tuple[Array, int, int]]) -> None:
        outgoing = [(array.copy(), rank, tag) for array, rank, tag in trades]
        requests = [self.comm.Irecv(array, rank, tag) for array, rank, tag in trades]
        requests += [self.comm.Isend(array, rank, tag) for array, rank, tag in outgoing]
        with self._waiting():
            self._mpi.Request.Waitall(requests)

    def post(self, value: Any, rank: int, tag: int, awaited: bool = True) -> None:
        self._unawaited = [each for each in self._unawaited if not each.Test()]
        (self._awaited if awaited else self._unawaited).append(self.comm.isend(value, rank, tag))

    def take(self, rank: int, tag: int) -> Any:
        with self._waiting():
            return self.comm.recv(None, rank, tag)

    def finish_posting(self) -> None:
        with self._waiting():
            self._mpi.Request.Waitall(self._awaited)
        self._awaited.clear()

    @contextmanager
    def _waiting(self) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.waited += time.perf_counter() - began

    def subgroup(self, ranks: range) -> World:
        whole = self.comm.Get_group()
        part = whole.Incl(list(ranks))
        comm = self.comm.Create_group(part)
        part.Free()
        whole.Free()
        return MpiWorld(comm)

    def wait_for_all(self) -> None:
        self.comm.Barrier()

    def close(self) -> None:
        self._mpi.Request.Waitall(self._unawaited)
        self.comm.Free()

    def abort(self, report: Callable[[], None]) -> NoReturn:
        # Lower ranks go first, and tell the others that the failure has been reported.
        turn = time.monotonic() + 0.1 + 0.3 * math.log2(self.rank + 1)
        while not (reported := self.comm.Iprobe(tag=REPORTED)) and time.monotonic() < turn:
            time.sleep(0.01)
        if not reported:
            report()
            notices = [self.comm.Isend(b"", rank, REPORTED) for rank in range(self.size)]
            for _ in range(20):  # the launcher, too, needs time to pass the message on
                self._mpi.Request.Testall(notices)
                time.sleep(0.01)
        else:
            time.sleep(5)
        self.comm.Abort(1)
        sys.exit(1)


def _thread_level() -> str:
    """One thread calls MPI. At a higher level, Open MPI would drop a UCX that has no threads."""
    chosen = os.environ.get("MPI4PY_RC_THREAD_LEVEL") or vars(mpi4py.rc).get("thread_level")
    if str(chosen).lower() in ("single", "funneled", "serialized", "multiple"):
        return str(chosen)
    return "funneled" if threading.current_thread() is threading.main_thread() else "serialized"


def join_world(comm: "Intracomm | None" = None) -> World:
    """The given communicator, or all launched ranks, or this process if there is no MPI."""
    if comm is not None:
        return MpiWorld(comm)
    if "mpi4py.MPI" not in sys.modules:
        mpi4py.rc.initialize, mpi4py.rc.finalize = False, True
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):  # mpi4py found no library to load
        require_one_world(size=1, has_mpi=False)
        return World()
    if not MPI.Is_initialized():
        # MPI_Init would wait for ever, or abort obscurely.
        if is_in_interactive_step() or launcher_is_foreign(MPI.Get_library_version()):
            require_one_world(size=1, has_mpi=True)
            return UnlaunchedMpi()
        MPI.Init_thread(getattr(MPI, f"THREAD_{_thread_level().upper()}"))
    require_one_world(MPI.COMM_WORLD.Get_size(), has_mpi=True)
    return MpiWorld(MPI.COMM_WORLD)
