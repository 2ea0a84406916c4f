"""A second Metropolis test, of a weight that is too global for a move to follow bead by bead."""

from libc.string cimport memcpy

from hpcpimc.kernels.actions.states cimport StateUmbrella
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.move cimport Move
from hpcpimc.kernels.point cimport Point


cdef class Filtered(Move):
    """Makes a whole sweep of the `inner` move, and takes it back unless the umbrella allows it.

    That sweep must be reversible: it must obey detailed balance, and not only keep the
    distribution. As a proposal, it then leaves just the change of W in the test. The paths must
    not lie in a periodic box, whose images are not saved.
    """

    cdef Move inner
    cdef StateUmbrella umbrella
    cdef size_t beads
    cdef Point* position
    cdef int* successor
    cdef int* predecessor

    def __init__(self, Move inner, StateUmbrella umbrella):
        self.inner, self.umbrella, self.paths = inner, umbrella, inner.paths
        self.memory, self.beads = [], self.paths.layers * self.paths.particles
        self.position = <Point*>allocate(self.memory, self.beads, sizeof(Point))
        self.successor = <int*>allocate(self.memory, self.beads, sizeof(int))
        self.predecessor = <int*>allocate(self.memory, self.beads, sizeof(int))

    cdef void sweep(self) noexcept nogil:
        cdef double before = self.umbrella.height(self.umbrella.fluidity)
        memcpy(self.position, self.paths.position, self.beads * sizeof(Point))
        memcpy(self.successor, self.paths.successor, self.beads * sizeof(int))
        memcpy(self.predecessor, self.paths.predecessor, self.beads * sizeof(int))
        self.inner.sweep()
        self.umbrella.fluidity = self.umbrella.find_fluidity()
        if not self.inner.random.accepts(self.umbrella.height(self.umbrella.fluidity) - before):
            memcpy(self.paths.position, self.position, self.beads * sizeof(Point))
            memcpy(self.paths.successor, self.successor, self.beads * sizeof(int))
            memcpy(self.paths.predecessor, self.predecessor, self.beads * sizeof(int))
            self.umbrella.load()
