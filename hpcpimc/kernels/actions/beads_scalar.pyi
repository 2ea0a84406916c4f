from hpcpimc.arrays import Array
from hpcpimc.job.spec import Confinement
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.paths import Paths
from hpcpimc.model.spline import Spline

class BeadAction(Action):
    def __init__(
        self,
        paths: Paths,
        potential_shares: Array,
        force_shares: Array,
        spline: Spline | None,
        stiffness: float,
        confinement: Confinement | None,
    ) -> None: ...
