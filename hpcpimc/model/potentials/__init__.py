"""Pair potentials, by the name that a job gives them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.formula import Formula
from hpcpimc.model.potentials import helium
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.potentials.hydrogen import Buck, SilveraGoldman
from hpcpimc.model.potentials.simple import Coulomb, HardSphere, LennardJones
from hpcpimc.model.potentials.tabulated import TabulatedPair

# These are in kelvin and angstrom.
PHYSICAL_POTENTIALS: dict[str, Callable[..., PairPotential]] = {
    "aziz-1979": lambda: helium.HFDHE2,
    "aziz-1987": lambda: helium.HFD_B,
    "aziz-1995": lambda: helium.HFD_B3_FCI1,
    "lm2m2": lambda: helium.LM2M2,
    "silvera-goldman": SilveraGoldman,
    "buck": Buck,
}
PAIR_POTENTIALS: dict[str, Callable[..., PairPotential]] = {
    **PHYSICAL_POTENTIALS,
    "lennard-jones": LennardJones,
    "hard-sphere": HardSphere,
    "coulomb": Coulomb,
}


def pair_potential(description: Mapping[str, Any]) -> PairPotential:
    """The potential that a job describes as `{type: name, parameter: value, ...}`."""
    parameters = dict(description)
    name = parameters.pop("type")
    if name == "table":
        return TabulatedPair(np.array(parameters["points"]))
    if name == "expression":
        return partial(_at_distance, Formula(parameters["formula"], "r", parameters["constants"]))
    return PAIR_POTENTIALS[name](**parameters)


def _at_distance(formula: Formula, r: Array) -> Array:
    return formula(r=r)
