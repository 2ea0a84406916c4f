"""Partial averaging: the fluctuations that the paths leave out, as a blur of the potential."""

from cpython.ref cimport PyObject

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Slopes
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.external cimport AXIAL, Field, Force, across, field_at, fields_of
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, dot, fill, lanes, mean, minus, plus, real, root, separation, sum_lanes,
    times, where_equal, zeros,
)
from hpcpimc.kernels.vector.layers cimport transpose
from hpcpimc.kernels.vector.neighbours cimport Partners
from hpcpimc.kernels.vector.radial cimport (
    Radial, Spline, nearness_of, place_of, spline_near, wall_at,
)

from .beads cimport BeadAction
from .coupled cimport CoupledTerm
from .terms cimport Weights
from .tiles cimport Batch


# C = sum over particles of lambda Laplacian V, and its slopes, on each layer of a tile.
cdef struct Blur:
    lanes value, stretch, dilation, mass


cdef class AveragedAction(BeadAction):
    """The primitive action, plus beta^2 b C on each layer, for the given shares b.

    `laplacians` holds those of the pair potentials, times each pair's lambda.
    """

    cdef Spline* laplacians  # [group, group], on the grids of the potentials
    cdef Field* forces  # the derivatives of the external fields
    cdef PyObject** coupled_laplacians  # by label

    def __init__(self, Paths paths, potential_shares, blur_shares, splines, laplacians, around):
        super().__init__(paths, potential_shares, 0 * potential_shares, splines, around)
        cdef int layer
        for layer in range(paths.layers):
            (<real*>&self.terms[layer // LANES].share.blur)[layer % LANES] = blur_shares[layer]
        self.laplacians = self.by_groups(laplacians)
        self.forces = fields_of(self.memory, [each.derivative() for each in sum(around.fields, ())])
        self.coupled_laplacians = self.by_labels(around.laplacians)

    cdef void load(self) noexcept nogil:
        cdef int n
        cdef Blur blur
        BeadAction.load(self)
        for n in range(self.tile_count):
            self.blur_of_tile(n, 0, &blur)
            self.total += sum_lanes(self.terms[n].weight.blur * blur.value)

    cdef lanes collective(
        self, Weights weights, const Points* position, const Points* gradient
    ) noexcept nogil:
        cdef Blur blur
        clear_blur(&blur)
        self.add_wall_blur(position, 0, &blur)
        return BeadAction.collective(self, weights, position, gradient) + weights.blur * blur.value

    cdef void weigh_batch(self, int n) noexcept nogil:
        """The pairs' distances are those that the potential has just left in `near`."""
        cdef int group, other
        cdef Batch* batch = &self.batches[n]
        cdef const lanes* near = self.near
        cdef Spline spline
        cdef Partners partners
        cdef lanes new, old, change = self.external_blur(self.own_label, batch.new).value
        change = change - self.external_blur(self.own_label, batch.old).value
        BeadAction.weigh_batch(self, n)
        for group in range(self.groups):
            spline = self.laplacians[self.kind * self.groups + group]
            if not spline.table:
                continue
            partners = batch.partners[group]
            for other in partners.label[:partners.count]:
                new = spline_near(&spline, near[2 * other], batch.new).value
                old = spline_near(&spline, near[2 * other + 1], batch.old).value
                change = where_equal(batch.mover, fill(other), change, change + (new - old))
        batch.change = batch.change + self.weights_of(batch).blur * change

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        """The blur goes as beta^2, as V and as lambda."""
        cdef int n
        cdef double value, stretch
        cdef lanes weight
        cdef Blur blur
        cdef Slopes slopes = BeadAction.differentiate(self, deviation, kind, offset)
        for n in range(self.tile_count):
            transpose(self.paths, deviation, point.origin(), n, self.deviation)
            self.blur_of_tile(n, kind, &blur)
            self.add_wall_blur(self.tiles[n].position, kind, &blur)
            weight = self.terms[n].weight.blur
            value, stretch = sum_lanes(weight * blur.value), sum_lanes(weight * blur.stretch)
            slopes.beta += 2 * value
            slopes.beta_beta += 2 * value
            slopes.stretch += stretch
            slopes.stretch_beta += 2 * stretch
            slopes.coupling += value
            slopes.dilation += sum_lanes(weight * blur.dilation)
            slopes.mass += sum_lanes(weight * blur.mass)
        return slopes

    cdef void blur_of_tile(self, int n, int kind, Blur* blur) noexcept nogil:
        """Set `blur` to that of the pairs and the external potential."""
        cdef int label, other, own, group
        cdef Partners partners
        cdef const Points* position = self.tiles[n].position
        cdef const Points* deviation = self.deviation
        cdef Cell cell = self.cell
        cdef Spline spline
        cdef Points r
        cdef Radial pair
        cdef Force force
        cdef lanes row
        clear_blur(blur)
        for label in range(self.particles):
            own, force = self.paths.kind[label], self.external_blur(label, position[label])
            blur.value = blur.value + force.value
            blur.stretch = blur.stretch + dot(force.gradient, deviation[label])
            blur.mass = blur.mass + fill(own == kind) * force.value
            for group in range(own + 1):
                spline, row = self.laplacians[own * self.groups + group], fill(0)
                if not spline.table:
                    continue
                partners = self.earlier(n, label, group, position)
                for other in partners.label[:partners.count]:
                    r = separation(&cell, position[label], position[other])
                    pair = laplacian_at(&spline, r)
                    row = row + pair.value
                    blur.dilation = blur.dilation + pair.slope * dot(r, r)
                    blur.stretch = blur.stretch + pair.slope * dot(
                        r, minus(deviation[label], deviation[other])
                    )
                blur.value = blur.value + row
                blur.mass = blur.mass + fill(self.lambda_share(kind, own, group)) * row

    cdef Force external_blur(self, int label, Points r) noexcept nogil:
        cdef int n, axis, dimensions = self.paths.dimensions
        cdef lanes length, turning, diffusion = fill(self.diffusion[label])
        cdef Radial force  # the potential's first three derivatives
        cdef Force blur
        cdef Points outwards
        blur.value, blur.gradient = fill(dimensions * self.external.stiffness[label]), zeros()
        r = separation(&self.cell, r, zeros())
        for n in range(self.external.first_field[label], self.external.end_field[label]):
            axis = self.forces[n].axis
            if axis < 0:
                outwards = across(axis, r)
                length = root(dot(outwards, outwards) + fill(1e-24))
                force = field_at(&self.forces[n], length)
                turning = fill(1 if axis == AXIAL else dimensions - 1) / length
                blur.value = blur.value + force.slope + turning * force.value
                turning = turning * (force.slope - force.value / length)
                outwards = times((force.bend + turning) / length, outwards)
                blur.gradient = plus(blur.gradient, outwards)
            else:
                force = field_at(&self.forces[n], (&r.x)[axis])
                blur.value = blur.value + force.slope
                (&blur.gradient.x)[axis] = (&blur.gradient.x)[axis] + force.bend
        if self.coupled_laplacians[label]:
            blur = (<CoupledTerm>self.coupled_laplacians[label]).added_to(blur, r, 1)
        blur.value, blur.gradient = diffusion * blur.value, times(diffusion, blur.gradient)
        return blur

    cdef void add_wall_blur(self, const Points* position, int kind, Blur* blur) noexcept nogil:
        """A distance from the centre of mass diffuses as the particle does, less that centre."""
        if not self.has_wall:
            return
        cdef int label, particles = self.particles
        cdef const double* mass = self.paths.mass
        cdef int first = self.first_label[kind], count = self.first_label[kind + 1] - first
        cdef double own, shared = self.diffusion[0] * mass[0]
        cdef lanes weight, factor = fill(self.wall.power + self.paths.dimensions - 2)
        cdef Points r, centre = mean(position, mass, particles)
        cdef Points drift = mean(self.deviation, mass, particles)
        cdef Radial wall
        for label in range(particles):
            r = minus(position[label], centre)
            wall = wall_at(&self.wall, r)
            weight = factor * fill(self.diffusion[label] - shared)
            blur.value = blur.value + weight * wall.slope
            blur.stretch = blur.stretch + weight * wall.bend * dot(
                r, minus(self.deviation[label], drift)
            )
            own = (self.diffusion[label] - 2 * shared) * (self.paths.kind[label] == kind)
            blur.mass = blur.mass + factor * fill(own + shared * mass[first] * count) * wall.slope


cdef inline Radial laplacian_at(const Spline* spline, Points r) noexcept nogil:
    """Unlike the potential, it meets the cutoff with a slope, which must end there."""
    cdef lanes near = nearness_of(&spline.grid, r)
    cdef Radial term = spline_near(spline, near, r)
    term.slope = where_equal(place_of(&spline.grid, near), fill(0), fill(0), term.slope)
    return term


cdef inline void clear_blur(Blur* blur) noexcept nogil:
    blur.value = blur.stretch = blur.dilation = blur.mass = fill(0)
