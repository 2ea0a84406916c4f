"""The primitive, Takahashi-Imada and Chin actions, whose terms all lie on single layers."""

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Slopes
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.external cimport external_curvature
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, dot, fill, get, lanes, mean, minus, real, separation, sum_lanes, times,
    zeros,
)
from hpcpimc.kernels.vector.layers cimport transpose
from hpcpimc.kernels.vector.neighbours cimport Partners
from hpcpimc.kernels.vector.radial cimport Radial, Spline, hessian_product, spline_at, wall_at

from .coupled cimport CoupledTerm
from .terms cimport Terms
from .trials cimport BeadTrials


cdef class BeadAction(BeadTrials):
    """The terms on single layers, with the derivatives that estimators need."""

    def __init__(self, paths, potential_shares, force_shares, splines, surroundings):
        super().__init__(paths, potential_shares, force_shares, splines, surroundings)
        self.deviation = self.allocate_points()
        self.velocity = self.allocate_points()

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        """U = A + B, where A goes as beta and as V, and the force term B as beta^3 and V^2."""
        cdef int n, label, first = self.first_label[kind], end = self.first_label[kind + 1]
        cdef double wall = 0, b = 0, own_b = 0, a_prime = 0, b_prime = 0, dilation = 0
        cdef lanes work
        cdef lanes bends[2]
        cdef Terms* terms
        cdef const Points* position
        cdef const Points* gradient
        for n in range(self.tile_count):
            terms, position = &self.terms[n], self.tiles[n].position
            gradient = terms.gradient
            if self.has_wall:
                wall += sum_lanes(terms.weight.potential * self.add_wall(position, gradient))
                gradient = self.whole_gradient
            transpose(self.paths, deviation, point.origin(), n, self.deviation)
            work = fill(0)
            for label in range(self.particles):
                work = work + dot(gradient[label], self.deviation[label])
                self.velocity[label] = times(fill(self.diffusion[label]), gradient[label])
            a_prime += sum_lanes(terms.weight.potential * work)
            dilation += sum_lanes(terms.weight.potential * terms.virial)
            if self.has_forces:
                b += sum_lanes(terms.weight.force * self.squares(gradient, 0, self.particles))
                own_b += sum_lanes(terms.weight.force * self.squares(gradient, first, end))
                self.curvatures(n, bends)
                b_prime += 2 * sum_lanes(terms.weight.force * bends[0])
                dilation += 2 * sum_lanes(terms.weight.force * bends[1])
            self.write_offsets(n, offset)
        cdef double a = self.potential_total + wall
        return Slopes(
            beta=a + 3 * b,
            beta_beta=6 * b,
            stretch=a_prime + b_prime,
            stretch_beta=a_prime + 3 * b_prime,
            coupling=a + 2 * b,
            dilation=dilation,
            mass=own_b,
            wall=wall,
            rotation=0,
        )

    cdef void curvatures(self, int n, lanes* bends) noexcept nogil:
        """velocity . Hessian of V . deviation; and in a box, the same for a dilation."""
        cdef int label, other, group, particles = self.particles
        cdef Spline spline
        cdef Partners partners
        cdef const Points* position = self.tiles[n].position
        cdef Cell cell = self.cell
        cdef const Points* deviation = self.deviation
        cdef const Points* velocity = self.velocity
        cdef Points r, relative, centre = mean(position, self.paths.mass, particles)
        cdef Points mean_velocity = mean(velocity, self.paths.mass, particles)
        cdef Points mean_deviation = mean(deviation, self.paths.mass, particles)
        cdef Radial potential
        cdef lanes row, dilation
        bends[0] = bends[1] = fill(0)
        for label in range(particles):
            r, dilation = position[label], fill(0)
            row = external_curvature(&self.external, label, r, velocity[label], deviation[label])
            if self.coupled[label]:
                row = row + (<CoupledTerm>self.coupled[label]).curvature(
                    separation(&cell, r, zeros()), velocity[label], deviation[label]
                )
            if self.has_wall:
                r = minus(position[label], centre)
                row = row + hessian_product(
                    wall_at(&self.wall, r),
                    r,
                    minus(velocity[label], mean_velocity),
                    minus(deviation[label], mean_deviation),
                )
            for group in range(self.groups - 1):
                spline = self.splines[self.paths.kind[label] * self.groups + group]
                if not spline.table:
                    continue
                partners = self.earlier(n, label, group, position)
                for other in partners.label[:partners.count]:
                    r = separation(&cell, position[label], position[other])
                    potential = spline_at(&spline, r)
                    relative = minus(velocity[label], velocity[other])
                    row = row + hessian_product(
                        potential, r, relative, minus(deviation[label], deviation[other])
                    )
                    if cell.periodic:
                        dilation = dilation + hessian_product(potential, r, relative, r)
            bends[0], bends[1] = bends[0] + row, bends[1] + dilation

    cdef double lambda_share(self, int kind, int a, int b) noexcept nogil:
        """The share of `kind` in the pair's lambda. The fixed centre has none."""
        cdef double first = self.paths.diffusion[a] if a < self.paths.kinds else 0
        cdef double second = self.paths.diffusion[b]
        return (first * (a == kind) + second * (b == kind)) / (first + second)

    cdef void write_offsets(self, int n, Point* offset) noexcept nogil:
        """Adding h O to V adds h (v O + 2 u lambda grad V . grad O) to the action, in terms of the
        weights. To the same order, that is h v O at a shift of 2 (u / v) lambda grad V."""
        cdef int lane, label, particles = self.particles
        cdef lanes ratios = 2 * self.terms[n].weight.force / self.terms[n].weight.potential
        cdef double ratio
        for lane in range(min(<int>LANES, self.paths.layers - n * LANES)):
            ratio = (<real*>&ratios)[lane]
            for label in range(particles):
                offset[(n * LANES + lane) * particles + label] = point.times(
                    ratio, get(&self.velocity[label], lane)
                )
