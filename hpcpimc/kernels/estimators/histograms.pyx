"""Histograms of positions and distances, to the order of the action."""

from libc.math cimport sqrt

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, minus, plus, square

cdef enum:
    MOST_SLICES = 4  # neighbouring slices are alike, so a few evenly spaced ones are enough


cdef class Histogram(Estimator):
    """The probability of each of `bins` equal bins from `low` to `high`."""

    cdef double low, bins_per_length

    def __init__(self, int bins, double low, double high):
        self.size = bins
        self.low = low
        self.bins_per_length = bins / (high - low)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int n, stage, layer, stages = snapshot.stages
        cdef int slices = snapshot.paths.layers // stages
        cdef int taken = min(slices, <int>MOST_SLICES)
        for n in range(taken):
            for stage in range(stages):
                layer = snapshot.first_layer + n * slices // taken * stages + stage
                layer %= snapshot.paths.layers
                self.add_layer(snapshot, layer, snapshot.weight[layer] * slices / taken, values)

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        pass

    cdef inline void add(self, double value, double weight, double* values) noexcept nogil:
        cdef double place = (value - self.low) * self.bins_per_length
        if 0 <= place < self.size:
            values[<int>place] += weight


cdef inline Point observed(Snapshot snapshot, int bead) noexcept nogil:
    return plus(snapshot.paths.position[bead], snapshot.offset[bead])


cdef class Density(Histogram):
    """A particle's distance from the centre; in one dimension, its signed position."""

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int bead, particles = snapshot.paths.particles
        cdef Point here
        for bead in range(layer * particles, (layer + 1) * particles):
            here = minus(observed(snapshot, bead), snapshot.centre[layer])
            self.add(
                here.x if snapshot.paths.dimensions == 1 else sqrt(square(here)),
                weight / particles,
                values,
            )


cdef class PairDistribution(Histogram):
    """The distance between two particles."""

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int bead, other, particles = snapshot.paths.particles
        cdef double share = 2 * weight / (particles * (particles - 1.0))
        cdef Point here
        for bead in range(layer * particles, (layer + 1) * particles):
            here = observed(snapshot, bead)
            for other in range(layer * particles, bead):
                self.add(sqrt(square(minus(here, observed(snapshot, other)))), share, values)
