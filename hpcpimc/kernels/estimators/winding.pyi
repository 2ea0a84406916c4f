from collections.abc import Sequence

from hpcpimc.kernels.estimator import Estimator

class Winding(Estimator):
    def __init__(self, labels: range, axes: Sequence[int]) -> None: ...
