from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.paths import Paths

class LineAction(Action):
    def __init__(self, paths: Paths, inner: Action, fractions: Array) -> None: ...
