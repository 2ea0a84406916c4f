"""A second state that is too rare for its share to be measured, but whose share has a limit."""

import math
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from hpcpimc.error_bars.estimate import Estimate, systematic_error
from hpcpimc.error_bars.samples import NO_PLATEAU, Samples
from hpcpimc.job.spec import Job
from hpcpimc.observables.base import Findings
from hpcpimc.observables.switches import (
    FEWEST_FOR_EACH,
    HIGHEST,
    RARE_SWITCH,
    STATES,
    switches,
)

MOST_STUCK = 0.25  # of the walkers
UNSEEN_VISITS, UNDERSTATED = 3, 10  # that chance may have withheld; a factor on a measured share
NEGLIGIBLE, ALLOWED_FOR = 0.1, 0.15  # the largest limit of a state that is so treated
ERRORS = 3  # that a limit stands for
UNNOTICED = 0.5  # errors, by which a state that is left out may move the fluidity
PURE = 0.9  # the share of a block that must lie in the state, for it to show that state's values
SWAMPED = 2  # Beside a doubt of so many times an error bar, it matters little if that is too small.


class Limit(NamedTuple):
    """The rarer `state` hardly has more than this `share`. That is infinite if unknown."""

    state: str
    share: float


def limit_of(job: Job, samples: Samples) -> Limit:
    """The share may be more than was measured, and that of a few more visits.

    If walkers leave the state by themselves, none of those would be longer than all the time that
    one spent there in equilibration.
    """
    share, index = float(samples.means["solid_fraction"]), samples.index
    state = STATES[share > 0.5]
    if "search/lowest" not in samples.arrays:  # then nothing shows that it is left
        return Limit(state, math.inf)
    (solid, middle, liquid), heights, seen = (
        samples.arrays[name][0, index] for name in ("states/marks", "states/heights", "search/seen")
    )
    rare = np.linspace(0, HIGHEST, len(seen)) < middle
    # By replica and start: whether it never got halfway from the dip to the other core.
    stuck = samples.arrays["search/highest"][:, index] < (middle + liquid) / 2
    lift = heights[-1] - heights[0]
    if state == "liquid":
        share, rare, lift = 1 - share, ~rare, -lift
        stuck = samples.arrays["search/lowest"][:, index] > (middle + solid) / 2
    made = samples.arrays["states/switches"][:, index].sum()
    is_left = stuck.sum() <= MOST_STUCK * len(stuck) or made >= FEWEST_FOR_EACH * max(len(stuck), 2)
    searched = seen[rare].sum() / max(seen.sum(), 1) * math.exp(-lift)
    if "weight" in samples.means:  # the lift is from the commoner state, which weighs most
        searched *= samples.stored("weight").max() / samples.stored("weight").mean()
    most = UNDERSTATED * share + UNSEEN_VISITS * searched * job.run.equilibration / samples.sweeps
    return Limit(state, float(most) if is_left else math.inf)


def is_one_negligible(job: Job, samples: Samples) -> bool:
    """Whether the most that the rarer state may weigh moves the fluidity by under half an error.

    A lone switch shows that the run can reach that state, and yet holds no whole visit to it.
    """
    if samples.arrays["states/switches"][:, samples.index].sum() == 1:
        return False
    most, fluidity = limit_of(job, samples).share, itemgetter("fluidity")
    solid, _, liquid = samples.arrays["states/marks"][0, samples.index]
    error = samples.noise(fluidity, samples.common_level([fluidity]))
    return bool(most < NEGLIGIBLE and most * (liquid - solid) < UNNOTICED * error)


def allowing_for_it(found: Findings) -> dict[str, Estimate]:
    """The averages that too few switches have spoilt, with error bars that span the limit.

    It is empty unless the limit is low, and the run has been to the rare state and back.
    """
    job, samples = found.job, found.samples
    if job.tempers or "solid_fraction" not in found.observables or switches(found) < 2:
        return {}
    limit, solid = limit_of(job, samples), samples.stored("solid_fraction")
    solid = solid / samples.stored("weight")
    visits = (solid if limit.state == "solid" else 1 - solid) > PURE
    slow = {RARE_SWITCH.problem, NO_PLATEAU} & set(found.observables["solid_fraction"].problems)
    if not (slow and limit.share < ALLOWED_FOR and visits.sum() >= 2):
        return {}
    widened = {}
    for name, each in found.observables.items():
        if not name.endswith(STATES):
            most = samples.value_with_more(visits, limit.share, found.formulas[name])
            doubt = abs(most - each.mean) / ERRORS
            covered = RARE_SWITCH.problem, NO_PLATEAU * (doubt > SWAMPED * each.error)
            widened[name] = replace(
                each,
                error=math.hypot(each.error, doubt),
                problems=tuple(problem for problem in each.problems if problem not in covered),
                _systematic=doubt,
            )
    return widened


def is_allowed_for(found: Findings) -> bool:
    return systematic_error(found.observables["fluidity"]) > 0
