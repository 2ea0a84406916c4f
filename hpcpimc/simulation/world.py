"""The processes of a run. This is the only file that calls MPI."""

import os
import sys
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import numpy as np

from hpcpimc.arrays import Array

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

T = TypeVar("T")

HOW_TO_GET_MPI = (
    "On a cluster, load its MPI module. Elsewhere, `pip install mpich` brings a library and mpirun."
)


class Largest:
    """The elementwise maximum over ranks, which may still be under way."""

    def __init__(self, values: Array, request: "Request | None" = None) -> None:
        self._values, self._request = values, request

    def poke(self) -> None:
        """Let MPI pass messages on: most libraries do so only inside their own calls."""
        if self._request:
            self._request.Test()

    def result(self) -> Array:
        if self._request:
            self._request.Wait()
        return self._values


class World:
    """A group of ranks. This base class is one process, with no MPI."""

    rank = 0
    size = 1
    has_mpi = False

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

    def start_largest(self, values: Sequence[float]) -> Largest:
        return Largest(np.array(values, float))

    def trade(self, trades: list[tuple[Array, int, int]]) -> None:
        """Exchange each (array, rank, tag) in place for the one that the rank sends."""
        assert not trades

    def subgroup(self, ranks: range) -> "World":
        """Those ranks as a world of their own. Only they call this."""
        return World()

    def rest_until_all_arrive(self) -> None:
        """A barrier that leaves the processor to others."""

    def close(self) -> None:
        """Release a subgroup."""

    def abort(self) -> NoReturn:
        """End every rank, with exit code 1."""
        sys.exit(1)

    def on_first(self, work: Callable[[], T], expected: tuple[type[Exception], ...]) -> T:
        """Do `work` on rank 0, and return its result, or raise its `expected` error, on all."""
        outcome: tuple[Any, Exception | None] | None = None
        if self.rank == 0:
            try:
                outcome = (work(), None)
            except expected as error:
                outcome = (None, error)
        result, failure = self.broadcast(outcome)
        if failure:
            raise failure
        return result  # type: ignore[no-any-return]


class MpiWorld(World):
    has_mpi = True

    def __init__(self, comm: "Intracomm") -> None:
        from mpi4py import MPI
        from mpi4py.util import pkl5

        self._mpi, self._comm = MPI, comm
        self._objects = pkl5.Intracomm(comm)  # whose messages may exceed 2 GB
        self.rank, self.size = comm.Get_rank(), comm.Get_size()

    def broadcast(self, value: T | None) -> T:
        return self._objects.bcast(value)  # type: ignore[no-any-return]

    def gather(self, value: T) -> list[T]:
        return self._objects.gather(value) or []

    def scatter(self, values: list[T] | None) -> T:
        return self._objects.scatter(values)  # type: ignore[no-any-return]

    def add_up(self, values: Array) -> None:
        self._comm.Allreduce(self._mpi.IN_PLACE, values)

    def start_largest(self, values: Sequence[float]) -> Largest:
        array = np.array(values, float)
        return Largest(array, self._comm.Iallreduce(self._mpi.IN_PLACE, array, self._mpi.MAX))

    def trade(self, trades: list[tuple[Array, int, int]]) -> None:
        outgoing = [(array.copy(), rank, tag) for array, rank, tag in trades]
        requests = [self._comm.Irecv(array, rank, tag) for array, rank, tag in trades]
        requests += [self._comm.Isend(array, rank, tag) for array, rank, tag in outgoing]
        self._mpi.Request.Waitall(requests)

    def subgroup(self, ranks: range) -> World:
        if len(ranks) == 1:
            return World()
        whole = self._comm.Get_group()
        part = whole.Incl(list(ranks))
        comm = self._comm.Create_group(part)
        part.Free()
        whole.Free()
        return MpiWorld(comm)

    def rest_until_all_arrive(self) -> None:
        request = self._comm.Ibarrier()
        while not request.Test():
            time.sleep(0.005)

    def close(self) -> None:
        self._comm.Free()

    def abort(self) -> NoReturn:
        if self.size > 1:
            sys.stderr.flush()
            time.sleep(0.2)  # the launcher drops output that it has not yet passed on
            self._comm.Abort(1)
        sys.exit(1)


def join_world(comm: "Intracomm | None" = None) -> World:
    """The given communicator, or all launched ranks, or this process if there is no MPI."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):  # mpi4py found no library to load
        return World()
    return MpiWorld(MPI.COMM_WORLD if comm is None else comm)


def launched_tasks() -> tuple[int, int]:
    """This process's index among those that the launcher started, and their number."""
    for index, count in (
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ):
        if os.environ.get(index, "").isdecimal() and os.environ.get(count, "").isdecimal():
            return int(os.environ[index]), int(os.environ[count])
    return 0, 1
