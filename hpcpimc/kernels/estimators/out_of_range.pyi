from hpcpimc.arrays import Array
from hpcpimc.kernels.estimator import Estimator

class PairsOutOfRange(Estimator):
    def __init__(self, labels: range, ranges: Array) -> None: ...
