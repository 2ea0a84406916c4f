"""The superfluid fraction of a periodic box."""

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, origin, plus, times


cdef class Winding(Estimator):
    """(sum m W)^2 / (hbar^2 beta sum m), where W is how far a path goes around the box.

    It is the mean of that over some `axes`.
    """

    NAMES = ("winding",)

    cdef Point shares

    def __init__(self, labels, axes):
        super().__init__(labels)
        for axis in axes:
            (&self.shares.x)[axis] = 1 / <double>len(axes)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, label, axis, particles = snapshot.paths.particles
        cdef double mass, whole_mass = 0  # over hbar^2
        cdef Point own, total = origin()
        for label in range(self.first, self.end):
            own = origin()
            for layer in range(snapshot.paths.layers):
                own = plus(own, snapshot.paths.image[layer * particles + label])
            mass = 0.5 / snapshot.paths.diffusion[snapshot.paths.kind[label]]
            whole_mass += mass
            total = plus(total, times(mass, own))
        for axis in range(3):
            values[0] += (&self.shares.x)[axis] * (&total.x)[axis] ** 2 / (
                snapshot.paths.beta * whole_mass
            )
