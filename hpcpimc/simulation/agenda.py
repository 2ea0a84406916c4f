"""Rank 0's list of the tasks of one launch."""

import tempfile
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hpcpimc.analysis.results import Results, ScanResults
from hpcpimc.analysis.scan import load_scan
from hpcpimc.errors import InputError
from hpcpimc.job.reader import read_requests, shares_ladder
from hpcpimc.simulation.allocation import seconds_left_in_allocation
from hpcpimc.simulation.link_tables import Outcomes
from hpcpimc.simulation.pilot import Spreads
from hpcpimc.simulation.plan import Display, Needs, Order, Plan
from hpcpimc.simulation.steward import Steward
from hpcpimc.simulation.timekeeper import Timekeeper
from hpcpimc.simulation.world import World
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.scan import find_tasks, task_directory


class Agenda:
    """Checks every task before the first one starts. `steward` tends the present one."""

    def __init__(self, order: Order, world: World, display: Display) -> None:
        self._order, self._display = order, display
        self._exits = ExitStack()
        self.steward: Steward | None = None
        self._last: Results | None = None
        requests = read_requests(order.source, order.assignments, order.task)
        root = order.output or requests[0].output
        self._temporary = root is None
        self._root = root or Path(self._exits.enter_context(tempfile.TemporaryDirectory()))
        self._whole_scan = order.task is None and requests[0].job.task is not None
        self._shares_ladder = self._whole_scan and shares_ladder(requests[0].job)
        self._check_root(has_tasks=requests[0].job.task is not None)
        self._waiting = []
        for request in requests:
            task = request.job.task
            directory = RunDirectory(task_directory(self._root, task.index) if task else self._root)
            self._waiting.append(Steward(request, directory, world, display))
        left = seconds_left_in_allocation()
        self._allocation_end = None if left is None else time.monotonic() + left

    def next_task(self) -> Needs | None:
        """None when all tasks are done, or the last one has stopped."""
        if not self._waiting or (self._last and self._last.state != "finished"):
            return None
        task = self._waiting[0].job.task
        if self._last and task and task.tolerance and self._search_has_ended(task.index):
            return None
        self.steward = self._waiting.pop(0)
        return self.steward.pilots()

    def needs(self, spreads: Spreads) -> Needs:
        assert self.steward
        needs = self.steward.needs(spreads)
        for later in self._waiting if self._shares_ladder else ():
            later.adopt_ladder(needs.job)
        return needs

    def plan(self, computed: Outcomes) -> Plan:
        assert self.steward
        clock = Timekeeper(self.steward.job, self._order.started, self._allocation_end)
        return self.steward.prepare(clock, computed)

    def conclude(self) -> None:
        assert self.steward
        self._last = self.steward.publish(show_warnings=not self._whole_scan)
        self.steward.close()

    def results(self) -> Results | ScanResults:
        assert self._last
        results = load_scan([self._root]) if self._whole_scan else self._last
        if self._whole_scan:
            for warning in results.warnings:
                self._display.warn(warning)
        return replace(results, directory=None) if self._temporary else results

    def close(self) -> None:
        if self.steward:
            self.steward.close()
        self._exits.close()

    def _search_has_ended(self, index: int) -> bool:
        """A step that was begun is always carried on."""
        begun = RunDirectory(task_directory(self._root, index)).has_run()
        return not begun and load_scan([self._root]).state == "finished"

    def _check_root(self, has_tasks: bool) -> None:
        if has_tasks and RunDirectory(self._root).has_run():
            found = "a single run, and this launch is a task of a scan or an array"
        elif not has_tasks and find_tasks(self._root):
            found = "the tasks of a scan or an array, and this launch names no --task"
        else:
            return
        raise InputError(f"{self._root} holds {found}. Choose another directory with --output.")
