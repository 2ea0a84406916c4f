"""A job with its defaults, and what to ask of a batch system for it."""

import math
import shlex
from collections.abc import Iterator

import yaml

from hpcpimc.cli.batch import slurm_time
from hpcpimc.job.spec import Job
from hpcpimc.launch.forecast import Forecast, forecast
from hpcpimc.launch.memory import PROGRAM_BYTES, in_words
from hpcpimc.launch.plan import clock
from hpcpimc.reader.requests import Request

MOST_TRIALS = 8
UNEQUAL_WALKERS = 4
LONGEST_REQUEST = 24 * 3600  # a longer run requeues itself


def print_check(arguments: list[str], requests: list[Request]) -> None:
    """For a scan, it prints the first task in full, and tries those with the most work."""
    first = requests[0]
    print(yaml.safe_dump(first.job.to_dict(), sort_keys=False, default_flow_style=None))
    for line in (*dict.fromkeys(first.folder.notes), *first.folder.warnings):
        print(f"# {line}")
    print(f"# Output: {first.output}")
    if first.job.task:
        most = "up to " * bool(first.job.task.tolerance)
        print(f"# Scan: {most}{len(requests)} tasks, of which the first is shown above")
    heaviest = sorted(requests, key=_work, reverse=True)[:MOST_TRIALS]
    trials = [(each, forecast(each)) for each in sorted(heaviest, key=lambda r: r.job.stream)]
    for request, cost in trials:
        if task := request.job.task:
            print("#\n#", *f"Task {task.index}: {task}".split())
        for line in _describe(request, cost):
            print(f"# {line}")
    ranks = max(_advised_ranks(request.job, cost.walkers) for request, cost in trials)
    longest = max(cost.walker_seconds * math.ceil(cost.walkers / ranks) for _, cost in trials)
    seconds = min(1.5 * longest + 300, LONGEST_REQUEST)
    command = ["hpcpimc", "slurm", *arguments, f"--ranks={ranks}", f"--time={slurm_time(seconds)}"]
    print(f"#\n# For SLURM: {shlex.join(command)}")


def _describe(request: Request, cost: Forecast) -> Iterator[str]:
    temperatures, walkers = len(cost.temperatures), cost.walkers
    if request.job.ladder_is_open:
        yield f"Ladder: {list(cost.temperatures)}"
    even = [ranks for ranks in range(1, walkers + 1) if walkers % ranks == 0]
    more = f", or any multiple of {temperatures}, which adds replicas" * (not request.job.replicas)
    replicas = walkers // temperatures
    yield f"Walkers: {walkers} (replicas x temperatures = {replicas} x {temperatures})"
    yield f"Ranks that share them evenly: {', '.join(map(str, even))}{more}"
    yield f"Ranks that are advised: {_advised_ranks(request.job, walkers)}"
    yield (
        f"Memory of a rank: about {in_words(PROGRAM_BYTES)}, plus {in_words(cost.walker_bytes)} "
        f"for each of its walkers; rank 0 needs {in_words(cost.gathered_bytes)} more"
    )
    yield f"Disk: about {in_words(cost.disk_bytes)}"
    yield f"Kernel here: {cost.kernel}"
    most = ", at most" * bool(request.job.run.target_error)
    yield (
        f"Estimated time{most}: {clock(cost.walker_seconds)} with a rank for each walker, "
        f"{clock(cost.walker_seconds * walkers)} on one rank"
    )
    if request.job.sampling.two_states and not request.job.tempers:
        yield "It takes about 1.5 times as long if the cluster has both a solid and a liquid state"


def _advised_ranks(job: Job, walkers: int) -> int:
    """Without equal work, a ladder waits little only if each rank has several of its walkers."""
    each = UNEQUAL_WALKERS if job.tempers and not job.sampling.equal_work else 1
    return max(ranks for ranks in range(1, max(1, walkers // each) + 1) if walkers % ranks == 0)


def _work(request: Request) -> int:
    job = request.job
    return job.total_sweeps * job.path.layers * job.system.count**2
