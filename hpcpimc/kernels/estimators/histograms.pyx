"""Histograms of positions and distances, to the order of the action."""

from libc.math cimport sqrt

from hpcpimc.kernels.box cimport nearest_image
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, minus, plus, square

cdef enum:
    MOST_SLICES = 4  # neighbouring slices are alike, so a few evenly spaced ones are enough


cdef class Histogram(Estimator):
    """The probability of each of `bins` equal bins from `low` to `high`."""

    cdef double low, bins_per_length

    def __init__(self, labels, int bins, double low, double high):
        super().__init__(labels)
        self.size = bins
        self.low = low
        self.bins_per_length = bins / (high - low)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int n, stage, layer, stages = snapshot.stages
        cdef int slices = snapshot.paths.layers // stages
        cdef int taken = min(slices, snapshot.paths.origins, <int>MOST_SLICES)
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
        cdef int bead, first_bead = layer * snapshot.paths.particles
        cdef Point here
        for bead in range(first_bead + self.first, first_bead + self.end):
            here = minus(observed(snapshot, bead), snapshot.centre[layer])
            here = nearest_image(&snapshot.paths.box, here)
            self.add(
                here.x if snapshot.paths.dimensions == 1 else sqrt(square(here)),
                weight / (self.end - self.first),
                values,
            )


cdef class PairDistribution(Histogram):
    """The distance from one of `labels` to one of `partners`: the same range, or an earlier one."""

    cdef int first_partner, end_partner
    cdef double pairs

    def __init__(self, labels, partners, int bins, double low, double high):
        super().__init__(labels, bins, low, high)
        self.first_partner, self.end_partner = partners.start, partners.stop
        cdef double each = (len(labels) - 1) / 2.0 if labels == partners else len(partners)
        self.pairs = len(labels) * each

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int label, other, first_bead = layer * snapshot.paths.particles
        cdef Point here, r
        for label in range(self.first, self.end):
            here = observed(snapshot, first_bead + label)
            for other in range(self.first_partner, min(label, self.end_partner)):
                r = minus(here, observed(snapshot, first_bead + other))
                r = nearest_image(&snapshot.paths.box, r)
                self.add(sqrt(square(r)), weight / self.pairs, values)
