"""The problems that blocking finds, and how those of a witness spread to all."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.samples import DISAGREEMENT, DRIFT, NO_PLATEAU, TOO_SHORT
from hpcpimc.observables.base import Check, Findings
from hpcpimc.observables.exchange import RARE_EXCHANGE

TIED = 2.5  # a correlation of block means, in units of its noise


def _if_a_witness_has(problem: str, found: Findings) -> list[str]:
    spreads = any(_shows(problem, found.observables[name].problems) for name in found.witnesses)
    return found.fluctuating if spreads else []


def _if_tied_to_a_slow_mode(found: Findings) -> Iterator[str]:
    """Noise may hide a slow mode in one observable, but not its tie to another that shows it."""
    slow = [name for name, each in found.observables.items() if _shows(NO_PLATEAU, each.problems)]
    if not slow:
        return
    series = {name: found.samples.fluctuations(found.formulas[name]) for name in found.observables}
    level = max(0, found.level - 2)
    blocks = {
        k: blocking.coarsen(each, level).ravel() for k, each in series.items() if each is not None
    }
    for name, own in blocks.items():
        for other in (blocks[each] for each in slow if each in blocks):
            if own.size * np.sum(own * other) ** 2 > TIED**2 * np.sum(own**2) * np.sum(other**2):
                yield name


def _shows(problem: str, problems: tuple[str, ...]) -> bool:
    """A few isolated exchanges look like a drift or a slow mode, and are neither."""
    return problem in problems and RARE_EXCHANGE.problem not in problems


CHECKS = [
    Check(TOO_SHORT, "Raise run.sweeps, or shorten run.block."),
    Check(
        NO_PLATEAU,
        "The run is short for its autocorrelation time: raise run.sweeps.",
        _if_tied_to_a_slow_mode,
        stage=1,
    ),
    *(
        Check(problem, advice, partial(_if_a_witness_has, problem), stage=1)
        for problem, advice in [
            (DRIFT, "It is still settling, or changes state slowly: run longer, or temper."),
            (
                DISAGREEMENT,
                "They are stuck apart: run longer, or temper from a higher temperature.",
            ),
        ]
    ),
]
