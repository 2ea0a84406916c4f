from hpcpimc.arrays import Array
from hpcpimc.kernels.estimator import Estimator

class Strays(Estimator):
    def __init__(self, labels: range, ranges: Array) -> None: ...
