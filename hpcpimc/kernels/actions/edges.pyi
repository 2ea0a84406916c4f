from collections.abc import Sequence

from hpcpimc.kernels.action import Action

class Walls(Action):
    def __init__(self, inner: Action, lengths: Sequence[float]) -> None: ...

class SquareWell(Action):
    def __init__(self, inner: Action, depth: float, radius: float) -> None: ...
