from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.vector.stretch_field import StretchField

class Controls(Estimator):
    def __init__(
        self, labels: range, beads: int, duration: float, reach: float, stretch: StretchField
    ) -> None: ...
