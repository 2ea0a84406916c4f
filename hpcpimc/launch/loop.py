"""The loop that every rank runs: sweep, and agree on when to checkpoint or stop."""

import time
from typing import TYPE_CHECKING

import numpy as np

from hpcpimc.job.spec import Job
from hpcpimc.launch.checkpoint_writer import CheckpointWriter
from hpcpimc.launch.core_watch import CoreWatch
from hpcpimc.sampling.rank_walkers import RankWalkers
from hpcpimc.sampling.world import World

if TYPE_CHECKING:
    from hpcpimc.launch.coordinator import Coordinator

FIRST_CHUNK = 1  # sweeps
CHUNK_SECONDS = 0.2
POLLS = 24  # in a chunk: a vote over many ranks takes several steps, and each needs one
MOST_UNSAVED_BYTES = 2**22  # of a walker's blocks
FIRST_CHECK, CHECK_GROWTH = 2000, 1.25  # in measured sweeps, of the errors against their targets


def next_check(job: Job, sweep: int) -> int:
    """The first sweep after that one at which the errors are compared with their targets."""
    if not job.run.target_error:
        return job.total_sweeps + 1
    measured = FIRST_CHECK
    while job.run.equilibration + measured <= sweep:
        measured = int(CHECK_GROWTH * measured)
    return job.run.equilibration + measured


def run_loop(
    walkers: RankWalkers,
    world: World,
    writer: CheckpointWriter | None,
    coordinator: "Coordinator | None",
    signals: list[int],
) -> None:
    """Advance to the end of the job or a stop, in chunks of a fraction of a second.

    After each chunk a rank casts its vote, and reads the outcome of the previous one. Ladders
    thus wait for each other only when one falls a whole chunk behind. The clock decides where
    chunks end, but nothing that is computed depends on that. A spare rank has no walkers and no
    `writer`, but it votes, since a signal may reach it alone.
    """
    job = walkers.job
    seconds = np.zeros(4)

    def checkpoint(state: str) -> None:
        if writer:
            writer.save(state, seconds)
        seconds[:] = 0

    def is_precise() -> bool:
        """As of the checkpoint just made."""
        return bool(
            world.start_maximum([bool(coordinator and coordinator.is_precise())]).wait_idly()[0]
        )

    if walkers.sweep == job.total_sweeps:
        checkpoint("finished")
        return
    checkpoint("running")  # it fixes the seed, and finds a full disk before any work is done
    if walkers.sweep == next_check(job, walkers.sweep - 1) and is_precise():
        checkpoint("finished")
        return
    watch = CoreWatch(job, walkers.walkers)
    chunk, vote = FIRST_CHUNK, world.start_maximum([0, 0, 0])
    while True:
        first, producing = walkers.sweep, walkers.sweep >= job.run.equilibration
        wall, cpu, waited = time.perf_counter(), time.process_time(), walkers.waited
        check = next_check(job, first)
        last = min(first + chunk, check, job.total_sweeps if producing else job.run.equilibration)
        while walkers.sweep < last:
            walkers.advance(min(walkers.sweep + 1 + chunk // POLLS, last))
            vote.poll()
        watch.look(walkers.sweep)
        worked = time.perf_counter() - wall
        own_pace = worked / (walkers.sweep - first)
        stop, save, pace = vote.result() if writer else vote.wait_idly()
        seconds[int(producing)] += time.process_time() - cpu
        if producing:
            whole = time.perf_counter() - wall
            seconds[2:] += whole, whole - worked + walkers.waited - waited
        if coordinator:
            coordinator.show(walkers.sweep)
        if stop or walkers.sweep == job.total_sweeps:
            checkpoint("finished" if walkers.sweep == job.total_sweeps else "stopped")
            return
        if save or walkers.sweep == check:
            checkpoint("running")
        if walkers.sweep == check and is_precise():
            checkpoint("finished")
            return
        if pace:
            chunk = max(1, min(4 * chunk, int(CHUNK_SECONDS / pace)))
        late = due = False
        if coordinator:
            late = coordinator.clock.time_is_up(3 * chunk * max(pace, own_pace))
            unsaved = walkers.walkers[0].unsaved_bytes
            due = coordinator.clock.checkpoint_is_due() or unsaved > MOST_UNSAVED_BYTES
        vote = world.start_maximum([bool(signals) or late, due, own_pace])
