"""The atoms of a structure file."""

from dataclasses import dataclass

from hpcpimc.arrays import Array


@dataclass(frozen=True)
class Frame:
    positions: Array  # [atom, 3]
    names: list[str]  # empty where an atom has none
    unit: str | None = None  # of length, if the file states one
    masses: Array | None = None
    sides: Array | None = None  # of a periodic cell
    choices: tuple[str, ...] = ()  # what else the reader made of the file
    hinted: tuple[str, ...] = ()  # units that it names, but not as that of the positions
