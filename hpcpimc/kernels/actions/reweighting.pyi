from collections.abc import Container

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action

class Fermions(Action):
    def __init__(self, inner: Action, kinds: Container[int]) -> None: ...

class Umbrella(Action):
    coordinate: float
    def __init__(
        self, inner: Action, axis: int, low: float, high: float, heights: Array, visits: Array
    ) -> None: ...
