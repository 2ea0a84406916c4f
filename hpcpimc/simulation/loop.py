"""The loop that every rank runs: sweep, and agree on when to checkpoint or stop."""

import time
from typing import TYPE_CHECKING

import numpy as np

from hpcpimc.job.spec import Job
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.saving import Saver
from hpcpimc.simulation.world import World

if TYPE_CHECKING:
    from hpcpimc.simulation.steward import Steward

FIRST_LEG = 1  # sweeps
LEG_SECONDS = 0.2
POKES = 24  # in a leg: a vote over many ranks takes several steps, and each needs one
MOST_UNSAVED_BYTES = 2**22  # of a walker's blocks
FIRST_CHECK, CHECK_GROWTH = 1000, 1.25  # in measured sweeps, of the errors against their targets


def next_check(job: Job, sweep: int) -> int:
    """The first sweep after that one at which the errors are compared with their targets."""
    if not job.run.target_error:
        return job.total_sweeps + 1
    measured = FIRST_CHECK
    while job.run.equilibration + measured <= sweep:
        measured = int(CHECK_GROWTH * measured)
    return job.run.equilibration + measured


def run_loop(
    ensemble: Ensemble,
    world: World,
    saver: Saver | None,
    steward: "Steward | None",
    signals: list[int],
) -> None:
    """Advance to the end of the job or a stop, in legs of a fraction of a second.

    After each leg a rank casts its vote, and reads the outcome of the previous one. Ladders
    thus wait for each other only when one falls a whole leg behind. The clock decides where
    legs end, but nothing that is computed depends on that. A spare rank has no walkers and no
    `saver`, but it votes, since a signal may reach it alone.
    """
    job = ensemble.job
    cpu_seconds = np.zeros(2)

    def checkpoint(state: str) -> None:
        if saver:
            saver.save(state, cpu_seconds)
        cpu_seconds[:] = 0

    def is_precise() -> bool:
        """As of the checkpoint just made."""
        return bool(world.start_largest([bool(steward and steward.is_precise())]).rest()[0])

    if ensemble.sweep == job.total_sweeps:
        checkpoint("finished")
        return
    checkpoint("running")  # it fixes the seed, and finds a full disk before any work is done
    if ensemble.sweep == next_check(job, ensemble.sweep - 1) and is_precise():
        checkpoint("finished")
        return
    leg, vote = FIRST_LEG, world.start_largest([0, 0, 0])
    while True:
        first, producing = ensemble.sweep, ensemble.sweep >= job.run.equilibration
        wall, cpu = time.perf_counter(), time.process_time()
        check = next_check(job, first)
        last = min(first + leg, check, job.total_sweeps if producing else job.run.equilibration)
        while ensemble.sweep < last:
            ensemble.advance(min(ensemble.sweep + 1 + leg // POKES, last))
            vote.poke()
        own_pace = (time.perf_counter() - wall) / (ensemble.sweep - first)
        stop, save, pace = vote.result() if saver else vote.rest()
        cpu_seconds[int(producing)] += time.process_time() - cpu
        if steward:
            steward.show(ensemble.sweep)
        if stop or ensemble.sweep == job.total_sweeps:
            checkpoint("finished" if ensemble.sweep == job.total_sweeps else "stopped")
            return
        if save or ensemble.sweep == check:
            checkpoint("running")
        if ensemble.sweep == check and is_precise():
            checkpoint("finished")
            return
        if pace:
            leg = max(1, min(4 * leg, int(LEG_SECONDS / pace)))
        late = due = False
        if steward:
            late = steward.clock.time_is_up(3 * leg * max(pace, own_pace))
            unsaved = ensemble.walkers[0].unsaved_bytes
            due = steward.clock.checkpoint_is_due() or unsaved > MOST_UNSAVED_BYTES
        vote = world.start_largest([bool(signals) or late, due, own_pace])
