from collections.abc import Sequence

from hpcpimc.kernels.action import Action
from hpcpimc.kernels.estimator import Snapshot
from hpcpimc.kernels.random import Random

class Window(Snapshot):
    def __init__(
        self,
        action: Action,
        random: Random,
        weights: Sequence[float],
        loose_axes: int,
        at_beads: bool,
        source: Action,
        first: int,
        duration: float,
    ) -> None: ...
