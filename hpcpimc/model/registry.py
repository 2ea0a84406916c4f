"""The potentials, by the names that a job gives them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model import edges
from hpcpimc.model.citation import Citation
from hpcpimc.model.external import cylinder, graphene
from hpcpimc.model.formula import Formula
from hpcpimc.model.potentials import helium, hydrogen, simple
from hpcpimc.model.potentials.base import PairPotential, Potential
from hpcpimc.model.potentials.tabulated import TabulatedPair
from hpcpimc.model.rotor import published
from hpcpimc.model.rotor.surfaces import Analytic, Surface, TabulatedSurface

SURFACES: dict[str, type[published.PublishedSurface]] = {
    "wang-2013": published.Wang2013,
    "heijmen-1997": published.Heijmen1997,
}
PAIR_POTENTIALS: dict[str, type[Potential]] = {
    "aziz-1979": helium.Aziz1979,
    "aziz-1987": helium.Aziz1987,
    "aziz-1995": helium.Aziz1995,
    "lm2m2": helium.Lm2m2,
    "przybytek-2010": helium.Przybytek2010,
    "silvera-goldman": hydrogen.SilveraGoldman,
    "buck": hydrogen.Buck,
    "patkowski-2008": hydrogen.Patkowski2008,
    "lennard-jones": simple.LennardJones,
    "hard-sphere": simple.HardSphere,
    "coulomb": simple.Coulomb,
    **SURFACES,
}
# But for a substrate, functions of x in one dimension, and else of the distance from the origin.
EXTERNAL_POTENTIALS: dict[str, type[Potential]] = {
    "harmonic": simple.Harmonic,
    "polynomial": simple.Polynomial,
    "morse": simple.Morse,
    "square-well": edges.SquareWell,
    "walls": edges.Walls,
    "coulomb": simple.Coulomb,
    "graphene": graphene.Graphene,
    "graphite": graphene.Graphite,
    "cylinder": cylinder.Cylinder,
}
SHEETS = "graphene", "graphite"
BUILT_IN = PAIR_POTENTIALS | EXTERNAL_POTENTIALS
USERS_OWN = {
    "table": Citation("a tabulated potential"),
    "expression": Citation("the potential"),
    "grid": Citation("a cubic spline through a grid of values"),
}


def built_in(description: Mapping[str, Any]) -> Potential | None:
    """The potential written as `{type: name, key: value, ...}`, unless it is the user's own."""
    keys = {key: value for key, value in description.items() if key != "type"}
    return BUILT_IN[description["type"]](**keys) if description["type"] in BUILT_IN else None


def pair_potential(description: Mapping[str, Any]) -> PairPotential:
    if description["type"] == "expression":
        return partial(_at_distance, pair_formula(description))
    return built_in(description) or TabulatedPair(np.array(description["points"]))


def pair_formula(description: Mapping[str, Any]) -> Formula:
    """In r, and in a rotor's cosine c, unless the job has a constant of that name."""
    constants = description["constants"]
    return Formula(description["formula"], "r" if "c" in constants else "rc", constants)


def has_angle(description: Mapping[str, Any]) -> bool:
    """Whether that pair potential depends on the direction of a rotor's axis."""
    if description["type"] == "expression":
        return "c" in pair_formula(description).used
    return description["type"] in SURFACES or len(description.get("points", [()])[0]) == 3


def surface(description: Mapping[str, Any]) -> Surface:
    if description["type"] == "expression":
        return Analytic(pair_formula(description))
    if description["type"] in SURFACES:
        return Analytic(SURFACES[description["type"]]().at)
    return TabulatedSurface(np.array(description["points"]))


def _at_distance(formula: Formula, r: Array) -> Array:
    return formula(r=r)
