"""Whether a cluster has switched between its two states often enough for its error bars."""

import math
from collections.abc import Mapping
from operator import itemgetter

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.samples import NO_PLATEAU, CurveBlocks, Samples
from hpcpimc.job.spec import Job
from hpcpimc.observables.base import Check, Findings

STATES = ("solid", "liquid")
HIGHEST = 2.5  # of the fluidity
SHORTEST_SEARCH = 2000  # sweeps of equilibration
FEWEST_SWITCHES, FEWEST_FOR_EACH = 20, 2  # in all, and for each replica
MOST_IN_TWO_BLOCKS = 0.7  # of the variance of the fluidity, among 32 blocks or more
MOST_STUCK, LARGEST_SHARE = 0.25, 0.1  # for a negligible state: of the walkers; of the equilibrium
UNSEEN_VISITS, UNDERSTATED = 3, 10  # that chance may have withheld; a factor on a measured share


def has_two_states(stored: Samples | CurveBlocks) -> bool:
    """Whether equilibration found a barrier at that temperature."""
    marks = stored.arrays.get("states/marks")
    return marks is not None and bool(marks[0, stored.index].any())


def is_one_negligible(job: Job, samples: Samples) -> bool:
    """Whether the most that the rarer state may weigh moves the fluidity by under three errors.

    Its share may be what was measured, and that of a few more visits. If walkers leave it by
    themselves, none of those would be longer than all the time that one spent there in
    equilibration.
    """
    (solid, middle, liquid), heights, seen = (
        samples.arrays[name][0, samples.index]
        for name in ("states/marks", "states/heights", "search/seen")
    )
    if "search/lowest" not in samples.arrays:  # then nothing shows that it is left
        return False
    share = float(samples.means["solid_fraction"])
    rare = np.linspace(0, HIGHEST, len(seen)) < middle
    stuck = samples.arrays["search/highest"][:, samples.index] < middle  # by replica and start
    lift = heights[-1] - heights[0]
    if share > 0.5:
        share, rare, lift = 1 - share, ~rare, -lift
        stuck = samples.arrays["search/lowest"][:, samples.index] > middle
    made = samples.arrays["states/switches"][:, samples.index].sum()
    is_left = stuck.sum() <= MOST_STUCK * len(stuck) or made >= FEWEST_FOR_EACH * max(len(stuck), 2)
    searched = seen[rare].sum() / max(seen.sum(), 1) * math.exp(-lift)
    most = UNDERSTATED * share + UNSEEN_VISITS * searched * job.run.equilibration / samples.sweeps
    fluidity = itemgetter("fluidity")
    error = samples.noise(fluidity, samples.common_level([fluidity]))
    return bool(is_left and most * (liquid - solid) < 3 * error and most < LARGEST_SHARE)


def all_switches(arrays: Mapping[str, Array]) -> int | None:
    """Those of a whole run, or None if it has one state at every temperature."""
    marks = arrays.get("states/marks")
    return int(arrays["states/switches"].sum()) if marks is not None and marks.any() else None


def switches(found: Findings) -> int:
    """A walker of a ladder takes its state along, so there they count at every temperature."""
    counts = found.samples.arrays["states/switches"]
    return int(np.sum(counts if found.job.tempers else counts[:, found.samples.index]))


def switches_missing(found: Findings) -> int:
    if "solid_fraction" not in found.observables:  # there is one state, or one that matters
        return 0
    walkers = found.job.walkers if found.job.tempers else found.job.replicas or 1
    return max(0, max(FEWEST_SWITCHES, FEWEST_FOR_EACH * walkers) - switches(found))


def _has_lone_visits(found: Findings) -> bool:
    """Whether a state that equilibration missed shows in the fluidity, as a few odd blocks."""
    series = found.samples.fluctuations(found.formulas["fluidity"])
    if series is None or series.size < 32:
        return False
    squares = np.sort(
        blocking.coarsen(series, max(0, blocking.highest_level(series) - 1)) ** 2, None
    )
    return bool(squares[-2:].sum() > MOST_IN_TWO_BLOCKS * squares.sum())


def _if_rare(found: Findings) -> list[str]:
    if "fluidity" not in found.observables:
        return []
    if has_two_states(found.samples):
        rare = switches_missing(found) > 0
    else:
        long_blocks = found.samples.length << found.level >= SHORTEST_SEARCH
        slow = long_blocks and NO_PLATEAU in found.observables["fluidity"].problems
        rare = slow or _has_lone_visits(found)
    return [name for name in found.observables if rare and not name.endswith(STATES)]


RARE_SWITCH = Check(
    "switches too rare",
    "The cluster changes its structure too seldom to give an error bar: raise run.sweeps.",
    _if_rare,
    gravity=1,
)
