"""Potentials that depend on the length of a separation r."""

from hpcpimc.kernels.vector.lanes cimport (
    MOST_PIECES, TERMS, Points, at_least, dot, fill, lanes, look_up, real, root, table_place,
)
from hpcpimc.kernels.memory cimport allocate


# The gradient is slope r, and the Hessian is slope 1 + bend r r.
cdef struct Radial:
    lanes value, slope, bend


cdef inline lanes hessian_product(Radial potential, Points r, Points a, Points b) noexcept nogil:
    return potential.slope * dot(a, b) + potential.bend * dot(r, a) * dot(r, b)


# place + offset = scale / (x + shift), as in model/spline.py.
cdef struct Grid:
    bint rooted
    real scale, shift, offset
    real least  # x + shift, just outside the core
    real rate   # -2 / scale


cdef inline Grid grid_of(grid) except *:
    if grid.pieces > MOST_PIECES:
        raise ValueError(f"this instruction set takes at most {<int>MOST_PIECES} pieces")
    cdef double margin = 5e-7 if sizeof(real) == 4 else 1e-14
    cdef double least = grid.scale / (grid.offset + grid.pieces) * (1 + margin)
    return Grid(grid.rooted, grid.scale, grid.shift, grid.offset, least, -2 / grid.scale)


cdef inline real* table_of(list owner, const double[:, :] coefficients) except NULL:
    """Coefficients [piece, term], laid out for `look_up`."""
    cdef int piece, term, pieces = coefficients.shape[0]
    cdef real* table = <real*>allocate(owner, 8 * max(pieces, 32), sizeof(real))
    for piece in range(pieces):
        for term in range(TERMS):
            table[table_place(piece, term)] = coefficients[piece, term]
    return table


cdef inline lanes nearness(const Grid* grid, lanes shifted) noexcept nogil:
    """place + offset, from x + shift."""
    return fill(grid.scale) / at_least(shifted, fill(grid.least))


cdef inline lanes place_of(const Grid* grid, lanes near) noexcept nogil:
    return at_least(near - fill(grid.offset), fill(0))


# Quintic pieces. Without a table there is no interaction.
cdef struct Spline:
    Grid grid
    const real* table


cdef inline Spline spline_of(list owner, grid, coefficients) except *:
    cdef Spline spline
    spline.grid, spline.table = grid_of(grid), table_of(owner, coefficients)
    return spline


cdef inline lanes nearness_of(const Grid* grid, Points r) noexcept nogil:
    if grid.rooted:
        return nearness(grid, root(dot(r, r) + fill(1e-24)) + fill(grid.shift))
    return nearness(grid, fill(grid.shift) + r.x * r.x + r.y * r.y + r.z * r.z)


cdef inline lanes nearness_at(const Grid* grid, double distance) noexcept nogil:
    return nearness(grid, fill(grid.shift + (distance if grid.rooted else distance * distance)))


cdef inline Radial spline_at(const Spline* spline, Points r) noexcept nogil:
    return spline_near(spline, nearness_of(&spline.grid, r), r)


cdef inline Radial spline_near(const Spline* spline, lanes near, Points r) noexcept nogil:
    """Horner's rule with two derivatives. The compiler drops those that go unused."""
    cdef const Grid* grid = &spline.grid
    cdef lanes terms[6]
    cdef lanes u = look_up(spline.table, place_of(grid, near), terms)
    cdef lanes second = terms[5]  # half of the second derivative
    cdef lanes value = second * u + terms[4]
    cdef lanes first = second * u + value
    cdef int term
    value = value * u + terms[3]
    for term in range(2, -1, -1):
        second = second * u + first
        first = first * u + value
        value = value * u + terms[term]
    cdef lanes ratio = fill(grid.rate) * near
    cdef lanes speed = ratio * near  # 2 d(place)/dx
    cdef lanes slope = first * speed, bend = 2 * speed * (second * speed + first * ratio)
    cdef lanes length
    if grid.rooted:
        length = root(dot(r, r) + fill(1e-24))
        slope = slope / (2 * length)
        bend = (bend / 4 - slope) / (length * length)
    return Radial(value, slope, bend)


# strength (r / radius)^power
cdef struct Wall:
    real strength, inverse_square_radius
    int power


cdef inline Radial wall_at(const Wall* wall, Points r) noexcept nogil:
    cdef lanes q = dot(r, r) + fill(1e-24)
    cdef lanes ratio = q * fill(wall.inverse_square_radius)
    cdef lanes base = ratio
    cdef lanes lower = fill(wall.strength)  # becomes strength (r / radius)^(power - 2)
    cdef int exponent = (wall.power - 2) >> 1
    if wall.power & 1:
        lower = lower * root(ratio + fill(1e-30))
    while exponent:
        if exponent & 1:
            lower = lower * base
        base = base * base
        exponent >>= 1
    cdef lanes slope = lower * fill(wall.power * wall.inverse_square_radius)
    return Radial(lower * ratio, slope, fill(wall.power - 2) * slope / q)
