"""One launch of a job, on every rank: prepare, run, publish."""

import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hpcpimc.errors import PLAIN_ERRORS, InputError, StorageError
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.layout import Layout
from hpcpimc.simulation.loop import noting_signals, run_loop
from hpcpimc.simulation.plan import Display, Plan
from hpcpimc.simulation.world import World

if TYPE_CHECKING:
    from hpcpimc.analysis.results import Results
    from hpcpimc.job.reader import Source
    from hpcpimc.simulation.steward import Steward


def launch(
    source: "Source",
    world: World,
    display: Display,
    output: Path | None = None,
    assignments: Iterable[str] = (),
    started: float | None = None,
) -> "Results | None":
    """Run, resume or just read the job's run. Rank 0 gets the results.

    A refusal is raised on every rank. Any other failure ends all ranks, lest some wait for ever.
    `started` is the `time.monotonic()` from which `run.walltime` counts.
    """
    started = time.monotonic() if started is None else started
    steward: Steward | None = None
    with ExitStack() as stack:
        signals = stack.enter_context(noting_signals())

        def prepare() -> Plan:
            nonlocal steward
            from hpcpimc.simulation.steward import Steward  # its imports are for rank 0 alone

            steward = stack.enter_context(closing(Steward(display, started)))
            return steward.prepare(source, assignments, output, world)

        with _all_or_none(world, display, spare=(InputError, StorageError)):
            plan = world.on_first(prepare, (InputError, StorageError))
        with _all_or_none(world, display):
            if not plan.finished:
                _work(plan, world, steward, signals)
            results = steward.publish() if steward else None
            world.rest_until_all_arrive()
        return results


def _work(plan: Plan, world: World, steward: "Steward | None", signals: list[int]) -> None:
    layout = Layout(plan.job.walkers, len(plan.job.temperatures), world.size)
    if world.rank >= layout.ranks:
        return
    workers = world.subgroup(range(layout.ranks))
    ensemble = Ensemble(Engine(plan.job), layout, workers)
    if plan.sweep == 0:
        ensemble.begin(plan.start)
    else:
        ensemble.restore(plan.sweep, workers.scatter(steward.deal(layout) if steward else None))
    run_loop(ensemble, workers, steward, signals)
    # Not on failure: releasing a communicator may wait for ranks that will never come.
    ensemble.close()
    workers.close()


@contextmanager
def _all_or_none(
    world: World, display: Display, spare: tuple[type[Exception], ...] = ()
) -> Iterator[None]:
    """Aborts every rank if this one fails, unless with an error that they all raise."""
    try:
        yield
    except Exception as error:
        if world.size == 1 or isinstance(error, spare):
            raise
        plain = isinstance(error, PLAIN_ERRORS)
        display.error(f"rank {world.rank}: {error if plain else traceback.format_exc()}")
        world.abort()
