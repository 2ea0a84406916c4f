"""Writing a checkpoint: by all working ranks through parallel HDF5, or else by rank 0."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.world import World

if TYPE_CHECKING:
    from hpcpimc.simulation.steward import Steward


class Saver:
    """h5py is imported only by the ranks that write."""

    def __init__(
        self, ensemble: Ensemble, workers: World, steward: "Steward | None", together: bool
    ) -> None:
        self._ensemble, self._workers, self._steward = ensemble, workers, steward
        self._together = together

    def save(self, state: str, cpu_seconds: Array) -> None:
        """`cpu_seconds` are this rank's since the last call, in equilibration and production."""
        began, workers, steward = time.monotonic(), self._workers, self._steward
        contents = [self._ensemble.states()]
        blocks = self._ensemble.take_blocks()
        if any(rows.size for rows in blocks.values()):
            contents.append(blocks)
        workers.add_up(cpu_seconds)
        files = workers.broadcast(
            steward.stage(self._ensemble.sweep, state, cpu_seconds, len(contents) > 1)
            if steward
            else None
        )
        write = self._write_together if self._together else self._write_gathered
        for (path, attributes), rows in zip(files, contents, strict=True):
            write(path, attributes, rows)
        if steward:
            steward.commit(began)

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

        walkers = self._ensemble.walkers
        own = range(walkers[0].index, walkers[-1].index + 1)
        share = Share(self._workers.comm, own, self._ensemble.job.walkers)
        if self._workers.rank == 0:
            probe_disk(path, rows, share)
        self._workers.wait_for_all()
        write_together(path, attributes, rows, share)
        self._workers.wait_for_all()
