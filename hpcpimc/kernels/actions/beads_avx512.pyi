from hpcpimc.kernels.actions.beads_scalar import BeadAction as BeadAction
