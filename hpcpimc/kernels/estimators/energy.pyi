from hpcpimc.kernels.estimator import Estimator

class Energy(Estimator):
    def __init__(self, labels: range, tail: float) -> None: ...

class Kinetic(Estimator):
    def __init__(self, labels: range, beads: int) -> None: ...

class Pressure(Estimator):
    def __init__(self, labels: range, volume: float, tail: float) -> None: ...
