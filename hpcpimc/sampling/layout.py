"""Which rank holds which walker. Walker `replica * temperatures + slot` never leaves its rank."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """Walkers dealt in order, as evenly as possible, over no more ranks than there are walkers."""

    walkers: int
    temperatures: int
    launched: int

    @property
    def ranks(self) -> int:
        return min(self.launched, self.walkers)

    def walkers_of(self, rank: int) -> range:
        return range(self._first(rank), self._first(rank + 1))

    def rank_of(self, walker: int) -> int:
        return walker * self.ranks // self.walkers

    def ranks_of_ladder(self, replica: int) -> range:
        first = replica * self.temperatures
        return range(self.rank_of(first), self.rank_of(first + self.temperatures - 1) + 1)

    def ranks_of_levels(self, replica: int) -> list[int]:
        """The rank on which each temperature of a ladder begins, counted from its first."""
        first = replica * self.temperatures
        return [self.rank_of(first + n) - self.rank_of(first) for n in range(self.temperatures)]

    @property
    def efficiency(self) -> float:
        """The share of the launched ranks' time that has work, if all walkers have the same."""
        return self.walkers / (self.launched * len(self.walkers_of(0)))

    def _first(self, rank: int) -> int:
        return -(-rank * self.walkers // self.ranks)
