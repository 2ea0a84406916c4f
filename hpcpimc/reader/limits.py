"""Refuses potentials that an action, a box or the kernels cannot treat."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hpcpimc.job.spec import Job
from hpcpimc.model.averaging import dip_of_coupled, dip_of_field, dip_of_pair
from hpcpimc.model.edges import SquareWell, Walls
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.lattices import box_lattice
from hpcpimc.model.pair_splines import fit_pair
from hpcpimc.model.potentials.tabulated import TabulatedPair
from hpcpimc.model.rotor.surfaces import Cored, Ray, TabulatedSurface
from hpcpimc.model.spline import TAPER_START
from hpcpimc.model.surface_fit import fit_surface
from hpcpimc.model.survey import survey
from hpcpimc.model.table_ends import core_doubt
from hpcpimc.observables.density_matrix import worm_kinds

CRUSHED = 0.4  # of the radius of the well
DEAREST_LINK = 2.0  # the walls' action of a link, which an open worm saves
DEEPEST_DIP = 1.0  # in the action of one bead
MOST_DOUBT = 1e-3  # that the guess of a table's core may leave, in the units below
LARGEST_END = 0.05  # of a table, in units of the depth of the well, or else of the temperature


def check_stability(interaction: Interaction, dimensions: int) -> None:
    """Raises ValueError if the pair has no ground state, or no action finds it."""
    if interaction.plunge > min(dimensions, 2) - 0.01:
        raise ValueError(
            f"it falls as 1/r^{interaction.plunge:.2g} at small r, so in {dimensions}D the pair "
            "collapses under any action. Give it a repulsive core, or soften it."
        )
    if dimensions == 1 and interaction.spike > 0.99:
        raise ValueError(
            "on a line its barrier at r = 0 is infinite, but so thin that every action lets paths "
            "jump across. Soften it, as in 1 / sqrt(r^2 + 0.01)."
        )


def check_interaction(job: Job, interaction: Interaction, own: bool) -> None:
    """Raises ValueError. A potential of the user's `own` is fitted too, to see that it can be."""
    box, action = job.system.box, job.path.action
    if interaction.surface:
        return _check_surface(job, interaction, interaction.surface)
    if job.path.averaged and interaction.hard_core:
        raise ValueError(
            "an infinite core has no average. Set path.action to pair-product, or soften the core."
        )
    if action != "pair-product" and interaction.hard_core:
        raise ValueError(
            f"the {action} action does not see a hard core between beads. "
            "Set path.action to pair-product."
        )
    if action != "pair-product" and interaction.plunge:
        raise ValueError(
            f"it falls to minus infinity at r = 0, where paths collapse under the {action} "
            "action. Set path.action to pair-product."
        )
    if isinstance(interaction.potential, TabulatedPair):
        _check_table(job, interaction, interaction.potential)
    if box:
        _check_box(job, interaction)
    if own and not (action == "pair-product" and (interaction.plunge or interaction.spike)):
        fit_pair(interaction, job.system.cutoff, job.sampling.precision)
    if job.path.averaged:
        spline = fit_pair(interaction, job.system.cutoff, job.sampling.precision)
        _check_average(job, partial(dip_of_pair, spline), interaction.diffusion)
    if isinstance(job.scales.edge, Walls):
        _check_room(job, interaction)


def check_external(job: Job) -> None:
    """Raises ValueError."""
    edge, slices = job.scales.edge, job.path.slices
    if isinstance(edge, SquareWell):
        fewest = math.ceil(edge.least_rate(job.scales.diffusion) / (4 * job.temperatures[0]))
        if slices < fewest:
            raise ValueError(
                f"{slices} slices are too few for the action of its edge. Give at least {fewest}."
            )
    if isinstance(edge, Walls) and worm_kinds(job):
        ground = job.scales.diffusion * sum((math.pi / side) ** 2 for side in edge.lengths)
        fewest = math.ceil(ground / (DEAREST_LINK * job.temperatures[0]))
        if slices < fewest:
            raise ValueError(
                f"with {slices} slices a link costs so much between these walls that a worm would "
                f"never close. Give at least {fewest}."
            )
    for field in job.scales.fields if job.path.averaged else ():
        _check_average(job, partial(dip_of_field, field), job.scales.diffusion)
    for external in job.scales.distinct_externals if job.path.averaged else ():
        _check_average(job, partial(dip_of_coupled, external), job.scales.diffusion)


def _check_average(job: Job, dip: Callable[[int, float, float], float], diffusion: float) -> None:
    """A bead must not gain much by sitting where the Laplacian is very negative."""
    beta, blur = 1 / job.temperatures[0], job.path.blur
    if beta / len(blur) * dip(job.system.dimensions, diffusion, beta * blur.max()) > DEEPEST_DIP:
        raise ValueError(
            "it has a kink, or a peak too sharp for partial averaging. Smooth it, "
            f"add {'modes' if job.path.modes else 'slices'}, or turn partial_averaging off."
        )


def _check_box(job: Job, interaction: Interaction) -> None:
    dimensions = len(job.scales.periods)
    if not interaction.has_finite_tail(dimensions):
        raise ValueError(
            f"in a periodic box it must fall to zero faster than 1/r^{dimensions}, since its sum "
            "over images diverges otherwise. There is no Ewald sum: screen it, or remove the box."
        )
    cutoff = job.cutoff_of(interaction)
    assert cutoff
    if TAPER_START * cutoff < interaction.core:
        raise ValueError(
            f"its core reaches beyond the box's cutoff of {cutoff:.3g}. Raise the cutoff, "
            "or enlarge the box."
        )
    _check_room(job, interaction)


def _check_room(job: Job, interaction: Interaction) -> None:
    if not job.scales.is_enclosed:
        return
    spacing = box_lattice(job.system.count, job.scales.container)[1]
    if interaction.depth and interaction.spacing and spacing < CRUSHED * interaction.size:
        raise ValueError(
            f"its well lies at {interaction.size:.3g}, but the box leaves only {spacing:.3g} "
            "between particles. Check the unit of the density or the lengths."
        )
    if spacing <= interaction.core and not job.system.start:
        raise ValueError(
            f"its core of {interaction.core:.3g} does not fit the starting lattice, which leaves "
            f"{spacing:.3g} between particles. Check the box and its unit, or give system.start."
        )


def _check_surface(job: Job, interaction: Interaction, surface: Cored) -> None:
    """Each direction of a table is held to the rules of other tables."""
    assert job.system.rotor
    hottest, bare = job.temperatures[-1], surface.bare
    rays = zip(bare.cosines, bare.tables, strict=True) if isinstance(bare, TabulatedSurface) else ()
    for cosine, table in rays:
        ray = survey(Ray(surface, cosine), interaction.diffusion, hottest)
        try:
            _check_table(job, replace(ray, depth=interaction.depth), table)
        except ValueError as error:
            raise ValueError(f"at {math.degrees(math.acos(cosine)):.4g} degrees, {error}") from None
    fit_surface(interaction, job.system.rotor, hottest, job.sampling.precision)


def _check_table(job: Job, interaction: Interaction, table: TabulatedPair) -> None:
    """A table must cover all distances at which its continuation would matter."""
    reached, hottest = interaction.nearest, job.temperatures[-1]
    scale = interaction.depth or hottest
    is_short = table.first > max(reached, 0.05 * interaction.size)
    if is_short and not core_doubt(table, interaction, hottest) < MOST_DOUBT * scale:
        raise ValueError(
            f"the table starts at r = {table.first:.4g}, but pairs come closer than that. "
            f"Extend it to r = {reached:.3g}, or check its units."
        )
    if not table.decays and table.last < interaction.reach:
        farther = f"to r = {interaction.reach:.3g}, or " if math.isfinite(interaction.reach) else ""
        raise ValueError(
            f"the table ends at r = {table.last:.4g}, where it is not yet falling to zero, and "
            f"pairs go further. Extend it {farther}until it decays, or end it with a zero."
        )
    last = abs(float(table(np.array([table.last]))[0]))
    if table.decays and last > LARGEST_END * scale:
        raise ValueError(
            f"the table ends at r = {table.last:.4g}, where the potential is still {last:.3g} in "
            "size, too large for its tail to be guessed. Extend it, or give the `shift` that it "
            "levels off at."
        )
