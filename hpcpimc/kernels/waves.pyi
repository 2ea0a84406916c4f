from collections.abc import Sequence

from hpcpimc.arrays import Array

class Waves:
    count: int
    def __init__(self, shells: Sequence[Array], any_direction: bool) -> None: ...
