"""A field that lengthens every link, as a larger beta would, but keeps the cores apart."""

from libc.math cimport INFINITY, exp

from hpcpimc.kernels cimport point
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, at_least, cell_of, dot, fill, get, lanes_above, minus, plus, put, real,
    separation, sum_lanes, times, zeros,
)

# These gave the least noise for helium and hydrogen, and the optimum is broad. All are for a time
# step x / frequency.
cdef double FADING = 0.085  # of the field from one layer to the next, over x
cdef double FADED = 1.6  # the exponent at which it is cut off
cdef double STIFFNESS = 17.6, SATURATION = 0.42  # of the pairs, as in x / (x + SATURATION)


cdef class StretchField:
    """It is built along imaginary time. Each bead takes over its predecessor's displacement, and
    adds half of the link between them. Each close pair then loses some of its radial displacement.

    A bead's field so depends only on its own and earlier layers, and the divergence is a sum of
    simple terms. A ring has no earliest layer. So each half of the links starts a field of its own,
    which fades out within the other half.
    """

    def __init__(self, int particles, double frequency, double reach):
        self.frequency, self.reach, self.memory = frequency, reach, []
        self.vectors = (particles + LANES - 1) // LANES
        self.exists = <lanes*>allocate(self.memory, self.vectors, sizeof(lanes))
        self.places = <Points*>allocate(self.memory, self.vectors, sizeof(Points))
        self.carried = <Points*>allocate(self.memory, self.vectors, sizeof(Points))
        self.field = <Points*>allocate(self.memory, self.vectors, sizeof(Points))
        for label in range(particles):
            (<real*>self.exists)[label] = 1

    cdef double control(self, Paths paths, const Point* gradient) noexcept nogil:
        """div f - f . gradient, for each layer."""
        cdef int half, n, layer, label, first, links, layers = paths.layers
        cdef double gain, total = 0, x = self.frequency * paths.beta / layers
        self.decay, self.stiffness = exp(-FADING * x), STIFFNESS * x / (x + SATURATION)
        for half in range(2):
            first = half * layers // 2
            links = (half + 1) * layers // 2 - first
            for n in range(self.vectors):
                self.field[n] = zeros()
            for n in range(<int>min(links + FADED / (FADING * x), layers - 1)):
                layer, gain = (first + n) % layers, 0.5 if n < links else 0
                total += self.carry(paths, layer, gain)
                total += self.damp(paths, gain)
                for label in range(paths.particles):
                    total -= point.dot(
                        point_at(self.field, label), gradient[layer * paths.particles + label]
                    )
        return total / layers

    cdef double carry(self, Paths paths, int layer, double gain) noexcept nogil:
        """Take the field to the next layer, and return the divergence that the links add.

        In a very dense system the pairs could make it grow without end, so a long one is dropped.
        """
        cdef int label, bead = layer * paths.particles
        cdef int before = (layer - 1 if layer else paths.layers - 1) * paths.particles
        cdef double longest = self.reach * self.reach if self.reach else INFINITY
        cdef Point old, place, zero = paths.position[bead]
        for label in range(paths.particles):
            old = point_at(self.field, paths.predecessor[bead + label] - before)
            old = point.times(self.decay, old) if point.square(old) < longest else point.origin()
            old = point.plus(old, point.times(gain, paths.link_into(bead + label)))
            place = point.minus(paths.position[bead + label], zero)
            put(&self.carried[label // LANES], label % LANES, old)
            put(&self.places[label // LANES], label % LANES, place)
        return gain * paths.dimensions * paths.particles

    cdef double damp(self, Paths paths, double gain) noexcept nogil:
        """Take k y^8 r (r . d) from the relative field d of each pair. Return its divergence.

        Each pair is met from both sides, so that no sum runs across lanes.
        """
        cdef int label, n, partners = paths.particles if self.reach else 0
        cdef Cell cell = cell_of(&paths.box)
        cdef Points r, push
        cdef real inverse = 1 / (self.reach * self.reach) if self.reach else 0
        cdef real k = self.stiffness * inverse, source = self.stiffness * gain
        cdef real axes = paths.dimensions + 1
        cdef lanes y, y7, radial, divergence = fill(0)
        for n in range(self.vectors):
            push = zeros()
            for label in range(partners):
                r = separation(&cell, self.places[n], repeated_at(self.places, label))
                y = at_least(self.exists[n] - fill(inverse) * dot(r, r), fill(0))
                if not lanes_above(y, fill(0)):
                    continue
                radial = fill(k) * dot(r, minus(self.carried[n], repeated_at(self.carried, label)))
                y7 = y * y * y
                y7 = y7 * y7 * y
                push = plus(push, times(y7 * y * radial, r))
                divergence = divergence - y7 * (
                    radial * (fill(axes) * y - 16 * (1 - y)) + y * (1 - y) * fill(source)
                )
            self.field[n] = minus(self.carried[n], times(fill(0.5), push))
        return sum_lanes(divergence) / 2


cdef inline Point point_at(const Points* vectors, unsigned label) noexcept nogil:
    return get(&vectors[label // LANES], label % LANES)


cdef inline Points repeated_at(const Points* vectors, unsigned label) noexcept nogil:
    cdef const real* at = <real*>&vectors[label // LANES] + label % LANES
    return Points(fill(at[0]), fill(at[LANES]), fill(at[2 * LANES]))
