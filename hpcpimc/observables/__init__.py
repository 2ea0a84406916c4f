"""The registries of what a run measures. A new entry goes at the end of its list."""

from collections.abc import Collection, Iterable
from typing import TypeVar

from hpcpimc.job.spec import Job
from hpcpimc.observables import (
    controls,
    correlation,
    density_matrix,
    distributions,
    energy,
    equilibrium,
    exchange,
    film,
    free_energy,
    ground,
    heat_capacity,
    orbitals,
    orientation,
    out_of_range,
    position,
    profiles,
    projection,
    reweighting,
    rotor,
    scattering,
    states,
    superfluid,
    switches,
    three_body,
)
from hpcpimc.observables.base import CurveDescription, Description, Observable, Quantity, Role

D = TypeVar("D", bound=Description)

OBSERVABLES: list[type[Observable]] = [
    energy.Energy,
    out_of_range.PairsOutOfRange,
    energy.Pressure,
    reweighting.Weights,
    position.Position,
    reweighting.Sign,
    superfluid.Shape,
    superfluid.Winding,
    exchange.Exchange,
    energy.SpeciesKinetic,
    density_matrix.Condensate,
    states.States,
    states.Unchecked,
    free_energy.FreeEnergy,
    controls.Controls,
    heat_capacity.Slope,
    rotor.RotationalEnergy,
    rotor.RotorKinetic,
    rotor.AxialSuperfluid,
    ground.LocalEnergy,
    ground.VariedEnergies,
    ground.Size,
    ground.ChemicalPotential,
    projection.LevellingOff,
    three_body.ThreeBodyEnergy,
    superfluid.AxisWinding,
    film.Height,
    film.Layers,
    film.Vapour,
    film.OffGrid,
    position.SpeciesWells,
]
CURVES: list[type[CurveDescription]] = [
    exchange.Cycles,
    distributions.Density,
    distributions.PairDistribution,
    superfluid.SuperfluidDensity,
    scattering.StructureFactor,
    scattering.ScatteringFunction,
    density_matrix.DensityMatrix,
    density_matrix.MomentumDistribution,
    orbitals.Orbitals,
    states.FluidityDistribution,
    states.SolidDensity,
    states.LiquidDensity,
    correlation.Correlation,
    orientation.OrientationCorrelation,
    rotor.BodyFrameDensity,
    profiles.Profile,
    profiles.PlanarDensity,
]
CHECKS = [  # in the order of their warnings, where those are equally grave
    *equilibrium.CHECKS,
    energy.ESTIMATORS_DISAGREE,
    exchange.RARE_EXCHANGE,
    out_of_range.OUT_OF_RANGE,
    superfluid.ESCAPE,
    density_matrix.RARE_OPENING,
    superfluid.RARE_WINDING,
    position.RARE_TUNNELLING,
    energy.RARE_CONTACT,
    reweighting.UNEVEN_UMBRELLA,
    reweighting.SMALL_SIGN,
    reweighting.UNEVEN_TRIPLETS,
    switches.RARE_SWITCH,
    *correlation.CHECKS,
    rotor.RARE_AXIAL_EXCHANGE,
    rotor.RARE_HALF_TURN,
    orientation.NO_SINGLE_ROTOR,
    projection.SHORT_PROJECTION,
    film.FROZEN_LAYERS,
    film.LEFT_GRID,
]
QUANTITIES = {k: v for each in (*OBSERVABLES, *CURVES) for k, v in each.quantities.items()}


def observables_of(job: Job, stored: Collection[str] | None = None) -> list[Observable]:
    """A run from an older version has only those whose raw scalars it `stored`."""
    return [
        each
        for each in _applying(OBSERVABLES, job)
        if stored is None or all(name in stored for name in each.stored_names())
    ]


def curves_of(job: Job, stored: Collection[str] | None = None) -> dict[str, CurveDescription]:
    words = (*job.measure, "")
    wanted = (_applying([each for each in CURVES if each.word == word], job) for word in words)
    curves = {each.name + each.suffix: each for of_word in wanted for each in of_word}
    return {name: each for name, each in curves.items() if stored is None or name in stored}


def quantity_of(name: str) -> Quantity:
    """The name may end with a species. That of a raw scalar need not be registered."""
    return QUANTITIES.get(name.partition(".")[0], Quantity(name))


def with_role(role: Role, names: Iterable[str] = QUANTITIES) -> list[str]:
    return [name for name in names if quantity_of(name).roles & role]


def _applying(registry: Iterable[type[D]], job: Job) -> list[D]:
    """The descriptions for the whole system come first, and then those of each species."""
    served = (each for each in registry if job.path.shape in each.serves)
    found = [numbered for each in served for numbered in enumerate(each.groups(job))]
    return [each for _, each in sorted(found, key=lambda pair: pair[0]) if each.applies()]
