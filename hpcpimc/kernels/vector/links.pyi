from typing import Any

from hpcpimc.kernels.paths import Paths

from .beads import BeadAction

class LinkAction(BeadAction):
    def __init__(self, paths: Paths, tables: Any, surroundings: Any) -> None: ...
