"""The interface through which moves and estimators see the potential."""

from hpcpimc.kernels.point cimport minus, origin


cdef class Action:
    """The potential part of the action of `paths`. This base class is that of free particles.

    `total` is its present value. The springs are not part of it: moves sample them exactly.
    """

    def __init__(self, Paths paths):
        self.paths = paths

    def rebuild(self):
        """`load`, for Python."""
        self.load()

    cdef void load(self) noexcept nogil:
        """Rebuild `total` and every cache from the paths and their beta."""

    cdef void weigh(self, Segment segment) noexcept nogil:
        """Fill `segment.change` for the proposed entries 1 to `links`.

        The change of any run of entries that ends on a fixed bead is the sum over that run.
        """
        cdef int n
        for n in range(1, segment.links + 1):
            segment.change[n] = 0

    cdef void commit(self, Segment segment) noexcept nogil:
        """Move the beads of the last `weigh` that are marked in `segment.accepted`."""
        cdef int n
        for n in range(1, segment.links + 1):
            if segment.accepted[n]:
                self.paths.position[segment.bead[n]] = minus(segment.position[n], segment.frame[n])
                self.total += segment.change[n]

    cdef double weigh_loose_end(self, Segment segment) noexcept nogil:
        """The cost of linking the worm's head to a new bead, on the layer of its tail.

        The segment is that one link. The new bead and the tail each bear half a bead's action.
        """
        self.weigh(segment)
        return segment.change[1] / 2

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        """The derivatives that estimators need, straight after `load`.

        `offset` receives, for each bead, the shift at which a function of the positions is
        measured to the order of the action.
        """
        cdef int bead
        for bead in range(self.paths.layers * self.paths.particles):
            offset[bead] = origin()
        return Slopes(0, 0, 0, 0, 0, 0, 0, 0)
