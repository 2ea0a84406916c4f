from collections.abc import Sequence

from hpcpimc.kernels.paths import Paths

class FourierPaths(Paths):
    modes: int
    def __init__(
        self,
        counts: Sequence[int],
        diffusions: Sequence[float],
        dimensions: int,
        layers: int,
        modes: int,
        sides: Sequence[float] = (),
    ) -> None: ...
