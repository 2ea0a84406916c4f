"""Staging along a surface."""

from hpcpimc.kernels.moves.staging cimport Staging


cdef class LateralStaging(Staging):
    """Leaves each bead's z as it is.

    The springs act on each axis alone, so the bridge still samples them exactly. The stiff well
    of a surface no longer limits the length of a piece.
    """

    cdef void propose(self, int start, int end) noexcept nogil:
        cdef int n
        Staging.propose(self, start, end)
        for n in range(start + 1, end):
            self.segment.position[n].z = self.paths.position[self.segment.bead[n]].z
