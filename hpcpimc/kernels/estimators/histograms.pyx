"""Histograms of positions and distances, to the order of the action."""

from libc.math cimport sqrt

from hpcpimc.kernels.box cimport across_open_axes, nearest_image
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
    """A particle's distance from the centre, within any surface; in 1D, its signed position."""

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int bead, first_bead = layer * snapshot.paths.particles
        cdef Point here
        for bead in range(first_bead + self.first, first_bead + self.end):
            here = minus(observed(snapshot, bead), snapshot.centre[layer])
            here = nearest_image(&snapshot.paths.box, here)
            here.z *= snapshot.loose_axes != 2
            self.add(
                here.x if snapshot.paths.dimensions == 1 else sqrt(square(here)),
                weight / (self.end - self.first),
                values,
            )


cdef class PairDistribution(Histogram):
    """The distance from one of `labels` to one of `partners`: the same range, or an earlier one.

    In a film or a wire, it is the distance along the periodic axes.
    """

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
        cdef bint periodic = snapshot.paths.periodic
        for label in range(self.first, self.end):
            here = observed(snapshot, first_bead + label)
            for other in range(self.first_partner, min(label, self.end_partner)):
                r = minus(here, observed(snapshot, first_bead + other))
                if periodic:
                    r = minus(r, across_open_axes(&snapshot.paths.box, r))
                    r = nearest_image(&snapshot.paths.box, r)
                self.add(sqrt(square(r)), weight / self.pairs, values)


cdef class Profile(Histogram):
    """A particle's coordinate along one open `axis`; or with -1, its distance across all."""

    cdef int axis

    def __init__(self, labels, int axis, int bins, double low, double high):
        super().__init__(labels, bins, low, high)
        self.axis = axis

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int bead, first_bead = layer * snapshot.paths.particles
        cdef Point here
        for bead in range(first_bead + self.first, first_bead + self.end):
            here = across_open_axes(&snapshot.paths.box, observed(snapshot, bead))
            self.add(
                sqrt(square(here)) if self.axis < 0 else (&here.x)[self.axis],
                weight / (self.end - self.first),
                values,
            )


cdef class PlanarDensity(Histogram):
    """A particle's x and y from the centre, as [x, y], with `bins` across each of two `spans`."""

    cdef int bins
    cdef double low_y, rate_y

    def __init__(self, labels, int bins, spans):
        super().__init__(labels, bins, *spans[0])
        self.bins, self.size = bins, bins * bins
        self.low_y, self.rate_y = spans[1][0], bins / (spans[1][1] - spans[1][0])

    cdef void add_layer(
        self, Snapshot snapshot, int layer, double weight, double* values
    ) noexcept nogil:
        cdef int bead, first_bead = layer * snapshot.paths.particles
        cdef double x, y
        cdef Point here
        for bead in range(first_bead + self.first, first_bead + self.end):
            here = minus(observed(snapshot, bead), snapshot.centre[layer])
            here = nearest_image(&snapshot.paths.box, here)
            x, y = (here.x - self.low) * self.bins_per_length, (here.y - self.low_y) * self.rate_y
            if 0 <= x < self.bins and 0 <= y < self.bins:
                values[<int>x * self.bins + <int>y] += weight / (self.end - self.first)
