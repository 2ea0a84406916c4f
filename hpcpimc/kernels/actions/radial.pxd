"""The three kinds of potential, each a function of the square q of a separation r."""

from hpcpimc.kernels.actions.lanes cimport (
    Points,
    at_most,
    dot,
    fill,
    lanes,
    look_up,
    real,
    root,
)


# The gradient is slope r, and the Hessian is slope 1 + bend r r.
cdef struct Radial:
    lanes value, slope, bend


cdef inline lanes hessian_product(Radial potential, Points r, Points a, Points b) noexcept nogil:
    return potential.slope * dot(a, b) + potential.bend * dot(r, a) * dot(r, b)


# Quintic pieces in place = scale / (q + shift), which is zero at infinite distance.
cdef struct Spline:
    real* table
    real scale, shift, last_place
    real rate  # -2 / scale


cdef inline lanes spline_place(const Spline* spline, Points r) noexcept nogil:
    cdef lanes shifted = fill(spline.shift) + r.x * r.x + r.y * r.y + r.z * r.z
    return at_most(fill(spline.scale) / shifted, fill(spline.last_place))


cdef inline Radial spline_at(const Spline* spline, lanes place) noexcept nogil:
    """Horner's rule with two derivatives. The compiler drops those that go unused."""
    cdef lanes terms[6]
    cdef lanes u = look_up(spline.table, place, terms)
    cdef lanes second = terms[5]  # half of the second derivative
    cdef lanes value = second * u + terms[4]
    cdef lanes first = second * u + value
    cdef int term
    value = value * u + terms[3]
    for term in range(2, -1, -1):
        second = second * u + first
        first = first * u + value
        value = value * u + terms[term]
    cdef lanes ratio = fill(spline.rate) * place
    cdef lanes speed = ratio * place  # 2 d(place)/dq
    return Radial(value, first * speed, 2 * speed * (second * speed + first * ratio))


# strength (r / radius)^power
cdef struct Wall:
    real strength, inverse_square_radius
    int power


cdef inline Radial wall_at(const Wall* wall, Points r) noexcept nogil:
    cdef lanes q = dot(r, r)
    cdef lanes ratio = q * fill(wall.inverse_square_radius)
    cdef lanes base = ratio
    cdef lanes lower = fill(wall.strength)  # becomes strength (r / radius)^(power - 2)
    cdef int exponent = (wall.power - 2) >> 1
    if wall.power & 1:
        lower = lower * root(ratio)
    while exponent:
        if exponent & 1:
            lower = lower * base
        base = base * base
        exponent >>= 1
    cdef lanes slope = lower * fill(wall.power * wall.inverse_square_radius)
    return Radial(lower * ratio, slope, fill(wall.power - 2) * slope / (q + fill(1e-30)))


cdef inline Radial trap_at(real stiffness, Points r) noexcept nogil:
    return Radial(fill(stiffness / 2) * dot(r, r), fill(stiffness), fill(0))
