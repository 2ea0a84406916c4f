"""What describes a built-in potential."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, ClassVar, get_args

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.citation import Citation

PairPotential = Callable[[Array], Array]  # of positive distances
NOT_PERIODIC = "this potential is not periodic. Remove it, or the box."

# A field's annotation gives the kind of value that a job may write for it, and its physical unit.
Energy = Annotated[float, "energy", "K"]
Length = Annotated[float, "length", "Å"]
Charge = Annotated[float, "energy times length", "K Å"]  # of either sign
Lengths = Annotated[tuple[float, ...], "lengths", "Å"]
Density = Annotated[float, "density in 3D", "Å⁻³"]
Switch = Annotated[bool, "switch", ""]
Sheets = Annotated[int | str, "sheets", ""]  # how many, or "graphite"
Numbers = Annotated[tuple[float, ...], "numbers", ""]


@dataclass(frozen=True)
class Potential:
    """A frozen dataclass whose fields are its keys in a job. Calling it gives its values."""

    citation: ClassVar[Citation]
    physical: ClassVar[bool] = False  # whether its constants are in kelvin and angstrom
    tapered: ClassVar[bool] = True  # between pairs: whether a box's cutoff applies to it
    # As an external potential: why a periodic box cannot have it, if so.
    box_refusal: ClassVar[str] = ""

    @classmethod
    def units(cls) -> dict[str, str]:
        return {each.name: get_args(each.type)[2] for each in fields(cls)}

    def __call__(self, r: Array) -> Array:
        """Zero, for one that acts through a boundary or that the kernels evaluate themselves."""
        return np.zeros_like(r)

    def distant(self, r: Array) -> Array:
        """What a box's tail correction sums."""
        return self(r)


def tang_toennies(order: int, x: Array) -> Array:
    """1 - exp(-x) times the sum of x^k / k! up to that order. It tames one dispersion term."""
    terms = np.ones_like(x)
    for k in range(order, 0, -1):
        terms = 1 + terms * x / k
    return np.asarray(1 - np.exp(-x) * terms)


def damping(r: Array, cutoff: float) -> Array:
    """exp(-(cutoff / r - 1)^2) below the cutoff, and 1 beyond: it tames the dispersion terms."""
    return np.asarray(np.exp(-(np.maximum(cutoff / r - 1, 0) ** 2)))
