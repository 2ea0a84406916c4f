"""Path integral Monte Carlo for quantum clusters at finite temperature.

`run` and `load`, and the results that they return, are the public interface. Every module
below this one is private. Imports wait until they are needed, because many ranks share one disk.
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hpcpimc.errors import InputError, StorageError

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

    from hpcpimc.analysis.results import Results

__version__ = "0.1.0"
__all__ = ["InputError", "StorageError", "__version__", "load", "run"]


def run(
    job: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    comm: "Intracomm | None" = None,
) -> "Results":
    """Run, resume or extend a job, given as a path or a dict, and return its results.

    Every rank of `comm` (by default, all ranks) must call this, and each gets the results.
    `output` overrides the job's run directory. A dict that names none is run in a temporary
    one. Bad input raises `InputError` before anything is written.
    """
    from hpcpimc.installation import require_kernels

    require_kernels()
    from hpcpimc.simulation.launch import launch
    from hpcpimc.simulation.plan import Display
    from hpcpimc.simulation.world import join_world

    world = join_world(comm)
    directory = None if output is None else Path(output).expanduser()
    return world.broadcast(launch(job, world, Display(), directory))


def load(directory: str | os.PathLike[str]) -> "Results":
    """The results of a stored run, as of its last checkpoint. It may still be running."""
    from hpcpimc.analysis.analyse import analyse
    from hpcpimc.storage.directory import RunDirectory

    path = Path(directory).expanduser()
    return analyse(RunDirectory(path).read(), path)
