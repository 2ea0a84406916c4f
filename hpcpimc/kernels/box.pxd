"""A periodic box, and the free propagator summed over its images."""

from libc.math cimport ceil, exp, fabs, sqrt

from hpcpimc.kernels.point cimport Point, minus
from hpcpimc.kernels.random cimport Random

cdef enum:
    FAINTEST = 16  # images are left out of a sum if their propagator is below e^-16


# An axis that is not periodic has zero in both.
cdef struct Box:
    Point side, inverse_side


cdef inline double whole(double value) noexcept nogil:
    """The nearest whole number: a double near 1.5 x 2^52 holds no fraction."""
    return (value + 6755399441055744.0) - 6755399441055744.0


cdef inline Point lattice_point(const Box* box, Point r) noexcept nogil:
    """The nearest image of the origin."""
    return Point(
        box.side.x * whole(r.x * box.inverse_side.x),
        box.side.y * whole(r.y * box.inverse_side.y),
        box.side.z * whole(r.z * box.inverse_side.z),
    )


cdef inline Point nearest_image(const Box* box, Point r) noexcept nogil:
    return minus(r, lattice_point(box, r))


cdef inline Point across_open_axes(const Box* box, Point r) noexcept nogil:
    return Point(r.x * (not box.side.x), r.y * (not box.side.y), r.z * (not box.side.z))


# The images that a free path of that `spread`, 4 lambda t, can reach: on each axis, so many
# to either side of the nearest one.
cdef struct Images:
    Point side
    double spread
    int reach[3]
    bint several


cdef inline Images images_for(const Box* box, double spread, double faintest) noexcept nogil:
    cdef int axis
    cdef Images images
    cdef double farthest = sqrt(faintest * spread)
    images.side, images.spread, images.several = box.side, spread, False
    for axis in range(3):
        images.reach[axis] = <int>ceil(farthest * (&box.inverse_side.x)[axis] - 0.5)
        images.several |= images.reach[axis] > 0
    return images


cdef inline bint is_among(const Images* images, Point chord) noexcept nogil:
    cdef int axis
    for axis in range(3):
        if 0 < (images.reach[axis] + 0.5) * (&images.side.x)[axis] < fabs((&chord.x)[axis]):
            return False
    return True


cdef inline double image_weight(const Images* images, int axis, double x, int n) noexcept nogil:
    cdef double step = n * (&images.side.x)[axis]
    return exp(-step * (step + 2 * x) / images.spread)


cdef inline double axis_sum(const Images* images, int axis, double x) noexcept nogil:
    cdef int n
    cdef double total = 1
    for n in range(1, images.reach[axis] + 1):
        total += image_weight(images, axis, x, n) + image_weight(images, axis, x, -n)
    return total


cdef inline double image_sum(const Images* images, Point nearest) noexcept nogil:
    """The sum of the propagators to all images, over that to the `nearest` one."""
    if not images.several:
        return 1
    return (
        axis_sum(images, 0, nearest.x)
        * axis_sum(images, 1, nearest.y)
        * axis_sum(images, 2, nearest.z)
    )


cdef inline Point draw_image(const Images* images, Point nearest, Random random) noexcept nogil:
    """One of the images, in proportion to its propagator."""
    cdef int axis, n
    cdef double remaining
    cdef double* chord = &nearest.x
    for axis in range(3):
        if images.reach[axis]:
            remaining = random.uniform() * axis_sum(images, axis, chord[axis])
            for n in range(-images.reach[axis], images.reach[axis] + 1):
                remaining -= image_weight(images, axis, chord[axis], n)
                if remaining < 0:
                    chord[axis] += n * (&images.side.x)[axis]
                    break
    return nearest
