"""Checkpoints: the walkers' state, the state before it, and a file of blocks from each commit."""

import os
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hpcpimc.arrays import Array
from hpcpimc.sampling.blocks import schedules
from hpcpimc.storage.files import DamagedError, open_hdf5, publish, writing
from hpcpimc.storage.header import Header
from hpcpimc.storage.rows import read_rows


@dataclass(frozen=True)
class Checkpoint:
    """The newest whole checkpoint. `damage` says why it is not the newest one, if so."""

    header: Header
    walkers: dict[str, Array]
    damage: str | None


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.state = folder / "state.h5"
        self._previous = folder / "previous.h5"

    def segment(self, index: int) -> Path:
        return self.folder / f"blocks-{index:06}.h5"

    def exists(self) -> bool:
        return self.state.is_file() or self._previous.is_file()

    def commit(self, new_segment: int | None) -> None:
        """Publish the partial files. The last rename commits them all.

        Until then, readers find the earlier state under one of its two names, and ignore a file
        of blocks that it does not count.
        """
        if new_segment is not None:
            publish(self.segment(new_segment))
        if self.state.exists():
            with writing(self.state):
                os.replace(self.state, self._previous)
        publish(self.state)

    def set_damaged_aside(self) -> None:
        """So that the next commit does not put it in the place of the whole one."""
        with writing(self.state):
            os.replace(self.state, self.folder / f"damaged-{time.time_ns()}.h5")

    def newest(self, check_blocks: bool = True) -> Checkpoint:
        damage = []
        for path in (self.state, self._previous):
            try:
                with open_hdf5(path) as file:
                    header, walkers = Header.read(file), read_rows(file, path)
                if check_blocks:
                    self._check_blocks(header)
            except FileNotFoundError:
                continue
            except DamagedError as error:
                damage.append(str(error))
                continue
            notes = (f"{d}, so the run falls back to the checkpoint before it." for d in damage)
            return Checkpoint(header, walkers, next(notes, None))
        raise DamagedError(
            f"{'; '.join(dict.fromkeys(damage))}, and no whole checkpoint is left. "
            "Restore it from a backup, or start again with another --output."
        )

    def read_blocks(self, header: Header) -> Iterator[dict[str, Array]]:
        for path in map(self.segment, range(header.segments)):
            try:
                with open_hdf5(path) as file:
                    blocks = read_rows(file, path)
            except FileNotFoundError:
                raise DamagedError(f"{path} is missing") from None
            yield blocks

    def _check_blocks(self, header: Header) -> None:
        missing = {
            kind: each.count(header.measured) for kind, each in schedules(header.job).items()
        }
        for blocks in self.read_blocks(header):
            for kind in missing:
                missing[kind] -= blocks[f"{kind}/level"].shape[1]
        if any(missing.values()):
            raise DamagedError(f"the files of blocks in {self.folder} are from another checkpoint")
