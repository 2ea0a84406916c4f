"""The files of one run, and who may write them."""

import errno
import fcntl
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from hpcpimc.errors import InputError, StorageError
from hpcpimc.storage.checkpoint import Checkpoints
from hpcpimc.storage.claim import Claim, taken
from hpcpimc.storage.files import DamagedError, open_hdf5, publish, write_partial, writing
from hpcpimc.storage.header import Header
from hpcpimc.storage.record import Record


class RunDirectory:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.checkpoints = Checkpoints(path / "checkpoint")
        self._lock = self.checkpoints.folder / "lock"
        self._results = path / "results.h5"
        self._summary = path / "summary.json"
        self.tables = path / "pair_product.h5"
        self._paths = path / "paths.xyz"
        self._log = path / "run.log"

    def stored_header(self) -> Header | None:
        """The header of the run here, or None if a new one may start. It guards other files."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file. Name a directory with --output.")
        if self.checkpoints.exists():
            return self.header()
        with suppress(FileNotFoundError, StorageError):
            return self._published_header()
        files = [self._results, self._summary, *self.checkpoints.folder.glob("blocks-*")]
        if not self._lock.exists():
            files += [self._log, self.tables, self._paths, self.checkpoints.folder]
        if found := next((each for each in files if each.exists()), None):
            raise InputError(
                f"{found} is not part of a run that can be continued, and would be overwritten. "
                "Move it, or choose another directory with --output."
            )
        return None

    def has_run(self) -> bool:
        return self.checkpoints.exists() or self._results.is_file()

    def header(self) -> Header:
        """The header of the run here, without a look at its blocks."""
        self._require_run()
        if not self.checkpoints.exists():
            return self._published_header()
        header = self.checkpoints.newest(check_blocks=False).header
        return self._published_beyond(header.sweep) or header

    def read(self) -> Record:
        """The newest whole data: a checkpoint's, or those of results.h5."""
        self._require_run()
        if not self.checkpoints.exists():
            return Record.read(self._results)
        try:
            newest = self.checkpoints.newest()
        except DamagedError as error:
            if not self._published_beyond(-1):
                raise
            return self._read_published(str(error))
        if self._published_beyond(newest.header.sweep):
            return self._read_published(newest.damage or "The newest checkpoint is missing.")
        blocks = self.checkpoints.read_blocks(newest.header)
        return replace(Record.assemble(newest.header, newest.walkers, blocks), damage=newest.damage)

    def set_results_aside(self, beyond: int) -> Path | None:
        """Keep a results.h5 that has come further than that sweep from being replaced."""
        if not (header := self._published_beyond(beyond)):
            return None
        with writing(self._results):
            return self._results.replace(self.path / f"results-at-sweep-{header.sweep}.h5")

    def is_published(self, header: Header) -> bool:
        """Whether results.h5 and summary.json are whole and current."""
        if not self.checkpoints.exists():
            return True
        with suppress(FileNotFoundError, StorageError):
            return self._summary.exists() and Record.read(self._results).header == header
        return False

    def publish(self, record: Record, summary: str) -> None:
        write_partial(self._summary, f"{summary}\n".encode())
        publish(self._summary)
        record.write(self._results)  # last, since `is_published` goes by it

    def publish_paths(self, text: str) -> None:
        write_partial(self._paths, text.encode())
        publish(self._paths)

    @contextmanager
    def claim(self, tell: Callable[[str], None] = print) -> Iterator[Claim]:
        """The sole right to write. The lock settles it at once within a node, where it works."""
        with ExitStack() as held:
            try:
                self.checkpoints.folder.mkdir(parents=True, exist_ok=True)
                if _is_locked(held.enter_context(self._lock.open("a"))):
                    raise taken(self.path)
                claim = Claim(self.checkpoints.folder, tell)
            except OSError as error:
                full = error.errno in (errno.ENOSPC, errno.EDQUOT)
                raise (StorageError if full else InputError)(
                    f"cannot write to {self.path}: {error.strerror}. Choose another with --output."
                ) from None
            held.callback(claim.release)
            yield claim

    def log(self, text: str) -> None:
        # A log that cannot be written is no reason to lose the sweeps since the last checkpoint.
        with suppress(OSError), self._log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {text}\n")

    def _published_beyond(self, sweep: int) -> Header | None:
        with suppress(FileNotFoundError, DamagedError):
            header = self._published_header()
            return header if header.sweep > sweep else None
        return None

    def _read_published(self, damage: str) -> Record:
        note = f"{damage} These results are from results.h5."
        return replace(Record.read(self._results), damage=note)

    def _published_header(self) -> Header:
        with open_hdf5(self._results) as file:
            return Header.read(file)

    def _require_run(self) -> None:
        if not self.has_run():
            raise InputError(
                f"there is no run in {self.path}. Name the directory that holds its run.log."
            )


def _is_locked(file: TextIO) -> bool:
    """By another launch. Otherwise this one now holds the lock, if the file system has any."""
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
