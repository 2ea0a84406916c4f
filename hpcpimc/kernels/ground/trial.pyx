"""The trial function: a product of factors of pairs, and of single particles."""

import numpy as np

from libc.math cimport sqrt

from hpcpimc.kernels.box cimport Box, nearest_image
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, origin, plus, square, times

cdef enum:
    MOST_SINGLES = 3
    AXIAL = -2  # a factor of the distance from the z axis
cdef enum:  # where each part begins in a factor's row
    KNOT = 0, CORE = 1, TAIL = 5, POTENTIAL = 9, PULL = 13, ROW = 15


# At one point: the gradient and Laplacian of a factor's logarithm, the potential, and the
# gradient of any pair action.
cdef struct Reading:
    Point gradient, pull
    double laplacian, potential


cdef inline const double* row_at(const Factor* factor, double c) noexcept nogil:
    cdef double place = (sqrt(max(c - factor.zero, 0)) - factor.first_root) * factor.rate + 1
    return factor.rows + ROW * <int>max(0, min(place, factor.last))


cdef inline double cubic(const double* terms, double t) noexcept nogil:
    return terms[0] + t * (terms[1] + t * (terms[2] + t * terms[3]))


cdef inline Point across(const Factor* factor, Point r) noexcept nogil:
    return Point(r.x, r.y, 0 if factor.axis == AXIAL else r.z)


cdef inline double coordinate(const Factor* factor, Point r) noexcept nogil:
    return sqrt(square(across(factor, r))) if factor.axis < 0 else (&r.x)[factor.axis]


cdef inline double value_at(
    const Factor* factor, Point r, double core, double tail
) noexcept nogil:
    cdef double c = coordinate(factor, r)
    cdef const double* row = row_at(factor, c)
    return core * cubic(row + CORE, c - row[KNOT]) + tail * cubic(row + TAIL, c - row[KNOT])


cdef inline Reading read(
    const Factor* factor, Point r, double power, int dimensions
) noexcept nogil:
    cdef double c = coordinate(factor, r)
    cdef const double* row = row_at(factor, c)
    cdef double t = c - row[KNOT], second = row[CORE + 2] + power * row[TAIL + 2]
    cdef double third = 3 * t * (row[CORE + 3] + power * row[TAIL + 3])
    cdef double slope = row[CORE + 1] + power * row[TAIL + 1] + t * (2 * second + third)
    cdef Point pull = times(row[PULL] + t * row[PULL + 1], r)
    cdef Reading found = Reading(origin(), pull, 2 * (second + third), cubic(row + POTENTIAL, t))
    if factor.axis >= 0:
        (&found.gradient.x)[factor.axis] = slope
    elif c > 0:
        found.gradient = times(slope / c, across(factor, r))
        found.laplacian += (1 if factor.axis == AXIAL else dimensions - 1) * slope / c
    return found


cdef class Trial:
    """The logarithm of each factor is its core, plus `power[0]` times its tail."""

    def __init__(self, Paths paths, tables):
        cdef int kinds = paths.kinds
        self.paths, self.power, self.memory = paths, np.array([tables.power], float), [tables]
        self.pairs = <Factor*>allocate(self.memory, kinds * kinds, sizeof(Factor))
        self.singles = <Factor*>allocate(self.memory, kinds * MOST_SINGLES, sizeof(Factor))
        self.gradient = <Point*>allocate(self.memory, paths.particles, sizeof(Point))
        self.pull = <Point*>allocate(self.memory, paths.particles, sizeof(Point))
        for (a, b), factor in tables.pairs.items():
            self.set_factor(&self.pairs[a * kinds + b], factor)
            self.set_factor(&self.pairs[b * kinds + a], factor)
        for kind, factors in enumerate(tables.singles):
            for n, factor in zip(range(MOST_SINGLES), factors):
                self.set_factor(&self.singles[kind * MOST_SINGLES + n], factor)

    cdef set_factor(self, Factor* factor, given):
        cdef const double[:, ::1] rows = given.rows
        factor[0] = Factor(
            given.axis, rows.shape[0] - 1, given.zero, given.first_root, given.rate, &rows[0, 0]
        )

    def tails(self, int layer):
        """The derivative of its logarithm on that layer by the power."""
        return self.of_layer(layer, 0, 1)

    cdef double of_bead(self, int bead, Point here) noexcept nogil:
        """The terms of its logarithm that hold that bead, if it were `here`."""
        cdef int n, kind, label = bead % self.paths.particles, own = self.paths.kind[label]
        cdef const Point* beads = self.paths.position + bead - label
        cdef const Factor* factor
        cdef Box box = self.paths.box
        cdef double total = 0, power = self.power[0]
        for kind in range(self.paths.kinds):
            factor = &self.pairs[own * self.paths.kinds + kind]
            for n in range(self.paths.first_label[kind], self.paths.first_label[kind + 1]):
                if factor.rows and n != label:
                    total += value_at(factor, nearest_image(&box, minus(here, beads[n])), 1, power)
        for n in range(own * MOST_SINGLES, (own + 1) * MOST_SINGLES):
            if self.singles[n].rows:
                total += value_at(&self.singles[n], here, 1, power)
        return total

    cdef double of_layer(self, int layer, double core, double tail) noexcept nogil:
        """That mix of all cores and all tails."""
        cdef int n, label, own
        cdef const Point* beads = self.paths.position + layer * self.paths.particles
        cdef const Factor* factor
        cdef Point r
        cdef double total = 0
        for label in range(self.paths.particles):
            own = self.paths.kind[label]
            for n in range(label):
                factor = &self.pairs[own * self.paths.kinds + self.paths.kind[n]]
                if factor.rows:
                    r = nearest_image(&self.paths.box, minus(beads[label], beads[n]))
                    total += value_at(factor, r, core, tail)
            for n in range(own * MOST_SINGLES, (own + 1) * MOST_SINGLES):
                if self.singles[n].rows:
                    total += value_at(&self.singles[n], beads[label], core, tail)
        return total

    cdef double local_energy(self, int layer) noexcept nogil:
        """H psi / psi = V - the sum of lambda (Laplacian u + |grad u|^2), where u = ln psi.

        Pair products project onto the ground state of H plus their three-body error, so that is
        added. Without it, the energy would have that error's mean at the ends, which is large.
        """
        cdef int n, label, own, other, dimensions = self.paths.dimensions
        cdef const Point* beads = self.paths.position + layer * self.paths.particles
        cdef const double* diffusion = self.paths.diffusion
        cdef const Factor* factor
        cdef Box box = self.paths.box
        cdef Point r, gradient, pull
        cdef Reading found
        cdef double kinetic, total = 0, power = self.power[0]
        for label in range(self.paths.particles):
            own, gradient, pull = self.paths.kind[label], origin(), origin()
            for n in range(label):
                other = self.paths.kind[n]
                factor = &self.pairs[own * self.paths.kinds + other]
                if factor.rows:
                    r = nearest_image(&box, minus(beads[label], beads[n]))
                    found = read(factor, r, power, dimensions)
                    kinetic = found.laplacian + square(found.pull) / 12
                    total += found.potential - (diffusion[own] + diffusion[other]) * kinetic
                    gradient, pull = plus(gradient, found.gradient), plus(pull, found.pull)
                    self.pull[n] = minus(self.pull[n], found.pull)
                    self.gradient[n] = minus(self.gradient[n], found.gradient)
            for n in range(own * MOST_SINGLES, (own + 1) * MOST_SINGLES):
                if self.singles[n].rows:
                    found = read(&self.singles[n], beads[label], power, dimensions)
                    total += found.potential - diffusion[own] * found.laplacian
                    gradient = plus(gradient, found.gradient)
            self.gradient[label], self.pull[label] = gradient, pull
        for label in range(self.paths.particles):
            kinetic = square(self.gradient[label]) - square(self.pull[label]) / 12
            total -= diffusion[self.paths.kind[label]] * kinetic
        return total
