"""What a job will cost, from a short trial on this machine."""

import time
from collections.abc import Iterator
from dataclasses import replace

from hpcpimc.arrays import Array
from hpcpimc.job.reader import settle
from hpcpimc.job.spec import Job
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.ensemble import ROUND
from hpcpimc.simulation.plan import clock
from hpcpimc.simulation.walker import Walker
from hpcpimc.storage.blocks import MOST_EQUAL, block_count

TRIAL_SECONDS = 0.4
PROGRAM_BYTES = 100e6  # Python and its libraries on rank 0
BYTES_PER_BEAD = 350  # the paths, the action's caches, and a checkpoint's copies


def forecast(job: Job, start: Array | None) -> Iterator[str]:
    temperatures = len(job.temperatures)
    settled = settle(job, ranks=1)
    engine = Engine(replace(settled, run=replace(settled.run, block=None)))
    walkers, beads = settled.walkers, job.path.layers * job.system.count
    even = [ranks for ranks in range(1, walkers + 1) if walkers % ranks == 0]
    more = "" if job.replicas else f", or any multiple of {temperatures}, which adds replicas"
    yield f"Walkers: {walkers} (replicas x temperatures = {settled.replicas} x {temperatures})"
    yield f"Ranks that share them evenly: {', '.join(map(str, even))}{more}"
    yield (
        f"Memory of a rank: about {_size(PROGRAM_BYTES)}, "
        f"plus {_size(beads * BYTES_PER_BEAD)} for each of its walkers"
    )
    blocks = block_count(job.run.sweeps, job.run.block)
    rows = blocks + (blocks if job.run.block else min(blocks, MOST_EQUAL))
    disk = walkers * (8 * rows * sum(engine.columns.values()) + 28 * beads) + 2e5
    yield f"Disk: about {_size(disk)}"
    seconds = job.total_sweeps * _sweep_seconds(engine, start)
    yield f"Kernel here: {engine.describe()}"
    yield (
        f"Estimated time: {clock(seconds)} with a rank for each walker, "
        f"{clock(seconds * walkers)} on one rank"
    )


def _sweep_seconds(engine: Engine, start: Array | None) -> float:
    walker = Walker(engine, 0)
    walker.begin(start)
    sweeps, began = 0, time.perf_counter()
    while time.perf_counter() - began < TRIAL_SECONDS:
        walker.sampler.equilibrate(1)
        sweeps += 1
        if sweeps % ROUND == 0:
            walker.tuner.adapt(ROUND, sweeps)
    began = time.perf_counter()
    walker.sample(0, sweeps)
    return (time.perf_counter() - began) / sweeps


def _size(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size > 1e9 else f"{size / 1e6:.1f} MB"
