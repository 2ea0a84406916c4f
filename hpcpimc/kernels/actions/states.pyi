from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action

class StateUmbrella(Action):
    fluidity: float
    settled: float
    def __init__(
        self,
        inner: Action,
        window: int,
        gap: float,
        half_width: float,
        highest: float,
        heights: Array,
        marks: Array,
        visits: Array,
        switches: Array,
    ) -> None: ...
