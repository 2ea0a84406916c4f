"""Path integral Monte Carlo for quantum clusters and liquids at finite temperature.

`run` and `load`, and the results that they return, are the public interface. Every module
below this one is private. Imports wait until they are needed, because many ranks share one disk.
"""

import os
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hpcpimc.errors import InputError, StorageError
from hpcpimc.job.text import user_path

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

    from hpcpimc.analysis.results import Results, ScanResults

__version__ = "0.1.0"
__all__ = ["InputError", "StorageError", "__version__", "load", "run"]


def run(
    job: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    comm: "Intracomm | None" = None,
    *,
    task: int | None = None,
) -> "Results | ScanResults":
    """Run, resume or extend a job, given as a path or a dict, and return its results.

    Every rank of `comm` (by default, all ranks) must call this, and each gets the results.
    `output` overrides the job's run directory. A dict that names none is run in a temporary
    one. Bad input raises `InputError` before anything is written.

    A job with a scan runs all its tasks in turn, and returns their `ScanResults`. `task` picks
    one of them; on a job with no scan, it picks an independent repeat.
    """
    started = time.monotonic()
    from hpcpimc.installation import require_kernels

    require_kernels()
    from hpcpimc.signals import noting_signals
    from hpcpimc.simulation.launch import launch
    from hpcpimc.simulation.plan import Display, Order
    from hpcpimc.simulation.world import join_world

    world = join_world(comm)
    order = Order(job, started, None if output is None else user_path(output), task=task)
    with noting_signals() as signals:
        return world.broadcast(launch(order, world, Display(), signals))


def load(directory: str | os.PathLike[str]) -> "Results | ScanResults":
    """The results of a stored run or scan, as of its last checkpoints. It may be running."""
    from hpcpimc.analysis.scan import load_any

    return load_any([user_path(directory)])
