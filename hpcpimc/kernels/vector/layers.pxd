"""Copies between arrays by bead, and tiles whose lanes are consecutive layers."""

from hpcpimc.kernels cimport point
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport LANES, Points, fill, lanes, put, real


cdef inline int tiles_in(Paths paths) noexcept nogil:
    return (paths.layers + LANES - 1) // LANES


cdef inline lanes live_lanes(Paths paths, int tile) noexcept nogil:
    """1 in each lane that holds a layer, and 0 past the last."""
    cdef int lane
    cdef lanes live = fill(0)
    for lane in range(LANES):
        (<real*>&live)[lane] = tile * LANES + lane < paths.layers
    return live


cdef inline void transpose(
    Paths paths, const Point* beads, Point zero, int tile, Points* out
) noexcept nogil:
    """Copy that tile's beads, less `zero`, into lanes. Lanes past the last layer repeat it."""
    cdef int lane, label, particles = paths.particles
    cdef const Point* layer
    for lane in range(LANES):
        layer = beads + min(tile * LANES + lane, paths.layers - 1) * particles
        for label in range(particles):
            put(&out[label], lane, point.minus(layer[label], zero))
