from collections.abc import Sequence

from hpcpimc.kernels.estimator import Estimator

class Histogram(Estimator):
    def __init__(self, labels: range, bins: int, low: float, high: float) -> None: ...

class Density(Histogram): ...

class PairDistribution(Histogram):
    def __init__(
        self, labels: range, partners: range, bins: int, low: float, high: float
    ) -> None: ...

class Profile(Histogram):
    def __init__(self, labels: range, axis: int, bins: int, low: float, high: float) -> None: ...

class PlanarDensity(Histogram):
    def __init__(self, labels: range, bins: int, spans: Sequence[Sequence[float]]) -> None: ...
