from typing import ClassVar

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.meter import Meter
from hpcpimc.kernels.random import Random

class Move:
    SETTINGS: ClassVar[tuple[str, ...]]
    COUNTS: ClassVar[tuple[str, ...]]
    meter: Meter
    def __init__(
        self, action: Action, random: Random, kind: int, settings: Array, counts: Array
    ) -> None: ...
    def apply(self) -> None: ...
