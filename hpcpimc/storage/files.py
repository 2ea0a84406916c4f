"""Files that appear whole or not at all."""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import StorageError


def publish_bytes(path: Path, data: bytes | memoryview) -> None:
    """Write beside `path`, flush to the disk, and rename. What was there survives a failure."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise StorageError(
            f"cannot write {path}: {error.strerror}. What was stored before is whole."
        ) from None
    with suppress(OSError):  # some file systems cannot sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def new_hdf5(path: Path) -> Iterator[h5py.File]:
    """An HDF5 file, built in memory so that the library never meets a full disk."""
    image = io.BytesIO()
    with h5py.File(image, "w", libver=("v110", "v110")) as file:  # its metadata has checksums
        yield file
    publish_bytes(path, image.getbuffer())


@contextmanager
def open_hdf5(path: Path) -> Iterator[h5py.File]:
    """Opens without a lock, since a published file never changes."""
    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            yield file
    except (FileNotFoundError, StorageError):
        raise
    except (OSError, KeyError, RuntimeError) as error:
        raise StorageError(f"{path} is damaged or unreadable: {error}") from None


def write_arrays(group: h5py.Group, arrays: Mapping[str, Array]) -> None:
    for name, array in arrays.items():
        group.create_dataset(name, data=array, fletcher32=bool(array.ndim and array.size))


def read_arrays(group: h5py.Group) -> dict[str, Array]:
    """Every dataset below the group, by its path from there."""
    arrays: dict[str, Array] = {}
    for name, item in group.items():
        if isinstance(item, h5py.Group):
            arrays |= {f"{name}/{inner}": array for inner, array in read_arrays(item).items()}
        else:
            arrays[name] = np.asarray(item[()])
    return arrays
