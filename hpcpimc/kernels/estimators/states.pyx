"""Measurements of a cluster's two states. The action must be a `StateUmbrella`."""

from hpcpimc.kernels.actions.states cimport StateUmbrella
from hpcpimc.kernels.estimator cimport Estimator, Snapshot


cdef class Fluidity(Estimator):
    NAMES = ("fluidity", "solid_fraction")

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        values[0] += (<StateUmbrella>snapshot.action).fluidity
        values[1] += (<StateUmbrella>snapshot.action).is_solid()


cdef class FluidityHistogram(Estimator):
    """The probability of each of `bins` equal bins from 0 to `highest`."""

    cdef double bins_per_unit

    def __init__(self, labels, int bins, double highest):
        super().__init__(labels)
        self.size, self.bins_per_unit = bins, bins / highest

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef double place = (<StateUmbrella>snapshot.action).fluidity * self.bins_per_unit
        if place < self.size:
            values[<int>place] += 1


cdef class InState(Estimator):
    """The values of an `inner` estimator while the cluster is in one state, and else zero.

    If it is `counted`, a last value holds the share of that state.
    """

    cdef Estimator inner
    cdef bint solid, counted

    def __init__(self, Estimator inner, bint solid, bint counted=False):
        self.inner, self.solid, self.counted = inner, solid, counted
        self.size = inner.size + counted

    @property
    def NAMES(self):
        return self.inner.NAMES

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        if (<StateUmbrella>snapshot.action).is_solid() == self.solid:
            self.inner.measure(snapshot, values)
            if self.counted:
                values[self.size - 1] += 1
