"""The keys of pair and external potentials. A potential becomes {type: name, key: value, ...}."""

import re
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, dataclass, fields
from typing import Any, get_args

import numpy as np

from hpcpimc.model.formula import Formula
from hpcpimc.model.potentials.base import Potential
from hpcpimc.model.potentials.tabulated import Interpolant
from hpcpimc.model.registry import EXTERNAL_POTENTIALS, PAIR_POTENTIALS, pair_formula
from hpcpimc.model.rotor.surfaces import TabulatedSurface
from hpcpimc.reader import quantities
from hpcpimc.reader.files import angles
from hpcpimc.reader.files.document import InnerKeyError, choose, suggest

Description = dict[str, Any]
REQUIRED = object()


@dataclass(frozen=True)
class Parameter:
    read: Callable[[Any, bool], Any]  # of the value, and whether the units are physical
    default: Any = REQUIRED  # None: left out


def _parameter(field: Field[Any]) -> Parameter:
    kind, default = get_args(field.type)[1], REQUIRED if field.default is MISSING else field.default
    special = {"lengths": _lengths, "numbers": _numbers, "switch": _switch, "sheets": _sheets}
    if kind in special:
        return Parameter(special[kind], default)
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


def _pair_points(value: Any, physical: bool) -> list[list[float]]:
    """A surface has rows of (r, c, V), in order of c and then of r."""
    first = value[0] if isinstance(value, list) and value else None
    if not (isinstance(first, list) and len(first) == 3):
        return _points(value, physical)
    try:
        points = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError("expected rows of three numbers: r, the cosine and the energy.") from None
    points = points[np.lexsort(points.T[:2])]
    cosines = TabulatedSurface(points).cosines
    if not (len(cosines) >= angles.FEWEST and -1 <= cosines[0] < -0.7 and 0.7 < cosines[-1] <= 1):
        raise ValueError(f"a surface needs at least {angles.FEWEST} cosines, from -1 to 1.")
    return list(points.tolist())


def _angle_unit(value: object, physical: bool) -> str:
    word = _text(value, physical).strip()
    named = (unit for unit, form in angles.UNITS.items() if re.match(form, word, re.IGNORECASE))
    return next(named, None) or choose(word, angles.UNITS)


def _orders(value: object, physical: bool) -> list[int]:
    if not isinstance(value, list) or len(set(map(str, value))) != len(value):
        raise ValueError("expected the order of each Legendre term, as in [0, 2, 4].")
    return [quantities.whole_number(each, 0, 100) for each in value]


def _switch(value: object, physical: bool) -> bool:
    return choose(str(value), ("true", "false", "yes", "no")) in ("true", "yes")


def _sheets(value: object, physical: bool) -> int | str:
    if re.fullmatch(quantities.NUMBER, str(value).strip()):
        return quantities.whole_number(value, 1, 1000)
    return choose(value, ["graphite"])


def _energy(value: object, physical: bool) -> float:
    return quantities.any_quantity(value, "energy", physical)


def _columns(value: object, physical: bool) -> list[int | str]:
    if not isinstance(value, list) or len(value) not in (2, 3):  # a surface has an angle too
        raise ValueError("expected those of the coordinate and the energy, as in [1, 3] or [r, V].")
    names = [_text(each, physical).strip() for each in value]
    return [
        quantities.whole_number(name, 1, 1000) if re.fullmatch(quantities.NUMBER, name) else name
        for name in names
    ]


def _shift(value: object, physical: bool) -> str:
    """As it was written, since the unit of a bare number is that of the table."""
    text = _text(value, physical).strip()
    if text.lower() == "auto":
        return "auto"
    quantities.any_quantity(text, "energy", physical)
    return text


def _keys_of(potentials: Mapping[str, type[Potential]]) -> dict[str, dict[str, Parameter]]:
    """Each potential's fields, with readers that suit their annotations."""
    keys = {
        name: {field.name: _parameter(field) for field in fields(potential)}
        for name, potential in potentials.items()
    }
    return {"none": {}, **keys, **OWN}


OWN: dict[str, dict[str, Parameter]] = {
    "table": {
        **dict.fromkeys(("file", "keyword", "length_unit", "energy_unit"), Parameter(_text, None)),
        "columns": Parameter(_columns, None),
        "shift": Parameter(_shift, None),
        "points": Parameter(_points, None),
    },
    "expression": {"formula": Parameter(_text), "constants": Parameter(_constants, {})},
}
PAIR_KEYS, EXTERNAL_KEYS = _keys_of(PAIR_POTENTIALS), _keys_of(EXTERNAL_POTENTIALS)
EXTERNAL_KEYS["grid"] = {
    **dict.fromkeys(("file", "array", "length_unit", "energy_unit"), Parameter(_text, None)),
    "shift": Parameter(_shift, None),
    "outside": Parameter(_energy, None),
    "points": Parameter(_text, None),  # as a run stores them
}
SURFACE_KEYS = {
    "angle_unit": Parameter(_angle_unit, None),
    "orders": Parameter(_orders, None),
    "symmetric": Parameter(_switch, None),
}
PAIR_KEYS["table"] = OWN["table"] | SURFACE_KEYS | {"points": Parameter(_pair_points, None)}


def read_potential(
    value: object, keys: Mapping[str, Mapping[str, Parameter]], physical: bool
) -> Description | None:
    """The potential's keys, with their defaults filled in. Raises ValueError."""
    given = {"type": value} if isinstance(value, str) else value
    if given is None:
        return None
    if not isinstance(given, dict) or "type" not in given:
        raise ValueError("expected a name, or keys with a type, as in {type: lennard-jones, ...}.")
    try:
        name = choose(given["type"], keys)
    except ValueError as error:
        raise error if isinstance(value, str) else InnerKeyError(("type",), str(error)) from None
    parameters = keys[name]
    for key in given:
        if key != "type" and key not in parameters:
            fix = suggest(key, parameters) if parameters else "It has no parameters."
            if name == "expression" and given[key] is None:
                fix = "A formula with a comma needs quotes."
            raise InnerKeyError((key,), f"unknown key for {name}. {fix}")
    result: Description = {"type": name}
    for key, parameter in parameters.items():
        if given.get(key) is not None:
            try:
                result[key] = parameter.read(given[key], physical)
            except ValueError as error:
                raise InnerKeyError((key,), str(error)) from None
        elif parameter.default is REQUIRED:
            form = "".join(f", {k}: ..." for k, p in parameters.items() if p.default is REQUIRED)
            raise InnerKeyError((key,), f"this key is missing. Write {{type: {name}{form}}}.")
        elif parameter.default is not None:
            result[key] = parameter.default
    if name == "expression":
        try:
            if keys is PAIR_KEYS:
                pair_formula(result)
            else:
                Formula(result["formula"], "rxyz", result["constants"])
        except ValueError as error:
            raise InnerKeyError(("formula",), str(error)) from None
    return result
