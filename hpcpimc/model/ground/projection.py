"""The default projection, from an estimate of the lowest excitation that an end can hold.

docs/methods/ground-states.md gives the reasons. A run checks the choice for itself.
"""

import math

from hpcpimc.model.ground.few_body import FewBody
from hpcpimc.model.ground.problem import Problem
from hpcpimc.model.landscape import RADIAL
from hpcpimc.model.scales import Kinds
from hpcpimc.model.trial import DECAYS

VIBRATIONS = 10  # the highest frequency over the gap, with an exact trial function
NEIGHBOURS = 4  # that one particle of another kind binds in full
ROTATION = 2.25  # the least projection, times a rotor's constant or that of its orbit
FINEST_SPLITTING = 0.1  # of the next excitation, that a correlation is made long enough for


def default_projection(few: FewBody, wall: float | None, correlates: bool, exact: bool) -> float:
    """`wall` is a confinement's radius. Correlations in time need longer paths.

    An `exact` trial function needs no projection, but the window should span a few vibrations.
    """
    scales = few.scales
    if scales.lengths:
        across = [_of_problem(each, correlates) for own in few.singles for each in own]
        gap = min([_in_box(few), *across])
    else:
        gap = min(_of_kind(few, kind, correlates) for kind in range(len(scales.counts)))
        gap = max(gap, min(scales.diffusions) * (math.pi / wall) ** 2 if wall else 0)
    orbits = [
        pair.diffusion / pair.size**2 for pair in scales.interactions.values() if pair.surface
    ]
    least = ROTATION / min([scales.rotation, *orbits]) if scales.rotation else 0
    if least and scales.particles == 1 and not gap:
        return least
    if not gap > 0:
        raise ValueError(
            "nothing binds these particles, so they have no ground state. Add a trap, a box or a "
            "confinement, or set a temperature."
        )
    if exact and not correlates:
        gap = max(gap, scales.frequency / VIBRATIONS)
    return max(least, DECAYS / gap * (2 if correlates else 1))


def _in_box(few: FewBody) -> float:
    """Two of the longest waves; or in a liquid, two phonons or a roton. A field excites one."""
    scales, k = few.scales, 2 * math.pi / max(few.scales.periods)
    pairs = scales.interactions.values()
    liquid = min((each.depth * min(0.75, each.size * k) for each in pairs), default=0)
    return max(2 * min(scales.diffusions) * k**2, liquid) / (2 if scales.external else 1)


def _of_kind(few: FewBody, kind: int, correlates: bool) -> float:
    counts = (*few.scales.counts, 1)
    bound = max(
        (
            _of_cluster(few, kinds) * min(1, NEIGHBOURS * counts[sum(kinds) - kind] / counts[kind])
            for kinds in few.pairs
            if kind in kinds
        ),
        default=0,
    )
    gaps = [_of_problem(each, correlates) for each in few.singles[kind]]
    if (external := few.scales.externals[kind]) and not few.scales.on_surface:
        axes = {field.axis for field in external.fields}
        if external.coupled or (RADIAL in axes and len(axes) > 1):  # it may circle in a trough
            radius = math.hypot(*external.centre, external.width)
            gaps.append(few.scales.diffusions[kind] / radius**2)
    if few.scales.on_surface and few.pairs:  # a plane binds even a pair that is unbound in space
        gaps.append(bound or 0.012 * few.scales.largest("depth") or min(gaps))
    # Only in a harmonic trap does a cluster's centre of mass begin in its ground state.
    return float(max(bound, *gaps) if few.scales.omega else min(gaps, default=bound))


def _of_problem(problem: Problem, correlates: bool) -> float:
    lowest, first, second = problem.levels
    gap = float((first if problem.axis < 0 else second) - lowest) / 2
    if correlates and problem.axis >= 0:
        return min(gap, max(float(first - lowest), FINEST_SPLITTING * gap))
    return gap


def _of_cluster(few: FewBody, kinds: Kinds) -> float:
    """Its chemical potential while it is small, and then its breathing mode."""
    pair, (lowest, first, _) = few.scales.interactions[kinds], few.pairs[kinds].levels
    if math.isfinite(pair.reach):
        return float(first - lowest) / 2
    count = sum((*few.scales.counts, 1)[kind] for kind in set(kinds))
    binding = max(few.pairs[kinds].binding, 0) + 0.012 * pair.depth * (count - 2) ** 1.5
    if pair.plunge:  # a Coulomb centre, say, whose depth is no measure
        return float(min(binding, first - lowest))
    return float(min(binding, pair.depth * min(0.25, 2.2 / math.sqrt(count))))
