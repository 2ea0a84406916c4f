"""Brings a table into the job's units, by what the job's keys and its file say."""

import math
import re
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.model.rotor.free import Rotor
from hpcpimc.model.table_ends import level_of, wild_rows
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import InnerKeyError
from hpcpimc.reader.files.folder import Folder
from hpcpimc.reader.files.stated_units import MODEL_UNITS, Kind
from hpcpimc.reader.files.surface import read_surface
from hpcpimc.reader.files.table import Table, read_table
from hpcpimc.reader.potentials import SURFACE_KEYS

SOURCE_KEYS = (
    *("file", "keyword", "array", "columns", "length_unit", "energy_unit", "shift"),
    *SURFACE_KEYS,
)
KINDS: tuple[Kind, Kind] = ("length", "energy")


def with_points(
    keys: dict[str, Any], folder: Folder, physical: bool, pair: bool, rotor: Rotor | None = None
) -> dict[str, Any]:
    """The table's keys with its `points`, and a note on how they were read.

    That of a pair with a `rotor` may be a surface, each of whose directions is a table of its own.
    """
    table = _table(keys, folder, rotor)
    units = [_unit(keys, table, kind, physical, folder) for kind in KINDS]
    length, energy = (
        size_of(unit, kind, physical) for unit, kind in zip(units, KINDS, strict=True)
    )
    rays, choices = _rays(table.points), list(table.choices)
    shifts = [_shift(keys.get("shift", 0), each, energy, physical) for each in rays]
    shift = float(np.median(shifts))
    if shift:
        choices.append(f"less a shift of {shift:.12g} {units[1] or ''}".strip())
    for ray in rays:
        ray[:, 0], ray[:, -1] = ray[:, 0] * length, (ray[:, -1] - shift) * energy
        if pair:
            _check_level(ray[:, [0, -1]], energy, units[1])
    points = np.vstack([ray[pair and wild_rows(ray[:, [0, -1]]) :] for ray in rays])
    if wild := len(table.points) - len(points):
        choices.append(f"without {wild} row(s) in the core that no spline can follow")
    if "file" not in keys:
        return {"type": "table", "points": points.tolist()}
    stated = " and ".join(unit for kind in KINDS for unit in table.units[kind])
    if physical:
        choices.insert(0, " and ".join(map(_in_words, units, KINDS)))
    else:
        choices.insert(0, "in the job's reduced units" + f", taken to be {stated}" * bool(stated))
    folder.notes.append(f"Read {keys['file']}: {len(points)} points, {', '.join(choices)}")
    source = {key: keys[key] for key in keys if key in SOURCE_KEYS}
    return {"type": "table", **source, "points": points.tolist()}


def _rays(points: Array) -> list[Array]:
    """Copies of the rows of each cosine, or else of all."""
    turns = np.flatnonzero(np.diff(points[:, 1:-1], axis=0).any(axis=1))
    return np.split(points.astype(float), turns + 1)


def _table(keys: dict[str, Any], folder: Folder, rotor: Rotor | None) -> Table:
    if ("file" in keys) == ("points" in keys):
        raise InnerKeyError(
            ("file",), "give either a file or the points, as in {type: table, file: v.dat}."
        )
    if "points" in keys:
        if "columns" in keys:
            raise InnerKeyError(("columns",), "it is for a file, and not for points. Remove it.")
        return Table(np.array(keys["points"]), {kind: [] for kind in KINDS})
    path, columns = folder.file(keys["file"]), keys.get("columns", ())
    try:
        if rotor and (surface := read_surface(path, keys, rotor.symmetric)):
            return surface
        reason = f"{path.name} has no angle" if rotor else "this table is not for a rotor"
        if len(columns) == 3:
            raise InnerKeyError(
                ("columns",), f"{reason}. Name only those of the coordinate and the energy."
            )
        if key := next(filter(keys.get, SURFACE_KEYS), None):
            raise InnerKeyError((key,), f"it is for a rotor's surface, but {reason}. Remove it.")
        return read_table(path, keys.get("keyword"), columns)
    except InputError as error:
        raise InnerKeyError(("file",), str(error)) from None


def _unit(
    keys: dict[str, Any], table: Table, kind: Kind, physical: bool, folder: Folder
) -> str | None:
    """Reduced units may be any in which hbar is 1, so nothing in a file contradicts them."""
    key, file = f"{kind}_unit", keys.get("file")
    given: str | None = keys.get(key)
    stated = table.units[kind] if physical else []
    unknown = table.unknown.get(kind) if physical else None
    if unknown and unknown.startswith("["):  # round brackets also hold remarks
        if given:
            return given
        raise InnerKeyError(
            (key,), f"{file} heads its {kind} with {unknown}, which is no known unit. Name it here."
        )
    if model := next((unit for unit in stated if unit in MODEL_UNITS), None):
        raise InnerKeyError(
            ("file",),
            f"{file} gives the {kind} in units of {model}, but the job has physical units. "
            "Set 'units: reduced', or convert the table.",
        )
    if given and stated:
        size = size_of(given, kind, physical)
        if not any(math.isclose(size, size_of(each, kind, physical)) for each in stated):
            raise InnerKeyError(
                (key,),
                f"the job says {given}, but {file} says {' or '.join(stated)}. "
                "Remove this key, or correct the file's heading.",
            )
    if not given and len(stated) > 1:
        raise InnerKeyError((key,), f"{file} names both {' and '.join(stated)}. Say which it is.")
    if table.lammps and physical and not (given or stated):
        raise InnerKeyError(
            ("file",),
            "this LAMMPS table does not name physical units. Give length_unit and "
            "energy_unit: angstrom and kcal/mol for `real`, angstrom and eV for `metal`.",
        )
    if physical and not (given or stated):
        own = quantities.KINDS[kind][0]
        if named := unknown or " and ".join(u for u in table.hinted.get(kind, ()) if u != own):
            folder.warnings.append(
                f"{file} has {named} above its rows, which is not clearly its unit of {kind}. "
                f"It is read in {own}. If that is wrong, set {key}."
            )
    return given or next(iter(stated), None)


def size_of(unit: str | None, kind: Kind, physical: bool) -> float:
    try:
        return quantities.unit_size(unit, kind, physical) if unit else 1.0
    except ValueError as error:
        raise InnerKeyError((f"{kind}_unit",), str(error)) from None


def _in_words(unit: str | None, kind: Kind) -> str:
    name = (unit or quantities.KINDS[kind][0]).removeprefix("planck_constant*")
    return f"{kind} in {name}" + " (the job's unit, as none is named)" * (not unit)


def _shift(given: str | float, points: Array, size: float, physical: bool) -> float:
    """In the table's own unit of energy, which is also that of a bare number."""
    if given != "auto":
        bare = re.fullmatch(quantities.NUMBER, str(given))
        return quantities.any_quantity(given, "energy", physical) / (1 if bare else size)
    level = level_of(points[:, [0, -1]])
    if level is None:
        raise InnerKeyError(
            ("shift",), "the energies do not level off by the last row. Give the value to subtract."
        )
    return level


def _check_level(points: Array, size: float, unit: str | None) -> None:
    """Total energies would otherwise be refused for something else, such as their range."""
    level, values = level_of(points), points[:, 1]
    if level is None or values[-1] == 0:
        return
    depth = level - values.min()
    has_well = depth > 10 * np.ptp(values[-3:]) > 0
    if min(abs(level), abs(values[-1])) > (depth if has_well else np.ptp(values)):
        raise InnerKeyError(
            ("shift",),
            f"the energies level off at {level / size:.10g} {unit or ''}".rstrip()
            + ", far from zero, as total energies do. Subtract that with `shift: auto`.",
        )
