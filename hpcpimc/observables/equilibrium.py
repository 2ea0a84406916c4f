"""The problems that blocking finds, and how those of a witness spread to all."""

from functools import partial

from hpcpimc.error_bars.samples import DISAGREEMENT, DRIFT, NO_PLATEAU, TOO_SHORT
from hpcpimc.observables.base import Check, Findings
from hpcpimc.observables.exchange import RARE_EXCHANGE


def _if_a_witness_has(problem: str, found: Findings) -> list[str]:
    """A few isolated exchanges look like a drift, so such a witness is not heard."""
    heard = (found.observables[name].problems for name in found.witnesses)
    spreads = any(problem in each and RARE_EXCHANGE.problem not in each for each in heard)
    return found.fluctuating if spreads else []


CHECKS = [
    Check(TOO_SHORT, "Raise run.sweeps, or shorten run.block."),
    Check(NO_PLATEAU, "The run is short for its autocorrelation time: raise run.sweeps."),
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
