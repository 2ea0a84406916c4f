from typing import Any

from hpcpimc.arrays import Array
from hpcpimc.kernels.paths import Paths

from .beads import BeadAction

class AveragedAction(BeadAction):
    def __init__(
        self,
        paths: Paths,
        potential_shares: Array,
        blur_shares: Array,
        splines: Any,
        laplacians: Any,
        around: Any,
    ) -> None: ...
