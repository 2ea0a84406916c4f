from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.waves import Waves

class OpenPaths(Estimator): ...

class Condensate(OpenPaths):
    def __init__(self, labels: range, volume: float) -> None: ...

class Separation(OpenPaths):
    def __init__(self, labels: range, bins: int, radius: float) -> None: ...

class Momentum(OpenPaths):
    def __init__(self, labels: range, waves: Waves) -> None: ...

class Orbitals(OpenPaths):
    def __init__(
        self, labels: range, grid: tuple[int, float, float, float], stages: int, free: bool
    ) -> None: ...
