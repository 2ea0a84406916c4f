"""The middle of open paths, as the estimators of rings can read it."""

from libc.math cimport sqrt
from libc.string cimport memcpy

from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.estimator cimport Snapshot
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point, minus, origin, plus, times
from hpcpimc.kernels.random cimport Random


cdef class Window(Snapshot):
    """Copies the `source`'s layers from `first` on into the rings of an `action` of their own.

    There the link into the first layer is given an image, by which it is the source's link. So
    every term of the action, and every derivative, is the source's. The rings last a `duration`,
    and correlations in time start in their first half, so that none wraps around.
    """

    cdef int first
    cdef Segment segment

    def __init__(
        self,
        Action action,
        Random random,
        weights,
        int loose_axes,
        bint at_beads,
        Action source,
        int first,
        double duration,
    ):
        super().__init__(action, random, weights, loose_axes, at_beads)
        cdef int slices = self.paths.layers // self.stages
        self.source, self.first, self.segment = source, first, Segment(self.paths.layers)
        self.paths.origins = (slices - slices // 2) * self.stages
        self.paths.set_beta(duration)
        self.reweighting = 1

    cdef void take(self, int anchors) noexcept nogil:
        """`anchors` is the number for the whole paths. One alone would stand for a centroid."""
        cdef int layer, layers = self.paths.layers
        cdef bint periodic = self.paths.periodic
        self.anchors = max(2, anchors * layers // self.source.paths.layers)
        self.copy(self.source.paths)
        if self.free:
            self.redraw_centre()
        self.action.load()
        self.paths.periodic = True  # so that the backbone follows the images
        self.backbone.split(self.anchors, layers - 1)
        self.paths.periodic = periodic
        self.slopes = self.action.differentiate(self.backbone.deviation, 0, self.offset)
        self.action.add_rotation(&self.slopes, self.anchors, 0)
        for layer in range(layers if self.loose_axes else 0):
            self.centre[layer] = self.centre_of(self.paths, layer)

    cdef void copy(self, Paths whole) noexcept nogil:
        """Each of the source's paths keeps its label, since a sweep ends by relabelling them."""
        cdef int label, particles = whole.particles, start = self.first * particles
        cdef int beads = self.paths.layers * particles
        cdef Point* position = self.paths.position
        memcpy(position, whole.position + start, beads * sizeof(Point))
        memcpy(self.paths.image, whole.image + start, beads * sizeof(Point))
        for label in range(particles):
            self.paths.image[label] = plus(
                whole.link_into(start + label),
                minus(position[beads - particles + label], position[label]),
            )
        memcpy(  # any axes of a rotor
            position + beads,
            whole.position + whole.layers * particles + self.first,
            (self.paths.points - beads) * sizeof(Point),
        )

    cdef void redraw_centre(self) noexcept nogil:
        """A free cluster's centre of mass walks freely, and staging changes that walk slowly."""
        cdef int layer, bead, layers = self.paths.layers, particles = self.paths.particles
        cdef double share = sqrt(self.paths.mass[0])  # of the first particle's steps
        cdef Point shift, link = origin()
        self.segment.first_layer, self.segment.position[0] = layers - 1, origin()
        self.paths.draw_walk(self.segment, 0, layers, self.random)
        for layer in range(layers):
            shift = minus(
                times(share, self.segment.position[layer + 1]), self.paths.centre_of_mass(layer)
            )
            for bead in range(layer * particles, (layer + 1) * particles):
                self.paths.position[bead] = plus(self.paths.position[bead], shift)
        for bead in range(particles):
            link = plus(link, times(self.paths.mass[bead], self.paths.link_into(bead)))
        shift = minus(times(share, self.segment.position[1]), link)
        for bead in range(particles):
            self.paths.image[bead] = plus(self.paths.image[bead], shift)
