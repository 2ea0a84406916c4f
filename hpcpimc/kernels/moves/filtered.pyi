from hpcpimc.kernels.actions.states import StateUmbrella
from hpcpimc.kernels.move import Move

class Filtered(Move):
    def __init__(self, inner: Move, umbrella: StateUmbrella) -> None: ...
