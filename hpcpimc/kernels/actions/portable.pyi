from hpcpimc.kernels.actions.scalar import AveragedAction as AveragedAction
from hpcpimc.kernels.actions.scalar import BeadAction as BeadAction
from hpcpimc.kernels.actions.scalar import LinkAction as LinkAction
