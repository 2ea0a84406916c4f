"""Surveys a system's potentials, and names the key of one that cannot be treated."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hpcpimc.job.system import System
from hpcpimc.model.compression import pressed_spacing
from hpcpimc.model.constants import DIFFUSION_TIMES_MASS
from hpcpimc.model.cores import with_high_cores
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.registry import has_angle, pair_potential, surface
from hpcpimc.model.rotor.surfaces import Cored
from hpcpimc.model.scales import Kinds, Scales
from hpcpimc.model.surface_survey import survey_surface
from hpcpimc.model.survey import survey
from hpcpimc.reader.externals import check_film, with_externals
from hpcpimc.reader.files.document import Key, errors_at
from hpcpimc.reader.limits import check_stability

COLD = 0.02  # for fields, a ground state's temperature over that of rings as long as its paths


def find_scales(
    system: System,
    units: str,
    temperatures: tuple[float, ...],
    key_of: Callable[[Kinds], Key],
    is_ground_state: bool,
) -> Scales:
    heat = (COLD * temperatures[0],) if is_ground_state else temperatures
    unit = DIFFUSION_TIMES_MASS if units == "physical" else 0.5
    scales = Scales(
        counts=tuple(group.count for group in system.particles),
        diffusions=tuple(unit / group.mass for group in system.particles),
        dimensions=system.dimensions,
        interactions={},
        omega=0,
        externals=(None,) * len(system.particles),
        lengths=system.box.sides if system.box else (),
        rotation=system.rotor.constant if system.rotor else 0,
        on_surface=system.on_surface,
    )
    pairs = dict(system.pair_potentials) if system.count > 1 else {}
    scales = with_externals(scales, system, heat, key_of)
    check_film(system, scales)
    for kind, own in enumerate(system.externals):
        if own and not (scales.externals[kind] or scales.omega):
            pairs[len(scales.counts), kind] = own

    # A surface holds particles stiffly, but leaves their collisions as gentle as they were.
    slides = system.is_film or system.on_surface
    energy = max(temperatures[-1], 0 if slides else scales.external_frequency)
    room = _width(scales, energy) / system.count ** (1 / scales.dimensions)

    def look_at(potential: PairPotential, diffusion: float) -> Interaction:
        trapped = room and not scales.container
        pressed = pressed_spacing(potential, scales, energy) if trapped else room
        return survey(potential, diffusion, energy, room, pressed)

    interactions = {}
    for kinds, description in pairs.items():
        diffusion = sum(scales.diffusions[kind] for kind in kinds if kind < len(scales.counts))
        with errors_at(key_of(kinds)):
            rotor = kinds in system.pair_potentials and system.rotor_among(kinds)
            if rotor and has_angle(description):
                cored = Cored(surface(description), energy)
                along = partial(look_at, diffusion=diffusion)
                interactions[kinds] = survey_surface(cored, rotor, along)
            else:
                interactions[kinds] = look_at(pair_potential(description), diffusion)
            check_stability(interactions[kinds], scales.dimensions)
    scales = with_high_cores(replace(scales, interactions=interactions))
    refit = scales.external and scales.cluster_radius  # now that the particles' size is known
    return with_externals(scales, system, heat, key_of) if refit else scales


def _width(scales: Scales, energy: float) -> float:
    """The side of a cube as large as the space that the particles are held in, or 0."""
    if not scales.container:
        return 0 if scales.on_surface else 2 * scales.trap_width(energy)
    sides = list(scales.container)
    for axis in () if scales.is_enclosed else scales.open_axes:
        assert scales.external
        sides[axis] = scales.external.region[axis][1] - scales.external.region[axis][0]
    return float(math.prod(sides) ** (1 / scales.dimensions))
