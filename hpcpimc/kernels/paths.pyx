"""World lines in imaginary time, and the free-particle distributions that redraw them."""

import numpy as np

from libc.math cimport INFINITY, sqrt

from hpcpimc.kernels.box cimport lattice_point
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, origin, plus, square, times


cdef class Segment:
    """Consecutive beads of one world line, at most one turn long, and a proposal for them."""

    def __init__(self, int layers):
        self.memory = []
        self.bead = <int*>allocate(self.memory, layers + 1, sizeof(int))
        self.position = <Point*>allocate(self.memory, layers + 1, sizeof(Point))
        self.frame = <Point*>allocate(self.memory, layers + 1, sizeof(Point))
        self.change = <double*>allocate(self.memory, layers + 1, sizeof(double))
        self.accepted = <bint*>allocate(self.memory, layers + 1, sizeof(bint))
        self.allowance = INFINITY

    cdef bint survives(self) noexcept nogil:
        """An action may ask this whenever `change` holds a cheap estimate of it, and stop if not.

        With an allowance of -ln(uniform), each call is a Metropolis test of what the estimate
        has gained since the last. So the final test must hold only the rest.
        """
        cdef int n
        cdef double estimate = 0
        if self.allowance == INFINITY:
            return True
        for n in range(1, self.links + 1):
            estimate += self.change[n]
        if not estimate <= self.tested:
            self.allowance -= estimate - self.tested
        self.tested = estimate
        return self.allowance >= 0


cdef class Paths:
    """Layers of beads, one bead a particle, each linked to one bead of the next layer.

    Labels within a layer mean nothing: only links say which beads form a path, so a
    permutation changes by exchanging two links. Each kind of particle has `counts[kind]`
    consecutive labels, and lambda = hbar^2 / 2m = `diffusions[kind]`. `link_shares[k]` is the
    share of beta between layers k and k + 1. In a periodic box of those `sides`, each link
    says which image of its bead it ends on, so it may be of any length. An open axis has an
    infinite side.

    Open paths are rings too. Their last link, the gap, lasts so much longer than beta that its
    spring is slack, and no action has a term for it.
    """

    def __init__(self, counts, diffusions, int dimensions, link_shares, sides=()):
        self.particles = sum(counts)
        self.dimensions = dimensions
        self.layers = self.origins = self.freedoms = len(link_shares)
        self.periodic = len(sides) > 0
        self.tail = -1
        self.unlinked = self.particles if link_shares[self.layers - 1] > 2 else 0
        cdef int axis, layer, beads = self.layers * self.particles
        for axis, side in enumerate(sides):
            (&self.box.side.x)[axis] = side if side < INFINITY else 0
            (&self.box.inverse_side.x)[axis] = 1 / side
        self.memory = []
        self.set_kinds(counts, diffusions)
        self.points = beads
        self.position = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.image = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.successor = <int*>allocate(self.memory, beads, sizeof(int))
        self.predecessor = <int*>allocate(self.memory, beads, sizeof(int))
        self.phase = <double*>allocate(self.memory, 2 * self.layers + 1, sizeof(double))
        self.width = <double*>allocate(self.memory, 2 * self.layers * self.kinds, sizeof(double))
        self.noise = <Point*>allocate(self.memory, self.layers, sizeof(Point))
        for layer in range(2 * self.layers):
            self.phase[layer + 1] = self.phase[layer] + link_shares[layer % self.layers]
        self.set_links(np.tile(np.arange(self.particles), (self.layers, 1)))
        self.set_beta(1)

    cdef set_kinds(self, counts, diffusions):
        cdef int kind, label
        cdef double whole_mass = sum([n / each for n, each in zip(counts, diffusions)])
        self.kinds = len(counts)
        self.first_label = <int*>allocate(self.memory, self.kinds + 1, sizeof(int))
        self.diffusion = <double*>allocate(self.memory, self.kinds, sizeof(double))
        self.kind = <int*>allocate(self.memory, self.particles, sizeof(int))
        self.mass = <double*>allocate(self.memory, self.particles, sizeof(double))
        for kind in range(self.kinds):
            self.first_label[kind + 1] = self.first_label[kind] + counts[kind]
            self.diffusion[kind] = diffusions[kind]
            for label in range(self.first_label[kind], self.first_label[kind + 1]):
                self.kind[label] = kind
                self.mass[label] = 1 / (self.diffusion[kind] * whole_mass)

    cpdef void set_beta(self, double beta) noexcept:
        cdef int kind, layer
        self.beta = beta
        for kind in range(self.kinds):
            for layer in range(2 * self.layers):
                self.width[kind * 2 * self.layers + layer] = sqrt(self.spread(kind, layer, 1) / 2)

    def positions(self):
        """A copy of the coordinates, as [layer, label, axis]."""
        return self.view(self.position).copy()

    def set_positions(self, positions):
        self.view(self.position)[:] = positions

    def images(self):
        """For each [layer, label, axis], the sides of the box that the link into that bead adds."""
        inverse_sides = np.array(<double[:self.dimensions]>&self.box.inverse_side.x)
        return np.rint(self.view(self.image) * inverse_sides).astype(np.int32)

    def set_images(self, images):
        self.view(self.image)[:] = images * np.array(<double[:self.dimensions]>&self.box.side.x)

    def axes(self):
        """The path of a rotor's axis, which is empty if there is none."""
        return np.empty((0, 3))

    def set_axes(self, axes):
        pass

    cdef view(self, Point* beads):
        cdef double[:, :, ::1] padded = <double[:self.layers, :self.particles, :3]><double*>beads
        return np.asarray(padded)[:, :, :self.dimensions]

    def links(self):
        """For each [layer, label], the label in the next layer that it is linked to."""
        cdef int[:, ::1] successors = <int[:self.layers, :self.particles]>self.successor
        return np.asarray(successors) % self.particles

    def set_links(self, links):
        cdef int[:, ::1] labels = np.ascontiguousarray(links, dtype=np.intc)
        cdef int layer, label, bead, following
        if not np.array_equal(np.sort(labels), np.indices((self.layers, self.particles))[1]):
            raise ValueError("the links of each layer must be a permutation")
        for layer in range(self.layers):
            for label in range(self.particles):
                if self.kind[label] != self.kind[labels[layer, label]]:
                    raise ValueError("a link must join beads of one kind")
                bead = layer * self.particles + label
                following = (layer + 1) % self.layers * self.particles + labels[layer, label]
                self.successor[bead] = following
                self.predecessor[following] = bead

    cdef void trace(self, Segment segment, int bead, int links) noexcept nogil:
        """Make `segment` the `links` links that start at `bead`, as they lie now."""
        cdef int n
        cdef const int* successor = self.successor
        cdef const Point* position = self.position
        cdef const Point* image = self.image
        cdef int* beads = segment.bead
        cdef Point* positions = segment.position
        cdef Point* frames = segment.frame
        cdef Point frame = origin()
        cdef bint periodic = self.periodic
        segment.first_layer = bead // self.particles
        segment.kind = self.kind[bead - segment.first_layer * self.particles]
        segment.links = links
        segment.gap = 0
        beads[0], positions[0] = bead, position[bead]
        for n in range(1, links + 1):
            beads[n] = bead = successor[bead]
            if periodic:
                frames[n] = frame = plus(frame, image[bead])
            positions[n] = plus(position[bead], frame)

    cdef int ahead(self, int bead, int links) noexcept nogil:
        for _ in range(links):
            bead = self.successor[bead]
        return bead

    cdef int behind(self, int bead, int links) noexcept nogil:
        for _ in range(links):
            bead = self.predecessor[bead]
        return bead

    cdef void exchange_successors(self, int bead, int other) noexcept nogil:
        self.successor[bead], self.successor[other] = self.successor[other], self.successor[bead]
        self.predecessor[self.successor[bead]] = bead
        self.predecessor[self.successor[other]] = other

    cdef void relabel(self) noexcept nogil:
        """Let each path keep its label from the first layer to the last, which speeds the action.

        Moves that take the labels in turn stay exact: their order then depends on the links and
        the first layer's labels, and not on positions.
        """
        cdef int bead, given, wanted
        for bead in range((self.layers - 1) * self.particles):
            given, wanted = self.successor[bead], bead + self.particles
            if given != wanted:
                self.position[given], self.position[wanted] = (
                    self.position[wanted], self.position[given]
                )
                self.image[given], self.image[wanted] = self.image[wanted], self.image[given]
                self.exchange_successors(bead, self.predecessor[wanted])
                self.exchange_successors(given, wanted)

    cdef void fold(self) noexcept nogil:
        """Bring every bead into the box, and keep the links as they are."""
        cdef int bead, following
        cdef Point excess
        for bead in range(self.layers * self.particles if self.periodic else 0):
            excess = lattice_point(&self.box, self.position[bead])
            if excess.x or excess.y or excess.z:
                following = self.successor[bead]
                self.position[bead] = minus(self.position[bead], excess)
                self.image[bead] = lattice_point(&self.box, plus(self.image[bead], excess))
                self.image[following] = lattice_point(
                    &self.box, minus(self.image[following], excess)
                )

    cdef Point centre_of_mass(self, int layer) noexcept nogil:
        cdef int label
        cdef const Point* beads = self.position + layer * self.particles
        cdef Point centre = origin()
        for label in range(self.particles):
            centre = plus(centre, times(self.mass[label], beads[label]))
        return centre

    cdef double springs(self) noexcept nogil:
        """The free-particle action."""
        cdef int layer, kind, label
        cdef double squares, total = 0
        for layer in range(self.layers):
            for kind in range(self.kinds):
                squares = 0
                for label in range(self.first_label[kind], self.first_label[kind + 1]):
                    squares += square(self.link_into(layer * self.particles + label))
                total += squares / self.spread(kind, layer + self.layers - 1, 1)
        return total

    cdef double stretch_axes(self, int anchors, int first_layer, double factor) noexcept nogil:
        """Stretch a rotor's path as a `Backbone` does the others. Return -ln(Jacobian)."""
        return 0

    cdef void draw_walk(self, Segment segment, int start, int end, Random random) noexcept nogil:
        """Propose a free walk from `start` up to and including `end`, in either direction."""
        cdef int n
        cdef double* width = self.width + segment.kind * 2 * self.layers + segment.first_layer
        cdef Point here = segment.position[start]
        random.draw_gaussians(self.noise, abs(end - start), self.dimensions)
        for n in range(start, end):
            here = plus(here, times(width[n], self.noise[n - start]))
            segment.position[n + 1] = here
        for n in range(start - 1, end - 1, -1):
            here = plus(here, times(width[n], self.noise[n - end]))
            segment.position[n] = here

    cdef void draw_bridge(self, Segment segment, int start, int end, Random random) noexcept nogil:
        """Propose a free path between the fixed beads `start` and `end`.

        A free walk, less its miss at the end shared out in proportion to time, is a bridge.
        """
        cdef int n
        cdef double* phase = self.phase + segment.first_layer
        cdef Point target = segment.position[end]
        self.draw_walk(segment, start, end, random)
        cdef Point drift = times(
            1 / (phase[end] - phase[start]), minus(target, segment.position[end])
        )
        for n in range(start + 1, end):
            segment.position[n] = plus(segment.position[n], times(phase[n] - phase[start], drift))
        segment.position[end] = target
