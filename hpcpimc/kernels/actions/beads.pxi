# The action with terms on single layers.

from hpcpimc.kernels.action cimport Slopes
from hpcpimc.kernels.actions.external cimport (
    External,
    Force,
    external_at,
    external_curvature,
    fields_of,
)
from hpcpimc.kernels.actions.lanes cimport (
    choose,
    dot,
    mean,
    minus,
    plus,
    separation,
    sum_lanes,
    times,
    where_equal,
    zeros,
)
from hpcpimc.kernels.actions.radial cimport (
    Radial,
    Spline,
    Wall,
    hessian_product,
    nearness_of,
    spline_at,
    spline_near,
    spline_of,
    wall_at,
)


# What the action keeps for each tile.
cdef struct Terms:
    lanes potential_share, force_share  # of V in beta, and of lambda |grad V|^2 in beta^3
    lanes potential_weight, force_weight
    lanes collective, trial_collective  # what couples all particles: confinement and force term
    lanes virial  # of the pairs, sum r . grad V
    # By label. The gradients are those of the pair and external potentials.
    Points* gradient
    Points* trial_gradient


cdef class BeadAction(TiledAction):
    """U = sum over layers of beta v V + beta^3 u sum over particles of lambda |grad V|^2.

    V is the whole potential of the layer: pairs, external potential and confinement. The shares
    v and u are given for each layer. Gradients are cached, so that moving a bead costs
    O(particles). `splines` holds the pair potentials by (group, group).
    """

    cdef Terms* terms
    cdef Spline* splines  # [group, group]
    cdef External external
    cdef Wall wall
    cdef bint has_wall, has_forces
    cdef real* diffusion  # by label
    cdef double potential_total  # of pairs and external potential, at the last load
    # Work space for one tile, by label.
    cdef Points* trial_position
    cdef Points* whole_gradient
    cdef Points* deviation
    cdef Points* velocity  # lambda grad V
    cdef lanes* near  # new and old, in turn

    def __init__(self, Paths paths, potential_shares, force_shares, splines, surroundings):
        super().__init__(paths, surroundings.free)
        cdef int n, layer
        self.terms = <Terms*>allocate(self.memory, self.tile_count, sizeof(Terms))
        for n in range(self.tile_count):
            self.terms[n].gradient = self.allocate_points()
            self.terms[n].trial_gradient = self.allocate_points()
        self.trial_position = self.allocate_points()
        self.whole_gradient = self.allocate_points()
        self.deviation = self.allocate_points()
        self.velocity = self.allocate_points()
        self.near = <lanes*>allocate(self.memory, 2 * (self.particles + 1), sizeof(lanes))
        for layer in range(paths.layers):
            n = layer // LANES
            (<real*>&self.terms[n].potential_share)[layer % LANES] = potential_shares[layer]
            (<real*>&self.terms[n].force_share)[layer % LANES] = force_shares[layer]
        self.has_forces = any(force_shares)
        self.splines = self.by_groups(splines)
        self.set_surroundings(surroundings)

    cdef Spline* by_groups(self, splines) except NULL:
        cdef Spline* array = <Spline*>allocate(self.memory, self.groups**2, sizeof(Spline))
        for (a, b), spline in splines.items():
            array[a * self.groups + b] = spline_of(self.memory, spline.grid, spline.coefficients)
            array[b * self.groups + a] = array[a * self.groups + b]
        return array

    cdef set_surroundings(self, surroundings):
        cdef int label
        self.diffusion = <real*>allocate(self.memory, self.particles, sizeof(real))
        self.external.stiffness = <real*>allocate(self.memory, self.particles, sizeof(real))
        for label in range(self.particles):
            self.diffusion[label] = self.paths.diffusion[self.paths.kind[label]]
            self.external.stiffness[label] = surroundings.omega**2 / (2 * self.diffusion[label])
        self.external.cell = self.cell
        self.external.fields = fields_of(self.memory, surroundings.fields)
        self.external.field_count = len(surroundings.fields)
        self.has_wall = surroundings.confinement is not None
        if self.has_wall:
            self.wall.strength = surroundings.confinement.strength
            self.wall.inverse_square_radius = surroundings.confinement.radius ** -2.0
            self.wall.power = surroundings.confinement.power

    cdef void load(self) noexcept nogil:
        cdef int n
        cdef double beta = self.paths.beta
        cdef Terms* terms
        cdef Points* position
        TiledAction.load(self)
        self.total = self.potential_total = 0
        for n in range(self.tile_count):
            terms, position = &self.terms[n], self.tiles[n].position
            terms.potential_weight = fill(beta) * terms.potential_share
            terms.force_weight = fill(beta * beta * beta) * terms.force_share
            self.potential_total += sum_lanes(
                terms.potential_weight * self.load_gradients(terms, position)
            )
            terms.collective = self.collective(terms, position, terms.gradient)
            self.total += sum_lanes(terms.collective)
        self.total += self.potential_total

    cdef lanes load_gradients(self, Terms* terms, const Points* position) noexcept nogil:
        """Fill the gradients and the virial, and return the pair and external potential."""
        cdef int label, a, b
        cdef Force force
        cdef lanes total = fill(0)
        for label in range(self.particles):
            force = external_at(&self.external, label, position[label])
            total = total + force.value
            terms.gradient[label] = force.gradient
        terms.virial = fill(0)
        for a in range(self.groups):
            for b in range(a + 1):
                if self.splines[a * self.groups + b].table:
                    total = total + self.load_pairs(terms, position, a, b)
        return total

    cdef lanes load_pairs(self, Terms* terms, const Points* position, int a, int b) noexcept nogil:
        cdef int label, other
        cdef Spline spline = self.splines[a * self.groups + b]
        cdef Cell cell = self.cell
        cdef Points* gradient = terms.gradient
        cdef Points here, r, pull, own
        cdef Radial potential
        cdef lanes row, virial, total = fill(0)
        for label in range(self.first_label[a], self.first_label[a + 1]):
            here, own = position[label], zeros()
            row = virial = fill(0)
            for other in range(self.first_label[b], min(label, self.first_label[b + 1])):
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
        self, const Terms* terms, const Points* position, const Points* gradient
    ) noexcept nogil:
        """The action of the confinement and of the force term."""
        cdef lanes wall = fill(0), squares = fill(0)
        if self.has_wall:
            wall = self.add_wall(position, gradient)
            gradient = self.whole_gradient
        if self.has_forces:
            squares = self.squares(gradient, 0, self.particles)
        return terms.potential_weight * wall + terms.force_weight * squares

    cdef inline lanes squares(self, const Points* gradient, int first, int end) noexcept nogil:
        cdef int label
        cdef lanes total = fill(0)
        for label in range(first, end):
            total = total + fill(self.diffusion[label]) * dot(gradient[label], gradient[label])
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

    cdef void weigh_tile(self, int n) noexcept nogil:
        cdef int group
        cdef Tile* tile = &self.tiles[n]
        cdef Terms* terms = &self.terms[n]
        cdef Force force = external_at(&self.external, self.own_label, tile.new)
        cdef lanes change = force.value
        change = change - external_at(&self.external, self.own_label, tile.old).value
        for group in range(self.groups):
            if self.has_forces:
                change = change + self.pair_change_and_gradients(n, group, &force.gradient)
            elif self.splines[self.kind * self.groups + group].table:
                change = change + self.pair_change(tile, group)
        if self.has_forces:
            replace_mover(
                terms.trial_gradient, terms.trial_gradient, self.particles, tile, force.gradient
            )
        if self.has_wall:
            replace_mover(self.trial_position, tile.position, self.particles, tile, tile.new)
        terms.trial_collective = self.collective(terms, self.trial_position, terms.trial_gradient)
        tile.change = terms.potential_weight * change + (terms.trial_collective - terms.collective)

    cdef lanes pair_change(self, const Tile* tile, int group) noexcept nogil:
        """The change in the pair potential with one group."""
        cdef int other, first = self.first_label[group], end = self.first_label[group + 1]
        cdef Spline spline = self.splines[self.kind * self.groups + group]
        cdef Cell cell = self.cell
        cdef const Points* position = tile.position
        cdef Points to = tile.new, origin = tile.old
        cdef lanes* near = self.near
        cdef lanes new, old, label = fill(first), change = fill(0)
        for other in range(first, end):  # two short loops overlap better than a long one
            near[2 * other] = nearness_of(&spline.grid, separation(&cell, to, position[other]))
            near[2 * other + 1] = nearness_of(
                &spline.grid, separation(&cell, origin, position[other])
            )
        for other in range(first, end):
            new = spline_near(&spline, near[2 * other], to).value
            old = spline_near(&spline, near[2 * other + 1], origin).value
            change = where_equal(tile.mover, label, change, change + (new - old))
            label = label + 1
        return change

    cdef lanes pair_change_and_gradients(self, int n, int group, Points* mover) noexcept nogil:
        """As `pair_change`. Fill the group's trial gradients, and add to the `mover`'s."""
        cdef int other
        cdef Spline spline = self.splines[self.kind * self.groups + group]
        cdef Cell cell = self.cell
        cdef const Tile* tile = &self.tiles[n]
        cdef const Points* position = tile.position
        cdef const Points* gradient = self.terms[n].gradient
        cdef Points* trial = self.terms[n].trial_gradient
        cdef Points r_new, r_old, pull, own = mover[0]
        cdef Radial new, old
        cdef lanes label = fill(self.first_label[group]), change = fill(0)
        if not spline.table:
            for other in range(self.first_label[group], self.first_label[group + 1]):
                trial[other] = gradient[other]
            return change
        for other in range(self.first_label[group], self.first_label[group + 1]):
            r_new = separation(&cell, tile.new, position[other])
            r_old = separation(&cell, tile.old, position[other])
            new, old = spline_at(&spline, r_new), spline_at(&spline, r_old)
            change = where_equal(tile.mover, label, change, change + (new.value - old.value))
            pull = times(where_equal(tile.mover, label, fill(0), new.slope), r_new)
            own = plus(own, pull)
            trial[other] = minus(plus(gradient[other], times(old.slope, r_old)), pull)
            label = label + 1
        mover[0] = own
        return change

    cdef void commit_tile(self, int n) noexcept nogil:
        cdef int label
        cdef Terms* terms = &self.terms[n]
        cdef lanes accepted = self.tiles[n].accepted
        terms.collective = where_equal(accepted, fill(1), terms.trial_collective, terms.collective)
        if self.has_forces:
            for label in range(self.particles):
                terms.gradient[label] = choose(
                    accepted, fill(1), terms.trial_gradient[label], terms.gradient[label]
                )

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
                wall += sum_lanes(terms.potential_weight * self.add_wall(position, gradient))
                gradient = self.whole_gradient
            self.transpose(deviation, point.origin(), n, self.deviation)
            work = fill(0)
            for label in range(self.particles):
                work = work + dot(gradient[label], self.deviation[label])
                self.velocity[label] = times(fill(self.diffusion[label]), gradient[label])
            a_prime += sum_lanes(terms.potential_weight * work)
            dilation += sum_lanes(terms.potential_weight * terms.virial)
            if self.has_forces:
                b += sum_lanes(terms.force_weight * self.squares(gradient, 0, self.particles))
                own_b += sum_lanes(terms.force_weight * self.squares(gradient, first, end))
                self.curvatures(position, bends)
                b_prime += 2 * sum_lanes(terms.force_weight * bends[0])
                dilation += 2 * sum_lanes(terms.force_weight * bends[1])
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
        )

    cdef void curvatures(self, const Points* position, lanes* bends) noexcept nogil:
        """velocity . Hessian of V . deviation; and in a box, the same for a dilation."""
        cdef int label, other, group, end, particles = self.particles
        cdef Spline spline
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
                end = min(label, self.first_label[group + 1])
                for other in range(self.first_label[group], end):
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
        """That of `kind` in the pair's lambda. The fixed centre has none."""
        cdef double first = self.paths.diffusion[a] if a < self.paths.kinds else 0
        cdef double second = self.paths.diffusion[b]
        return (first * (a == kind) + second * (b == kind)) / (first + second)

    cdef void write_offsets(self, int n, Point* offset) noexcept nogil:
        """Adding h O to V adds h (v O + 2 u lambda grad V . grad O) to the action, in terms of the
        weights. To the same order, that is h v O at a shift of 2 (u / v) lambda grad V."""
        cdef int lane, label, particles = self.particles
        cdef lanes ratios = 2 * self.terms[n].force_weight / self.terms[n].potential_weight
        cdef double ratio
        for lane in range(min(<int>LANES, self.paths.layers - n * LANES)):
            ratio = (<real*>&ratios)[lane]
            for label in range(particles):
                offset[(n * LANES + lane) * particles + label] = point.times(
                    ratio, get(&self.velocity[label], lane)
                )


cdef inline void replace_mover(
    Points* out, const Points* points, int count, const Tile* tile, Points own
) noexcept nogil:
    """Copy `points`, with `own` for the label that moves in each lane."""
    cdef int n
    cdef lanes label = fill(0), mover = tile.mover
    for n in range(count):
        out[n] = choose(mover, label, own, points[n])
        label = label + 1
