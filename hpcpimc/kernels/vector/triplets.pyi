from collections.abc import Mapping, Sequence

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action

class Triplets(Action):
    def __init__(
        self, inner: Action, betas: Array, splines: Mapping[tuple[int, int, int], Sequence[object]]
    ) -> None: ...
