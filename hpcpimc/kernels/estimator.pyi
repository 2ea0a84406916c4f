from collections.abc import Sequence
from typing import ClassVar

from hpcpimc.kernels.action import Action

class Snapshot:
    def __init__(self, action: Action, weights: Sequence[float], free: bool) -> None: ...

class Estimator:
    NAMES: ClassVar[tuple[str, ...]]
    size: int
