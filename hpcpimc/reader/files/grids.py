"""Values on a regular grid, from a Gaussian cube file or a NumPy archive."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.model.external.grid import FEWEST_POINTS, MOST_POINTS, Nodes
from hpcpimc.reader.files.text import read_text

LARGEST_CUBE = 128 * 2**20  # bytes
COORDINATES = "x", "y", "z", "origin", "spacing"
LAYOUTS = "Give the coordinates as arrays named x, y and z, or give origin and spacing."


class GridFile(NamedTuple):
    """The units are those that its format implies, if any."""

    nodes: Nodes
    length_unit: str | None = None
    energy_unit: str | None = None


def read_grid(path: Path, array: str | None) -> GridFile:
    """`array` names the values in an archive."""
    try:
        if zipfile.is_zipfile(path):
            return GridFile(_read_archive(path, array))
        if array:
            raise ValueError("it is not a .npz archive, so it has no named array.")
        return _read_cube(read_text(path, LARGEST_CUBE).splitlines())
    except InputError:
        raise
    except (ValueError, OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: {error}") from None


def _check_size(shape: tuple[int, ...]) -> None:
    size = " x ".join(map(str, shape))
    if np.prod(shape, dtype=float) > MOST_POINTS:
        raise ValueError(
            f"its grid of {size} is too large: the limit is {MOST_POINTS:,} points. Keep only "
            "every second one, or crop it."
        )
    if max(shape) < FEWEST_POINTS or any(count != 1 and count < FEWEST_POINTS for count in shape):
        raise ValueError(f"its grid of {size} needs at least {FEWEST_POINTS} points along an axis.")


def _read_cube(lines: list[str]) -> GridFile:
    """Two titles, the origin, three axes and the atoms; then values, with z varying fastest."""
    try:
        head = np.array([[float(word) for word in line.split()[:4]] for line in lines[2:6]])
        (atoms, *counts), origin, vectors = head[:, 0].astype(int), head[0, 1:], head[1:, 1:]
        is_cube = vectors.shape == (3, 3) and np.isfinite(head).all()
    except (ValueError, IndexError):
        is_cube = False
    if not is_cube:
        raise ValueError(
            "it is neither a .npz archive nor a Gaussian cube file, whose lines 3 to 6 each hold "
            "a count and three coordinates."
        )
    shape = tuple(abs(int(count)) for count in counts)
    _check_size(shape)
    steps = np.diag(vectors)
    if np.abs(vectors - np.diag(steps)).max() > 1e-6 * np.abs(steps).max():
        raise ValueError("the axes of its grid do not lie along x, y and z. Resample it so.")
    words = " ".join(lines[6 + abs(atoms) :]).upper().replace("D", "E").split()
    if atoms < 0 and words[:1] == ["1"]:  # the count and the number of an orbital
        words = words[2:]
    if len(words) != np.prod(shape):
        raise ValueError(
            f"it has {len(words):,} values after its {abs(atoms)} atoms, but its grid has "
            f"{np.prod(shape):,} points. It must hold one value for each."
        )
    values = np.array(words, float).reshape(shape)
    return GridFile(
        _ascending(origin, steps, values), "angstrom" if counts[0] < 0 else "bohr", "hartree"
    )


def _read_archive(path: Path, name: str | None) -> Nodes:
    with np.load(path, allow_pickle=False) as archive:
        for entry in archive.zip.infolist():
            if entry.file_size > 16 * MOST_POINTS:
                raise ValueError(
                    f"its array {entry.filename} is too large: the limit is {MOST_POINTS:,} points."
                )
        arrays = {key: archive[key] for key in archive.files}
    given = {key.lower(): _real(arrays, key) for key in arrays if key.lower() in COORDINATES}
    values = _real(arrays, name or _name_of_values(arrays))
    _check_size(values.shape)
    if {"origin", "spacing"} <= set(given):
        if not {given["origin"].size, given["spacing"].size} <= {1, values.ndim}:
            raise ValueError(f"origin and spacing need {values.ndim} numbers each, or one.")
        origin, steps = np.zeros((2, 3))
        origin[: values.ndim], steps[: values.ndim] = given["origin"], given["spacing"]
        return _ascending(origin, steps, values.reshape(values.shape + (1,) * (3 - values.ndim)))
    return _on_axes({n: given[axis] for n, axis in enumerate("xyz") if axis in given}, values)


def _real(arrays: dict[str, Array], name: str) -> Array:
    if name not in arrays:
        raise ValueError(f"it has no array {name}. It has {', '.join(arrays)}.")
    if arrays[name].dtype.kind not in "fiu" or arrays[name].ndim > 3:
        raise ValueError(f"its array {name} must hold real numbers, in at most three dimensions.")
    return np.atleast_1d(arrays[name].astype(float))


def _name_of_values(arrays: dict[str, Array]) -> str:
    """An archive may hold small arrays besides, such as the atoms' positions."""
    others = {key: each.size for key, each in arrays.items() if key.lower() not in COORDINATES}
    largest = [key for key in others if others[key] == max(others.values())]
    if len(largest) != 1:
        raise ValueError(f"which of {', '.join(arrays)} holds the energies? Name it as `array`.")
    return largest[0]


def _on_axes(axes: dict[int, Array], values: Array) -> Nodes:
    """A coordinate is a list of nodes, or a whole mesh, which shows the order of the axes too."""
    if len(axes) != values.ndim:
        raise ValueError(f"its values have {values.ndim} axes. {LAYOUTS}")
    origin, steps, order = np.zeros(3), np.zeros(3), []
    for own, (n, c) in enumerate(axes.items()):
        varying = [k for k in range(c.ndim) if np.ptp(c, axis=k).any()]
        order.append(varying[0] if c.ndim == values.ndim and varying else own)
        nodes = c[tuple(slice(None) if k in varying[:1] else 0 for k in range(c.ndim))].ravel()
        if len(varying) > 1 or len(nodes) != values.shape[order[-1]]:
            raise ValueError(f"its {'xyz'[n]} does not match its values, of shape {values.shape}.")
        origin[n], steps[n] = nodes[0], (nodes[-1] - nodes[0]) / max(len(nodes) - 1, 1)
        if not np.allclose(np.diff(nodes), steps[n], rtol=1e-3, atol=0):
            raise ValueError(f"its {'xyz'[n]} is not evenly spaced. Resample it so.")
    if len(set(order)) < len(order):
        raise ValueError(f"two of its coordinates vary along the same axis. {LAYOUTS}")
    missing = tuple(n for n in range(3) if n not in axes)
    return _ascending(origin, steps, np.expand_dims(values.transpose(order), missing))


def _ascending(origin: Array, steps: Array, values: Array) -> Nodes:
    counts = np.array(values.shape)
    if not np.isfinite([origin, steps]).all() or np.any((steps == 0) & (counts > 1)):
        raise ValueError("its origin and its steps must be finite, and no step may be 0.")
    backwards = tuple(np.flatnonzero(steps < 0).tolist())
    origin = origin + np.minimum(steps, 0) * (counts - 1)
    return Nodes(origin, np.abs(steps), np.flip(values, backwards))
