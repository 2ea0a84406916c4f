"""Pair potentials, by the name that a job gives them."""

from collections.abc import Callable, Mapping
from typing import Any

from hpcpimc.model.potentials import helium
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.potentials.hydrogen import Buck, SilveraGoldman
from hpcpimc.model.potentials.lennard_jones import LennardJones

PAIR_POTENTIALS: dict[str, Callable[..., PairPotential]] = {
    "aziz-1979": lambda: helium.HFDHE2,
    "aziz-1987": lambda: helium.HFD_B,
    "aziz-1995": lambda: helium.HFD_B3_FCI1,
    "lm2m2": lambda: helium.LM2M2,
    "silvera-goldman": SilveraGoldman,
    "buck": Buck,
    "lennard-jones": LennardJones,
}


def pair_potential(description: Mapping[str, Any]) -> PairPotential:
    """The potential that a job describes as `{type: name, parameter: value, ...}`."""
    parameters = dict(description)
    return PAIR_POTENTIALS[parameters.pop("type")](**parameters)
