"""The SLURM script of a job."""

import math
import re
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace
from importlib.resources import files
from pathlib import Path

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.launch.memory import request_bytes
from hpcpimc.launch.site import counts_memory, largest_array
from hpcpimc.reader.files.text import user_path
from hpcpimc.reader.quantities import duration
from hpcpimc.reader.requests import Request, fix_seed_and_replicas, shares_ladder

DEFAULT_SECONDS = 4 * 3600

MEGABYTES = {"k": 2**-10, "": 1, "m": 1, "g": 2**10, "t": 2**20}

ONE_RUN = """
# A job that was submitted from an array would inherit its place in that.
unset "${{!SLURM_ARRAY_@}}"
job=$SLURM_JOB_ID directory=$output
finish {launch}
"""
ARRAY = """
# Where there are more tasks than an array may have elements, each element runs several in turn.
job=${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID
for task in $(seq "$SLURM_ARRAY_TASK_ID" {elements} {last}); do
    directory=$output/task-$(printf %04d "$task")
    finish {launch} --task "$task"
done
"""


def batch_script(options: Namespace, requests: list[Request]) -> str:
    job, output = requests[0].job, options.output or requests[0].output
    assert output  # a job file always has one
    if isinstance(requests[0].start, InputError) and not output.exists():
        raise requests[0].start
    tasks, elements = _array(options, requests)
    seconds = _seconds(options.time) if options.time else job.run.walltime or DEFAULT_SECONDS
    jobs = _with_ladder([each.job for each in requests])
    ranks = options.ranks or max(fix_seed_and_replicas(each, ranks=1).walkers for each in jobs)
    memory = _megabytes(options.memory) if options.memory else _forecast_megabytes(jobs, ranks)
    throttle = f"%{options.throttle}" if options.throttle else ""
    directives = {
        "job-name": re.sub(r"[^\w.+-]", "_", Path(options.job).stem, flags=re.ASCII),
        "ntasks": ranks,
        "mem-per-cpu": memory and f"{memory}M",
        "time": slurm_time(seconds),
        "partition": _word("--partition", options.partition),
        "account": _word("--account", options.account),
        "array": tasks and f"0-{elements - 1}{throttle}",
        # SLURM may send it a minute early, which would leave a short job no time at all.
        "signal": "B:USR1@60" if seconds >= 600 else None,
        "open-mode": "append",
    }
    header = [f"#SBATCH --{name}={value}" for name, value in directives.items() if value]
    inherited = "SLURM_PTY_PORT" + " SLURM_MEM_PER_NODE SLURM_MEM_PER_GPU" * bool(memory)
    setup = (
        f"cd {shlex.quote(str(Path.cwd()))} || exit 1",
        f"hpcpimc=({shlex.quote(sys.executable)} -m hpcpimc)",
        f"output={shlex.quote(_path(output))}",
        f"unset {inherited}  # of a job from which this one was submitted",
    )
    arguments = shlex.join([_path(options.job), *(f"--set={each}" for each in options.set)])
    launch = f'{_launcher(options.launcher)} "${{hpcpimc[@]}}" {arguments} --output "$output"'
    body = files(__package__).joinpath("batch_body.sh").read_text(encoding="utf-8")
    body += (ARRAY if tasks else ONE_RUN).format(launch=launch, elements=elements, last=tasks - 1)
    return "\n".join(["#!/bin/bash", *header, "#SBATCH --requeue", "", *setup, "", body])


def _array(options: Namespace, requests: list[Request]) -> tuple[int, int]:
    """The tasks and the elements that share them, or zeros if one launch runs all."""
    job = requests[0].job
    if job.task and options.repeats:
        raise InputError("--repeats is for a job with no scan. Scan run.seed instead.")
    tasks = len(requests) if job.task else options.repeats or 0
    if (job.task and job.task.tolerance) or shares_ladder(job):  # a task needs the one before
        tasks = 0
    if options.throttle and not tasks:
        raise InputError("--throttle needs an array: a job with a scan, or --repeats.")
    elements = tasks and min(tasks, largest_array())
    if options.repeats and not elements:
        raise InputError("--repeats needs an array, and this site allows none. Scan run.seed.")
    return tasks if elements else 0, elements


def _megabytes(text: str) -> int:
    """As sbatch counts: a bare number is megabytes, and each unit is 1024 of the one before."""
    match = re.fullmatch(r"(\d{1,9}(?:\.\d*)?)\s*(?:([kmgt])i?b?)?", text.strip().lower())
    if not match or not float(match[1]):
        raise InputError(f"--memory: expected a size such as 500M or 2G, not {text!r}.")
    return math.ceil(float(match[1]) * MEGABYTES[match[2] or ""])


def _forecast_megabytes(jobs: list[Job], ranks: int) -> int | None:
    if not counts_memory():
        return None
    most = max(request_bytes(fix_seed_and_replicas(job, ranks), ranks) for job in jobs)
    return 50 * math.ceil(most / 50e6)


def _with_ladder(jobs: list[Job]) -> list[Job]:
    """Of ladders that are yet to be placed, that of the most particles is the longest."""
    if not any(job.ladder_is_open for job in jobs):
        return jobs
    from hpcpimc.launch.placement import place_ladder

    return [*jobs, place_ladder(max(jobs, key=lambda job: job.system.count))]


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
