"""What all estimators share."""

from libc.math cimport sqrt

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, plus, times


cdef class Snapshot:
    """The derived quantities of one configuration that several estimators read.

    `weights` are the shares of the potential of the layers in one slice. The system is measured
    about its centre of mass along its `loose_axes`: all if it is free, and two on a surface. A
    slice is observed `at_beads`, or else between them.
    """

    def __init__(self, Action action, Random random, weights, int loose_axes, bint at_beads):
        cdef int layer, layers = action.paths.layers
        self.action = self.source = action
        self.paths = action.paths
        self.backbone = Backbone(self.paths)
        self.random = random
        self.loose_axes, self.at_beads = loose_axes, at_beads
        self.free = loose_axes == self.paths.dimensions
        self.stages = len(weights)
        self.memory = []
        self.offset = <Point*>allocate(self.memory, layers * self.paths.particles, sizeof(Point))
        self.centre = <Point*>allocate(self.memory, layers, sizeof(Point))
        self.weight = <double*>allocate(self.memory, layers, sizeof(double))
        for layer in range(layers):
            self.weight[layer] = weights[layer % self.stages] * self.stages / layers

    cdef void take(self, int anchors) noexcept nogil:
        cdef int layer
        self.anchors = anchors
        self.first_layer = self.random.below(self.paths.origins)
        self.reweighting = self.action.reweighting()
        self.backbone.split(anchors, self.first_layer)
        self.slopes = self.action.differentiate(self.backbone.deviation, 0, self.offset)
        self.action.add_rotation(&self.slopes, anchors, self.first_layer)
        for layer in range(self.paths.layers if self.loose_axes else 0):
            self.centre[layer] = self.centre_of(self.paths, layer)

    cdef Point centre_of(self, Paths paths, int layer) noexcept nogil:
        cdef int axis
        cdef Point centre = paths.centre_of_mass(layer)
        for axis in range(self.loose_axes, 3):
            (&centre.x)[axis] = 0
        return centre

    cdef Point observe_slice(self, int index, int label) noexcept nogil:
        """A particle at the start of a slice, as correlations in time need it.

        A slice of several layers starts in the middle of a link, which is drawn from the bridge.
        """
        cdef int layers = self.paths.layers, layer = index * self.stages % layers
        cdef int bead = layer * self.paths.particles + label
        if self.at_beads:
            return plus(self.paths.position[bead], self.offset[bead])
        cdef Point noise
        cdef double spread = self.paths.spread(self.paths.kind[label], layer + layers - 1, 1)
        self.random.draw_gaussians(&noise, 1, self.paths.dimensions)
        return plus(
            minus(self.paths.position[bead], times(0.5, self.paths.link_into(bead))),
            times(sqrt(spread / 8), noise),
        )


cdef class Estimator:
    """Adds `size` numbers for one configuration to `values`. Scalars are named in `NAMES`.

    `labels` is the range of the particles that it looks at: all, or those of one kind.
    """

    NAMES = ()

    def __init__(self, labels):
        self.size, self.memory = len(self.NAMES), []
        self.first, self.end = labels.start, labels.stop

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        pass
