from hpcpimc.kernels.action cimport Action, Slopes
from hpcpimc.kernels.backbone cimport Backbone
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.random cimport Random


cdef class Snapshot:
    cdef list memory
    cdef Action action
    cdef Action source     # the one that is sampled. That is `action`, unless this holds a copy.
    cdef Paths paths
    cdef Backbone backbone
    cdef Random random
    cdef bint free, at_beads
    cdef int loose_axes    # the first few, along which nothing holds the centre of mass
    cdef int stages, anchors
    cdef int first_layer   # drawn afresh for each measurement
    cdef double reweighting
    cdef Slopes slopes
    cdef Point* offset     # by bead: see Action.differentiate
    cdef Point* centre     # by layer: the centre of mass along the loose axes, and else the origin
    cdef double* weight    # by layer: its share of the potential; they sum to one

    cdef void take(self, int anchors) noexcept nogil
    cdef Point centre_of(self, Paths paths, int layer) noexcept nogil
    cdef Point observe_slice(self, int index, int label) noexcept nogil


cdef class Estimator:
    cdef list memory
    cdef readonly int size
    cdef readonly int first, end  # the labels that it looks at

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil
