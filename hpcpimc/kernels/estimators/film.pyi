from collections.abc import Sequence

from hpcpimc.kernels.estimator import Estimator

class Height(Estimator):
    def __init__(self, labels: range, blur: float) -> None: ...

class FirstLayer(Estimator):
    def __init__(self, labels: range, axis: int, bottom: float, reach: float) -> None: ...

class LidEnergy(Estimator):
    def __init__(self, labels: range, lid: object) -> None: ...

class OffGrid(Estimator):
    def __init__(self, labels: range, spans: Sequence[Sequence[float]]) -> None: ...
