from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.paths cimport Segment
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport LANES, Cell, Points, fill, lanes, where_equal
from hpcpimc.kernels.vector.neighbours cimport Ball, Balls, Partners, get_ball, sift, take_marked


# LANES consecutive layers. A lane is a layer, so lanes are full even for two particles.
cdef struct Tile:
    Points* position  # by label
    Balls* balls


# The part of a proposal that is weighed at once: that on the `front` tile, and perhaps that on a
# `back` tile, in other lanes.
cdef struct Batch:
    lanes tile            # of each lane
    lanes mover           # on each layer, the label that moves, or -1
    Points old, new       # from where and to where
    lanes change, accepted
    int front, back
    int movers[LANES]     # the labels in `mover`
    int mover_count
    Partners* partners    # by group: all that the proposal may touch
    int* labels           # room for those


# Where an entry of the segment went.
cdef struct Place:
    int batch, tile, lane, label


cdef class TiledAction(Action):
    cdef int particles, groups, tile_count, batch_count
    cdef int* first_label  # by group, and one past the last
    cdef Tile* tiles
    cdef Batch* batches  # of the last proposal
    cdef Place* places
    cdef int kind, own_label  # of that proposal: its kind, and one label of that kind
    cdef Cell cell
    cdef bint floats  # whether nothing depends on where the origin is
    cdef Point zero  # coordinates are kept relative to it, to save their digits
    cdef double cutoff, core
    cdef bint searches
    cdef int* everyone
    # Work space for a search.
    cdef unsigned* marks
    cdef int* found

    cdef Points* allocate_points(self) except NULL
    cdef int* allocate_labels(self) except NULL
    cdef Partners* allocate_partners(self) except NULL
    cdef void load_tile(self, int n) noexcept nogil
    cdef inline void read_changes(self, Segment segment) noexcept nogil
    cdef void lay_out(self, Segment segment) noexcept nogil
    cdef inline void fill_batch(
        self, int n, Segment segment, int first, int layer, int count
    ) noexcept nogil
    cdef Points* spliced(
        self, const Batch* batch, Points* front, Points* back, Points* room
    ) noexcept nogil
    cdef void weigh_batch(self, int n) noexcept nogil
    cdef void weigh_cores(self, int n) noexcept nogil
    cdef void commit_batch(self, int n, int tile) noexcept nogil
    cdef int points_of_label(self, int tile, int label, Points* sets) noexcept nogil
    cdef int points_of_batch(self, int n, Points* sets) noexcept nogil
    cdef void enclose(self, int tile, int label) noexcept nogil
    cdef void find_partners(self, int n, double reach) noexcept nogil
    cdef void mark_around(
        self, int tile, Ball ball, double reach, int first, int end
    ) noexcept nogil

    cdef inline Partners all_from(self, int first, int end) noexcept nogil:
        return Partners(self.everyone + first, max(end - first, 0), False)

    cdef inline lanes reach_by_lane(self, const Batch* batch) noexcept nogil:
        """The square of the cutoff, and less than any square in idle lanes."""
        return where_equal(batch.mover, fill(-1), fill(-1), fill(self.cutoff * self.cutoff))

    cdef inline Partners earlier(
        self, int tile, int label, int group, const Points* points
    ) noexcept nogil:
        """The partners of a label that come before it: a sum over those has each pair once.

        `points` are those of the tile, by label, whose distances the cutoff applies to.
        """
        cdef int first = self.first_label[group], end = min(label, self.first_label[group + 1])
        if not self.searches or end <= first:
            return self.all_from(first, end)
        self.mark_around(tile, get_ball(self.tiles[tile].balls, label), self.cutoff, first, end)
        cdef Partners near = take_marked(self.marks, first, end, self.found)
        return sift(self.cell, near, points, points[label], fill(self.cutoff**2), near.label)
