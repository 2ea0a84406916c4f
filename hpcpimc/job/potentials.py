"""The keys of pair and external potentials. A potential becomes {type: name, key: value, ...}."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np

from hpcpimc.errors import InputError
from hpcpimc.job import quantities
from hpcpimc.job.document import Inner, choose, suggest
from hpcpimc.job.table import read_table
from hpcpimc.job.text import user_path
from hpcpimc.model.formula import Formula
from hpcpimc.model.potentials import PAIR_POTENTIALS
from hpcpimc.model.potentials.tabulated import Interpolant

Description = dict[str, Any]
REQUIRED = inspect.Parameter.empty

# The units of length and energy of each LAMMPS style. Those of `lj` are the job's own.
LAMMPS_UNITS = {
    "real": ("angstrom", "kcal/mol"),
    "metal": ("angstrom", "eV"),
    "electron": ("bohr", "hartree"),
    "si": ("m", "J"),
    "cgs": ("cm", "erg"),
}


@dataclass(frozen=True)
class Parameter:
    read: Callable[[Any, bool], Any]  # of the value, and whether the units are physical
    default: Any = REQUIRED  # None: left out


def _quantity(kind: str, default: Any = REQUIRED) -> Parameter:
    read = quantities.nonzero_quantity if "times" in kind else quantities.positive_quantity
    return Parameter(lambda value, physical: read(value, kind, physical), default)


def _text(value: object, physical: bool) -> str:
    if isinstance(value, list | dict):
        raise ValueError(f"expected text, not {quantities.describe(value)}. Put it in quotes.")
    return str(value)


def _numbers(value: object, physical: bool) -> list[float]:
    if not isinstance(value, list) or not value:
        raise ValueError("expected a list of numbers, from the constant term up.")
    return [quantities.number(each) for each in value]


def _lengths(value: object, physical: bool) -> list[float]:
    listed = value if isinstance(value, list) else [value]
    return [quantities.positive_quantity(each, "length", physical) for each in listed]


def _constants(value: object, physical: bool) -> dict[str, float]:
    if not isinstance(value, dict):
        raise ValueError("expected names and numbers, as in {a: 1.5}.")
    constants = {}
    for name, each in value.items():
        try:
            constants[name] = quantities.number(each)
        except ValueError as error:
            raise ValueError(f"{name}: {error} Constants are in the job's units.") from None
    return constants


def _points(value: Any, physical: bool) -> list[list[float]]:
    try:
        points = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("expected a list of pairs of numbers.") from None
    Interpolant(points)
    return list(points.tolist())


def _signature(build: Callable[..., object]) -> dict[str, Parameter]:
    parameters = inspect.signature(build).parameters
    return {k: _quantity(get_args(p.annotation)[1], p.default) for k, p in parameters.items()}


OWN: dict[str, dict[str, Parameter]] = {
    "table": {
        **dict.fromkeys(("file", "keyword", "length_unit", "energy_unit"), Parameter(_text, None)),
        "points": Parameter(_points, None),
    },
    "expression": {"formula": Parameter(_text), "constants": Parameter(_constants, {})},
}
PAIR_KEYS = {"none": {}, **{k: _signature(each) for k, each in PAIR_POTENTIALS.items()}, **OWN}
EXTERNAL_KEYS = {
    "none": {},
    "harmonic": {"omega": _quantity("energy")},
    "polynomial": {"coefficients": Parameter(_numbers)},
    "morse": {"depth": _quantity("energy"), "width": _quantity("length")},
    "square-well": {"depth": _quantity("energy"), "width": _quantity("length")},
    "walls": {"lengths": Parameter(_lengths)},
    "coulomb": PAIR_KEYS["coulomb"],
    **OWN,
}


def read_potential(
    value: object, keys: Mapping[str, Mapping[str, Parameter]], physical: bool
) -> Description | None:
    """With its defaults filled in. Raises ValueError."""
    given = {"type": value} if isinstance(value, str) else value
    if given is None:
        return None
    if not isinstance(given, dict) or "type" not in given:
        raise ValueError("expected a name, or keys with a type, as in {type: lennard-jones, ...}.")
    try:
        name = choose(given["type"], keys)
    except ValueError as error:
        raise error if isinstance(value, str) else Inner(("type",), str(error)) from None
    parameters = keys[name]
    for key in given:
        if key != "type" and key not in parameters:
            fix = suggest(key, parameters) if parameters else "It has no parameters."
            if name == "expression" and given[key] is None:
                fix = "A formula with a comma needs quotes."
            raise Inner((key,), f"unknown key for {name}. {fix}")
    result: Description = {"type": name}
    for key, parameter in parameters.items():
        if given.get(key) is not None:
            try:
                result[key] = parameter.read(given[key], physical)
            except ValueError as error:
                raise Inner((key,), str(error)) from None
        elif parameter.default is REQUIRED:
            form = "".join(f", {k}: ..." for k, p in parameters.items() if p.default is REQUIRED)
            raise Inner((key,), f"this key is missing. Write {{type: {name}{form}}}.")
        elif parameter.default is not None:
            result[key] = parameter.default
    if name == "expression":
        try:
            Formula(result["formula"], "r" if keys is PAIR_KEYS else "rxyz", result["constants"])
        except ValueError as error:
            raise Inner(("formula",), str(error)) from None
    return result


def with_points(table: Description, folder: Path | None, physical: bool) -> Description:
    """A table with its `points` in the job's units. A stored job has no `folder`, and has them."""
    if folder is None:
        return table
    if ("file" in table) == ("points" in table):
        raise Inner(
            ("file",), "give either a file or the points, as in {type: table, file: v.dat}."
        )
    points, units = np.array(table.get("points")), (None, None)
    lengths, energies = table.get("length_unit"), table.get("energy_unit")
    if "file" in table:
        try:
            read = read_table(folder / user_path(table["file"]), table.get("keyword"))
        except InputError as error:
            raise Inner(("file",), str(error)) from None
        points = read.points
        if read.lammps and physical and not (lengths and energies):
            if read.units not in LAMMPS_UNITS:
                raise Inner(
                    ("file",),
                    "this LAMMPS table does not name physical units. Give length_unit and "
                    "energy_unit: angstrom and kcal/mol for `real`, angstrom and eV for `metal`.",
                )
            units = LAMMPS_UNITS[read.units]  # type: ignore[assignment]
    factors = []
    for kind, unit in (("length", lengths or units[0]), ("energy", energies or units[1])):
        try:
            factors.append(quantities.unit_size(unit, kind, physical) if unit else 1.0)
        except ValueError as error:
            raise Inner((f"{kind}_unit",), str(error)) from None
    source = {key: table[key] for key in table if "file" in table and key != "points"}
    return {"type": "table", **source, "points": (points * factors).tolist()}
