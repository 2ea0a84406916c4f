"""What a reweighted run divides by."""

from hpcpimc.kernels.estimator cimport Estimator, Snapshot


cdef class Weights(Estimator):
    """The sampler multiplies every measurement by the reweighting: here 1, and its sign."""

    NAMES = ("weight", "absolute_weight")

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        values[0] += 1
        values[1] += 1 if snapshot.reweighting > 0 else -1
