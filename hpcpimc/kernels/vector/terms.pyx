"""The terms of the action that lie on single layers: potentials, and their squared forces."""

from cpython.ref cimport PyObject

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.vector.external cimport Force, fields_of
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, dot, fill, lanes, mean, minus, plus, real, separation, sum_lanes, times,
    zeros,
)
from hpcpimc.kernels.vector.neighbours cimport Partners
from hpcpimc.kernels.vector.radial cimport Radial, Spline, Wall, spline_at, spline_of, wall_at

from .coupled cimport CoupledTerm
from .tiles cimport TiledAction


cdef class BeadTerms(TiledAction):
    """U = sum over layers of beta v V + beta^3 u sum over particles of lambda |grad V|^2.

    V is the whole potential of the layer: pairs, external potential and confinement. The shares
    v and u are given for each layer. Gradients are cached, so that moving a bead costs
    O(particles). `splines` holds the pair potentials by (group, group).
    """

    def __init__(self, Paths paths, potential_shares, force_shares, splines, surroundings):
        super().__init__(paths, surroundings.free, surroundings.cutoff, surroundings.core)
        cdef int n, layer
        self.terms = <Terms*>allocate(self.memory, self.tile_count, sizeof(Terms))
        for n in range(self.tile_count):
            self.terms[n].gradient = self.allocate_points()
        self.whole_gradient = self.allocate_points()
        for layer in range(paths.layers):
            n = layer // LANES
            (<real*>&self.terms[n].share.potential)[layer % LANES] = potential_shares[layer]
            (<real*>&self.terms[n].share.force)[layer % LANES] = force_shares[layer]
        self.has_forces = any(force_shares)
        self.splines = self.by_groups(splines)
        self.set_surroundings(surroundings)

    cdef Spline* by_groups(self, splines) except NULL:
        cdef Spline* array = <Spline*>allocate(self.memory, self.groups**2, sizeof(Spline))
        for (a, b), spline in splines.items():
            array[a * self.groups + b] = spline_of(self.memory, spline.grid, spline.coefficients)
            array[b * self.groups + a] = array[a * self.groups + b]
        return array

    cdef PyObject** by_labels(self, terms) except NULL:
        """From the coupled term of each kind, or None."""
        cdef PyObject** array = <PyObject**>allocate(self.memory, self.particles, sizeof(void*))
        cdef CoupledTerm term
        self.memory.append(terms)
        for label in range(self.particles):
            term = terms[self.paths.kind[label]]
            array[label] = NULL if term is None else <PyObject*>term
        return array

    cdef set_surroundings(self, surroundings):
        cdef int label, kind
        self.diffusion = <real*>allocate(self.memory, self.particles + 1, sizeof(real))
        self.external.stiffness = <real*>allocate(self.memory, self.particles, sizeof(real))
        self.external.first_field = <int*>allocate(self.memory, self.particles, sizeof(int))
        self.external.end_field = <int*>allocate(self.memory, self.particles, sizeof(int))
        for label in range(self.particles):
            kind = self.paths.kind[label]
            self.external.first_field[label] = sum(map(len, surroundings.fields[:kind]))
            self.external.end_field[label] = sum(map(len, surroundings.fields[:kind + 1]))
            self.diffusion[label] = self.paths.diffusion[kind]
            self.external.stiffness[label] = surroundings.omega**2 / (2 * self.diffusion[label])
        self.external.cell = self.cell
        self.external.fields = fields_of(self.memory, sum(surroundings.fields, ()))
        self.coupled = self.by_labels(surroundings.coupled)
        self.has_wall = surroundings.confinement is not None
        if self.has_wall and self.searches:
            raise ValueError("a confinement couples all particles, so none can be left out")
        if self.has_wall:
            self.wall.strength = surroundings.confinement.strength
            self.wall.inverse_square_radius = surroundings.confinement.radius ** -2.0
            self.wall.power = surroundings.confinement.power

    cdef void load(self) noexcept nogil:
        cdef int n
        cdef double beta = self.paths.beta
        cdef Terms* terms
        TiledAction.load(self)
        self.total = self.potential_total = 0
        for n in range(self.tile_count):
            terms = &self.terms[n]
            terms.weight.potential = fill(beta) * terms.share.potential
            terms.weight.force = fill(beta * beta * beta) * terms.share.force
            terms.weight.blur = fill(beta * beta) * terms.share.blur
            self.potential_total += sum_lanes(terms.weight.potential * self.load_gradients(n))
            terms.collective = self.collective(terms.weight, self.tiles[n].position, terms.gradient)
            self.total += sum_lanes(terms.collective)
        self.total += self.potential_total

    cdef lanes load_gradients(self, int n) noexcept nogil:
        """Fill the gradients and the virial, and return the pair and external potential."""
        cdef int label, a, b
        cdef Terms* terms = &self.terms[n]
        cdef Force force
        cdef lanes total = fill(0)
        for label in range(self.particles):
            force = self.external_force(label, self.tiles[n].position[label], 1)
            total = total + force.value
            terms.gradient[label] = force.gradient
        terms.gradient[self.particles] = zeros()
        terms.virial = fill(0)
        for a in range(self.groups):
            for b in range(a + 1):
                if self.splines[a * self.groups + b].table:
                    total = total + self.load_pairs(n, a, b)
        return total

    cdef lanes load_pairs(self, int n, int a, int b) noexcept nogil:
        cdef int label, other
        cdef Spline spline = self.splines[a * self.groups + b]
        cdef Cell cell = self.cell
        cdef Terms* terms = &self.terms[n]
        cdef const Points* position = self.tiles[n].position
        cdef Points* gradient = terms.gradient
        cdef Partners partners
        cdef Points here, r, pull, own
        cdef Radial potential
        cdef lanes row, virial, total = fill(0)
        for label in range(self.first_label[a], self.first_label[a + 1]):
            partners = self.earlier(n, label, b, position)
            here, own = position[label], zeros()
            row = virial = fill(0)
            for other in partners.label[:partners.count]:
                r = separation(&cell, here, position[other])
                potential = spline_at(&spline, r)
                row = row + potential.value
                pull = times(potential.slope, r)
                own = plus(own, pull)
                gradient[other] = minus(gradient[other], pull)
                if cell.periodic:
                    virial = virial + dot(pull, r)
            gradient[label] = plus(gradient[label], own)
            total = total + row
            terms.virial = terms.virial + virial
        return total

    cdef lanes collective(
        self, Weights weights, const Points* position, const Points* gradient
    ) noexcept nogil:
        """The action of the confinement and of the force term."""
        cdef lanes wall = fill(0), squares = fill(0)
        if self.has_wall and self.has_forces:
            wall = self.add_wall(position, gradient)
            gradient = self.whole_gradient
        elif self.has_wall:
            wall = self.wall_alone(position)
        if self.has_forces:
            squares = self.squares(gradient, 0, self.particles)
        return weights.potential * wall + weights.force * squares

    cdef lanes wall_alone(self, const Points* position) noexcept nogil:
        cdef int label
        cdef Wall wall = self.wall
        cdef Points centre = mean(position, self.paths.mass, self.particles)
        cdef lanes total = fill(0)
        for label in range(self.particles):
            total = total + wall_at(&wall, minus(position[label], centre)).value
        return total

    cdef lanes add_wall(self, const Points* position, const Points* gradient) noexcept nogil:
        """Return the confinement, and set `whole_gradient` to `gradient` plus its gradient.

        The wall follows the centre of mass, so all particles share the recoil of each push.
        """
        cdef int label, particles = self.particles
        cdef Wall wall = self.wall
        cdef const double* mass = self.paths.mass
        cdef Points* whole = self.whole_gradient
        cdef Points r, push, recoil = zeros(), centre = mean(position, mass, particles)
        cdef Radial potential
        cdef lanes total = fill(0)
        for label in range(particles):
            r = minus(position[label], centre)
            potential = wall_at(&wall, r)
            total = total + potential.value
            push = times(potential.slope, r)
            recoil = plus(recoil, push)
            whole[label] = plus(gradient[label], push)
        for label in range(particles):
            whole[label] = minus(whole[label], times(fill(mass[label]), recoil))
        return total
