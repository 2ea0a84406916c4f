"""Fills in a job's defaults, and checks the keys against each other."""

import inspect
import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

from hpcpimc.job import schema, spec
from hpcpimc.job.document import Problem
from hpcpimc.job.species import SPECIES, find_species
from hpcpimc.model import actions
from hpcpimc.model.potentials import PAIR_POTENTIALS
from hpcpimc.model.scales import Scales

FEWEST_DEFAULT_SLICES = 4
MOST_BEADS = 10**8


def resolve(given: schema.JobFile) -> spec.Job:
    system = _system(given.system, given.units)
    scales = system.scales(given.units)
    temperatures = _temperatures(given.temperatures)
    path = _path(given.path, scales, temperatures[0])
    measure = tuple(sorted(set(given.measure or ())))
    if "pair_distribution" in measure and system.count == 1:
        raise Problem(("measure",), "one particle has no pair_distribution. Remove it.")
    extent = system.extent(scales, temperatures[-1])
    if extent < 0.5 * scales.cluster_radius:  # it would crush pairs into the spline's flat core
        raise Problem(
            ("system", "confinement", "radius"),
            f"{system.count} particles cannot fit in it: their cluster has a radius of about "
            f"{scales.cluster_radius:.2g}. Raise it, or check its unit.",
        )
    radius = given.histograms.radius or _rounded(extent, 3)
    return spec.Job(
        units=given.units,
        system=system,
        temperatures=temperatures,
        replicas=given.replicas,
        path=path,
        sampling=spec.Sampling(
            _moves(given.sampling.moves, system, path),
            given.sampling.tempering,
            given.sampling.precision,
        ),
        run=spec.Run(**given.run.model_dump()),
        measure=measure,
        histograms=spec.Histograms(given.histograms.bins, radius),
    )


def _system(given: schema.System, units: str) -> spec.System:
    if len(given.particles) > 1:
        raise Problem(("system", "particles", 1), "mixtures are not available. Give one species.")
    particles = _particles(given.particles[0], units)
    known = find_species(particles.species)
    potential = given.pair_potential or (known.pair_potential if known else {"type": "none"})
    if units == "reduced" and potential["type"] not in ("none", "lennard-jones"):
        raise Problem(
            ("system", "pair_potential"),
            f"{potential['type']} is in kelvin and angstrom. Use 'units: physical'.",
        )
    trap = given.external_potential
    system = spec.System(
        dimensions=given.dimensions,
        particles=(particles,),
        pair_potential=None if potential["type"] == "none" else _with_defaults(potential),
        external_potential=spec.Harmonic(trap.type, trap.omega) if trap else None,
        confinement=None,
        start=given.start,
    )
    asked = "confinement" in given.model_fields_set
    if given.confinement is None and (asked or trap or particles.count == 1):
        return system
    wall = _confinement(given.confinement or schema.Confinement(), system.scales(units))
    return replace(system, confinement=wall)


def _with_defaults(potential: dict[str, Any]) -> dict[str, Any]:
    parameters = inspect.signature(PAIR_POTENTIALS[potential["type"]]).parameters
    defaults = {key: each.default for key, each in parameters.items() if key not in potential}
    return potential | defaults


def _particles(given: schema.Particles, units: str) -> spec.Particles:
    key = ("system", "particles", 0)
    known = find_species(given.species)
    if known and units == "reduced":
        raise Problem(
            (*key, "species"),
            f"{known.name} is defined in kelvin and angstrom. "
            "Use 'units: physical', or a name of your own.",
        )
    if not known and units == "physical" and not given.mass:
        names = ", ".join(each.name for each in SPECIES)
        raise Problem(
            (*key, "species"),
            f"'{given.species}' is not known. Choose from {names}, or give its mass.",
        )
    statistics = given.statistics or (known.statistics if known else "boltzmann")
    if statistics == "fermi":
        raise Problem(
            (*key, "statistics"),
            "Fermi statistics is not available. Set 'statistics: boltzmann' to neglect exchange.",
        )
    mass = given.mass or (known.mass if known else 1.0)
    return spec.Particles(known.name if known else given.species, given.count, statistics, mass)


def _confinement(given: schema.Confinement, scales: Scales) -> spec.Confinement:
    if not scales.well and not (given.radius and given.strength):
        raise Problem(
            ("system", "confinement"),
            "without a pair potential there is no default. Give its radius and strength, "
            "or an external_potential, or a pair_potential.",
        )
    return spec.Confinement(
        radius=given.radius or _rounded(scales.confinement_radius, 3),
        strength=given.strength or _rounded(scales.well.depth if scales.well else 0, 5),
        power=given.power,
    )


def _temperatures(given: list[float]) -> tuple[float, ...]:
    temperatures = tuple(sorted(given))
    for lower, higher in pairwise(temperatures):
        if math.isclose(lower, higher):
            raise Problem(
                ("temperatures",),
                f"{lower:g} is given twice. For independent copies, set 'replicas'.",
            )
    return temperatures


def _path(given: schema.PathKeys, scales: Scales, coldest: float) -> spec.Discretisation:
    action = given.action or "chin"
    if given.slices and given.time_step:
        raise Problem(("path", "time_step"), "give either slices or time_step. Remove one.")
    if given.time_step:
        slices = math.ceil(1 / (coldest * given.time_step) * (1 - 1e-9))
    else:
        default = math.ceil(scales.frequency / (coldest * actions.DEFAULT_STEPS[action]))
        slices = given.slices or max(default, FEWEST_DEFAULT_SLICES)
    path = spec.Discretisation(action, slices, _action_parameters(given, action))
    if path.layers * scales.particles > MOST_BEADS:
        raise Problem(
            ("path",),
            f"{slices:,} slices of {scales.particles:,} particles exceed {MOST_BEADS:,} beads. "
            "Raise the lowest temperature or the time step.",
        )
    return path


def _action_parameters(given: schema.PathKeys, action: str) -> dict[str, float]:
    if action != "chin":
        for key in ("t0", "a1"):
            if getattr(given, key) is not None:
                raise Problem(("path", key), f"the {action} action has no {key}. Remove it.")
        return {}
    t0 = actions.CHIN_T0 if given.t0 is None else given.t0
    a1 = actions.CHIN_A1 if given.a1 is None else given.a1
    if not 0.01 <= t0 <= 0.2:  # at 0 a link vanishes, and at 0.211 the middle bead's weight
        raise Problem(("path", "t0"), f"must lie from 0.01 to 0.2, not at {t0:g}.")
    if not 0 <= a1 <= 0.5:
        raise Problem(("path", "a1"), f"must lie from 0 to 0.5, not at {a1:g}.")
    return {"t0": t0, "a1": a1}


def _moves(
    given: list[str] | None, system: spec.System, path: spec.Discretisation
) -> tuple[str, ...]:
    if given is None:
        return ("shift", "staging", "worm") if system.exchanges else ("shift", "staging")
    key = ("sampling", "moves")
    needed = "staging" if path.layers > 1 else "shift"
    if needed not in given:
        raise Problem(key, f"these moves cannot reach every path. Add {needed}.")
    if system.exchanges and "worm" not in given:
        raise Problem(key, "only the worm exchanges bosons. Add it, or set boltzmann statistics.")
    if "worm" in given and not system.exchanges:
        raise Problem(key, "the worm needs two or more bosons. Remove it.")
    return tuple(sorted(set(given)))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
