from hpcpimc.kernels.estimator import Estimator

class Histogram(Estimator):
    def __init__(self, labels: range, bins: int, low: float, high: float) -> None: ...

class Density(Histogram): ...

class PairDistribution(Histogram):
    def __init__(
        self, labels: range, partners: range, bins: int, low: float, high: float
    ) -> None: ...
