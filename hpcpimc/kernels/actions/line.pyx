"""The line-averaged action."""

from hpcpimc.kernels.action cimport Action, Slopes
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point, minus, origin, times


cdef class LineAction(Action):
    """Averages the potential along the straight line of each link, by quadrature.

    The nodes, at these `fractions` of each link, are the beads of the `inner` action, which holds
    their weights. They take the label of the bead that the link ends on. Those of the worm's
    missing link lie on its tail.
    """

    cdef Action inner
    cdef Segment nodes
    cdef int count       # of nodes in a link
    cdef double* to_end  # by node: the fraction of the link that follows it
    cdef Point* node_deviation
    cdef Point* node_offset

    def __init__(self, Paths paths, Action inner, fractions):
        super().__init__(paths)
        self.inner, self.count = inner, len(fractions)
        if (inner.paths.layers, inner.paths.particles) != (
            paths.layers * self.count, paths.particles
        ):
            raise ValueError("the inner action needs a layer for each node")
        cdef int nodes = inner.paths.layers * paths.particles
        self.nodes = Segment(inner.paths.layers)
        self.to_end = <double*>allocate(self.memory, self.count, sizeof(double))
        self.node_deviation = <Point*>allocate(self.memory, nodes, sizeof(Point))
        self.node_offset = <Point*>allocate(self.memory, nodes, sizeof(Point))
        for node, fraction in enumerate(fractions):
            self.to_end[node] = 1 - fraction

    cdef inline int node_of(self, int bead, int node) noexcept nogil:
        cdef int particles = self.paths.particles, layer = bead // particles
        return bead + (layer * (self.count - 1) + node) * particles

    cdef void interpolate(self, int bead, Point end, Point link, Point* nodes) noexcept nogil:
        cdef int node
        for node in range(self.count):
            nodes[self.node_of(bead, node)] = minus(end, times(self.to_end[node], link))

    cdef void load(self) noexcept nogil:
        cdef int bead
        cdef Point* nodes = self.inner.paths.position
        for bead in range(self.paths.layers * self.paths.particles):
            self.interpolate(bead, self.paths.position[bead], self.paths.link_into(bead), nodes)
        self.inner.paths.beta = self.paths.beta
        self.inner.load()
        self.total = self.inner.total

    cdef void weigh(self, Segment segment) noexcept nogil:
        cdef int n, node, entry = 0
        cdef Point end, link
        self.nodes.kind, self.nodes.links = segment.kind, segment.links * self.count
        self.nodes.first_layer = (segment.first_layer + 1) * self.count - 1
        for n in range(1, segment.links + 1):
            end = minus(segment.position[n], segment.frame[n])
            link = origin()
            if n != segment.gap:
                link = minus(segment.position[n], segment.position[n - 1])
            for node in range(self.count):
                entry += 1
                self.nodes.bead[entry] = self.node_of(segment.bead[n], node)
                self.nodes.position[entry] = minus(end, times(self.to_end[node], link))
        self.inner.weigh(self.nodes)
        for n in range(1, segment.links + 1):
            entry = n * self.count
            segment.change[n] = self.inner.change_of(self.nodes, entry - self.count + 1, entry)

    cdef void weigh_beads(self, Segment segment) noexcept nogil:
        """There are no such terms."""
        Action.weigh(self, segment)

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n, last
        for n in range(1, segment.links + 1):
            last = n * self.count
            self.inner.mark(self.nodes, last - self.count + 1, last, segment.accepted[n])
        self.inner.commit(self.nodes)
        Action.commit(self, segment)

    cdef double weigh_loose_end(self, Segment segment) noexcept nogil:
        """The nodes leave the tail for the new link."""
        self.weigh(segment)
        return segment.change[1]

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        cdef int bead
        cdef Point link
        Action.differentiate(self, deviation, kind, offset)
        for bead in range(self.paths.layers * self.paths.particles):
            link = minus(deviation[bead], deviation[self.paths.predecessor[bead]])
            self.interpolate(bead, deviation[bead], link, self.node_deviation)
        return self.inner.differentiate(self.node_deviation, kind, self.node_offset)
