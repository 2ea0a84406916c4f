"""Rank 0's duties: read the job, guard the run directory, watch the clock, publish results."""

import tempfile
import time
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hpcpimc import __version__
from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.results import Results
from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.job.reader import Source, differences, read_request, settle
from hpcpimc.job.spec import Job
from hpcpimc.simulation.describe import describe_job, describe_layout
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.layout import Layout
from hpcpimc.simulation.plan import Display, Plan, Progress
from hpcpimc.simulation.world import HOW_TO_GET_MPI, World
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.header import Header

FIRST_LOG_SECONDS = 5.0
LONGEST_LOG_SECONDS = 300.0


class Steward:
    def __init__(self, display: Display, started: float) -> None:
        self._display = display
        self._started = started
        self._exits = ExitStack()
        self._temporary = False
        self._ran = False
        self._store_seconds = 0.0
        self._log_interval = FIRST_LOG_SECONDS
        self._last_checkpoint = self._last_log = time.monotonic()
        self._pace_since: tuple[str, int, float] = ("", 0, 0)

    def prepare(
        self, source: Source, assignments: Iterable[str], output: Path | None, world: World
    ) -> Plan:
        """Check everything first, and only then claim the directory."""
        request = read_request(source, assignments)
        engine = Engine(request.job)
        path = output or request.output
        if path is None:
            self._temporary = True
            path = Path(self._exits.enter_context(tempfile.TemporaryDirectory(prefix="hpcpimc-")))
        self._directory = directory = RunDirectory(path)
        job, stored = self._reconcile(request.job, world.size)
        if stored and stored.sweep >= job.total_sweeps and directory.is_published(stored):
            self._display.note(f"{path} is finished. Raise run.sweeps to extend it.")
            return Plan(job, None, stored.sweep)
        if stored and not directory.checkpoints.exists():
            raise InputError(f"{path} has lost its checkpoint, so it cannot be continued.")
        self._exits.enter_context(directory.claim())
        job, stored = self._reconcile(request.job, world.size)  # another launch may have ended
        self._header = (
            replace(stored, job=job, version=__version__) if stored else Header(job, engine.columns)
        )
        self._ran = True
        self._note(f"hpcpimc {__version__}, writing to {path}")
        layout = Layout(job.walkers, len(job.temperatures), world.size)
        for line in (*describe_job(engine, job), describe_layout(layout)):
            self._note(line)
        if not world.has_mpi:
            self._note(f"No MPI library was found, so this is one process. {HOW_TO_GET_MPI}")
        if layout.ranks < world.size:
            self._warn(
                f"{world.size - layout.ranks} of {world.size} ranks are spare, with no walker to "
                "run. Launch fewer, or start a run with more replicas."
            )
        if self._header.sweep:
            self._note(f"Resuming at sweep {self._header.sweep:,} of {job.total_sweeps:,}.")
        return Plan(job, request.start, self._header.sweep)

    def deal(self, layout: Layout) -> list[dict[str, Array]]:
        """The stored walkers, for each working rank."""
        walkers = self._directory.checkpoints.read_walkers()
        shares = (layout.walkers_of(rank) for rank in range(layout.ranks))
        return [{name: rows[s.start : s.stop] for name, rows in walkers.items()} for s in shares]

    def show(self, sweep: int) -> None:
        job, now = self._header.job, time.monotonic()
        phase = "equilibration" if sweep < job.run.equilibration else "production"
        if phase != self._pace_since[0]:
            self._pace_since = (phase, sweep, now)
        _, first, since = self._pace_since
        left = (
            (job.total_sweeps - sweep) * (now - since) / (sweep - first) if sweep > first else None
        )
        progress = Progress(phase, sweep, job.total_sweeps, left)
        logged = now - self._last_log >= self._log_interval
        if logged:
            self._last_log = now
            self._log_interval = min(2 * self._log_interval, LONGEST_LOG_SECONDS)
            self._directory.log(str(progress))
        self._display.progress(progress, logged)

    def checkpoint_is_due(self) -> bool:
        return time.monotonic() - self._last_checkpoint >= self._header.job.run.checkpoint_every

    def time_is_up(self, seconds_ahead: float) -> bool:
        """Whether to stop now, so as to have stored and analysed all before `run.walltime`."""
        walltime = self._header.job.run.walltime
        if walltime is None:
            return False
        reserve = min(0.05 * walltime, 60) + 3 * self._store_seconds
        return time.monotonic() - self._started + seconds_ahead + reserve >= walltime

    def store(
        self,
        sweep: int,
        state: str,
        cpu_seconds: Array,
        walkers: dict[str, Array],
        blocks: dict[str, Array],
    ) -> None:
        began, before = time.monotonic(), self._header
        header = replace(
            before,
            sweep=sweep,
            state=state,
            cpu_equilibration=before.cpu_equilibration + float(cpu_seconds[0]),
            cpu_production=before.cpu_production + float(cpu_seconds[1]),
        )
        self._header = self._directory.checkpoints.commit(header, walkers, blocks)
        self._last_checkpoint = time.monotonic()
        self._store_seconds = self._last_checkpoint - began
        self._directory.log(f"Checkpoint at sweep {sweep:,}.")

    def publish(self) -> Results:
        self._display.end_progress()
        record = self._directory.read()
        results = analyse(record, None if self._temporary else self._directory.path)
        if self._ran:
            self._directory.publish(record, results.to_json())
            if results.state == "finished":
                self._note("Finished.")
            else:
                self._note(
                    f"Stopped at sweep {record.header.sweep:,} of "
                    f"{record.header.job.total_sweeps:,}. The same command resumes the run."
                )
        for warning in results.warnings:
            self._warn(warning)
        return results

    def close(self) -> None:
        self._display.end_progress()
        self._exits.close()

    def _reconcile(self, job: Job, ranks: int) -> tuple[Job, Header | None]:
        """The job with its seed and replicas, and the stored run that it continues."""
        stored = self._directory.stored_header()
        job = settle(job, ranks, stored.job if stored else None)
        if stored and (changed := differences(job, stored.job)):
            raise InputError(
                f"{self._directory.path} holds a different job: {'; '.join(changed)}. "
                "Restore these keys, or choose another directory with --output."
            )
        return job, stored

    def _note(self, text: str) -> None:
        self._directory.log(text)
        self._display.note(text)

    def _warn(self, text: str) -> None:
        if self._ran:
            self._directory.log(f"warning: {text}")
        self._display.warn(text)
