"""Where the weight that is sampled is not the physical one: fermions, and an umbrella."""

from libc.math cimport exp

from hpcpimc.kernels.action cimport Wrapper
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Segment
from hpcpimc.kernels.point cimport Point, minus


cdef class Fermions(Wrapper):
    """The particles of these `kinds` move as bosons, and count with their permutation's sign."""

    cdef bint* is_fermion  # by label
    cdef bint* seen

    def __init__(self, inner, kinds):
        super().__init__(inner)
        cdef int label
        self.is_fermion = <bint*>allocate(self.memory, self.paths.particles, sizeof(bint))
        self.seen = <bint*>allocate(self.memory, self.paths.particles, sizeof(bint))
        for label in range(self.paths.particles):
            self.is_fermion[label] = self.paths.kind[label] in kinds

    cdef double reweighting(self) noexcept nogil:
        """Each particle of a cycle but the first flips the sign."""
        cdef int first, bead
        cdef double weight = self.inner.reweighting()
        for bead in range(self.paths.particles):
            self.seen[bead] = not self.is_fermion[bead]
        for first in range(self.paths.particles):
            bead = first
            while not self.seen[bead]:
                self.seen[bead] = True
                weight = weight if bead == first else -weight
                bead = self.paths.ahead(bead, self.paths.layers)
        return weight


cdef class Umbrella(Wrapper):
    """Adds W(c) to the action, where c is the mean of all beads' coordinates along `axis`.

    W is linear between `heights` at even steps from `low` to `high`, and level beyond. Each
    sweep within that range adds to `visits`. The caller owns both arrays.
    """

    cdef readonly double coordinate
    cdef double marked  # the coordinate once the entries that are marked so far have moved
    cdef double low, nodes_per_length
    cdef int axis, last_node
    cdef double[::1] heights, visits

    def __init__(self, inner, int axis, double low, double high, heights, visits):
        super().__init__(inner)
        if len(heights) != len(visits) or len(heights) < 2:
            raise ValueError("heights and visits need the same nodes, and at least two")
        self.axis, self.heights, self.visits = axis, heights, visits
        self.last_node = len(heights) - 1
        self.low, self.nodes_per_length = low, self.last_node / (high - low)

    cdef inline double place(self, double coordinate) noexcept nogil:
        return (coordinate - self.low) * self.nodes_per_length

    cdef double height(self, double coordinate) noexcept nogil:
        cdef double place = self.place(coordinate)
        if not 0 < place < self.last_node:
            return self.heights[self.last_node if place > 0 else 0]
        cdef int node = <int>place
        return self.heights[node] + (place - node) * (self.heights[node + 1] - self.heights[node])

    cdef double drift(self, Segment segment, int first, int last) noexcept nogil:
        """What these entries do to the coordinate."""
        cdef int n
        cdef Point shift
        cdef double total = 0
        for n in range(first, last + 1):
            shift = minus(segment.position[n], self.paths.position[segment.bead[n]])
            total += (&shift.x)[self.axis]
        return total / (self.paths.layers * self.paths.particles)

    cdef void load(self) noexcept nogil:
        cdef int bead, beads = self.paths.layers * self.paths.particles
        cdef double total = 0
        for bead in range(beads):
            total += (&self.paths.position[bead].x)[self.axis]
        self.coordinate = total / beads
        Wrapper.load(self)
        self.total += self.height(self.coordinate)

    cdef void weigh(self, Segment segment) noexcept nogil:
        self.inner.weigh(segment)
        self.marked = self.coordinate

    cdef double change_of(self, Segment segment, int first, int last) noexcept nogil:
        cdef double after = self.height(self.marked + self.drift(segment, first, last))
        return self.inner.change_of(segment, first, last) + after - self.height(self.marked)

    cdef void mark(self, Segment segment, int first, int last, bint accepted) noexcept nogil:
        self.inner.mark(segment, first, last, accepted)
        if accepted:
            self.marked += self.drift(segment, first, last)

    cdef void commit(self, Segment segment) noexcept nogil:
        Wrapper.commit(self, segment)
        self.total += self.height(self.marked) - self.height(self.coordinate)
        self.coordinate = self.marked

    cdef double reweighting(self) noexcept nogil:
        return self.inner.reweighting() * exp(self.height(self.coordinate))

    cdef void end_sweep(self) noexcept nogil:
        """An end node has half the reach of the others, so its visits count twice."""
        cdef double place = self.place(self.coordinate)
        if not 0 <= place < self.last_node:
            return
        cdef int node = <int>place
        self.visits[node] += (node + 1 - place) * (2 if node == 0 else 1)
        self.visits[node + 1] += (place - node) * (2 if node + 1 == self.last_node else 1)
