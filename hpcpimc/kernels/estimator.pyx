"""What all estimators share."""

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport origin, plus, times


cdef class Snapshot:
    """The derived quantities of one configuration that several estimators read.

    `weights` are the shares of the potential of the layers in one slice. A `free` system is
    measured about its centre of mass.
    """

    def __init__(self, Action action, weights, bint free):
        cdef int layer, layers = action.paths.layers
        self.action = action
        self.paths = action.paths
        self.backbone = Backbone(self.paths)
        self.free = free
        self.stages = len(weights)
        self.memory = []
        self.offset = <Point*>allocate(self.memory, layers * self.paths.particles, sizeof(Point))
        self.centre = <Point*>allocate(self.memory, layers, sizeof(Point))
        self.weight = <double*>allocate(self.memory, layers, sizeof(double))
        for layer in range(layers):
            self.weight[layer] = weights[layer % self.stages] * self.stages / layers

    cdef void take(self, int anchors, int first_layer) noexcept nogil:
        cdef int layer, bead, particles = self.paths.particles
        cdef Point total
        self.first_layer = first_layer
        self.backbone.split(anchors, first_layer)
        self.slopes = self.action.differentiate(self.backbone.deviation, self.offset)
        if self.free:
            for layer in range(self.paths.layers):
                total = origin()
                for bead in range(layer * particles, (layer + 1) * particles):
                    total = plus(total, self.paths.position[bead])
                self.centre[layer] = times(1.0 / particles, total)


cdef class Estimator:
    """Adds `size` numbers for one configuration to `values`. Scalars are named in `NAMES`."""

    NAMES = ()

    def __init__(self):
        self.size = len(self.NAMES)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        pass
