"""Fills in a job's defaults, and checks the keys against each other."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from hpcpimc.job import schema, spec
from hpcpimc.job.document import Key, Problem
from hpcpimc.job.limits import check_interaction
from hpcpimc.job.potentials import OWN
from hpcpimc.job.quantities import rounded
from hpcpimc.job.scales import find_scales
from hpcpimc.job.system import blaming, pair_key, resolve_system, with_confinement
from hpcpimc.model import actions
from hpcpimc.model.scales import Kinds, Scales
from hpcpimc.model.time_step import default_action, default_rate
from hpcpimc.model.waves import most_wavenumber

FEWEST_DEFAULT_SLICES = 4
MOST_BEADS = 10**8


def resolve(given: schema.JobFile, folder: Path | None) -> spec.Job:
    """Files are read from `folder`. A stored job has none, and was checked when it was new."""
    temperatures = _temperatures(given.temperatures)
    system = resolve_system(given.system, given.units, folder)

    def key_of(kinds: Kinds) -> Key:
        return pair_key(given.system, system, kinds)

    scales = find_scales(system, given.units, temperatures, key_of)
    job = spec.Job(
        units=given.units,
        system=with_confinement(given.system, system, scales),
        temperatures=temperatures,
        replicas=given.replicas,
        path=_path(given.path, scales, temperatures[0], system.cutoff),
        sampling=spec.Sampling((), given.sampling.tempering, given.sampling.precision),
        run=spec.Run(**given.run.model_dump()),
        measure=_measure(given.measure or [], system),
        histograms=spec.Histograms(0, 0, 0, 0),
        scales=scales,
    )
    if job.system.confinement and job.extent < 0.5 * scales.cluster_radius:
        raise Problem(  # it would crush pairs into the spline's flat core
            ("system", "confinement", "radius"),
            f"{system.count} particles cannot fit in it: their cluster has a radius of about "
            f"{scales.cluster_radius:.2g}. Raise it, or check its unit.",
        )
    for kinds, interaction in scales.interactions.items() if folder else ():
        with blaming(key_of(kinds)):
            described = system.pair_potentials.get(kinds) or system.external_potential or {}
            check_interaction(job, interaction, own=described["type"] in OWN)
    return replace(
        job,
        sampling=replace(job.sampling, moves=_moves(given.sampling.moves, job)),
        histograms=_histograms(given.histograms, job),
    )


def _measure(given: list[str], system: spec.System) -> tuple[str, ...]:
    refusals = {
        "pair_distribution": system.count == 1 and "one particle has no pair_distribution",
        "superfluid_density": (system.box or system.dimensions == 1)
        and "superfluid_density is the response to a rotation, so it needs a cluster in 2D or 3D",
    }
    if system.free and system.count == 1:
        refusals["superfluid_density"] = "one free particle has no superfluid_density"
    for name in given:
        if reason := refusals.get(name):
            raise Problem(("measure",), f"{reason}. Remove it.")
    return tuple(sorted(set(given)))


def _histograms(given: schema.Histograms, job: spec.Job) -> spec.Histograms:
    scales, box, coldest = job.scales, job.system.box, job.temperatures[0]
    if box and given.radius and given.radius > job.extent * (1 + 1e-9):
        raise Problem(
            ("histograms", "radius"), f"must not exceed half the box's side, {job.extent:.6g}."
        )
    # Three peaks of a liquid's structure factor, or the momenta of a lone particle.
    if box:
        length = (box.volume / job.system.count) ** (1 / scales.dimensions)
        if not scales.interactions:
            length = min(length, 4 * scales.thermal_length(job.temperatures[-1]))
    else:
        length = scales.spacing or 4 * (scales.trap_width(coldest) or job.extent / 8)
    highest = most_wavenumber(box.lengths) if box else math.inf
    if given.wavenumber and given.wavenumber > highest:
        raise Problem(("histograms", "wavenumber"), f"in this box it is at most {highest:.3g}.")
    return spec.Histograms(
        given.bins,
        given.radius or (job.extent if box else rounded(job.extent, 3)),
        given.waves or (200 if box else 40),
        given.wavenumber or rounded(min(6 * math.pi / length, 0.99 * highest), 3),
        _orbitals(given.orbitals, job),
    )


def _orbitals(given: list[float] | None, job: spec.Job) -> tuple[float, float] | None:
    if given is not None and len(given) != 2:
        raise Problem(("histograms", "orbitals"), "give two lengths: [finest detail, range].")
    if job.system.box or "density_matrix" not in job.measure:
        return None
    scales = job.scales
    width = max(scales.trap_width(job.temperatures[0]), scales.spacing, scales.largest("size"))
    width, radius = given or (rounded(width or job.extent / 2, 3), rounded(1.2 * job.extent, 3))
    return width, radius


def _temperatures(given: list[float]) -> tuple[float, ...]:
    temperatures = tuple(sorted(given))
    for lower, higher in pairwise(temperatures):
        if math.isclose(lower, higher):
            raise Problem(
                ("temperatures",),
                f"{lower:g} is given twice. For independent copies, set 'replicas'.",
            )
    return temperatures


def _path(
    given: schema.PathKeys, scales: Scales, coldest: float, cutoff: float | None
) -> spec.Discretisation:
    action = given.action or default_action(scales, cutoff)
    if given.slices and given.time_step:
        raise Problem(("path", "time_step"), "give either slices or time_step. Remove one.")
    if given.time_step:
        slices = math.ceil(1 / (coldest * given.time_step) * (1 - 1e-9))
    else:
        default = math.ceil(default_rate(action, scales) / coldest)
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


def _moves(given: list[str] | None, job: spec.Job) -> tuple[str, ...]:
    if given is None:
        return ("shift", "staging", "worm") if job.worm_kinds else ("shift", "staging")
    key = ("sampling", "moves")
    needed = "staging" if job.path.layers > 1 else "shift"
    if needed not in given:
        raise Problem(key, f"these moves cannot reach every path. Add {needed}.")
    if job.system.exchanges and "worm" not in given:
        raise Problem(key, "only the worm exchanges bosons. Add it, or set boltzmann statistics.")
    if job.worm_kinds and "worm" not in given:
        reason = "opens paths for the density_matrix" * ("density_matrix" in job.measure)
        raise Problem(key, f"only the worm {reason or 'winds paths around the box'}. Add it.")
    if "worm" in given and not (job.worm_kinds or job.system.box):
        raise Problem(key, "the worm needs two or more bosons. Remove it.")
    return tuple(sorted(set(given)))
