"""One launch of a job, on every rank: for each task in turn, prepare, run and publish."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from hpcpimc.errors import PLAIN_ERRORS, InputError, StorageError
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.layout import Layout
from hpcpimc.simulation.link_tables import Outcomes, compute_tables
from hpcpimc.simulation.loop import run_loop
from hpcpimc.simulation.pilot import Spreads, measure_spreads
from hpcpimc.simulation.plan import Display, Needs, Order, Plan
from hpcpimc.simulation.saving import Saver
from hpcpimc.simulation.world import World

if TYPE_CHECKING:
    from hpcpimc.analysis.results import Results, ScanResults
    from hpcpimc.simulation.agenda import Agenda
    from hpcpimc.simulation.steward import Steward

K = TypeVar("K")
T = TypeVar("T")


def launch(
    order: Order, world: World, display: Display, signals: list[int]
) -> "Results | ScanResults | None":
    """Run, resume or just read what was ordered. Rank 0 gets the results.

    A refusal is raised on every rank. Any other failure ends all ranks, lest some wait for ever.
    `signals` is the list in which the stop signals are being collected.
    """
    agenda: Agenda | None = None

    def next_task() -> Needs | None:
        nonlocal agenda
        from hpcpimc.simulation.agenda import Agenda  # its imports are for rank 0 alone

        agenda = agenda or Agenda(order, world, display)
        return agenda.next_task()

    def find_needs(spreads: Spreads) -> Needs:
        assert agenda
        return agenda.needs(spreads)

    def make_plan(computed: Outcomes) -> Plan:
        assert agenda
        return agenda.plan(computed)

    try:
        while needs := _on_first(world, display, next_task):
            with _all_or_none(world, display):
                spreads = _share_out(partial(measure_spreads, needs.job), needs.pilots, world)
            needs = _on_first(world, display, partial(find_needs, spreads))
            with _all_or_none(world, display):
                computed = _share_out(partial(compute_tables, needs.job), needs.slots, world)
            plan = _on_first(world, display, partial(make_plan, computed))
            with _all_or_none(world, display):
                if not plan.finished:
                    _work(plan, world, agenda.steward if agenda else None, signals)
                if agenda:
                    agenda.conclude()
                if world.start_largest([len(signals)]).rest()[0]:
                    break
        with _all_or_none(world, display):
            results = agenda.results() if agenda else None
            world.start_largest([0]).rest()  # MPI_Finalize would spin meanwhile
        return results
    finally:
        if agenda:
            agenda.close()


def _share_out(
    compute: Callable[[Sequence[K]], dict[K, T]], items: Sequence[K], world: World
) -> dict[K, T]:
    """Each rank computes some of the items. Rank 0 gets them all."""
    if not items:
        return {}
    own = compute(items[world.rank :: world.size])
    world.start_largest([0]).rest()
    return {item: result for part in world.gather(own) for item, result in part.items()}


def _work(plan: Plan, world: World, steward: "Steward | None", signals: list[int]) -> None:
    layout = Layout(plan.job.walkers, len(plan.job.temperatures), world.size)
    working = world.rank < layout.ranks
    workers = world.subgroup(range(layout.ranks)) if working else World()
    own = layout.walkers_of(world.rank) if working else range(0)
    ensemble = Ensemble(Engine(plan.job, plan.tables), own, layout, workers)
    ensemble.sweep = plan.sweep
    if plan.sweep == 0:
        ensemble.begin(plan.start)
    elif working:
        ensemble.restore(workers.scatter(steward.deal(layout) if steward else None))
    saver = Saver(ensemble, workers, steward, plan.write_together) if working else None
    run_loop(ensemble, world, saver, steward, signals)
    # Not on failure: releasing a communicator may wait for ranks that will never come.
    ensemble.close()
    workers.close()


def _on_first(world: World, display: Display, work: Callable[[], T]) -> T:
    """Do `work` on rank 0, and return its result, or raise its refusal, on every rank."""
    outcome: list[T] | Exception | None = None
    with _all_or_none(world, display):
        if world.rank == 0:
            try:
                outcome = [work()]
            except (InputError, StorageError) as error:
                # As a plain one, so that the other ranks need no import to receive it.
                plain = InputError if isinstance(error, InputError) else StorageError
                outcome = plain(str(error))
        world.start_largest([0]).rest()
        outcome = world.broadcast(outcome)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome[0]


@contextmanager
def _all_or_none(world: World, display: Display) -> Iterator[None]:
    """Aborts every rank if this one fails."""
    try:
        yield
    except BaseException as error:
        if world.size == 1:
            raise
        message = f"rank {world.rank}: {_in_one_line(error)}"
        display.end_progress()
        world.abort(lambda: display.error(message))


def _in_one_line(error: BaseException) -> str:
    if isinstance(error, PLAIN_ERRORS) and str(error):
        return str(error)
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} (in {frame.name}, {frame.filename}:{frame.lineno})"
