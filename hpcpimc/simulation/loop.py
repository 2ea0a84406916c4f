"""The loop that every working rank runs: sweep, and agree on when to checkpoint or stop."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.world import World

FIRST_LEG = 1  # sweeps
LEG_SECONDS = 0.25
MOST_UNSAVED_BYTES = 2**28  # of blocks, over all ranks
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGUSR1)


class Keeper(Protocol):
    """The part of the loop that only rank 0 plays."""

    def show(self, sweep: int) -> None: ...

    def checkpoint_is_due(self) -> bool: ...

    def time_is_up(self, seconds_ahead: float) -> bool: ...

    def store(
        self,
        sweep: int,
        state: str,
        cpu_seconds: Array,
        walkers: dict[str, Array],
        blocks: dict[str, Array],
    ) -> None: ...


def run_loop(ensemble: Ensemble, world: World, keeper: Keeper | None, signals: list[int]) -> None:
    """Advance to the end of the job or a stop, in legs of a fraction of a second.

    After each leg a rank casts its vote, and reads the outcome of the previous one. Ladders
    thus wait for each other only when one falls a whole leg behind. The clock decides where
    legs end, but nothing that is computed depends on that.
    """
    job = ensemble.job
    cpu_seconds = np.zeros(2)  # since the last checkpoint: in equilibration, in production
    leg = FIRST_LEG
    vote = world.start_largest([0, 0, 0])
    if ensemble.sweep == 0:
        _checkpoint(ensemble, world, keeper, "running", cpu_seconds)  # it fixes the seed
    while True:
        first, producing = ensemble.sweep, ensemble.sweep >= job.run.equilibration
        wall, cpu = time.perf_counter(), time.process_time()
        ensemble.advance(
            min(first + leg, job.total_sweeps if producing else job.run.equilibration), vote.poke
        )
        own_pace = (time.perf_counter() - wall) / (ensemble.sweep - first)
        stop, save, pace = vote.result()
        cpu_seconds[int(producing)] += time.process_time() - cpu
        if keeper:
            keeper.show(ensemble.sweep)
        if stop or ensemble.sweep == job.total_sweeps:
            state = "finished" if ensemble.sweep == job.total_sweeps else "stopped"
            _checkpoint(ensemble, world, keeper, state, cpu_seconds)
            return
        if save:
            _checkpoint(ensemble, world, keeper, "running", cpu_seconds)
        if pace:
            leg = max(1, min(4 * leg, int(LEG_SECONDS / pace)))
        unsaved = sum(walker.unsaved_bytes for walker in ensemble.walkers) * world.size
        late = keeper is not None and keeper.time_is_up(3 * leg * max(pace, own_pace))
        due = keeper is not None and keeper.checkpoint_is_due()
        vote = world.start_largest(
            [bool(signals) or late, due or unsaved > MOST_UNSAVED_BYTES, own_pace]
        )


def _checkpoint(
    ensemble: Ensemble, world: World, keeper: Keeper | None, state: str, cpu_seconds: Array
) -> None:
    parts = world.gather((cpu_seconds.copy(), ensemble.states(), ensemble.take_blocks()))
    cpu_seconds[:] = 0
    if keeper:
        seconds, walkers, blocks = zip(*parts, strict=True)
        keeper.store(ensemble.sweep, state, np.sum(seconds, axis=0), _join(walkers), _join(blocks))


def _join(parts: tuple[dict[str, Array], ...]) -> dict[str, Array]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


@contextmanager
def noting_signals() -> Iterator[list[int]]:
    """Collects the signals that ask for a stop, instead of dying of them."""
    received: list[int] = []
    ours = STOP_SIGNALS if threading.current_thread() is threading.main_thread() else ()
    before = {each: signal.signal(each, lambda number, _: received.append(number)) for each in ours}
    try:
        yield received
    finally:
        for each, handler in before.items():
            signal.signal(each, signal.SIG_DFL if handler is None else handler)
