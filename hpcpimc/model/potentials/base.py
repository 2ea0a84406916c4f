"""What pair potentials share."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from hpcpimc.arrays import Array

PairPotential = Callable[[Array], Array]  # of positive distances

# A parameter's annotation tells the job reader which units it may carry.
Energy = Annotated[float, "energy"]
Length = Annotated[float, "length"]
Charge = Annotated[float, "energy times length"]  # of either sign


def damping(r: Array, cutoff: float) -> Array:
    """exp(-(cutoff / r - 1)^2) below the cutoff, and 1 beyond: it tames the dispersion terms."""
    return np.asarray(np.exp(-(np.maximum(cutoff / r - 1, 0) ** 2)))
