"""HDF5 files with one row for each walker in every dataset, written by one rank or by all.

A row's checksum covers all datasets, so a rank can make those of its own walkers.
"""

import os
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.storage.files import (
    LIBRARY_VERSION,
    DamagedError,
    partial_hdf5,
    partial_of,
    read_arrays,
    writing,
)

Rows = Mapping[str, Array]
METADATA_BYTES = 2**18  # more than HDF5 adds to the rows


def can_write_together() -> bool:
    return bool(h5py.get_config().mpi)


def write_alone(path: Path, attributes: Mapping[str, Any], rows: Rows) -> None:
    """Write the partial file of `path`."""
    with partial_hdf5(path) as file:
        _write_attributes(file, attributes)
        for name, array in _with_checksums(rows).items():
            file[name] = array


@dataclass(frozen=True)
class Share:
    """The rows that one rank of `comm` holds, out of `total`."""

    comm: Any
    rows: range
    total: int


def probe_disk(path: Path, rows: Rows, share: Share) -> None:
    """Fail now, on one rank, if the file will not fit: MPI-IO may hang or lie on a full disk."""
    size = sum(array[0].nbytes for array in rows.values()) * share.total + METADATA_BYTES
    with writing(path):
        partial_of(path).unlink(missing_ok=True)
        with partial_of(path).open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, size)
        partial_of(path).unlink()


def write_together(path: Path, attributes: Mapping[str, Any], rows: Rows, share: Share) -> None:
    """Write the partial file of `path` collectively. Every rank passes the same attributes."""
    own = slice(share.rows.start, share.rows.stop)
    with writing(path):
        # On failure the file is left open: closing it would wait for the other ranks.
        file = h5py.File(
            partial_of(path), "w", driver="mpio", comm=share.comm, libver=LIBRARY_VERSION
        )
        _write_attributes(file, attributes)
        datasets = {}
        rows = _with_checksums(rows)
        for name, array in rows.items():
            datasets[name] = file.create_dataset(name, (share.total, *array.shape[1:]), array.dtype)
            if array.size:
                with datasets[name].collective:
                    datasets[name][own] = array
        file.flush()
        if any(datasets[name][own].tobytes() != rows[name].tobytes() for name in rows):
            raise OSError("it reads back wrong, perhaps because the disk is full")
        file.close()


def read_rows(file: h5py.File, path: Path) -> dict[str, Array]:
    rows = read_arrays(file)
    stored = rows.pop("checksum")
    if not np.array_equal(stored, _with_checksums(rows)["checksum"]):
        raise DamagedError(f"{path} is damaged (its checksums do not match)")
    return rows


def _with_checksums(rows: Rows) -> dict[str, Array]:
    checksums = np.zeros(len(next(iter(rows.values()))), np.uint32)
    for name in sorted(rows):
        for index in range(len(checksums)):
            checksums[index] = zlib.crc32(rows[name][index].tobytes(), int(checksums[index]))
    return {**rows, "checksum": checksums}


def _write_attributes(file: h5py.File, attributes: Mapping[str, Any]) -> None:
    """Text gets a fixed length: HDF5 keeps other strings outside its checksummed metadata."""
    for name, value in attributes.items():
        file.attrs[name] = np.bytes_(value.encode()) if isinstance(value, str) else value
