"""Size and the response to a rotation, about the centre of a `Snapshot`."""

from libc.math cimport sqrt

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, cross, dot, minus, origin, plus, square, times


# The two ends of a link, from the centre, and the particle's mass over the mean one.
cdef struct Link:
    Point here, there
    double mass


cdef class Rotation(Estimator):
    """The inertia is the second derivative of ln Z under a rotation shared out over the links.

    For an axis z, I = sum m (t / beta) r_perp . r'_perp - 4 (sum m A_z)^2 / (hbar^2 beta), with t
    the time of the link from r to r' and A the area that it sweeps. Summed over the planes of
    rotation, the classical value is (dimensions - 1) sum m r^2. On a surface, only that plane
    counts.
    """

    cdef double inverse_mass
    cdef int dimensions  # of the space that rotates

    cdef double begin(self, Snapshot snapshot) noexcept nogil:
        """The factor of (twice the area)^2 in the inertia, in units of the mean mass."""
        cdef int label, dimensions = snapshot.loose_axes or snapshot.paths.dimensions
        cdef double mass = 0
        self.dimensions = dimensions
        for label in range(self.first, self.end):
            mass += snapshot.paths.mass[label]
        self.inverse_mass = (self.end - self.first) / mass
        cdef double diffusion = snapshot.paths.diffusion[0] * snapshot.paths.mass[0]
        diffusion *= self.inverse_mass
        return 1 / (2 * diffusion * snapshot.paths.beta * (dimensions - 1)) if dimensions > 1 else 0

    cdef inline Link link(self, Snapshot snapshot, int layer, int label) noexcept nogil:
        cdef int bead = layer * snapshot.paths.particles + label
        cdef int following = 0 if layer + 1 == snapshot.paths.layers else layer + 1
        cdef Point* position = snapshot.paths.position
        return Link(
            self.in_plane(minus(position[bead], snapshot.centre[layer])),
            self.in_plane(
                minus(position[snapshot.paths.successor[bead]], snapshot.centre[following])
            ),
            snapshot.paths.mass[label] * self.inverse_mass,
        )

    cdef inline Point in_plane(self, Point r) noexcept nogil:
        return Point(r.x, r.y, r.z if self.dimensions == 3 else 0)


cdef class Shape(Rotation):
    """The mean square radius; and the moment of inertia and its classical value, on that scale.

    Partial averaging leaves out a variance of 2 lambda beta `blur` in each coordinate, and
    `missing` of the inertia on that scale.
    """

    NAMES = ("mean_square_radius", "inertia", "classical_inertia")

    cdef double blur, missing

    def __init__(self, labels, double blur=0, double missing=0):
        super().__init__(labels)
        self.blur, self.missing = blur, missing

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, label, count = self.end - self.first
        cdef double factor = self.begin(snapshot), time, own, radius = 0, inertia = 0, classical = 0
        cdef Point twice_area = origin()
        cdef Point* offset
        cdef Link link
        for layer in range(snapshot.paths.layers):
            time = snapshot.paths.phase[layer + 1] - snapshot.paths.phase[layer]
            offset = snapshot.offset + layer * snapshot.paths.particles
            for label in range(self.first, self.end):
                link = self.link(snapshot, layer, label)
                own = dot(link.here, plus(link.here, times(2, offset[label])))
                radius += snapshot.weight[layer] * own
                classical += snapshot.weight[layer] * own * link.mass
                inertia += time * dot(link.here, link.there) * link.mass
                twice_area = plus(twice_area, times(link.mass, cross(link.here, link.there)))
        for label in range(self.first, self.end):
            own = self.spread(snapshot, label)
            radius += self.blur * own
            own *= snapshot.paths.mass[label] * self.inverse_mass
            classical += self.blur * own
            inertia += self.missing * own
        values[0] += radius / count
        values[1] += (inertia - factor * square(twice_area)) / count
        values[2] += classical / count

    cdef double spread(self, Snapshot snapshot, int label) noexcept nogil:
        """The mean square of a free walk over beta, as seen from the centre."""
        cdef double diffusion = snapshot.paths.diffusion[snapshot.paths.kind[label]]
        diffusion *= 1 - (snapshot.loose_axes > 0) * snapshot.paths.mass[label]
        return 2 * diffusion * snapshot.paths.beta * self.dimensions


cdef class SuperfluidDensity(Rotation):
    """The inertia that is missing, binned by the distance from the centre of the links it is from.

    A link's part is its area times the whole area (Kwon, Paesani and Whaley, Phys. Rev. B 74,
    174522), and the little by which r . r' falls short of r^2. Half goes to each end.
    """

    cdef double bins_per_length

    def __init__(self, labels, int bins, double radius):
        super().__init__(labels)
        self.size = bins
        self.bins_per_length = bins / radius

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, label
        cdef double factor = self.begin(snapshot), time, missing
        cdef Point twice_area = origin()
        cdef Link link
        for layer in range(snapshot.paths.layers):
            for label in range(self.first, self.end):
                link = self.link(snapshot, layer, label)
                twice_area = plus(twice_area, times(link.mass, cross(link.here, link.there)))
        for layer in range(snapshot.paths.layers):
            time = snapshot.paths.phase[layer + 1] - snapshot.paths.phase[layer]
            for label in range(self.first, self.end):
                link = self.link(snapshot, layer, label)
                missing = link.mass * (
                    factor * dot(twice_area, cross(link.here, link.there))
                    + time * square(minus(link.there, link.here)) / 2
                )
                self.add(link.here, missing / 2, values)
                self.add(link.there, missing / 2, values)

    cdef inline void add(self, Point r, double missing, double* values) noexcept nogil:
        cdef double place = sqrt(square(r)) * self.bins_per_length
        if place < self.size:
            values[<int>place] += missing
