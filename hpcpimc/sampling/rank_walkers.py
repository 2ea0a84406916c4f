"""The walkers of one rank, advanced through equilibration and production."""

from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.layout import Layout
from hpcpimc.sampling.tempering import Ladder
from hpcpimc.sampling.tuning import TUNING_SWEEPS
from hpcpimc.sampling.walker import Walker
from hpcpimc.sampling.world import World

SWAP_SWEEPS = 20  # a swap costs about a quarter of a sweep, and makes its ladder wait


class RankWalkers:
    """Everything here happens at fixed values of `sweep`, which counts equilibration too.

    So the result does not depend on how `advance` is called, or on the layout over ranks.
    """

    def __init__(self, engine: Engine, own: range, layout: Layout, world: World) -> None:
        self.job = engine.job
        self.sweep = 0
        self.walkers = [Walker(engine, index) for index in own]
        self.ladders = []
        if self.job.tempers:
            for replica, walkers in groupby(self.walkers, lambda walker: walker.replica):
                ranks = layout.ranks_of_ladder(replica)
                holders = world.subgroup(ranks) if len(ranks) > 1 else World()
                self.ladders.append(Ladder(list(walkers), holders))

    def begin(self, start: Array | None) -> None:
        for walker in self.walkers:
            walker.begin(start)

    def restore(self, states: Mapping[str, Array]) -> None:
        for row, walker in enumerate(self.walkers):
            walker.restore({name: rows[row] for name, rows in states.items()})

    def advance(self, until: int) -> None:
        equilibration = self.job.run.equilibration
        while self.sweep < until:
            first, last = self.sweep, until
            if self.ladders:
                last = min(last, _next_multiple(first, SWAP_SWEEPS))
            if first < equilibration:
                last = min(last, equilibration, _next_multiple(first, TUNING_SWEEPS))
                self._equilibrate(first, last)
            else:
                for walker in self.walkers:
                    walker.sample(first - equilibration, last - equilibration)
            if last % SWAP_SWEEPS == 0:
                for ladder in self.ladders:
                    ladder.swap(last // SWAP_SWEEPS % 2)
            if last == equilibration:
                for walker in self.walkers:
                    walker.temperature_state.clear_counts()
                    walker.heading = walker.round_trips = 0
            self.sweep = last

    def states(self) -> dict[str, Array]:
        return _stack(walker.state() for walker in self.walkers)

    def take_blocks(self) -> dict[str, Array]:
        return _stack(walker.take_blocks() for walker in self.walkers)

    def close(self) -> None:
        for ladder in self.ladders:
            ladder.world.close()

    def _equilibrate(self, first: int, last: int) -> None:
        for walker in self.walkers:
            walker.sampler.equilibrate(last - first)
            if last % TUNING_SWEEPS == 0:
                walker.tune(last)


def _next_multiple(sweep: int, period: int) -> int:
    return (sweep // period + 1) * period


def _stack(rows: Iterable[dict[str, Array]]) -> dict[str, Array]:
    listed = list(rows)
    return {name: np.stack([row[name] for row in listed]) for name in listed[0]}
