"""Cores that are high enough for a whole cluster.

A fitted potential is flat inside its core. Heat and tunnelling keep a lone pair out of a low one.
But in a cold, heavy cluster, a particle would pay that height to sit among many neighbours.
"""

from dataclasses import replace

import numpy as np

from hpcpimc.model.interaction import Interaction
from hpcpimc.model.lattices import close_packed
from hpcpimc.model.scales import Scales
from hpcpimc.model.survey import RADII, climb

MARGIN = 4  # times the most that a particle can gain
MOST_NEIGHBOURS = 200
MOST_PUSHES = 30  # neighbours' energies that a pressed particle could shed


def with_high_cores(scales: Scales) -> Scales:
    counts, binding = (*scales.counts, 1), np.zeros(len(scales.counts) + 1)
    for (a, b), each in scales.interactions.items():
        for kind, partner in {(a, b), (b, a)}:
            binding[kind] += _binding(each, counts[partner] - (a == b), scales.dimensions)
    pushes = min(scales.particles - 1, MOST_PUSHES)
    interactions = {
        (a, b): _raised(each, MARGIN * max(binding[a], binding[b]) + pushes * each.push)
        for (a, b), each in scales.interactions.items()
    }
    return replace(scales, interactions=interactions)


def _binding(pair: Interaction, partners: int, dimensions: int) -> float:
    """Of a particle amid so many partners, packed at the distance of their well."""
    if not (pair.depth and pair.core and partners):
        return 0
    sites = close_packed(min(partners, MOST_NEIGHBOURS) + 1, dimensions, np.random.default_rng(0))
    r = pair.size * np.maximum(np.linalg.norm(sites[1:] - sites[0], axis=1), 1)
    floor = pair.potential(np.array([pair.size]))[0]
    return float(np.maximum(pair.depth - (pair.potential(r) - floor), 0).sum())


def _raised(pair: Interaction, height: float) -> Interaction:
    if pair.hard_core or not (pair.core and height):
        return pair
    floor = pair.potential(np.array([pair.size]))[0]
    inwards = np.r_[pair.core, RADII[pair.core > RADII][::-1]]
    return replace(pair, core=climb(pair.potential, inwards, floor + height))
