"""How far particles stray from a surface, from a pore's axis, or from a grid."""

from libc.math cimport fabs, pow, sqrt

from hpcpimc.kernels.box cimport across_open_axes, nearest_image
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, dot, plus, square, times


cdef class Height(Estimator):
    """The mean square distance across the open axes of a box, or from a surface at z = 0.

    Partial averaging leaves out a variance of 2 lambda beta `blur` in each coordinate.
    """

    NAMES = ("mean_square_height",)

    cdef double blur

    def __init__(self, labels, double blur):
        super().__init__(labels)
        self.blur = blur

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, label, bead
        cdef double spread, total = 0
        cdef Point r, axes = across(snapshot, Point(1, 1, snapshot.paths.dimensions == 3))
        for label in range(self.first, self.end):
            spread = snapshot.paths.spread(snapshot.paths.kind[label], 0, snapshot.paths.layers)
            total += self.blur * spread / 2 * square(axes)
        for layer in range(snapshot.paths.layers):
            for label in range(self.first, self.end):
                bead = layer * snapshot.paths.particles + label
                r = across(snapshot, snapshot.paths.position[bead])
                total += snapshot.weight[layer] * dot(r, plus(r, times(2, snapshot.offset[bead])))
        values[0] += total / (self.end - self.first)


cdef inline Point across(Snapshot snapshot, Point r) noexcept nogil:
    return Point(0, 0, r.z) if snapshot.loose_axes else across_open_axes(&snapshot.paths.box, r)


cdef class FirstLayer(Estimator):
    """How many paths have a mean height within `reach` of the `bottom` of the well.

    The height is along one open `axis`; or with -1, it is the distance across all.
    """

    NAMES = ("first_layer",)

    cdef int axis
    cdef double bottom, reach

    def __init__(self, labels, int axis, double bottom, double reach):
        super().__init__(labels)
        self.axis, self.bottom, self.reach = axis, bottom, reach

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int label, bead
        cdef double total
        cdef Point r
        for label in range(self.first, self.end):
            bead, total = label, 0
            for _ in range(snapshot.paths.layers):
                r = across(snapshot, snapshot.paths.position[bead])
                total += sqrt(square(r)) if self.axis < 0 else (&r.x)[self.axis]
                bead = snapshot.paths.successor[bead]
            values[0] += fabs(total / snapshot.paths.layers - self.bottom) < self.reach


cdef class LidEnergy(Estimator):
    """The energy of a `lid` over the open axes, on one layer."""

    NAMES = ("lid_energy",)

    cdef double strength, square_radius, power

    def __init__(self, labels, lid):
        super().__init__(labels)
        self.strength, self.square_radius, self.power = lid.strength, lid.radius**2, lid.power

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int bead, first_bead = snapshot.first_layer * snapshot.paths.particles
        cdef Point r
        for bead in range(first_bead + self.first, first_bead + self.end):
            r = across(snapshot, snapshot.paths.position[bead])
            values[0] += self.strength * pow(square(r) / self.square_radius, self.power / 2)


cdef class OffGrid(Estimator):
    """The share of one layer's beads that lie outside the `spans` of some axis."""

    NAMES = ("off_grid",)

    cdef double spans[3][2]

    def __init__(self, labels, spans):
        super().__init__(labels)
        self.spans = spans

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int bead, axis, first_bead = snapshot.first_layer * snapshot.paths.particles
        cdef bint inside
        cdef Point r
        for bead in range(first_bead + self.first, first_bead + self.end):
            r, inside = nearest_image(&snapshot.paths.box, snapshot.paths.position[bead]), True
            for axis in range(snapshot.paths.dimensions):
                inside &= self.spans[axis][0] <= (&r.x)[axis] <= self.spans[axis][1]
            values[0] += (not inside) / <double>(self.end - self.first)
