from hpcpimc.kernels.estimator import Estimator

class Shape(Estimator):
    def __init__(self, labels: range, blur: float) -> None: ...

class SuperfluidDensity(Estimator):
    def __init__(self, labels: range, bins: int, radius: float) -> None: ...
