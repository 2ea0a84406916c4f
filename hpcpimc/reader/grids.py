"""Brings a grid into the job's units."""

import re
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.model.external.grid import Nodes
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import InnerKeyError
from hpcpimc.reader.files.folder import Folder
from hpcpimc.reader.files.grids import read_grid
from hpcpimc.reader.tables import KINDS, size_of


def with_grid(keys: dict[str, Any], folder: Folder, physical: bool) -> dict[str, Any]:
    """The grid's keys with its `points`, and a note on how they were read."""
    if "file" not in keys:
        raise InnerKeyError(("file",), "this key is missing. Write {type: grid, file: ...}.")
    try:
        (origin, steps, values), *implied = read_grid(folder.file(keys["file"]), keys.get("array"))
    except InputError as error:
        raise InnerKeyError(("file",), str(error)) from None
    if not np.isfinite(values).any() or np.any(values == -np.inf):
        raise InnerKeyError(
            ("file",), "its energies must be numbers, or else +inf or nan in a core."
        )
    units = [
        keys.get(f"{kind}_unit") or (own if physical else None)
        for kind, own in zip(KINDS, implied, strict=True)
    ]
    length, energy = (
        size_of(unit, kind, physical) for unit, kind in zip(units, KINDS, strict=True)
    )
    shift = _shift(keys.get("shift", "0"), values, energy, physical)
    nodes = Nodes(origin * length, steps * length, (values - shift) * energy)
    said = [
        f"{kind} in {unit or 'the unit of the job'}"
        for unit, kind in zip(units, KINDS, strict=True)
    ]
    said += [f"less a shift of {shift:.12g}"] * bool(shift)
    said += [f"lowest value {np.nanmin(nodes.values):.6g}{' K' * physical}"]
    shape = " x ".join(map(str, values.shape))
    folder.notes.append(f"Read {keys['file']}: {shape} points, {', '.join(said)}")
    return keys | {"points": nodes.to_text()}


def _shift(given: str, values: Array, size: float, physical: bool) -> float:
    """In the file's own unit of energy. With `auto`, it is the median of the grid's corners."""
    if given == "auto":
        return float(np.median(values[np.ix_(*[[0, -1]] * 3)]))
    is_bare = re.fullmatch(quantities.NUMBER, given)
    return quantities.any_quantity(given, "energy", physical) / (1 if is_bare else size)
