from hpcpimc.kernels.estimator import Estimator

class Controls(Estimator):
    def __init__(self, labels: range, beads: int, duration: float, reach: float) -> None: ...
