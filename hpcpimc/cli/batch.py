"""The SLURM script of a job."""

import math
import re
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace
from pathlib import Path

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.reader.files.text import user_path
from hpcpimc.reader.quantities import duration
from hpcpimc.reader.requests import Request, fix_seed_and_replicas, shares_ladder

DEFAULT_SECONDS = 4 * 3600

BODY = """
{setup}

# After scancel, Open MPI would kill the ranks within 2 s. It waits twice this long instead.
export OMPI_MCA_odls_base_sigkill_timeout=${{OMPI_MCA_odls_base_sigkill_timeout:-10}}

# The run stops by itself before the allocation ends. Signals reach this shell; pass them on.
# A job that was cancelled gets TERM, and must not come back.
{launcher} "${{hpcpimc[@]}}" {arguments} &
run=$!
trap 'interrupted=1; kill -USR1 $run' USR1
trap 'interrupted=1; cancelled=1; kill -USR1 $run' TERM
while interrupted=; wait $run; code=$?; [ -n "$interrupted" ]; do :; done
[ $code -eq 0 ] || exit $code

# Requeue until it is finished, and never after an error.
"${{hpcpimc[@]}}" status {directory}
code=$?
[ $code -eq 3 ] || exit $code
[ -n "$cancelled" ] || scontrol requeue {job}
"""


def batch_script(options: Namespace, requests: list[Request]) -> str:
    job = requests[0].job
    if job.task and options.repeats:
        raise InputError("--repeats is for a job with no scan. Scan run.seed instead.")
    tasks = len(requests) if job.task else options.repeats
    if (job.task and job.task.tolerance) or shares_ladder(job):  # a task needs the one before
        tasks = None
    if options.throttle and not tasks:
        raise InputError("--throttle needs an array: a job with a scan, or --repeats.")
    seconds = _seconds(options.time) if options.time else job.run.walltime or DEFAULT_SECONDS
    directives = {
        "job-name": re.sub(r"[^\w.+-]", "_", Path(options.job).stem, flags=re.ASCII),
        "ntasks": options.ranks or _most_walkers([each.job for each in requests]),
        "time": slurm_time(seconds),
        "partition": _word("--partition", options.partition),
        "account": _word("--account", options.account),
        "array": tasks and f"0-{tasks - 1}" + (f"%{options.throttle}" if options.throttle else ""),
        # SLURM may send it a minute early, which would leave a short job no time at all.
        "signal": "B:USR1@60" if seconds >= 600 else None,
        "open-mode": "append",
    }
    header = [f"#SBATCH --{name}={value}" for name, value in directives.items() if value]
    output = options.output or requests[0].output
    assert output  # a job file always has one
    setup = (
        f"cd {shlex.quote(str(Path.cwd()))} || exit 1",
        f"hpcpimc=({shlex.quote(sys.executable)} -m hpcpimc)",
        f"output={shlex.quote(_path(output))}",
        "cancelled=",
    )
    assignments = [f"--set={each}" for each in options.set]
    body = BODY.format(
        setup="\n".join(setup),
        launcher=_launcher(options.launcher),
        arguments=shlex.join([_path(options.job), *assignments]) + ' --output "$output"',
        directory='"$output/task-$(printf %04d "$SLURM_ARRAY_TASK_ID")"' if tasks else '"$output"',
        job='"${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"' if tasks else '"$SLURM_JOB_ID"',
    )
    return "\n".join(["#!/bin/bash", *header, "#SBATCH --requeue", body])


def _most_walkers(jobs: list[Job]) -> int:
    """Of ladders that are yet to be placed, that of the most particles is the longest."""
    if any(job.ladder_is_open for job in jobs):
        from hpcpimc.launch.placement import place_ladder

        jobs = [*jobs, place_ladder(max(jobs, key=lambda job: job.system.count))]
    return max(fix_seed_and_replicas(job, ranks=1).walkers for job in jobs)


def submit(script: str) -> int:
    if not shutil.which("sbatch"):
        raise InputError("there is no sbatch here. Leave out --submit to print the script.")
    return int(subprocess.run(["sbatch"], input=script, text=True, check=False).returncode != 0)


def slurm_time(seconds: float) -> str:
    hours, minutes = divmod(math.ceil(seconds / 60), 60)  # SLURM counts whole minutes
    days, hours = divmod(hours, 24)
    return f"{f'{days}-' * (days > 0)}{hours:02}:{minutes:02}:00"


def _seconds(text: str) -> float:
    try:
        return duration(f"{text}min" if text.isdecimal() else text)  # as sbatch reads it
    except ValueError as error:
        raise InputError(f"--time: {error}") from None


def _word(flag: str, text: str | None) -> str | None:
    """#SBATCH lines have no safe quoting, so only names may stand in them."""
    if text is not None and not re.fullmatch(r"[\w.,:@+/-]+", text, flags=re.ASCII):
        raise InputError(f"{flag} {text!r} is not a name. Use letters, digits and . , : @ + / _ -")
    return text


def _path(path: str | Path) -> str:
    return str(user_path(path).absolute())


def _launcher(given: str | None) -> str:
    """By default, the mpirun that belongs to this Python, or else that of the site."""
    if given:
        try:
            return shlex.join(shlex.split(given))
        except ValueError as error:
            raise InputError(f"--launcher {given!r}: {error}") from None
    found = shutil.which("mpirun", path=Path(sys.executable).parent) or shutil.which("mpirun")
    return f'{shlex.quote(found)} -n "$SLURM_NTASKS"' if found else "srun"
