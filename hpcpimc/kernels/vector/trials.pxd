from hpcpimc.kernels.vector.lanes cimport Points, fill, lanes, where_equal

from .terms cimport BeadTerms, Weights
from .tiles cimport Batch


# The `Terms` as a batch would leave them.
cdef struct Trial:
    lanes collective
    Points own_gradient
    int count  # of the partners in reach: under a confinement, all labels in order
    int* label
    Points* gradient


# A partner in reach, as seen from where the mover goes and from where it was.
cdef struct Encounter:
    Points new, old
    lanes near_new, near_old


cdef class BeadTrials(BeadTerms):
    cdef Trial* trials
    # Work space for one batch.
    cdef Points* spliced_position
    cdef Points* trial_position
    cdef lanes* near  # by label: new and old, in turn. `AveragedAction` reads them too.
    cdef Encounter* encounters

    cdef inline const Points* positions_of(self, const Batch* batch) noexcept nogil
    cdef lanes collective_change(
        self, int n, Weights weights, const Points* position
    ) noexcept nogil
    cdef lanes pair_change(
        self, const Batch* batch, const Points* position, int group, double reach
    ) noexcept nogil
    cdef lanes pair_change_and_forces(
        self, int n, const Points* position, Points external, lanes* squares
    ) noexcept nogil
    cdef void meet_group(
        self, const Batch* batch, Trial* trial, const Points* position, int group
    ) noexcept nogil
    cdef lanes pull_on_group(
        self, const Batch* batch, Trial* trial, int first, int group, lanes* squares
    ) noexcept nogil

    cdef inline Weights weights_of(self, const Batch* batch) noexcept nogil:
        cdef const Weights* front = &self.terms[batch.front].weight
        cdef const Weights* back = &self.terms[batch.back].weight
        return Weights(
            by_tile(batch, front.potential, back.potential),
            by_tile(batch, front.force, back.force),
            by_tile(batch, front.blur, back.blur),
        )


cdef inline lanes by_tile(const Batch* batch, lanes front, lanes back) noexcept nogil:
    """For each lane of a batch, the value that its own tile has."""
    return where_equal(batch.tile, fill(batch.front), front, back)
