"""A guard: pairs at distances where the fitted potential no longer follows the true one."""

from hpcpimc.kernels.box cimport nearest_image
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, minus, square


cdef class PairsOutOfRange(Estimator):
    """The pairs on one layer that lie outside `ranges[kind, kind]`, a least and a most distance.

    A large system has a part of its pairs counted, another on each layer, and the count scaled up.
    """

    NAMES = ("stray_pairs",)

    cdef double[:, :, ::1] squares

    def __init__(self, labels, ranges):
        super().__init__(labels)
        self.squares = ranges**2

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int other
        cdef int* kind = snapshot.paths.kind
        cdef Point* beads = snapshot.paths.position + snapshot.first_layer * self.end
        cdef double q
        cdef double* allowed
        cdef int stride = min(1 + self.end // 64, snapshot.paths.origins)
        cdef int label = snapshot.first_layer % stride
        while label < self.end:
            for other in range(label):
                q = square(nearest_image(&snapshot.paths.box, minus(beads[label], beads[other])))
                allowed = &self.squares[kind[label], kind[other], 0]
                values[0] += 0 if allowed[0] <= q <= allowed[1] else stride
            label += stride
