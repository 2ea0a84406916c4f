"""One number or point for each of several layers, in a vector register."""

from hpcpimc.kernels.box cimport Box
from hpcpimc.kernels.point cimport Point


# Cython takes `lanes` for a plain number, and passes its arithmetic on to the C compiler.
cdef extern from "lanes.h" nogil:
    ctypedef double real
    ctypedef double lanes
    enum: LANES, TERMS, MOST_PIECES
    const double ROUNDER

    int table_place(int piece, int term)
    # Puts the terms of the piece floor(place) in `terms`, and returns the rest of `place`.
    lanes look_up(const real* table, lanes place, lanes* terms)
    lanes fill(real value)
    lanes at_least(lanes value, lanes limit)  # `limit` where `value` is not a number
    lanes root(lanes value)  # of a positive number
    lanes where_equal(lanes a, lanes b, lanes yes, lanes no)
    lanes where_above(lanes a, lanes b, lanes yes, lanes no)
    unsigned lanes_above(lanes a, lanes b)  # a bit for each
    real highest(lanes values)
    real add_lanes(lanes values)  # quicker and less precise than `sum_lanes`
    # Lists `first` + the lane of each bit, and returns how many. It may write LANES numbers.
    int list_lanes(unsigned bits, int first, int* out)
    void prefetch(const void* points)


cdef struct Points:
    lanes x, y, z


cdef inline Points zeros() noexcept nogil:
    return Points(fill(0), fill(0), fill(0))


cdef inline Points repeated(Point point) noexcept nogil:
    return Points(fill(point.x), fill(point.y), fill(point.z))


cdef inline Points plus(Points a, Points b) noexcept nogil:
    return Points(a.x + b.x, a.y + b.y, a.z + b.z)


cdef inline Points minus(Points a, Points b) noexcept nogil:
    return Points(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Points times(lanes factor, Points a) noexcept nogil:
    return Points(factor * a.x, factor * a.y, factor * a.z)


cdef inline lanes dot(Points a, Points b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline Points choose(lanes a, lanes b, Points yes, Points no) noexcept nogil:
    """`yes` in the lanes where a equals b, and `no` in the others."""
    return Points(
        where_equal(a, b, yes.x, no.x),
        where_equal(a, b, yes.y, no.y),
        where_equal(a, b, yes.z, no.z),
    )


cdef inline Points mean(const Points* points, const double* weights, int count) noexcept nogil:
    cdef int n
    cdef Points total = zeros()
    for n in range(count):
        total = plus(total, times(fill(weights[n]), points[n]))
    return total


cdef struct Cell:
    bint periodic
    real side[3]
    real inverse_side[3]


cdef inline Cell cell_of(const Box* box) noexcept nogil:
    cdef int axis
    cdef Cell cell
    cell.periodic = box.side.x + box.side.y + box.side.z > 0
    for axis in range(3):
        cell.side[axis] = (&box.side.x)[axis]
        cell.inverse_side[axis] = (&box.inverse_side.x)[axis]
    return cell


cdef inline lanes wrapped(const Cell* cell, int axis, lanes x) noexcept nogil:
    cdef lanes turns = (x * fill(cell.inverse_side[axis]) + fill(ROUNDER)) - fill(ROUNDER)
    return x - turns * fill(cell.side[axis])


cdef inline Points separation(const Cell* cell, Points a, Points b) noexcept nogil:
    """a - b, or its nearest image."""
    cdef Points r = minus(a, b)
    if cell.periodic:
        return Points(wrapped(cell, 0, r.x), wrapped(cell, 1, r.y), wrapped(cell, 2, r.z))
    return r


cdef inline double sum_lanes(lanes values) noexcept nogil:
    cdef int lane
    cdef double total = 0
    for lane in range(LANES):
        total += (<real*>&values)[lane]
    return total


cdef inline void put(Points* points, int lane, Point point) noexcept nogil:
    (<real*>&points.x)[lane] = point.x
    (<real*>&points.y)[lane] = point.y
    (<real*>&points.z)[lane] = point.z


cdef inline Point get(const Points* points, int lane) noexcept nogil:
    return Point((<real*>&points.x)[lane], (<real*>&points.y)[lane], (<real*>&points.z)[lane])
