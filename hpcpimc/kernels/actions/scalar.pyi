from collections.abc import Mapping

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.paths import Paths
from hpcpimc.model.pair_product.table import LinkTable
from hpcpimc.model.scales import Kinds
from hpcpimc.model.spline import Spline
from hpcpimc.simulation.assembly import Surroundings

class BeadAction(Action):
    def __init__(
        self,
        paths: Paths,
        potential_shares: Array,
        force_shares: Array,
        splines: Mapping[Kinds, Spline],
        surroundings: Surroundings,
    ) -> None: ...

class LinkAction(BeadAction):
    def __init__(
        self,
        paths: Paths,
        tables: Mapping[float, Mapping[Kinds, LinkTable]],
        surroundings: Surroundings,
    ) -> None: ...

class AveragedAction(BeadAction):
    def __init__(
        self,
        paths: Paths,
        potential_shares: Array,
        blur_shares: Array,
        splines: Mapping[Kinds, Spline],
        laplacians: Mapping[Kinds, Spline],
        surroundings: Surroundings,
    ) -> None: ...
