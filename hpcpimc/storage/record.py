"""All that a run has measured, by replica and temperature: the contents of results.h5."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.storage.blocks import block_end, block_length
from hpcpimc.storage.files import new_hdf5, open_hdf5, read_arrays, write_arrays
from hpcpimc.storage.header import Header


@dataclass(frozen=True)
class Record:
    """`arrays` holds the datasets of results.h5 by their paths, as in docs/output.md."""

    header: Header
    arrays: dict[str, Array]

    def group(self, name: str) -> dict[str, Array]:
        prefix = f"{name}/"
        return {k.removeprefix(prefix): v for k, v in self.arrays.items() if k.startswith(prefix)}

    def write(self, path: Path) -> None:
        with new_hdf5(path) as file:
            self.header.write(file)
            write_arrays(file, self.arrays)

    @classmethod
    def read(cls, path: Path) -> "Record":
        with open_hdf5(path) as file:
            return cls(Header.read(file), read_arrays(file))

    @classmethod
    def assemble(
        cls, header: Header, walkers: dict[str, Array], segments: Iterable[dict[str, Array]]
    ) -> "Record":
        """Sort a checkpoint's rows from walkers to temperatures, and merge to equal blocks."""
        job = header.job
        shape = (job.replicas or 0, len(job.temperatures))
        replica = np.arange(job.walkers) // len(job.temperatures)
        length = block_length(max(header.measured - 1, 0), job.run.block)
        starts = np.arange(0, header.measured, length)
        sums = np.zeros((*shape, len(starts), sum(header.columns.values())))
        levels = np.zeros((job.walkers, len(starts)), np.int32)
        sweep = 0
        for segment in segments:
            for block, level in enumerate(segment["level"].T):
                sums[replica, level, sweep // length] += segment["sums"][:, block]
                levels[:, sweep // length] = level
                sweep = block_end(sweep, job.run.block)
        if sweep < header.measured:
            sums[replica, walkers["level"], -1] += walkers["sums"]
            levels[:, -1] = walkers["level"]

        block_sweeps = np.minimum(length, header.measured - starts)
        sums /= block_sweeps[:, None]
        arrays = {"temperatures": np.array(job.temperatures), "block_sweeps": block_sweeps}
        edges = np.cumsum([0, *header.columns.values()])
        for name, start, end in zip(header.columns, edges, edges[1:], strict=False):
            if name in job.measure:
                arrays[f"curves/{name}"] = sums[..., start:end]
            else:
                arrays[f"scalars/{name}"] = sums[..., start]
        by_level = np.lexsort((walkers["level"], replica)).reshape(shape)
        arrays["products"] = walkers["products"][by_level] / max(header.measured, 1)
        arrays["walkers/level"] = levels.reshape(*shape, len(starts))
        arrays["walkers/round_trips"] = walkers["round_trips"].reshape(shape)
        for name, rows in walkers.items():
            if name.startswith(("moves/", "swaps/")):
                arrays[name] = rows[by_level]
        return cls(header, arrays)
