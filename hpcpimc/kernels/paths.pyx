"""World lines in imaginary time, and the free-particle distributions that redraw them."""

import numpy as np

from libc.math cimport sqrt
from libc.string cimport memcpy

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, plus, times


cdef class Segment:
    """Consecutive beads of one world line, at most one turn long, and a proposal for them."""

    def __init__(self, int layers):
        self.memory = []
        self.bead = <int*>allocate(self.memory, layers + 1, sizeof(int))
        self.position = <Point*>allocate(self.memory, layers + 1, sizeof(Point))
        self.change = <double*>allocate(self.memory, layers + 1, sizeof(double))
        self.accepted = <bint*>allocate(self.memory, layers + 1, sizeof(bint))


cdef class Paths:
    """Layers of beads, one bead a particle, each linked to one bead of the next layer.

    Labels within a layer mean nothing: only links say which beads form a path, so a
    permutation changes by exchanging two links. `link_shares[k]` is the share of beta
    between layers k and k + 1, and `diffusion` is lambda = hbar^2 / 2m.
    """

    def __init__(self, int particles, int dimensions, double diffusion, link_shares):
        self.particles = particles
        self.dimensions = dimensions
        self.diffusion = diffusion
        self.layers = len(link_shares)
        cdef int layer, beads = self.layers * particles
        self.memory = []
        self.position = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.successor = <int*>allocate(self.memory, beads, sizeof(int))
        self.predecessor = <int*>allocate(self.memory, beads, sizeof(int))
        self.phase = <double*>allocate(self.memory, 2 * self.layers + 1, sizeof(double))
        self.width = <double*>allocate(self.memory, 2 * self.layers, sizeof(double))
        self.noise = <Point*>allocate(self.memory, self.layers, sizeof(Point))
        for layer in range(2 * self.layers):
            self.phase[layer + 1] = self.phase[layer] + link_shares[layer % self.layers]
        self.set_links(np.tile(np.arange(particles), (self.layers, 1)))
        self.set_beta(1)

    cpdef void set_beta(self, double beta) noexcept:
        cdef int layer
        self.beta = beta
        for layer in range(2 * self.layers):
            self.width[layer] = sqrt(self.spread(layer, 1) / 2)

    def positions(self):
        """A copy of the coordinates, as [layer, label, axis]."""
        cdef double[:, :, ::1] padded = np.empty((self.layers, self.particles, 3))
        memcpy(&padded[0, 0, 0], self.position, self.layers * self.particles * sizeof(Point))
        return np.asarray(padded)[:, :, :self.dimensions]

    def set_positions(self, positions):
        cdef double[:, :, ::1] padded = np.zeros((self.layers, self.particles, 3))
        np.asarray(padded)[:, :, :self.dimensions] = positions
        memcpy(self.position, &padded[0, 0, 0], self.layers * self.particles * sizeof(Point))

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
                bead = layer * self.particles + label
                following = (layer + 1) % self.layers * self.particles + labels[layer, label]
                self.successor[bead] = following
                self.predecessor[following] = bead

    cdef void trace(self, Segment segment, int bead, int links) noexcept nogil:
        """Make `segment` the `links` links that start at `bead`, as they lie now."""
        cdef int n
        segment.first_layer = bead // self.particles
        segment.links = links
        for n in range(links + 1):
            segment.bead[n] = bead
            segment.position[n] = self.position[bead]
            bead = self.successor[bead]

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

    cdef void draw_walk(self, Segment segment, int start, int end, Random random) noexcept nogil:
        """Propose a free walk from `start` up to and including `end`, in either direction."""
        cdef int n
        cdef double* width = self.width + segment.first_layer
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
