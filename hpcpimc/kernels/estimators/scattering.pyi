from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.waves import Waves

class Scattering(Estimator):
    def __init__(self, labels: range, waves: Waves, times: int, stride: int, lags: int) -> None: ...
