from collections.abc import Mapping

from hpcpimc.kernels.action import Action

class FarPairs(Action):
    def __init__(
        self,
        inner: Action,
        splines: Mapping[tuple[int, int], object],
        confinement: object,
        count: int,
    ) -> None: ...
