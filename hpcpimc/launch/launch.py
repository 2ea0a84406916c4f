"""One launch of a job, on every rank: for each task in turn, prepare, run and publish."""

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import methodcaller
from typing import TYPE_CHECKING, TypeVar

from hpcpimc.errors import PLAIN_ERRORS, InputError, StorageError
from hpcpimc.launch.checkpoint_writer import CheckpointWriter
from hpcpimc.launch.loop import run_loop
from hpcpimc.launch.memory_limits import memory_limits
from hpcpimc.launch.plan import Display, LaunchOptions, Plan
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.layout import Layout
from hpcpimc.sampling.link_tables import compute_tables
from hpcpimc.sampling.pilot import measure_spreads
from hpcpimc.sampling.rank_walkers import RankWalkers
from hpcpimc.sampling.world import World

if TYPE_CHECKING:
    from hpcpimc.analysis.results import RunSummary, ScanSummary
    from hpcpimc.launch.coordinator import Coordinator
    from hpcpimc.launch.task_list import TaskList

K = TypeVar("K")
T = TypeVar("T")


def launch(
    options: LaunchOptions, world: World, display: Display, signals: list[int]
) -> "RunSummary | ScanSummary | None":
    """Run, resume or just read what was asked for. Rank 0 gets the results.

    A refusal is raised on every rank. Any other failure ends all ranks, lest some wait for ever.
    `signals` is the list in which the stop signals are being collected.
    """
    tasks: TaskList | None = None
    limits = world.gather(memory_limits())

    def on_first(step: "Callable[[TaskList], T]") -> T:
        def work() -> T:
            nonlocal tasks
            from hpcpimc.launch.task_list import TaskList  # its imports are for rank 0 alone

            tasks = tasks or TaskList(options, world, display, limits)
            return step(tasks)

        return _on_first(world, display, work)

    try:
        while needs := on_first(methodcaller("next_task")):
            with _all_or_none(world, display):
                spreads = _share_out(partial(measure_spreads, needs.job), needs.pilots, world)
            needs = on_first(methodcaller("needs", spreads))
            with _all_or_none(world, display):
                computed = _share_out(partial(compute_tables, needs.job), needs.slots, world)
            plan: Plan = on_first(methodcaller("plan", computed))
            with _all_or_none(world, display):
                if not plan.finished:
                    _work(plan, world, tasks.coordinator if tasks else None, signals)
                if tasks:
                    tasks.conclude()
                if world.start_maximum([len(signals)]).wait_idly()[0]:
                    break
        with _all_or_none(world, display):
            results = tasks.results() if tasks else None
            world.start_maximum([0]).wait_idly()  # MPI_Finalize would spin meanwhile
        return results
    finally:
        if tasks:
            tasks.close()


def _share_out(
    compute: Callable[[Sequence[K]], dict[K, T]], items: Sequence[K], world: World
) -> dict[K, T]:
    """Each rank computes some of the items. Rank 0 gets them all."""
    if not items:
        return {}
    own = compute(items[world.rank :: world.size])
    world.start_maximum([0]).wait_idly()
    return {item: result for part in world.gather(own) for item, result in part.items()}


def _work(plan: Plan, world: World, coordinator: "Coordinator | None", signals: list[int]) -> None:
    layout = Layout(plan.job.walkers, len(plan.job.temperatures), world.size)
    working = world.rank < layout.ranks
    workers = world.subgroup(range(layout.ranks)) if working else World()
    own = layout.walkers_of(world.rank) if working else range(0)
    walkers = RankWalkers(Engine(plan.job, plan.tables, plan.columns), own, layout, workers)
    walkers.sweep = plan.sweep
    if not plan.resumes:
        walkers.begin(plan.start)
    elif working:
        walkers.restore(workers.scatter(coordinator.deal(layout) if coordinator else None))
    writer = (
        CheckpointWriter(walkers, workers, coordinator, plan.write_together) if working else None
    )
    run_loop(walkers, world, writer, coordinator, signals)
    # Not on failure: releasing a communicator may wait for ranks that will never come.
    walkers.close()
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
        world.start_maximum([0]).wait_idly()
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
