"""Metropolis shifts of single beads, and of blocks of beads in multigrid cycles."""

from libc.math cimport sqrt

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.move cimport Move
from hpcpimc.kernels.point cimport Point, dot, minus, plus, times

cdef enum:
    STEP, RING_STEP
cdef enum:
    TRIED, ACCEPTED, RING_TRIED, RING_ACCEPTED


cdef class Local(Move):
    """Shifts each bead by a Gaussian `step`: those of the even layers, then those of the odd."""

    SETTINGS = ("step",)
    COUNTS = ("tried", "accepted")

    cdef double* springs  # by piece: what its shift does to the free-particle action

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.springs = <double*>allocate(self.memory, self.paths.layers, sizeof(double))

    cdef void sweep(self) noexcept nogil:
        cdef int parity, label, layers = self.paths.layers, layer = self.random.below(layers)
        for parity in range(2 * (layers > 1)):
            for label in range(self.first_label, self.first_label + self.labels):
                self.counts[TRIED] += layers // 2
                self.counts[ACCEPTED] += self.shift_blocks(
                    (layer + parity) % layers * self.paths.particles + label, 2, self.settings[STEP]
                )

    cdef int shift_blocks(self, int bead, int links, double step) noexcept nogil:
        """Cut a turn into pieces of so many links, and shift the inner beads of each as a block.

        Returns how many passed.
        """
        cdef int piece, start, passed = 0, pieces = self.paths.layers // links
        self.paths.trace(self.segment, bead, pieces * links)
        for piece in range(pieces):
            self.springs[piece] = self.propose(piece * links, (piece + 1) * links, step)
        self.action.weigh(self.segment)
        for piece in range(pieces):
            start = piece * links
            passed += self.decide(start + 1, start + links, self.springs[piece])
        self.action.commit(self.segment)
        return passed

    cdef double propose(self, int start, int end, double step) noexcept nogil:
        """Shift the beads between two, and return the change of the two springs that feel it."""
        cdef int layer = self.segment.first_layer
        cdef Point* position = self.segment.position
        cdef Point first = minus(position[start + 1], position[start])
        cdef Point last = minus(position[end - 1], position[end])
        cdef Point shift = self.displace(start + 1, end - 1, step)
        cdef double early = self.paths.spread(self.kind, layer + start, 1)
        cdef double late = self.paths.spread(self.kind, layer + end - 1, 1)
        return (
            dot(shift, plus(shift, times(2, first))) / early
            + dot(shift, plus(shift, times(2, last))) / late
        )

    cdef Point displace(self, int first, int last, double step) noexcept nogil:
        cdef int n
        cdef Point shift
        self.random.draw_gaussians(&shift, 1, self.paths.dimensions)
        shift = times(step, shift)
        for n in range(first, last + 1):
            self.segment.position[n] = plus(self.segment.position[n], shift)
        return shift


cdef class VCycle(Local):
    """Visits ever coarser grids: single beads, blocks in pieces of 4, 8, ... links, whole rings.

    A block is weighed on all of its beads, so any potential and action will do.
    """

    SETTINGS = ("step", "ring_step")
    COUNTS = ("tried", "accepted", "ring_tried", "ring_accepted")

    cdef int visits(self) noexcept nogil:
        """How often a grid is visited, for each visit of the next finer grid."""
        return 1

    cdef void sweep(self) noexcept nogil:
        Local.sweep(self)
        self.descend(4)

    cdef void descend(self, int links) noexcept nogil:
        if links > self.paths.layers:
            self.shift_rings()
            return
        for _ in range(self.visits()):
            self.visit(links)
            self.descend(2 * links)

    cdef void visit(self, int links) noexcept nogil:
        """Two springs hold a block as they do a bead, and the potential as it does a ring."""
        cdef int label, first_bead = self.random.below(self.paths.layers) * self.paths.particles
        cdef double potential = links / (self.paths.layers * self.settings[RING_STEP] ** 2)
        cdef double step = 1 / sqrt(1 / self.settings[STEP] ** 2 + potential)
        for label in range(self.first_label, self.first_label + self.labels):
            self.shift_blocks(first_bead + label, links, step)

    cdef void shift_rings(self) noexcept nogil:
        cdef int label, layers = self.paths.layers
        for label in range(self.first_label, self.first_label + self.labels):
            self.paths.trace(self.segment, label, layers)
            if self.segment.bead[layers] == label:
                self.displace(0, layers, self.settings[RING_STEP])
                self.counts[RING_TRIED] += 1
                self.counts[RING_ACCEPTED] += self.try_segment()


cdef class WCycle(VCycle):
    """A block twice as long needs twice the steps to forget its place, and here it gets them."""

    cdef int visits(self) noexcept nogil:
        return 2
