"""A field that lengthens every link, as a larger beta would, but keeps the cores apart."""

from libc.math cimport INFINITY, exp
from libc.string cimport memcpy, memset

from hpcpimc.kernels.estimators.pairs cimport find_neighbours
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport dot, minus, origin, plus, square, times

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
        self.carried = <Point*>allocate(self.memory, particles, sizeof(Point))
        self.field = <Point*>allocate(self.memory, particles, sizeof(Point))
        self.neighbours = <Neighbour*>allocate(self.memory, particles, sizeof(Neighbour))

    cdef double control(self, Paths paths, const Point* gradient) noexcept nogil:
        """div f - f . gradient, for each layer."""
        cdef int half, n, layer, label, first, links, layers = paths.layers
        cdef double gain, total = 0, x = self.frequency * paths.beta / layers
        self.decay, self.stiffness = exp(-FADING * x), STIFFNESS * x / (x + SATURATION)
        for half in range(2):
            first = half * layers // 2
            links = (half + 1) * layers // 2 - first
            memset(self.field, 0, paths.particles * sizeof(Point))
            for n in range(<int>min(links + FADED / (FADING * x), layers - 1)):
                layer, gain = (first + n) % layers, 0.5 if n < links else 0
                total += self.carry(paths, layer, gain)
                total += self.damp(paths, layer, gain)
                for label in range(paths.particles):
                    total -= dot(self.field[label], gradient[layer * paths.particles + label])
        return total / layers

    cdef double carry(self, Paths paths, int layer, double gain) noexcept nogil:
        """Take the field to the next layer, and return the divergence that the links add.

        In a very dense system the pairs could make it grow without end, so a long one is dropped.
        """
        cdef int label, bead = layer * paths.particles
        cdef int before = (layer - 1 if layer else paths.layers - 1) * paths.particles
        cdef double longest = self.reach * self.reach if self.reach else INFINITY
        cdef Point old
        for label in range(paths.particles):
            old = self.field[paths.predecessor[bead + label] - before]
            old = times(self.decay, old) if square(old) < longest else origin()
            self.carried[label] = plus(old, times(gain, paths.link_into(bead + label)))
        return gain * paths.dimensions * paths.particles

    cdef double damp(self, Paths paths, int layer, double gain) noexcept nogil:
        """Take k y^8 r (r . d) from the relative field d of each pair. Return its divergence."""
        cdef int label, n, dimensions = paths.dimensions
        cdef const Point* carried = self.carried
        cdef Point* field = self.field
        cdef Neighbour pair
        cdef Point push
        cdef double y7, radial, divergence = 0
        cdef double k = self.stiffness / (self.reach * self.reach) if self.reach else 0
        memcpy(field, carried, paths.particles * sizeof(Point))
        for label in range(paths.particles):
            for n in range(find_neighbours(paths, layer, label, self.reach, self.neighbours)):
                pair = self.neighbours[n]
                radial = k * dot(pair.r, minus(carried[label], carried[pair.label]))
                y7 = pair.y * pair.y * pair.y
                y7 *= y7 * pair.y
                push = times(y7 * pair.y * radial / 2, pair.r)
                field[label] = minus(field[label], push)
                field[pair.label] = plus(field[pair.label], push)
                divergence -= y7 * radial * ((dimensions + 1) * pair.y - 16 * (1 - pair.y))
                divergence -= y7 * pair.y * (1 - pair.y) * self.stiffness * gain
        return divergence
