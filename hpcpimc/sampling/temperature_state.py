"""What belongs to a temperature, and passes from walker to walker in a swap."""

from collections.abc import Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.sampling.moves.base import MoveDescription

SWAP_COUNTS = ("tried", "accepted")  # with the next temperature up


class TemperatureState:
    """The moves' tuned settings and counts, and the measurements of the block under way.

    All are views of `data`, which crosses the wire as one message. Sums therefore grow in the
    order of the sweeps, whichever ranks make them, and are the same to the bit on any layout.
    """

    def __init__(
        self,
        moves: Mapping[str, MoveDescription],
        extra: Mapping[str, int],
        scalars: int,
        curves: int,
    ) -> None:
        """`extra` has the sizes of any other arrays that belong to the temperature."""
        numbers = sum(len(move.kernel.SETTINGS + move.kernel.COUNTS) for move in moves.values())
        numbers += sum(extra.values())
        self.data = np.zeros(scalars + curves + scalars**2 + len(SWAP_COUNTS) + numbers)
        self._used = 0
        self.sums = self._take(scalars + curves)
        self.products = self._take(scalars**2).reshape(scalars, scalars)
        self.fields: dict[str, Array] = {
            "sums/scalars": self.sums[:scalars],
            "sums/curves": self.sums[scalars:],
            "products": self.products,
        }
        self.fields |= {name: self._take(size) for name, size in extra.items()}
        self.swaps = self._take_named("swaps", SWAP_COUNTS)
        self.settings, self.counts = {}, {}
        for name, move in moves.items():
            self.settings[name] = self._take_named(f"moves/{name}", move.kernel.SETTINGS)
            self.counts[name] = self._take_named(f"moves/{name}", move.kernel.COUNTS)
            keys = move.kernel.SETTINGS + move.kernel.COUNTS
            move.values = {key: self.fields[f"moves/{name}/{key}"] for key in keys}

    def clear_counts(self) -> None:
        for counts in (self.swaps, *self.counts.values()):
            counts[:] = 0

    def begin_production(self) -> None:
        self.clear_counts()
        for name, field in self.fields.items():
            if name.endswith(("/visits", "/switches")):
                field[:] = 0

    def _take(self, size: int) -> Array:
        self._used += size
        return self.data[self._used - size : self._used]

    def _take_named(self, group: str, names: tuple[str, ...]) -> Array:
        view = self._take(len(names))
        self.fields |= {f"{group}/{name}": view[at, ...] for at, name in enumerate(names)}
        return view
