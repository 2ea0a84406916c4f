"""How liquid a cluster is, and a weight on that which lowers the barrier between its two states."""

from libc.math cimport NAN, exp, fabs, sqrt

from hpcpimc.kernels.action cimport Wrapper
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport Point, minus, origin, plus, square

cdef enum:
    SOLID_CORE, BOUNDARY, LIQUID_CORE


cdef class StateUmbrella(Wrapper):
    """The `fluidity` Q counts the pairs, for each particle, that lie between two neighbour shells.

    Each path is first averaged over a `window` of layers, which removes its zero-point motion. A
    solid then has few pairs near the distance `gap`, and a liquid many.

    The paths are sampled with an extra weight exp(-W(Q)), where W is linear between `heights` at
    even steps from 0 to `highest`. W is not part of `total`: an `UmbrellaFilter` tests it. The
    `marks` are the values of Q at which the solid's core ends, the states part, and the liquid's
    core begins. Each sweep adds to `visits` and `switches`. The caller owns all four arrays.
    """

    def __init__(
        self, inner, int window, double gap, double half_width, double highest,
        heights, marks, visits, switches,
    ):
        super().__init__(inner)
        if len(heights) != len(visits) or len(heights) < 2 or len(marks) != 3:
            raise ValueError("heights and visits need the same nodes, and there are three marks")
        self.window = max(1, min(window, self.paths.layers))
        self.windows = (2 * self.paths.layers - 1) // self.window + 1
        self.gap, self.half_width, self.settled = gap, half_width, NAN
        self.heights, self.marks, self.visits, self.switches = heights, marks, visits, switches
        self.last_node = len(heights) - 1
        self.nodes_per_unit = self.last_node / highest
        self.sums = <Point*>allocate(self.memory, self.paths.particles, sizeof(Point))
        self.beads = <int*>allocate(self.memory, self.paths.particles, sizeof(int))

    cdef double find_fluidity(self) noexcept nogil:
        cdef int n, label, other, particles = self.paths.particles
        cdef const Point* sums = self.sums
        cdef double x, total = 0
        cdef double scale = 1 / (self.window * self.half_width), gap = self.gap / self.half_width
        for n in range(self.windows):
            self.sum_window(n * self.paths.layers // self.windows)
            for label in range(particles):
                for other in range(label):
                    x = scale * sqrt(square(minus(sums[label], sums[other]))) - gap
                    x = 1 - x * x
                    total += x * (x + fabs(x)) / 2  # x^2 if it is positive, with no branch
        return total / (self.windows * particles)

    cdef void sum_window(self, int first_layer) noexcept nogil:
        """Add up the positions along each path. The paths are followed side by side."""
        cdef int label, particles = self.paths.particles
        cdef const Point* position = self.paths.position
        cdef const int* successor = self.paths.successor
        cdef Point* sums = self.sums
        cdef int* beads = self.beads
        for label in range(particles):
            sums[label], beads[label] = origin(), first_layer * particles + label
        for _ in range(self.window):
            for label in range(particles):
                sums[label] = plus(sums[label], position[beads[label]])
                beads[label] = successor[beads[label]]

    cdef double height(self, double fluidity) noexcept nogil:
        cdef double place = fluidity * self.nodes_per_unit
        if not place < self.last_node:
            return self.heights[self.last_node]
        cdef int node = <int>place
        return self.heights[node] + (place - node) * (self.heights[node + 1] - self.heights[node])

    cdef bint is_solid(self) noexcept nogil:
        return self.fluidity < self.marks[<int>BOUNDARY]

    cdef int core_of(self, double fluidity) noexcept nogil:
        """-1 in the solid's core, 1 in the liquid's, and else 0."""
        return (fluidity > self.marks[<int>LIQUID_CORE]) - (fluidity < self.marks[<int>SOLID_CORE])

    cdef void load(self) noexcept nogil:
        Wrapper.load(self)
        if not self.held:
            self.fluidity = self.find_fluidity()

    cdef double reweighting(self) noexcept nogil:
        return self.inner.reweighting() * exp(self.height(self.fluidity))

    cdef void end_sweep(self) noexcept nogil:
        cdef double place = self.fluidity * self.nodes_per_unit
        self.inner.end_sweep()
        self.visits[<int>(place + 0.5) if place < self.last_node else self.last_node] += 1
        if self.marks[<int>BOUNDARY] == 0:  # there is only one state
            return
        # A swap changes the marks, so the last state is judged anew by these.
        cdef int core = self.core_of(self.fluidity)
        if core:
            self.switches[0] += core == -self.core_of(self.settled)
            self.settled = self.fluidity
