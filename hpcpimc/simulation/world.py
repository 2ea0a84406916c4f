"""The processes of a run. This is the only file that calls MPI."""

import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.simulation.allocation import require_one_world

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm, Request

T = TypeVar("T")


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

    def rest(self) -> Array:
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

    def wait_for_all(self) -> None:
        """A barrier."""

    def close(self) -> None:
        """Release a subgroup."""

    def abort(self) -> NoReturn:
        """End every rank, with exit code 1."""
        sys.exit(1)


class MpiWorld(World):
    has_mpi = True

    def __init__(self, comm: "Intracomm") -> None:
        from mpi4py import MPI
        from mpi4py.util import pkl5

        self._mpi, self.comm = MPI, comm
        self._objects = pkl5.Intracomm(comm)  # whose messages may exceed 2 GB
        self.rank, self.size = comm.Get_rank(), comm.Get_size()

    def broadcast(self, value: T | None) -> T:
        return self._objects.bcast(value)  # type: ignore[no-any-return]

    def gather(self, value: T) -> list[T]:
        return self._objects.gather(value) or []

    def scatter(self, values: list[T] | None) -> T:
        return self._objects.scatter(values)  # type: ignore[no-any-return]

    def add_up(self, values: Array) -> None:
        self.comm.Allreduce(self._mpi.IN_PLACE, values)

    def start_largest(self, values: Sequence[float]) -> Largest:
        array = np.array(values, float)
        return Largest(array, self.comm.Iallreduce(self._mpi.IN_PLACE, array, self._mpi.MAX))

    def trade(self, trades: list[tuple[Array, int, int]]) -> None:
        outgoing = [(array.copy(), rank, tag) for array, rank, tag in trades]
        requests = [self.comm.Irecv(array, rank, tag) for array, rank, tag in trades]
        requests += [self.comm.Isend(array, rank, tag) for array, rank, tag in outgoing]
        self._mpi.Request.Waitall(requests)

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
        self.comm.Free()

    def abort(self) -> NoReturn:
        if self.size > 1:
            sys.stderr.flush()
            time.sleep(0.2)  # the launcher drops output that it has not yet passed on
            self.comm.Abort(1)
        sys.exit(1)


def join_world(comm: "Intracomm | None" = None) -> World:
    """The given communicator, or all launched ranks, or this process if there is no MPI."""
    if comm is not None:
        return MpiWorld(comm)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):  # mpi4py found no library to load
        world = World()
    else:
        world = MpiWorld(MPI.COMM_WORLD)
    require_one_world(world.size, world.has_mpi)
    return world
