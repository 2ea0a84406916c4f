"""The one-body density matrix rho(r, r'), from the two ends of the worm."""

from libc.math cimport cos, exp, sqrt

from hpcpimc.kernels.estimator cimport Snapshot
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport dot, minus, origin, plus, square, times
from hpcpimc.kernels.waves cimport Waves


cdef class OpenPaths(Estimator):
    """The worm clears it and adds to it in each sweep, and that sweep's measurement reads it."""

    def __init__(self, labels, int size):
        super().__init__(labels)
        self.size = size
        self.memory = []
        self.sums = <double*>allocate(self.memory, size, sizeof(double))

    cdef void clear(self, Random random) noexcept nogil:
        cdef int n
        for n in range(self.size):
            self.sums[n] = 0

    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil:
        pass

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int n
        for n in range(self.size):
            values[n] += self.sums[n]


cdef class Condensate(OpenPaths):
    """The share of the particles that have zero momentum, in a box of that `volume`."""

    NAMES = ("condensate_fraction",)

    cdef double volume

    def __init__(self, labels, double volume):
        super().__init__(labels, 1)
        self.volume = volume

    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil:
        self.sums[0] += ends.weight / self.volume


cdef class Separation(OpenPaths):
    """The integral of rho / N over all r and over each bin of |r' - r|, up to `radius`."""

    cdef double bins_per_length

    def __init__(self, labels, int bins, double radius):
        super().__init__(labels, bins)
        self.bins_per_length = bins / radius

    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil:
        cdef double place = sqrt(square(ends.gap)) * self.bins_per_length
        if place < self.size:
            self.sums[<int>place] += ends.weight


cdef class Momentum(OpenPaths):
    """The integral of cos(k . (r' - r)) rho / N."""

    cdef Waves waves

    def __init__(self, labels, Waves waves):
        super().__init__(labels, waves.count)
        self.waves = waves

    cdef void clear(self, Random random) noexcept nogil:
        OpenPaths.clear(self, random)
        self.waves.draw(random)

    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil:
        cdef int shell
        for shell in range(self.size):
            self.sums[shell] += ends.weight * cos(dot(self.waves.vector[shell], ends.gap))


cdef class Orbitals(OpenPaths):
    """The matrix of rho / N between `nodes` hat functions of the distance from the centre.

    They are evenly spaced from `low` to `high`; in one dimension the distance has a sign. In a
    `free` system the centre is that of the other particles' mass, and the free motion of the
    whole centre of mass is divided out.
    """

    cdef int nodes
    cdef double low, nodes_per_length
    cdef bint free

    def __init__(self, labels, int nodes, double low, double high, bint free):
        super().__init__(labels, nodes * nodes)
        self.nodes, self.low, self.free = nodes, low, free
        self.nodes_per_length = (nodes - 1) / (high - low)

    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil:
        cdef int label, own = ends.tail % paths.particles
        cdef double weight = ends.weight, share = paths.mass[own]
        cdef Point centre = origin(), r = paths.position[ends.tail]
        if self.free:
            for label in range(paths.particles):
                centre = plus(
                    centre, times(paths.mass[label], paths.position[ends.tail - own + label])
                )
            r = times(1 / (1 - share), minus(r, centre))
            weight *= exp(share * square(ends.gap) / paths.spread(paths.kind[own], 0, paths.layers))
        cdef double row = self.place(paths, r), column = self.place(paths, plus(r, ends.gap))
        if not (0 <= row < self.nodes - 1 and 0 <= column < self.nodes - 1):
            return
        cdef double* corner = self.sums + <int>row * self.nodes + <int>column
        row, column = row - <int>row, column - <int>column
        corner[0] += weight * (1 - row) * (1 - column)
        corner[1] += weight * (1 - row) * column
        corner[self.nodes] += weight * row * (1 - column)
        corner[self.nodes + 1] += weight * row * column

    cdef inline double place(self, Paths paths, Point r) noexcept nogil:
        cdef double distance = r.x if paths.dimensions == 1 else sqrt(square(r))
        return (distance - self.low) * self.nodes_per_length
