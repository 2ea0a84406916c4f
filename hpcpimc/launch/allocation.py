"""What the batch system and the launcher say about this process."""

import os
import time
from contextlib import suppress
from pathlib import Path

from hpcpimc.errors import InputError
from hpcpimc.launch.site import ask
from hpcpimc.reader.quantities import duration

FROM_MPIRUN = ("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS")  # of Open MPI, and of MPICH and its kin
HOW_TO_GET_MPI = (
    "On a cluster, load its MPI module. Elsewhere, `pip install mpich` brings a library and mpirun."
)


def launched_tasks() -> tuple[int, int]:
    """This process's index among those that the launcher started, and their number.

    SLURM_NTASKS is no guide: it counts the allocation, in which one process is legitimate.
    """
    if is_in_interactive_step():
        return 0, 1
    sources = [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ]
    for index, count in sources:
        if os.environ.get(count, "").isdecimal():
            own = os.environ.get(index, "")
            return int(own) if own.isdecimal() else 0, int(os.environ[count])
    return 0, 1


def is_in_interactive_step() -> bool:
    """Whether it was typed into the shell of `srun --pty`, with no launcher of its own.

    It then inherits the rank and size of that step, whose other tasks will never join it.
    """
    if "SLURM_PTY_PORT" not in os.environ or any(name in os.environ for name in FROM_MPIRUN):
        return False
    task = os.environ.get("SLURM_TASK_PID", "")
    with suppress(OSError):  # the tasks of an srun within that shell have no terminal
        terminal = Path("/proc", task or "none", "stat").read_text().rpartition(")")[2].split()[4]
        return task != str(os.getpid()) and terminal != "0"
    return True


def launcher_is_foreign(library: str) -> bool:
    """Whether the MPI library of that description is known not to start under this launcher."""
    speaks_pmix, speaks_pmi = "PMIX_RANK" in os.environ, "PMI_RANK" in os.environ
    if "Open MPI" in library:
        in_step = "SLURM_STEP_NUM_TASKS" in os.environ
        return in_step and not (speaks_pmix or speaks_pmi or "OMPI_COMM_WORLD_RANK" in os.environ)
    lacks_pmix = "MPICH configure:" in library and "pmix" not in library.lower()
    return lacks_pmix and speaks_pmix and not speaks_pmi


def require_one_world(size: int, has_mpi: bool) -> None:
    """Refuse tasks that were launched together but cannot see each other."""
    tasks = launched_tasks()[1]
    if size == 1 and tasks > 1:
        remedy = (
            "Use the mpirun of the MPI library that mpi4py loads, or, with SLURM, "
            "`srun --mpi=pmix` for Open MPI and `srun --mpi=pmi2` for MPICH."
            if has_mpi
            else f"No MPI library was found. {HOW_TO_GET_MPI}"
        )
        raise InputError(f"{tasks} tasks were launched, but each sees a world of one. {remedy}")


def array_index() -> int | None:
    """The index of this job in its SLURM array.

    A job that was submitted from an array inherits that one's variables, so SLURM is asked.
    """
    index = os.environ.get("SLURM_ARRAY_TASK_ID")
    if index and not index.isdecimal():
        raise InputError(f"SLURM_ARRAY_TASK_ID is '{index}', not a task's number.")
    return int(index) if index and not _has_inherited_array() else None


def _has_inherited_array() -> bool:
    job, array = (os.environ.get(name) for name in ("SLURM_JOB_ID", "SLURM_ARRAY_JOB_ID"))
    if not (job and array) or job == array:
        return False
    return ask("squeue", "--noheader", "--format=%K", f"--jobs={job}") == "N/A"


def seconds_left_in_allocation() -> float | None:
    """Until SLURM ends this job, if it says. SLURM_JOB_END_TIME came with version 23.02."""
    end, environment = os.environ.get("SLURM_JOB_END_TIME", ""), os.environ
    if end.isdecimal() and int(end) > time.time():
        return int(end) - time.time()
    job = environment.get("SLURM_JOB_ID")
    array = environment.get("SLURM_ARRAY_JOB_ID")
    if array and job in (array, None):  # the last task's own id names the whole array
        job = f"{array}_{environment.get('SLURM_ARRAY_TASK_ID')}"
    if job:
        with suppress(ValueError):
            return duration(ask("squeue", "--noheader", "--format=%L", f"--jobs={job}"))
    return None
