from typing import Any

from hpcpimc.arrays import Array
from hpcpimc.kernels.paths import Paths

from .trials import BeadTrials

class BeadAction(BeadTrials):
    def __init__(
        self,
        paths: Paths,
        potential_shares: Array,
        force_shares: Array,
        splines: Any,
        surroundings: Any,
    ) -> None: ...
