from collections.abc import Sequence

from hpcpimc.kernels.estimators.open_paths import OpenPaths
from hpcpimc.kernels.move import Move

class Worm(Move):
    def keep_permutation(self) -> None: ...
    def report_to(self, estimators: Sequence[OpenPaths], stages: int) -> None: ...
