"""Starting points where an external potential gives the system its shape."""

import math

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.fields import External, nearest_image
from hpcpimc.model.lattices import box_lattice, close_packed
from hpcpimc.model.scales import Scales

CLOSEST = 1.1  # of the radius of the well: the spacing in a layer that is nearly full
OFFSETS = 200  # of a layer, that are tried
CANDIDATES, FEWEST_CANDIDATES = 40, 20_000  # for each particle, and in all


def follows_potential(scales: Scales) -> bool:
    """Whether a packed cluster, or a lattice that fills the box, would ignore that shape."""
    own = scales.distinct_externals
    is_film = scales.lengths and not scales.is_enclosed
    differs = len(own) > 1 or (own and None in scales.externals)
    return bool(is_film or scales.on_surface or differs or any(each.coupled for each in own))


def fits_one_layer(scales: Scales) -> bool:
    """Of a film's particles. For helium on carbon, that is up to 0.108 for each square angstrom."""
    along = len(scales.periods)
    cell = (CLOSEST * scales.largest("size")) ** along * (math.sqrt(3) / 2 if along == 2 else 1)
    return scales.particles * cell <= math.prod(scales.periods)


def adsorbed_points(scales: Scales, temperature: float, random: np.random.Generator) -> Array:
    """One for each particle, as [particle, axis]."""
    layer = _layer(scales, random)
    return _one_by_one(scales, temperature, random) if layer is None else layer


def _layer(scales: Scales, random: np.random.Generator) -> Array | None:
    """One close-packed layer on a surface, if that holds them all, in step with any corrugation."""
    external, count = scales.externals[0], scales.particles
    if not external or len(scales.open_axes) > 1 or not all(scales.externals) or external.floors:
        return None
    if scales.on_surface:
        sites = close_packed(count, 2, random) * (scales.spacing or 1)
    elif scales.open_axes and scales.lengths:
        sites, spacing = box_lattice(count, scales.periods)
        turned, its_spacing = box_lattice(count, scales.periods[::-1])
        if its_spacing > spacing:
            sites, spacing = turned[:, ::-1], its_spacing
        if not fits_one_layer(scales) or spacing < 0.95 * scales.largest("size"):
            return None
    else:
        return None
    (axis,) = scales.open_axes
    points = np.insert(random.permutation(sites)[:count], axis, 0, axis=1)
    offsets = _scattered(external, OFFSETS, random)
    offsets[:, axis] = external.centre[axis]
    trials = nearest_image(points + offsets[:, None], scales.lengths)
    best = trials[external.at(trials).sum(axis=1).argmin()]
    heights = [(own or external).centre[axis] for own in scales.externals]
    best[:, axis] = np.repeat(heights, scales.counts)
    return np.asarray(best)


def _one_by_one(scales: Scales, temperature: float, random: np.random.Generator) -> Array:
    """Each takes the best of many random places, given those before it. Rare species go first.

    Pair potentials are widened to the spacing that zero-point motion gives.
    """
    assert scales.external
    count = max(CANDIDATES * scales.particles, FEWEST_CANDIDATES)
    kinds = sorted(
        range(len(scales.counts)), key=lambda n: (not scales.externals[n], scales.counts[n])
    )
    placed: dict[int, list[Array]] = {}
    for kind in kinds:
        external = scales.externals[kind]
        if external:
            places = _scattered(external, count, random)
        else:
            places = random.normal(0, scales.cluster_radius or 1, (count, scales.dimensions))
            places += scales.external.centre
        energies = external.at(places) if external else np.zeros(count)
        energies -= temperature * random.gumbel(size=count)
        for other, points in placed.items():
            for point in points:
                energies += _pair_energy(scales, (kind, other), places - point)
        placed[kind] = []
        for _ in range(scales.counts[kind]):
            placed[kind].append(places[best := np.argmin(energies)])
            energies += _pair_energy(scales, (kind, kind), places - places[best])
            energies[best] = np.inf
    return np.array([point for kind in sorted(placed) for point in placed[kind]])


def _scattered(external: External, count: int, random: np.random.Generator) -> Array:
    low, high = np.transpose(external.region)
    return random.uniform(low, high, (count, len(low)))


@np.errstate(all="ignore")
def _pair_energy(scales: Scales, kinds: tuple[int, int], r: Array) -> Array:
    if not (pair := scales.interactions.get((max(kinds), min(kinds)))):
        return np.zeros(len(r))
    distance = np.linalg.norm(nearest_image(r, scales.lengths), axis=1)
    widened = distance * min(pair.size / pair.spacing, 1) if pair.spacing else distance
    energy = np.nan_to_num(pair.potential(widened), nan=np.inf)
    return np.where(distance > pair.core, energy, 1e30 / (1 + distance))
