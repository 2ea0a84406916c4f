"""The bare pair loop, the same by a scalar formula, and a counter of the pairs in a sweep."""

from libc.math cimport exp, sqrt

from hpcpimc.kernels.action cimport Wrapper
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, cell_of, fill, lanes, put, separation, sum_lanes,
)
from hpcpimc.kernels.vector.radial cimport Spline, nearness_of, spline_near, spline_of
from hpcpimc.kernels.box cimport nearest_image
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point, minus, square


def vector_loop(Paths paths, fitted, int repeats):
    """The potential of the first layers, with each pair twice, and the pairs evaluated."""
    cdef list memory = []
    cdef int lane, label, other, count = paths.particles
    cdef Spline spline = spline_of(memory, fitted.grid, fitted.coefficients)
    cdef Cell cell = cell_of(&paths.box)
    cdef Points* position = <Points*>allocate(memory, count, sizeof(Points))
    cdef lanes* near = <lanes*>allocate(memory, count, sizeof(lanes))
    cdef Points here
    cdef lanes row
    cdef double total = 0
    for lane in range(LANES):
        for label in range(count):
            put(&position[label], lane, paths.position[lane * count + label])
    for _ in range(repeats):
        for label in range(count):
            here, row = position[label], fill(0)
            for other in range(count):
                near[other] = nearness_of(&spline.grid, separation(&cell, here, position[other]))
            near[label] = fill(0)  # beyond the cutoff
            for other in range(count):
                row = row + spline_near(&spline, near[other], here).value
            total += sum_lanes(row)
    return total / repeats, <long>repeats * LANES * count * count


def formula_loop(Paths paths, double cutoff, int repeats):
    """The same from the formula of aziz-1979, one pair at a time, with a sharp cutoff."""
    cdef int lane, label, other, count = paths.particles
    cdef double q, total = 0
    cdef Point* layer
    for _ in range(repeats):
        for lane in range(LANES):
            layer = paths.position + lane * count
            for label in range(count):
                for other in range(count):
                    q = square(nearest_image(&paths.box, minus(layer[label], layer[other])))
                    if 0 < q < cutoff * cutoff:
                        total += aziz(sqrt(q) / 2.9673)
    return total / repeats, <long>repeats * LANES * count * count


cdef inline double aziz(double x) noexcept:
    cdef double y = 1 / (x * x), excess = 1.241314 / x - 1
    cdef double dispersion = y * y * y * (1.3732412 + y * (0.4253785 + y * 0.1781))
    if excess > 0:
        dispersion *= exp(-excess * excess)
    return 10.8 * (544850.4 * exp(-13.353384 * x) - dispersion)


cdef class Counter(Wrapper):
    """Idle lanes, a bead's pair with itself, and proposals refused early do not count."""

    cdef public long pairs

    cdef void load(self) noexcept nogil:
        self.pairs += self.paths.layers * self.paths.particles * (self.paths.particles - 1) // 2
        Wrapper.load(self)

    cdef void weigh(self, Segment segment) noexcept nogil:
        self.inner.weigh(segment)
        if segment.allowance >= 0:
            self.pairs += 2 * segment.links * (self.paths.particles - 1)
