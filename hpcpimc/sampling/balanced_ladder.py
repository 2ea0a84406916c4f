"""Parallel tempering in which no temperature waits long for another."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from hpcpimc.sampling.pace import EqualWork
from hpcpimc.sampling.tempering import Ladder
from hpcpimc.sampling.walker import Walker
from hpcpimc.sampling.world import World


class Offer(NamedTuple):
    """One side of the swap at that sweep. A busy walker has no cost, and needs no answer."""

    sweep: int
    cost: float | None
    clock: float  # see `Stopwatch`


class BalancedLadder(Ladder):
    """Every walker does the same work between swaps, and talks only to its two neighbours.

    So that those stay the same, temperatures stay on their ranks, and a swap exchanges the paths.
    `ranks` holds, for each level, its rank in `world`.
    """

    interval = 10  # some swaps are skipped, so they come more often than in a `Ladder`

    def __init__(self, walkers: Sequence[Walker], world: World, ranks: Sequence[int]) -> None:
        super().__init__(walkers, world, ranks)
        self._own = {walker.level: walker for walker in walkers}
        self._mail: Mapping[tuple[int, int], deque[Any]] = defaultdict(deque)  # within this rank
        self._offered = dict.fromkeys(self._own, 0)  # the last sweep, by level
        for walker in walkers:
            self._pace_of(walker).report_to(partial(self._offer, walker, cost=None), self.interval)

    def swap(self, sweep: int) -> None:
        costs = {}
        for level, walker in self._own.items():
            partner = self.partner_of(level, sweep)
            if partner is not None and not self._pace_of(walker).is_busy(sweep):
                with walker.stopwatch:
                    costs[level, partner] = self.cost(walker, partner)
                self._offer(walker, sweep, costs[level, partner])
            elif self._offered[level] < sweep:
                self._offer(walker, sweep, None)
        accepted = []
        for (level, partner), cost in costs.items():
            walker, offer = self._own[level], self._take(partner, level)
            while offer.sweep < sweep:  # one that came while this walker was busy
                offer = self._take(partner, level)
            walker.stopwatch.wait_until(offer.clock)
            if offer.cost is not None and self.decide(walker, partner, cost + offer.cost):
                accepted.append((level, partner))
        for level, partner in accepted:
            with self._own[level].stopwatch:
                self._post(level, partner, self._own[level].hand_over())
        for level, partner in accepted:
            paths = self._take(partner, level)
            with self._own[level].stopwatch:
                self._own[level].take_over(paths)
        if accepted:
            self.world.finish_posting()
        self.count_round_trips()

    def close(self) -> None:
        """Every message must be taken before the ranks part."""
        levels = range(len(self.temperatures))
        links = [(a, b) for a in self._own for b in (a - 1, a + 1) if b in levels]
        for level, partner in links:
            self._post(level, partner, None)
        for level, partner in links:
            while self._take(partner, level) is not None:
                pass
        self.world.finish_posting()
        super().close()

    def _offer(self, walker: Walker, sweep: int, cost: float | None) -> None:
        self._offered[walker.level] = sweep
        if (partner := self.partner_of(walker.level, sweep)) is not None:
            self._post(walker.level, partner, Offer(sweep, cost, walker.stopwatch.clock))

    def _post(self, level: int, partner: int, message: Any) -> None:
        if partner in self._own:
            self._mail[level, partner].append(message)
        else:
            self.world.post(message, self.ranks[partner], level, not isinstance(message, Offer))

    def _take(self, partner: int, level: int) -> Any:
        if partner in self._own:
            return self._mail[partner, level].popleft()
        return self.world.take(self.ranks[partner], tag=partner)

    @staticmethod
    def _pace_of(walker: Walker) -> EqualWork:
        assert isinstance(walker.pace, EqualWork)
        return walker.pace
