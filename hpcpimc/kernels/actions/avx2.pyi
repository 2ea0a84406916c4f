from hpcpimc.kernels.actions.scalar import BeadAction as BeadAction
from hpcpimc.kernels.actions.scalar import LinkAction as LinkAction
