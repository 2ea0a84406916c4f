"""Files that appear whole or not at all."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import StorageError

LIBRARY_VERSION = ("v110", "v110")  # HDF5 1.10 and later read it, and its metadata has checksums


class DamagedError(StorageError):
    """A stored file that is truncated, altered or missing."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Names the file and the cause of a failure, and leaves no half-written file behind."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        with suppress(OSError):
            partial_of(path).unlink()
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
        raise StorageError(
            f"cannot write {path}: {cause}. What was stored before is whole, "
            "and the same command resumes from it."
        ) from None


def partial_of(path: Path) -> Path:
    """Where a file is written before it is published."""
    return path.with_name(f".{path.name}.partial")


def write_partial(path: Path, data: bytes | memoryview) -> None:
    with writing(path):
        partial_of(path).unlink(missing_ok=True)  # a killed launch's ranks may still hold it
        with partial_of(path).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())


def publish(path: Path) -> None:
    """Give the written file its name. What was there survives a failure."""
    with writing(path):
        os.replace(partial_of(path), path)
    with suppress(OSError):  # some file systems cannot sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def partial_hdf5(path: Path) -> Iterator[h5py.File]:
    """An HDF5 file, built in memory so that the library never meets a full disk."""
    image = io.BytesIO()
    with h5py.File(image, "w", libver=LIBRARY_VERSION) as file:
        yield file
    write_partial(path, image.getbuffer())


@contextmanager
def open_hdf5(path: Path) -> Iterator[h5py.File]:
    """Opens without a lock, since a published file never changes."""
    try:
        stream = path.open("rb")
    except FileNotFoundError:
        raise
    except OSError as error:
        raise StorageError(f"cannot read {path}: {error.strerror}") from None
    try:
        with stream, h5py.File(stream, "r") as file:
            yield file
    except StorageError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        raise DamagedError(f"{path} is damaged ({error})") from None


def read_arrays(group: h5py.Group) -> dict[str, Array]:
    """Every dataset below the group, by its path from there."""
    arrays: dict[str, Array] = {}
    for name in group:
        item = group[name]
        if isinstance(item, h5py.Group):
            arrays |= {f"{name}/{inner}": array for inner, array in read_arrays(item).items()}
        else:
            arrays[name] = np.asarray(item[()])
    return arrays
