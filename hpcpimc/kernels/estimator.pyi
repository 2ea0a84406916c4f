from collections.abc import Sequence
from typing import ClassVar

from hpcpimc.kernels.action import Action
from hpcpimc.kernels.random import Random

class Snapshot:
    def __init__(
        self,
        action: Action,
        random: Random,
        weights: Sequence[float],
        loose_axes: int,
        at_beads: bool,
    ) -> None: ...

class Estimator:
    NAMES: ClassVar[tuple[str, ...]]
    size: int
    first: int
    def __init__(self, labels: range) -> None: ...
