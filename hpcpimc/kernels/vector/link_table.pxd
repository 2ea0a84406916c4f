"""The part of the pair action that depends on both ends of a link. See model/pair_product."""

from hpcpimc.kernels.vector.lanes cimport (
    Points, at_least, dot, fill, lanes, look_up, minus, plus, real, root, times,
)
from hpcpimc.kernels.vector.radial cimport Grid, nearness, place_of

# What a table holds: u, tau du/dtau, tau^2 d2u/dtau2, or du/dg.
cdef enum:
    VALUE, BY_BETA, BY_BETA_TWICE, BY_COUPLING, TABLES


cdef struct LinkTable:
    Grid grid
    real stretch
    bint on_line  # in one dimension
    const real* tables[4][3]  # each holds two of the six quadratics


# The separation of a pair runs from middle - step / 2 to middle + step / 2.
cdef struct Geometry:
    lanes late, early  # its two lengths
    lanes near, place  # of their mean, q
    lanes inverse      # 1 / (s^2 + stretch)
    lanes s, z         # s^2 = step^2 and z^2 = (late - early)^2, times `inverse`


# The action, and its derivatives by q, s^2 and z^2.
cdef struct LinkTerm:
    lanes value, by_q, by_s, by_z


cdef inline Geometry geometry_of(const LinkTable* table, Points middle, Points step) noexcept nogil:
    cdef Geometry link
    cdef lanes length = dot(step, step), along = dot(middle, step)
    cdef lanes mean_square = dot(middle, middle) + fill(0.25) * length
    link.late = root(at_least(mean_square + along, fill(1e-24)))
    link.early = root(at_least(mean_square - along, fill(1e-24)))
    link.near = nearness(&table.grid, fill(0.5) * (link.late + link.early) + fill(table.grid.shift))
    link.place = place_of(&table.grid, link.near)
    link.inverse = fill(1) / (length + fill(table.stretch))
    link.s = length * link.inverse
    if table.on_line:  # z must equal s to the bit unless the pair crosses, which may cost much
        link.z = -at_least(-length, fill(-4) * middle.x * middle.x) * link.inverse
    else:
        link.z = (link.late - link.early) * (link.late - link.early) * link.inverse
    return link


# A pair of links that waits for its action. Short loops over these keep one table at a time
# in the registers.
cdef struct Waiting:
    lanes place, s, z, weight


cdef inline void enqueue(
    Waiting* pair, const LinkTable* table, Points middle, Points step, lanes weight
) noexcept nogil:
    cdef Geometry link = geometry_of(table, middle, step)
    pair.place, pair.s, pair.z, pair.weight = link.place, link.s, link.z, weight


cdef inline lanes weighted_sum(
    const LinkTable* table, const Waiting* pairs, int count
) noexcept nogil:
    return (
        sum_two_terms(table, 0, pairs, count)
        + sum_two_terms(table, 1, pairs, count)
        + sum_two_terms(table, 2, pairs, count)
    )


cdef inline lanes sum_two_terms(
    const LinkTable* table, int which, const Waiting* pairs, int count
) noexcept nogil:
    cdef int n
    cdef lanes u, s, z, first, second, term, total = fill(0)
    cdef lanes terms[6]
    cdef const real* coefficients = table.tables[<int>VALUE][which]
    for n in range(count):
        u, s, z = look_up(coefficients, pairs[n].place, terms), pairs[n].s, pairs[n].z
        first = (terms[2] * u + terms[1]) * u + terms[0]
        second = (terms[5] * u + terms[4]) * u + terms[3]
        if which == 0:
            term = first + s * second
        elif which == 1:
            term = z * first + s * s * second
        else:
            term = z * (s * first + z * second)
        total = total + pairs[n].weight * term
    return total


cdef inline lanes combine(const lanes* c, lanes s, lanes z) noexcept nogil:
    return c[0] + s * (c[1] + s * c[3] + z * c[4]) + z * (c[2] + z * c[5])


cdef inline LinkTerm link_at(
    const LinkTable* table, int which, const Geometry* link
) noexcept nogil:
    """The compiler drops the derivatives that go unused."""
    cdef int n, half
    cdef lanes u, s = link.s, z = link.z
    cdef lanes terms[6]
    cdef lanes c[6]
    cdef lanes rates[6]
    for n in range(3):
        u = look_up(table.tables[which][n], link.place, terms)
        for half in range(2):
            c[2 * n + half] = (terms[3 * half + 2] * u + terms[3 * half + 1]) * u + terms[3 * half]
            rates[2 * n + half] = 2 * terms[3 * half + 2] * u + terms[3 * half + 1]
    cdef lanes along_s = c[1] + 2 * s * c[3] + z * c[4], along_z = c[2] + s * c[4] + 2 * z * c[5]
    return LinkTerm(
        combine(c, s, z),
        combine(rates, s, z) * fill(table.grid.rate / 2) * link.near * link.near,
        (along_s * (1 - s) - along_z * z) * link.inverse,
        along_z * link.inverse,
    )


# The gradient of the term by the pair's separation at the two ends of its link.
cdef struct Pulls:
    Points late, early


cdef inline Pulls pulls_of(
    LinkTerm term, const Geometry* link, Points middle, Points step
) noexcept nogil:
    cdef lanes by_gap = 2 * term.by_z * (link.late - link.early)
    cdef lanes late = (fill(0.5) * term.by_q + by_gap) / link.late
    cdef lanes early = (fill(0.5) * term.by_q - by_gap) / link.early
    cdef Pulls pulls
    pulls.late = plus(times(late, middle), times(fill(0.5) * late + 2 * term.by_s, step))
    pulls.early = minus(times(early, middle), times(fill(0.5) * early + 2 * term.by_s, step))
    return pulls


cdef inline lanes slope_along(
    LinkTerm term, const Geometry* link, Points middle, Points step, Points d_middle, Points d_step
) noexcept nogil:
    """The derivative of the term as `middle` and `step` move at those rates."""
    cdef lanes even = dot(middle, d_middle) + fill(0.25) * dot(step, d_step)
    cdef lanes odd = fill(0.5) * (dot(middle, d_step) + dot(step, d_middle))
    cdef lanes d_late = (even + odd) / link.late, d_early = (even - odd) / link.early
    return (
        term.by_q * fill(0.5) * (d_late + d_early)
        + 2 * term.by_z * (link.late - link.early) * (d_late - d_early)
        + 2 * term.by_s * dot(step, d_step)
    )
