"""Parallel tempering, with paths stretched to their new temperature."""

from collections.abc import Sequence

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.sampling.walker import Walker
from hpcpimc.sampling.world import World


class Ladder:
    """This rank's walkers of one replica. `world` is the ranks that hold that replica.

    Paths stay on their rank. A swap exchanges only the temperatures and their `TemperatureState`s.
    """

    def __init__(self, walkers: Sequence[Walker], world: World) -> None:
        self.walkers = walkers
        self.world = world
        self.temperatures = walkers[0].job.temperatures

    def swap(self, parity: int) -> None:
        """Attempt the swaps of levels (parity, parity + 1), (parity + 2, parity + 3), ..."""
        # One rank fills each entry, so the sum over ranks is exact.
        costs, ranks = table = np.zeros((2, len(self.temperatures)))
        paired, umbrellas = {}, self._umbrellas()
        for walker in self.walkers:
            partner = walker.level + (1 if walker.level % 2 == parity else -1)
            if 0 <= partner < len(self.temperatures):
                costs[walker.level] = self._cost(walker, partner, umbrellas[partner])
                ranks[walker.level] = self.world.rank
                paired[walker.level] = (walker, partner)
        self.world.add_up(table)

        trades, moving = [], []
        for level, (walker, partner) in paired.items():
            accepted = bool(costs[level] + costs[partner] < 0)
            if level < partner:
                walker.temperature_state.swaps += (1, accepted)
            if accepted:
                moving.append((walker, partner))
        for walker, partner in moving:
            data = walker.temperature_state.data
            if partner not in paired:
                trades.append((data, int(ranks[partner]), min(walker.level, partner)))
            elif walker.level < partner:
                other = paired[partner][0].temperature_state.data
                data[:], other[:] = other.copy(), data.copy()
        self.world.trade(trades)

        for walker, partner in moving:
            walker.move_to(partner)
        for walker in self.walkers:
            self._count_round_trip(walker)

    def _umbrellas(self) -> Array:
        """The heights of each level's umbrella, if there is one."""
        keys = self.walkers[0].job.sampling.multicanonical
        heights = np.zeros((len(self.temperatures), keys.nodes if keys else 0))
        for walker in self.walkers:
            heights[walker.level] = walker.umbrella.heights if walker.umbrella else 0
        if keys:
            self.world.add_up(heights)
        return heights

    def _cost(self, walker: Walker, partner: int, umbrella: Array) -> float:
        """The walker's half of the Metropolis test, which passes if the two sum to under zero.

        The colder walker draws the random threshold.
        """
        stages = walker.engine.stages(walker.level, partner)
        cost = walker.sampler.weigh_stretch(1 / self.temperatures[partner], *stages)
        cost += walker.umbrella.excess(umbrella) if walker.umbrella else 0
        return cost - walker.random.exponential() if walker.level < partner else cost

    def _count_round_trip(self, walker: Walker) -> None:
        if walker.level == 0:
            walker.round_trips += walker.heading == -1
            walker.heading = 1
        elif walker.level == len(self.temperatures) - 1 and walker.heading == 1:
            walker.heading = -1
