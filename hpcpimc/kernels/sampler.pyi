from collections.abc import Sequence

from hpcpimc.arrays import Array
from hpcpimc.kernels.estimator import Estimator, Snapshot
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.random import Random

class Sampler:
    def __init__(
        self,
        snapshot: Snapshot,
        random: Random,
        moves: Sequence[Move],
        scalars: Sequence[Estimator],
        curves: Sequence[Estimator],
    ) -> None: ...
    def place(self, positions: Array, links: Array, beta: float) -> None: ...
    def equilibrate(self, sweeps: int) -> None: ...
    def sample(self, sweeps: int, anchors: int, sums: Array, products: Array) -> None: ...
    def weigh_stretch(self, beta: float, anchors: int) -> float: ...
    def accept_stretch(self) -> None: ...
