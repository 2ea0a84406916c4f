"""Paths as a coarse backbone plus deviations: the basis of the swap and the virial estimator."""

from hpcpimc.kernels.box cimport lattice_point
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, origin, plus, square, times


cdef class Backbone:
    """Straight chords between anchor beads, or the centroid of a ring that has one anchor
    and does not wind around the box.

    The spring action is exactly that of the backbone, `springs`, plus that of the deviations.
    Scaling the deviations by sqrt(beta' / beta) therefore leaves their weight unchanged, and
    only the `points` backbone points and the potential feel the temperature.
    """

    def __init__(self, Paths paths):
        self.paths = paths
        self.segment = Segment(paths.layers)
        self.memory = []
        self.deviation = <Point*>allocate(
            self.memory, paths.layers * paths.particles, sizeof(Point)
        )
        self.springs_of = <double*>allocate(self.memory, paths.kinds, sizeof(double))

    cdef void split(self, int anchors, int first_layer) noexcept nogil:
        """Anchor every path on `anchors` evenly spaced layers, from `first_layer` on."""
        cdef int kind, label, piece, layers = self.paths.layers
        self.points = anchors * self.paths.particles
        self.springs = 0
        for kind in range(self.paths.kinds):
            self.springs_of[kind] = 0
        for label in range(self.paths.particles):
            self.paths.trace(self.segment, first_layer * self.paths.particles + label, layers)
            if (
                anchors == 1
                and self.segment.bead[0] == self.segment.bead[layers]
                and square(lattice_point(&self.paths.box, self.segment.frame[layers])) == 0
            ):
                self.split_at_centroid()
            else:
                for piece in range(anchors):
                    self.split_at_chord(
                        <long>piece * layers // anchors, <long>(piece + 1) * layers // anchors
                    )

    cdef void split_at_centroid(self) noexcept nogil:
        cdef int n
        cdef Point centroid = origin()
        for n in range(self.segment.links):
            centroid = plus(centroid, self.segment.position[n])
        centroid = times(1.0 / self.segment.links, centroid)
        for n in range(self.segment.links):
            self.deviation[self.segment.bead[n]] = minus(self.segment.position[n], centroid)

    cdef void split_at_chord(self, int start, int end) noexcept nogil:
        cdef int n, layer = self.segment.first_layer
        cdef double* phase = self.paths.phase + layer
        cdef Point* position = self.segment.position
        cdef Point chord = minus(position[end], position[start])
        cdef Point drift = times(1 / (phase[end] - phase[start]), chord)
        cdef int kind = self.segment.kind
        cdef double spring = square(chord) / self.paths.spread(kind, layer + start, end - start)
        self.springs += spring
        self.springs_of[kind] += spring
        for n in range(start, end):
            self.deviation[self.segment.bead[n]] = minus(
                minus(position[n], position[start]), times(phase[n] - phase[start], drift)
            )

    cdef void stretch(self, double factor) noexcept nogil:
        """Scale the deviations of the last `split` by `factor`."""
        cdef int bead
        cdef Point* position = self.paths.position
        for bead in range(self.paths.layers * self.paths.particles):
            position[bead] = plus(position[bead], times(factor - 1, self.deviation[bead]))
