from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators.tail import Tail

class Energy(Estimator):
    def __init__(self, labels: range, tail: Tail) -> None: ...

class Kinetic(Estimator):
    def __init__(self, labels: range, beads: int) -> None: ...

class Pressure(Estimator):
    def __init__(self, labels: range, volume: float, tail: float) -> None: ...
