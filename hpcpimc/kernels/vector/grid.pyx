"""An external potential on a regular grid, as a cubic B-spline along each axis."""

from hpcpimc.kernels.vector.lanes cimport (
    LANES, ROUNDER, Points, at_least, fill, lanes, plus, real, times, where_equal,
)

from .coupled cimport CoupledTerm, Local


cdef struct Axis:
    double origin, rate  # of the nodes
    double stiffness     # of the wall beyond either end
    int cells, stride
    bint periodic


# Where some points lie along one axis.
cdef struct Place:
    lanes cell
    lanes beyond       # how far past an end
    lanes weight[3][4]  # by order of the derivative, of the cell's four coefficients


cdef class Grid(CoupledTerm):
    """V = floor + scale (u + u^3 / 3), where u is the spline. See model/external/grid.py."""

    cdef const float[::1] coefficients
    cdef Axis axes[3]
    cdef double floor, scale

    def __init__(self, term):
        super().__init__()
        self.coefficients = term.coefficients.ravel()
        self.floor, self.scale = term.floor, term.scale
        self.axes = [Axis(0, 0, 0, 1, 0, False)] * 3
        for n, axis in enumerate(term.axes):
            if axis:
                stride = term.coefficients.strides[n] // sizeof(float)
                self.axes[n] = Axis(
                    axis.origin, 1 / axis.step, axis.stiffness, axis.cells, stride, axis.periodic
                )

    cdef void read(self, const Points* r, int order, Local* local) noexcept nogil:
        cdef int n
        cdef Place places[3]
        cdef lanes near[4][4][4]
        cdef lanes u[3][3][3]  # by the order of its derivative along each axis
        for n in range(3):
            locate(&self.axes[n], (&r.x)[n], &places[n])
        self.gather(places, near)
        contract(places, near, order, u)
        self.expand(u, order, local)
        for n in range(3):
            add_wall(fill(self.axes[n].stiffness), places[n].beyond, n, order, local)

    cdef inline void gather(self, const Place* places, lanes near[4][4][4]) noexcept nogil:
        cdef int lane, n, i, j, k
        cdef int across = self.axes[0].stride, down = self.axes[1].stride, up = self.axes[2].stride
        cdef const float* corner
        for lane in range(LANES):
            corner = &self.coefficients[0]
            for n in range(3):
                corner += <int>(<const real*>&places[n].cell)[lane] * self.axes[n].stride
            for i in range(4):
                for j in range(4):
                    for k in range(4):
                        (<real*>&near[i][j][k])[lane] = corner[i * across + j * down + k * up]

    cdef inline void expand(self, lanes u[3][3][3], int order, Local* local) noexcept nogil:
        """From the spline and its derivatives to the potential, by the chain rule."""
        cdef int n
        cdef lanes value = u[0][0][0], scale = fill(self.scale)
        local.value = fill(self.floor) + scale * value * (fill(1) + value * value / 3)
        if order == 0:
            return
        cdef lanes rise = scale * (fill(1) + value * value), bend = 2 * scale * value
        cdef Points slopes = Points(u[1][0][0], u[0][1][0], u[0][0][1])
        local.gradient = times(rise, slopes)
        if order == 1:
            return
        local.hessian.x = Points(u[2][0][0], u[1][1][0], u[1][0][1])
        local.hessian.y = Points(u[1][1][0], u[0][2][0], u[0][1][1])
        local.hessian.z = Points(u[1][0][1], u[0][1][1], u[0][0][2])
        cdef Points* rows = &local.hessian.x
        for n in range(3):
            rows[n] = plus(times(rise, rows[n]), times(bend * (&slopes.x)[n], slopes))


cdef inline lanes clamped(lanes value, double highest) noexcept nogil:
    return -at_least(-at_least(value, fill(0)), fill(-highest))


cdef inline lanes rounded_down(lanes value) noexcept nogil:
    """A whole number may fall by one, which puts it at the end of the cell before."""
    return ((value - fill(0.5)) + fill(ROUNDER)) - fill(ROUNDER)


cdef inline void locate(const Axis* axis, lanes c, Place* place) noexcept nogil:
    cdef lanes rate = fill(axis.rate), at = (c - fill(axis.origin)) * rate
    if axis.periodic:
        at = clamped(at - fill(axis.cells) * rounded_down(at / fill(axis.cells)), axis.cells)
    cdef lanes inside = clamped(at, axis.cells)
    place.cell = clamped(rounded_down(inside), axis.cells - 1)
    place.beyond = where_equal(at, inside, fill(0), (at - inside) / rate)
    rate = where_equal(at, inside, rate, fill(0))
    cdef lanes t = inside - place.cell, s = fill(1) - t, square = rate * rate
    place.weight[0] = [
        s * s * s / 6, (t / 2 - 1) * t * t + fill(2 / 3.0),
        (s / 2 - 1) * s * s + fill(2 / 3.0), t * t * t / 6,
    ]
    place.weight[1] = [
        -rate * s * s / 2, rate * t * (3 * t / 2 - 2), rate * s * (2 - 3 * s / 2), rate * t * t / 2
    ]
    place.weight[2] = [square * s, square * (3 * t - 2), square * (3 * s - 2), square * t]


cdef inline lanes mixed(const lanes* weights, const lanes* values) noexcept nogil:
    return (weights[0] * values[0] + weights[1] * values[1]) + (
        weights[2] * values[2] + weights[3] * values[3]
    )


cdef inline void contract(
    const Place* places, lanes near[4][4][4], int order, lanes u[3][3][3]
) noexcept nogil:
    """Sum over z, then y and then x, for each derivative up to that order."""
    cdef int a, b, c, i, j
    cdef lanes plane[4][4]
    cdef lanes line[4]
    for c in range(order + 1):
        for i in range(4):
            for j in range(4):
                plane[i][j] = mixed(places[2].weight[c], near[i][j])
        for b in range(order + 1 - c):
            for i in range(4):
                line[i] = mixed(places[1].weight[b], plane[i])
            for a in range(order + 1 - c - b):
                u[a][b][c] = mixed(places[0].weight[a], line)


cdef inline void add_wall(
    lanes stiffness, lanes beyond, int axis, int order, Local* local
) noexcept nogil:
    cdef lanes* diagonal = &local.hessian.x.x + 4 * axis
    local.value = local.value + stiffness * beyond * beyond / 2
    if order > 0:
        (&local.gradient.x)[axis] = (&local.gradient.x)[axis] + stiffness * beyond
    if order > 1:
        diagonal[0] = diagonal[0] + where_equal(beyond, fill(0), fill(0), stiffness)
