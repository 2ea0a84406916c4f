"""Path integral Monte Carlo for quantum clusters and liquids at finite temperature.

The functions here, and the results that they return, are the public interface. Every module
below this one is private. Imports wait until they are needed, because many ranks share one disk.
"""

import importlib
import os
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from hpcpimc.errors import InputError, StorageError
from hpcpimc.installation import require_kernels
from hpcpimc.reader.files.text import user_path
from hpcpimc.version import __version__

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm
    from numpy.typing import ArrayLike

    from hpcpimc.analysis.results import RunWarning
    from hpcpimc.arrays import Array
    from hpcpimc.error_bars.estimate import Curve, Estimate
    from hpcpimc.results import Results, ScanResults

_TYPES = {
    **dict.fromkeys(["Curve", "Estimate"], "error_bars.estimate"),
    **dict.fromkeys(["Results", "ScanResults"], "results"),
    "RunWarning": "analysis.results",
}
__all__ = ["Curve", "Estimate", "Results", "RunWarning", "ScanResults"]
__all__ += ["InputError", "StorageError", "__version__"]
__all__ += ["bridge_average", "density_matrix", "load", "run"]


def __getattr__(name: str) -> Any:
    if name not in _TYPES:
        raise AttributeError(f"module 'hpcpimc' has no attribute '{name}'")
    return getattr(importlib.import_module(f"hpcpimc.{_TYPES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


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
    require_kernels()
    from hpcpimc.launch.launch import launch
    from hpcpimc.launch.mpi import join_world
    from hpcpimc.launch.plan import Display, LaunchOptions
    from hpcpimc.launch.signals import collecting_signals

    world = join_world(comm)  # before a parallel h5py is imported, and starts MPI in its own way
    from hpcpimc.results import public

    options = LaunchOptions(job, started, None if output is None else user_path(output), task=task)
    with collecting_signals() as signals:
        return public(world.broadcast(launch(options, world, Display(), signals)))


def load(directory: str | os.PathLike[str]) -> "Results | ScanResults":
    """The results of a stored run or scan, as of its last checkpoints. It may be running."""
    from hpcpimc.analysis.scan import load_any
    from hpcpimc.results import public

    return public(load_any([user_path(directory)]))


def density_matrix(
    job: str | os.PathLike[str] | Mapping[str, Any],
    start: "ArrayLike",
    end: "ArrayLike | None" = None,
    *,
    samples: int = 100_000,
    seed: int | None = None,
    comm: "Intracomm | None" = None,
) -> "Estimate":
    """``<start| exp(-beta H) |end>``, from independent free paths. It is not divided by Z.

    The job gives the system, its one temperature, and the action. `start` and `end` are
    [particle, axis], and `end` is by default `start`. Identical particles are summed over the
    permutations of `end`, with their signs, and divided by the number of those. `seed` is by
    default the job's. If there is a `comm`, its ranks must all call this, and share the paths.
    """
    require_kernels()
    from hpcpimc import direct

    ends = start, start if end is None else end
    return direct.density_matrix(job, ends, direct.Sampling.on(comm, samples, seed))


def bridge_average(
    functional: "Callable[[Array, Array], ArrayLike]",
    start: "ArrayLike" = 0,
    end: "ArrayLike | None" = None,
    *,
    time: float = 1,
    diffusion: "ArrayLike" = 0.5,
    slices: int = 128,
    modes: int | None = None,
    samples: int = 100_000,
    seed: int | None = None,
    comm: "Intracomm | None" = None,
) -> "Estimate":
    """The mean of `functional(times, paths)` over free paths from `start` to `end`.

    `times` are the `slices` + 1 from 0 to `time`, and `paths` is [path, time, ...], with the
    shape to which `start`, `end` and `diffusion` broadcast. It must return one finite number for
    each path. A coordinate's variance grows as 2 `diffusion` t, so the defaults are the standard
    Wiener bridge. With `modes`, paths have only so many sine waves. The other arguments are those
    of `density_matrix`.
    """
    from hpcpimc import direct

    ends = start, start if end is None else end
    sampling = direct.Sampling.on(comm, samples, seed)
    return direct.bridge_average(functional, ends, time, diffusion, slices, modes, sampling)
