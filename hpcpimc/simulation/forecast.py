"""What a job will cost, from a short trial on this machine."""

import math
import os
import time
from dataclasses import dataclass, replace

import numpy as np

from hpcpimc.analysis.ladder import propose_ladder
from hpcpimc.analysis.targets import check_targets
from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.job.reader import Request, settle, with_ladder
from hpcpimc.job.spec import Job
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.ensemble import TUNING_SWEEPS
from hpcpimc.simulation.link_tables import checked, compute_tables, slots
from hpcpimc.simulation.measurements import Measurements
from hpcpimc.simulation.pilot import Spreads, measure_spreads, pilot_temperatures
from hpcpimc.simulation.walker import Walker
from hpcpimc.storage.blocks import schedules

TRIAL_SECONDS = 0.4
PROGRAM_BYTES = 100e6  # Python and its libraries on rank 0
BYTES_PER_BEAD = 400  # the paths, the action's caches, and a checkpoint's copies
BYTES_PER_WALKER = 30_000
STORED_BYTES_PER_BEAD = 28


@dataclass(frozen=True)
class Forecast:
    """For one replica, where the job leaves their number open."""

    kernel: str
    temperatures: tuple[float, ...]
    walkers: int
    walker_bytes: float
    gathered_bytes: float  # what rank 0 needs besides, to read or write all walkers
    disk_bytes: float
    walker_seconds: float


def place_ladder(job: Job, spreads: Spreads | None = None) -> Job:
    """With its ladder placed, if it was open. Any `spreads` that are not given are measured."""
    if not job.ladder_is_open:
        return job
    found = sorted((spreads or measure_spreads(job, pilot_temperatures(job))).items())
    if refusal := next((each for _, each in found if isinstance(each, str)), None):
        raise InputError(refusal)
    temperatures, values = np.array(found, float).T.tolist()
    return with_ladder(job, propose_ladder(temperatures, values))


def check_memory(job: Job, ranks: int) -> None:
    """Refuses a job that cannot fit this machine, before it is slowly killed for that."""
    stored = 3 * STORED_BYTES_PER_BEAD * job.path.layers * job.system.count * job.walkers
    needed = stored + math.ceil(job.walkers / ranks) * _walker_bytes(job)
    present = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > present:
        raise InputError(
            f"{job.walkers:,} walkers of {job.path.layers * job.system.count:,} beads need about "
            f"{needed / 1e9:,.0f} GB on rank 0, and this machine has {present / 1e9:.0f} GB. "
            "Take fewer replicas, temperatures or slices, or spread them over more nodes."
        )


def _walker_bytes(job: Job) -> int:
    beads = job.path.layers * job.system.count * (3 if job.path.action == "line-average" else 1)
    return BYTES_PER_WALKER + BYTES_PER_BEAD * beads


def forecast(request: Request) -> Forecast:
    check_targets(request.job, Measurements(request.job).columns)
    check_memory(replace(request.job, replicas=1, temperatures=request.job.temperatures[:1]), 1)
    job = settle(place_ladder(request.job), ranks=1)
    coldest = [slot for slot in slots(job) if slot[0] == 0]
    tables = checked(job, compute_tables(job, coldest))
    engine = Engine(replace(job, run=replace(job.run, block=None)), tables)
    beads = job.path.layers * job.system.count
    state, blocks, merged = (STORED_BYTES_PER_BEAD + 12 * bool(job.system.box)) * beads, 0, 0
    for kind, schedule in schedules(job).items():
        count, row = schedule.count(job.run.sweeps), 8 * engine.measurements.widths[kind] + 4
        blocks += row * count
        merged += row * (count if schedule.fixed else min(count, schedule.most))
    return Forecast(
        kernel=engine.describe(),
        temperatures=job.temperatures,
        walkers=job.walkers,
        walker_bytes=_walker_bytes(job),
        gathered_bytes=3 * job.walkers * (state + merged),
        disk_bytes=job.walkers * (3 * state + blocks + merged) + 3e5,
        walker_seconds=job.total_sweeps * _sweep_seconds(engine, request.start),
    )


def _sweep_seconds(engine: Engine, start: Array | None) -> float:
    walker = Walker(engine, 0)
    walker.begin(start)
    sweeps, began = 0, time.perf_counter()
    while time.perf_counter() - began < TRIAL_SECONDS:
        walker.sampler.equilibrate(1)
        sweeps += 1
        if sweeps % TUNING_SWEEPS == 0:
            walker.tune(TUNING_SWEEPS, sweeps)
    began = time.perf_counter()
    walker.sample(0, sweeps)
    return (time.perf_counter() - began) / sweeps
