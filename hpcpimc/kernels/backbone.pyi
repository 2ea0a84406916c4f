from hpcpimc.kernels.paths import Paths

class Backbone:
    def __init__(self, paths: Paths) -> None: ...
