from collections.abc import Sequence

from hpcpimc.kernels.estimator import Estimator

class Position(Estimator):
    def __init__(self, labels: range, axis: int) -> None: ...

class BeyondBarrier(Position):
    def __init__(self, labels: range, axis: int, barrier: float) -> None: ...

class Correlation(Estimator):
    def __init__(self, labels: range, lags: Sequence[int], slices: int, particles: int) -> None: ...
