"""What only open paths measure: the local energy, and how they level off from their ends."""

from libc.math cimport cos, sin, sqrt

from hpcpimc.kernels.box cimport nearest_image
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.estimators.tail cimport Tail
from hpcpimc.kernels.ground.ends cimport TrialEnds
from hpcpimc.kernels.ground.variations cimport VARIATIONS
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point, dot, minus, plus, square, times

cdef enum:
    ZONES = 6
    MOST_LAYERS = 12  # of a zone. Neighbouring ones are alike.
cdef double TURN = 6.283185307179586


cdef class LocalEnergy(Estimator):
    NAMES = ("energy_local",)

    cdef Tail tail

    def __init__(self, labels, Tail tail):
        super().__init__(labels)
        self.tail = tail

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        values[0] += (<TrialEnds>snapshot.source).local_energy + self.tail.energy(snapshot)


cdef class VariedEnergies(Estimator):
    """For each of the `Variations`, g and H (g psi) / psi."""

    NAMES = tuple([f"variation_{n}{part}" for n in range(VARIATIONS) for part in ("", "_energy")])

    cdef Tail tail

    def __init__(self, labels, Tail tail):
        super().__init__(labels)
        self.tail = tail

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int n
        cdef const double* own = (<TrialEnds>snapshot.source).variations.values
        cdef const double* energies = (<TrialEnds>snapshot.source).variations.energies
        cdef double tail = self.tail.energy(snapshot)
        for n in range(VARIATIONS):
            values[2 * n] += own[n]
            values[2 * n + 1] += energies[n] + tail * own[n]


cdef class Size(Estimator):
    NAMES = ("mean_square_radius",)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, bead, first_bead
        cdef Point r
        for layer in range(snapshot.paths.layers):
            first_bead = layer * snapshot.paths.particles
            for bead in range(first_bead + self.first, first_bead + self.end):
                r = minus(snapshot.paths.position[bead], snapshot.centre[layer])
                r.z *= snapshot.loose_axes != 2  # on a surface, it is the size within that plane
                values[0] += snapshot.weight[layer] * dot(
                    r, plus(r, times(2, snapshot.offset[bead]))
                )
        values[0] /= self.end - self.first


cdef class Zones(Estimator):
    """The means of some `gauge` over sixths of the paths, and their products.

    The two middle zones are the window, and the near ones flank it. The products are of a middle
    zone with itself, and with the zones at one and at two removes.
    """

    NAMES = ("zone_middle", "zone_near", "zone_square", "zone_adjacent", "zone_apart")

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        return 0

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int zone, n, layers = snapshot.source.paths.layers
        cdef int taken = max(1, min(layers // ZONES, <int>MOST_LAYERS))
        cdef double z[ZONES]
        cdef double place
        for zone in range(1, ZONES - 1):
            z[zone] = 0
            for n in range(taken):
                place = (zone + (n + 0.5) / taken) * layers / <double>ZONES
                z[zone] += self.gauge(snapshot.source.paths, <int>place, snapshot) / taken
        values[0] += (z[2] + z[3]) / 2
        values[1] += (z[1] + z[4]) / 2
        values[2] += (z[2] * z[2] + z[3] * z[3]) / 2
        values[3] += (z[1] * z[2] + z[3] * z[4]) / 2
        values[4] += (z[1] * z[3] + z[2] * z[4]) / 2


cdef class Spread(Zones):
    """The sum of the square distances from the centre."""

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        cdef int label
        cdef double total = 0
        cdef Point centre = snapshot.centre_of(paths, layer)
        for label in range(self.first, self.end):
            total += square(minus(paths.position[layer * paths.particles + label], centre))
        return total


cdef class Offset(Zones):
    """The sum of the coordinates along one `axis`."""

    cdef int axis

    def __init__(self, labels, int axis):
        super().__init__(labels)
        self.axis = axis

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        cdef int label
        cdef double total = 0
        for label in range(self.first, self.end):
            total += (&paths.position[layer * paths.particles + label].x)[self.axis]
        return total


cdef class Heights(Zones):
    """The sum of one term of the external potential, given as `heights` from `low` to `high`."""

    cdef int axis  # or -1 for the radius, or -2 for the distance from the z axis
    cdef double low, rate
    cdef const double[::1] heights

    def __init__(self, labels, int axis, double low, double high, heights):
        super().__init__(labels)
        self.axis, self.low, self.heights = axis, low, heights
        self.rate = (len(heights) - 1) / (high - low)

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        cdef int label
        cdef double place, total = 0
        cdef Point r
        for label in range(self.first, self.end):
            r = nearest_image(&paths.box, paths.position[layer * paths.particles + label])
            r.z *= self.axis != -2
            place = sqrt(square(r)) if self.axis < 0 else (&r.x)[self.axis]
            place = (place - self.low) * self.rate + 0.5
            total += self.heights[<int>max(0, min(place, self.heights.shape[0] - 1))]
        return total


cdef class Ripples(Zones):
    """The square amplitudes of the longest density waves along the axes of a box."""

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        cdef int axis, label
        cdef double angle, cosines, sines, total = 0
        for axis in range(paths.dimensions):
            cosines = sines = 0
            for label in range(self.first, self.end):
                angle = (&paths.position[layer * paths.particles + label].x)[axis]
                angle *= TURN * (&paths.box.inverse_side.x)[axis]
                cosines, sines = cosines + cos(angle), sines + sin(angle)
            total += cosines * cosines + sines * sines
        return total


cdef class Contacts(Zones):
    """A smooth count of the pairs within about that `distance`."""

    cdef double inverse_square

    def __init__(self, labels, double distance):
        super().__init__(labels)
        self.inverse_square = distance**-2

    cdef double gauge(self, Paths paths, int layer, Snapshot snapshot) noexcept nogil:
        cdef int label, other
        cdef const Point* beads = paths.position + layer * paths.particles
        cdef double x, total = 0
        for label in range(self.first, self.end):
            for other in range(self.first, label):
                x = square(nearest_image(&paths.box, minus(beads[label], beads[other])))
                x *= self.inverse_square
                total += 1 / (1 + x * x * x)
        return total
