from hpcpimc.kernels.estimator import Estimator

class Shape(Estimator):
    def __init__(self, labels: range, blur: float = 0, missing: float = 0) -> None: ...

class SuperfluidDensity(Estimator):
    def __init__(self, labels: range, bins: int, radius: float) -> None: ...
