"""The beads of one layer to which the worm may bridge, each weighted by its free propagator."""

from libc.math cimport exp, sqrt

from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.box cimport Box, Images, image_sum, nearest_image
from hpcpimc.kernels.point cimport Point, minus, square
from hpcpimc.kernels.random cimport Random

cdef enum:
    FARTHEST = 9  # a pivot's propagator is at least e^-9 of the peak


cdef struct Pivots:
    int count
    int* bead
    Point* chord  # to its nearest image
    double* propagator  # over its peak
    double total


cdef inline bint in_reach(const Images* images, Point chord) noexcept nogil:
    return square(chord) <= FARTHEST * images.spread


cdef inline double propagator_of(const Images* images, Point chord) noexcept nogil:
    return exp(-square(chord) / images.spread) * image_sum(images, chord)


cdef inline void find_pivots(
    Pivots* pivots, Action action, const Images* images, Point start, int barred
) noexcept nogil:
    """List the beads in reach of `start` that share the layer and the kind of `barred`."""
    cdef int n, bead, count = 0, layer = barred // action.paths.particles
    cdef int first = layer * action.paths.particles, kind = action.paths.kind[barred - first]
    cdef double reach = 1.01 * sqrt(FARTHEST * images.spread)  # for rounding
    cdef Box box = action.paths.box
    cdef const Point* position = action.paths.position
    cdef Point chord
    for n in range(action.nearby(start, reach, layer, kind, pivots.bead)):
        bead = first + pivots.bead[n]
        chord = nearest_image(&box, minus(position[bead], start))
        pivots.bead[count], pivots.chord[count] = bead, chord
        count += in_reach(images, chord) & (bead != barred)
    pivots.count, pivots.total = count, 0
    for n in range(count):
        pivots.propagator[n] = propagator_of(images, pivots.chord[n])
        pivots.total += pivots.propagator[n]


cdef inline int pick_pivot(const Pivots* pivots, Random random) noexcept nogil:
    return pivots.bead[random.pick(pivots.propagator, pivots.count, pivots.total)]
