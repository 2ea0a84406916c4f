from hpcpimc.kernels.paths import Paths

class Action:
    paths: Paths
    total: float
    def __init__(self, paths: Paths) -> None: ...
    def rebuild(self) -> None: ...
