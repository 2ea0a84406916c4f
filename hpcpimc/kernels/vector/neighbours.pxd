"""Which labels of a tile lie within the cutoff of some points, on any of its layers.

To skip distant pairs cheaply, each label's points in a tile get a bounding sphere, or `Ball`.
That test lets through twice as many labels as interact, so costly terms then `sift` them.
"""

from libc.math cimport INFINITY, sqrt

from hpcpimc.kernels cimport point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, at_least, dot, fill, get, highest, lanes, lanes_above, list_lanes, minus,
    prefetch, put, real, repeated, separation, where_above, zeros,
)
from hpcpimc.kernels.point cimport Point

cdef enum:
    MOST_SETS = 4  # of points to cover: the old and new beads, and the middles of their links
    LEAD = 4  # partners, whose work lasts about as long as a read from memory


cdef struct Ball:
    Point centre
    double radius


# The balls of LANES consecutive labels.
cdef struct Balls:
    Points centre
    lanes radius


cdef struct Partners:
    int* label
    int count
    bint scattered  # found by a search


cdef inline void look_ahead(Partners partners, int n, const Points* points) noexcept nogil:
    """At the n-th partner, ask for the points of a later one: a large system outgrows the cache."""
    if partners.scattered:
        prefetch(&points[partners.label[min(n + LEAD, partners.count - 1)]])


cdef inline void put_ball(Balls* balls, unsigned label, Ball ball) noexcept nogil:
    put(&balls[label // LANES].centre, label % LANES, ball.centre)
    (<real*>&balls[label // LANES].radius)[label % LANES] = ball.radius


cdef inline Ball get_ball(const Balls* balls, unsigned label) noexcept nogil:
    balls += label // LANES
    return Ball(get(&balls.centre, label % LANES), (<real*>&balls.radius)[label % LANES])


cdef inline Ball ball_around(Point seed, const Points* offsets, int count) noexcept nogil:
    """About the middle of the box that holds the seed and the points so far from it."""
    cdef int n
    cdef Points ahead = zeros(), behind = zeros(), r
    for n in range(count):
        ahead, behind = farther(ahead, offsets[n]), farther(behind, minus(zeros(), offsets[n]))
    cdef Point middle = point.times(0.5, point.minus(farthest(ahead), farthest(behind)))
    cdef lanes square = fill(0)
    for n in range(count):
        r = minus(offsets[n], repeated(middle))
        square = at_least(dot(r, r), square)
    return Ball(point.plus(seed, middle), sqrt(highest(square)))


cdef inline Points farther(Points a, Points b) noexcept nogil:
    return Points(at_least(a.x, b.x), at_least(a.y, b.y), at_least(a.z, b.z))


cdef inline Point farthest(Points a) noexcept nogil:
    return Point(highest(a.x), highest(a.y), highest(a.z))


cdef inline int cover(
    const Cell* cell, const Points* sets, int count, lanes wanted, double span, Ball* balls
) noexcept nogil:
    """Put the points of the lanes where `wanted` is not negative in balls, and return how many.

    Each ball takes the points within `span` of the first that is left.
    """
    cdef int n, first, found = 0
    cdef unsigned left[MOST_SETS]
    cdef Points offsets[MOST_SETS]
    cdef Points r
    cdef Point seed
    cdef lanes square, limit = fill(span * span)
    for n in range(count):
        left[n] = lanes_above(wanted, fill(-1))
    for first in range(count):
        while left[first]:
            seed = get(&sets[first], lowest_bit(left[first]))
            for n in range(count):
                r = separation(cell, sets[n], repeated(seed))
                square = where_above(wanted, fill(-1), dot(r, r), fill(INFINITY))
                left[n] &= lanes_above(square, limit)
                offsets[n].x = where_above(square, limit, fill(0), r.x)
                offsets[n].y = where_above(square, limit, fill(0), r.y)
                offsets[n].z = where_above(square, limit, fill(0), r.z)
            balls[found] = ball_around(seed, offsets, count)
            found += 1
    return found


cdef extern from * nogil:
    int lowest_bit "__builtin_ctz"(unsigned bits)


cdef inline void mark_near(
    Cell cell, const Balls* balls, Ball ball, int first, int end, unsigned* marks
) noexcept nogil:
    """Mark those of the labels from `first` to `end` whose balls meet that one."""
    cdef int n
    cdef Points r, centre = repeated(ball.centre)
    cdef lanes reach, radius = fill(ball.radius)
    for n in range(first // LANES, (end + LANES - 1) // LANES):
        r, reach = separation(&cell, balls[n].centre, centre), balls[n].radius + radius
        marks[n] |= lanes_above(reach * reach, dot(r, r))


cdef inline Partners take_marked(unsigned* marks, int first, int end, int* out) noexcept nogil:
    """List the marked labels from `first` to `end`. Their whole vectors lose their marks."""
    cdef int n, count = 0
    for n in range(first // LANES, (end + LANES - 1) // LANES):
        count += list_lanes(marks[n], n * LANES, out + count)
        marks[n] = 0
    while count and out[count - 1] >= end:
        count -= 1
    while count and out[0] < first:
        out, count = out + 1, count - 1
    return Partners(out, count, True)


cdef inline Partners sift(
    Cell cell, Partners partners, const Points* theirs, Points own, lanes square, int* out
) noexcept nogil:
    """The partners whose squared distance from `own` is below `square` in some lane."""
    cdef int n, count = 0
    cdef Points r
    for n in range(partners.count):
        look_ahead(partners, n, theirs)
        r = separation(&cell, own, theirs[partners.label[n]])
        out[count] = partners.label[n]
        count += lanes_above(square, dot(r, r)) != 0
    return Partners(out, count, True)
