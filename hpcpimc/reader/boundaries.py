"""A job's `box` and `confinement`, and their defaults."""

import math
from dataclasses import replace

from hpcpimc.job.system import Box, Confinement, System
from hpcpimc.model.scales import Scales
from hpcpimc.reader import quantities, schema
from hpcpimc.reader.files.document import JobKeyError, errors_at

BOX, WALL = ("system", "box"), ("system", "confinement")


def resolve_box(given: schema.Box, dimensions: int, count: int, units: str) -> Box:
    if (given.density is None) == (given.lengths is None):
        raise JobKeyError(BOX, "give either its density or its lengths, as in {density: 0.0218}.")
    open_axes = _open_axes(given, dimensions)
    if given.lengths is None:
        with errors_at((*BOX, "density")):
            kind = f"density in {dimensions}D"
            density = quantities.positive_quantity(given.density, kind, units == "physical")
        lengths = [(count / density) ** (1 / dimensions)]
    else:
        lengths = given.lengths
    if len(lengths) not in (1, dimensions):
        raise JobKeyError((*BOX, "lengths"), f"give {dimensions} sides, or one for all.")
    box = Box(tuple(lengths * (dimensions // len(lengths))), 0, given.tail_correction, open_axes)
    half, which = min(box.sides) / 2, "periodic " * bool(open_axes)
    if given.cutoff and given.cutoff > half and not math.isclose(given.cutoff, half):
        raise JobKeyError(
            (*BOX, "cutoff"), f"must not exceed half the shortest {which}side, {half:.6g}."
        )
    return replace(box, cutoff=min(given.cutoff or half, half))


def _open_axes(given: schema.Box, dimensions: int) -> tuple[int, ...]:
    if given.periodic is None:
        return ()
    key, names = (*BOX, "periodic"), "xyz"[:dimensions]
    if not given.periodic:
        raise JobKeyError(key, "name at least one axis. With none, remove the box.")
    if missing := [name for name in given.periodic if name not in names]:
        raise JobKeyError(key, f"{dimensions}D has no {missing[0]}.")
    if len(set(given.periodic)) < len(given.periodic):
        raise JobKeyError(key, "an axis is listed twice. Name each once.")
    open_axes = tuple(n for n, name in enumerate(names) if name not in given.periodic)
    if open_axes and given.lengths is None:
        raise JobKeyError(
            (*BOX, "density"), "a box with open axes has no volume. Give its lengths."
        )
    return open_axes


def with_confinement(
    given: schema.System, system: System, scales: Scales, holds_itself: bool
) -> System:
    if given.confinement is None:
        is_given = "confinement" in given.model_fields_set
        if is_given or holds_itself or not _needs_wall(system, scales):
            return system
    wall = given.confinement or schema.Confinement()
    if system.box:
        return replace(system, confinement=_lid(wall, system.box, scales))
    depth = scales.largest("depth")
    if not depth and not (wall.radius and wall.strength):
        raise JobKeyError(
            WALL,
            "without a pair potential that attracts there is no default. Give its radius and "
            "strength, or an external_potential, or a box.",
        )
    radius = wall.radius or quantities.rounded(scales.confinement_radius, 3)
    strength = wall.strength or quantities.rounded(depth, 5)
    return replace(system, confinement=Confinement(radius, strength, wall.power))


def _needs_wall(system: System, scales: Scales) -> bool:
    if system.box:
        return len(system.box.open_axes) == 1 and scales.lets_escape
    if system.count == 1 or scales.holds_together:
        return False
    loose = system.on_surface or not all(system.externals)
    return system.free or (loose and scales.largest("depth") > 0)


def _lid(wall: schema.Confinement, box: Box, scales: Scales) -> Confinement:
    """As far off as the box is long, and as strong as the well is deep."""
    if not box.open_axes:
        raise JobKeyError(WALL, "a periodic box has no centre of mass to confine about. Remove it.")
    if len(box.open_axes) > 1:
        raise JobKeyError(WALL, "a wire has none. Remove it, or add a wall to its potential.")
    assert scales.external
    axis, room = box.open_axes[-1], 1.4 * scales.thickness + scales.largest("halo")
    least = max(3 * abs(each.centre[axis]) + room for each in scales.distinct_externals)
    radius = wall.radius or max(box.lengths[axis], quantities.rounded(least, 2))
    if radius < abs(scales.external.centre[axis]) + scales.external.width:
        raise JobKeyError((*WALL, "radius"), "it would cut off the potential's well. Raise it.")
    depth = max(each.escape_height(axis, 1e4 * radius) for each in scales.distinct_externals)
    if not (wall.strength or scales.lets_escape):
        raise JobKeyError(WALL, "the external potential holds the particles already. Remove it.")
    return Confinement(radius, wall.strength or quantities.rounded(depth, 2), wall.power)
