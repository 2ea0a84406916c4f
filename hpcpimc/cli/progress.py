"""Progress on standard error: a bar on a terminal, and plain lines in a batch log."""

import os
import sys
from pathlib import Path

from hpcpimc.launch.plan import Display, Progress

LAUNCHERS = ("mpirun", "mpiexec", "mpiexec.hydra", "orterun", "prterun")


class Lines(Display):
    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def progress(self, progress: Progress, logged: bool) -> None:
        if logged:
            self.note(str(progress))


class Bar(Lines):
    def __init__(self) -> None:
        from rich import progress
        from rich.console import Console

        self._bar = progress.Progress(
            "{task.description}",
            progress.BarColumn(bar_width=30),
            progress.TaskProgressColumn(),
            "{task.fields[left]} left",
            console=Console(stderr=True, force_terminal=True),
            auto_refresh=False,
            transient=True,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", left="?")

    def progress(self, progress: Progress, logged: bool) -> None:
        self._bar.update(
            self._task,
            description=progress.phase,
            completed=progress.sweep,
            total=progress.total,
            left=progress.time_left,
        )
        if not self._bar.live.is_started:
            self._bar.start()
            self._bar.console.show_cursor()  # a killed run must not leave it hidden
        self._bar.refresh()

    def end_progress(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


def choose_display() -> Display:
    watched = sys.stderr.isatty() or _launcher_has_terminal()
    return Bar() if watched and os.environ.get("TERM", "dumb") != "dumb" else Lines()


def _launcher_has_terminal() -> bool:
    """A rank's standard error is a pipe to mpirun, so ask where mpirun's own goes (Linux)."""
    process = Path("/proc", str(os.getppid()))
    try:
        for _ in range(2):  # MPICH puts a proxy in between
            if (process / "comm").read_text().strip() in LAUNCHERS:
                return os.readlink(process / "fd/2").startswith(("/dev/pts/", "/dev/tty"))
            process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
    except OSError:
        pass
    return False
