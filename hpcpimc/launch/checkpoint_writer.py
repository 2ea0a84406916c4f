"""Writing a checkpoint: by all working ranks through parallel HDF5, or else by rank 0."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.sampling.rank_walkers import RankWalkers
from hpcpimc.sampling.world import World
from hpcpimc.storage.seconds import Seconds

if TYPE_CHECKING:
    from hpcpimc.launch.coordinator import Coordinator


class CheckpointWriter:
    """h5py is imported only by the ranks that write."""

    def __init__(
        self,
        walkers: RankWalkers,
        workers: World,
        coordinator: "Coordinator | None",
        together: bool,
    ) -> None:
        self._walkers, self._workers, self._coordinator = walkers, workers, coordinator
        self._together = together

    def save(self, state: str, own: Array) -> None:
        """`own` are this rank's first four `Seconds`, since the last call."""
        began, workers, coordinator = time.monotonic(), self._workers, self._coordinator
        contents = [self._walkers.states()]
        blocks = self._walkers.take_blocks()
        if any(rows.size for rows in blocks.values()):
            contents.append(blocks)
        workers.add_up(own)
        seconds = Seconds._make([*own.tolist(), *self._walkers.take_ladder_seconds()])
        files = workers.broadcast(
            coordinator.stage(self._walkers.sweep, state, seconds, len(contents) > 1)
            if coordinator
            else None
        )
        write = self._write_together if self._together else self._write_gathered
        for (path, attributes), rows in zip(files, contents, strict=True):
            write(path, attributes, rows)
        if coordinator:
            coordinator.commit(began)

    def _write_gathered(
        self, path: Path, attributes: Mapping[str, Any], rows: dict[str, Array]
    ) -> None:
        parts = self._workers.gather(rows)
        if self._workers.rank == 0:
            from hpcpimc.storage.rows import write_alone

            joined = {name: np.concatenate([part.pop(name) for part in parts]) for name in [*rows]}
            write_alone(path, attributes, joined)

    def _write_together(
        self, path: Path, attributes: Mapping[str, Any], rows: dict[str, Array]
    ) -> None:
        from hpcpimc.storage.rows import Share, probe_disk, write_together

        walkers = self._walkers.walkers
        own = range(walkers[0].index, walkers[-1].index + 1)
        share = Share(self._workers.comm, own, self._walkers.job.walkers)
        if self._workers.rank == 0:
            probe_disk(path, rows, share)
        self._workers.wait_for_all()
        write_together(path, attributes, rows, share)
        self._workers.wait_for_all()
