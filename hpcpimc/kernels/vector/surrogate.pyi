from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.paths import Paths

class Surrogate(Action):
    def __init__(self, paths: Paths, betas: Array, fits: Array, surroundings: object) -> None: ...
