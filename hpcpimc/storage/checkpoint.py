"""Checkpoints: one file with the walkers, and one more of blocks for each commit."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hpcpimc.arrays import Array
from hpcpimc.errors import StorageError
from hpcpimc.storage.files import new_hdf5, open_hdf5, read_arrays, write_arrays
from hpcpimc.storage.header import Header


class Checkpoints:
    """Every dataset has one row for each walker, whatever the number of ranks."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._state = folder / "state.h5"

    def exists(self) -> bool:
        return self._state.is_file()

    def commit(self, header: Header, walkers: dict[str, Array], blocks: dict[str, Array]) -> Header:
        """Store new blocks, then the walkers. The last rename commits both: a file of blocks
        that the state does not count is ignored, and later replaced."""
        if blocks["level"].size:
            with new_hdf5(self._segment(header.segments)) as file:
                write_arrays(file, blocks)
            header = replace(header, segments=header.segments + 1)
        with new_hdf5(self._state) as file:
            header.write(file)
            write_arrays(file, walkers)
        return header

    def read_header(self) -> Header:
        with open_hdf5(self._state) as file:
            return Header.read(file)

    def read_walkers(self) -> dict[str, Array]:
        return self.read_state()[1]

    def read_state(self) -> tuple[Header, dict[str, Array]]:
        with open_hdf5(self._state) as file:
            return Header.read(file), read_arrays(file)

    def read_blocks(self, header: Header) -> Iterator[dict[str, Array]]:
        for index in range(header.segments):
            try:
                with open_hdf5(self._segment(index)) as file:
                    blocks = read_arrays(file)
            except FileNotFoundError:
                raise StorageError(f"{self._segment(index)} is missing from the run.") from None
            yield blocks

    def _segment(self, index: int) -> Path:
        return self.folder / f"blocks-{index:06}.h5"
