"""Points in space. Coordinates beyond the system's dimensions stay zero."""

cdef struct Point:
    double x, y, z


cdef inline Point origin() noexcept nogil:
    return Point(0, 0, 0)


cdef inline Point plus(Point a, Point b) noexcept nogil:
    return Point(a.x + b.x, a.y + b.y, a.z + b.z)


cdef inline Point minus(Point a, Point b) noexcept nogil:
    return Point(a.x - b.x, a.y - b.y, a.z - b.z)


cdef inline Point times(double factor, Point a) noexcept nogil:
    return Point(factor * a.x, factor * a.y, factor * a.z)


cdef inline Point cross(Point a, Point b) noexcept nogil:
    return Point(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


cdef inline double dot(Point a, Point b) noexcept nogil:
    return a.x * b.x + a.y * b.y + a.z * b.z


cdef inline double square(Point a) noexcept nogil:
    return dot(a, a)
