# The action with terms on single layers. The modules beside this file each include it, and
# are compiled for one instruction set.

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action, Slopes
from hpcpimc.kernels.actions.lanes cimport (
    LANES,
    MOST_PIECES,
    TERMS,
    Points,
    choose,
    dot,
    fill,
    get,
    lanes,
    mean,
    minus,
    plus,
    put,
    real,
    sum_lanes,
    table_place,
    times,
    where_equal,
    zeros,
)
from hpcpimc.kernels.actions.radial cimport (
    Radial,
    Spline,
    Wall,
    hessian_product,
    spline_at,
    spline_place,
    trap_at,
    wall_at,
)
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point


# LANES consecutive layers. A lane is a layer, so lanes are full even for two particles.
cdef struct Tile:
    lanes potential_share, force_share  # of V in beta, and of lambda |grad V|^2 in beta^3
    lanes potential_weight, force_weight
    lanes collective  # the terms that couple all particles: confinement and force term
    # The proposal: on each layer, the label that moves (or -1), from where and to where.
    lanes mover, trial_collective, change, accepted
    Points old, new
    # By label. The gradients are those of the pair potential and the trap.
    Points* position
    Points* gradient
    Points* trial_gradient


cdef class BeadAction(Action):
    """U = sum over layers of beta v V + beta^3 lambda u |grad V|^2.

    V is the whole potential of the layer: pairs, trap and confinement. The shares v and u
    are given for each layer. Gradients are cached, so that moving a bead costs O(particles).
    """

    cdef list memory
    cdef int particles, tile_count, touched_count
    cdef Tile* tiles
    cdef int* touched  # the tiles of the last proposal
    cdef Spline spline
    cdef Wall wall
    cdef real stiffness
    cdef bint has_pairs, has_wall, has_forces
    cdef Point zero  # coordinates are kept relative to it, to save their digits
    cdef double potential_total  # of pairs and trap, at the last load
    # Work space for one tile, by label.
    cdef Points* trial_position
    cdef Points* whole_gradient
    cdef Points* deviation

    def __init__(
        self, Paths paths, potential_shares, force_shares, spline, double stiffness, confinement
    ):
        super().__init__(paths)
        cdef int n, layer
        self.memory = []
        self.particles = paths.particles
        self.tile_count = (paths.layers + LANES - 1) // LANES
        self.tiles = <Tile*>allocate(self.memory, self.tile_count, sizeof(Tile))
        self.touched = <int*>allocate(self.memory, self.tile_count, sizeof(int))
        for n in range(self.tile_count):
            self.tiles[n].position = self.allocate_points()
            self.tiles[n].gradient = self.allocate_points()
            self.tiles[n].trial_gradient = self.allocate_points()
        self.trial_position = self.allocate_points()
        self.whole_gradient = self.allocate_points()
        self.deviation = self.allocate_points()
        for layer in range(paths.layers):
            n = layer // LANES
            (<real*>&self.tiles[n].potential_share)[layer % LANES] = potential_shares[layer]
            (<real*>&self.tiles[n].force_share)[layer % LANES] = force_shares[layer]
        self.has_forces = any(force_shares)
        self.stiffness = stiffness
        self.has_pairs = spline is not None
        if self.has_pairs:
            self.set_spline(spline)
        self.has_wall = confinement is not None
        if self.has_wall:
            self.wall.strength = confinement.strength
            self.wall.inverse_square_radius = confinement.radius ** -2.0
            self.wall.power = confinement.power

    cdef Points* allocate_points(self) except NULL:
        return <Points*>allocate(self.memory, self.particles, sizeof(Points))

    cdef set_spline(self, spline):
        cdef int piece, term, pieces = len(spline.coefficients)
        if pieces > MOST_PIECES:
            raise ValueError(f"this instruction set takes at most {<int>MOST_PIECES} pieces")
        self.spline.table = <real*>allocate(self.memory, 8 * max(pieces, 32), sizeof(real))
        for piece, terms in enumerate(spline.coefficients.tolist()):
            for term in range(TERMS):
                self.spline.table[table_place(piece, term)] = terms[term]
        self.spline.scale = spline.scale
        self.spline.shift = spline.shift
        self.spline.last_place = pieces * (1 - 1e-6)
        self.spline.rate = -2 / spline.scale

    cdef void load(self) noexcept nogil:
        cdef int n
        cdef double beta = self.paths.beta
        cdef Tile* tile
        self.zero = point.origin() if self.stiffness else self.paths.position[0]
        self.total = self.potential_total = 0
        for n in range(self.tile_count):
            tile = &self.tiles[n]
            tile.potential_weight = fill(beta) * tile.potential_share
            tile.force_weight = fill(beta * beta * beta * self.paths.diffusion) * tile.force_share
            self.transpose(self.paths.position, self.zero, n, tile.position)
            self.potential_total += sum_lanes(tile.potential_weight * self.load_gradients(tile))
            tile.collective = self.collective(tile, tile.position, tile.gradient)
            self.total += sum_lanes(tile.collective)
        self.total += self.potential_total

    cdef void transpose(self, const Point* beads, Point zero, int n, Points* out) noexcept nogil:
        """Copy the beads of the n-th tile into lanes. Lanes past the last layer repeat it."""
        cdef int lane, label, particles = self.particles
        cdef const Point* layer
        for lane in range(LANES):
            layer = beads + min(n * LANES + lane, self.paths.layers - 1) * particles
            for label in range(particles):
                put(&out[label], lane, point.minus(layer[label], zero))

    cdef lanes load_gradients(self, Tile* tile) noexcept nogil:
        """Fill the tile's gradients, and return its pair and trap potential."""
        cdef int label, other
        cdef Spline spline = self.spline
        cdef Points* position = tile.position
        cdef Points* gradient = tile.gradient
        cdef Points here, r, pull, own
        cdef Radial potential
        cdef lanes row, total = fill(0)
        for label in range(self.particles):
            here = position[label]
            potential = trap_at(self.stiffness, here)
            row = potential.value
            own = times(potential.slope, here)
            for other in range(label if self.has_pairs else 0):
                r = minus(here, position[other])
                potential = spline_at(&spline, spline_place(&spline, r))
                row = row + potential.value
                pull = times(potential.slope, r)
                own = plus(own, pull)
                gradient[other] = minus(gradient[other], pull)
            gradient[label] = own
            total = total + row
        return total

    cdef lanes collective(
        self, const Tile* tile, const Points* position, const Points* gradient
    ) noexcept nogil:
        """The action of the confinement and of the force term."""
        cdef int label
        cdef lanes wall = fill(0), squares = fill(0)
        if self.has_wall:
            wall = self.add_wall(position, gradient)
            gradient = self.whole_gradient
        if self.has_forces:
            for label in range(self.particles):
                squares = squares + dot(gradient[label], gradient[label])
        return tile.potential_weight * wall + tile.force_weight * squares

    cdef lanes add_wall(self, const Points* position, const Points* gradient) noexcept nogil:
        """Return the confinement, and set `whole_gradient` to `gradient` plus its gradient.

        The wall follows the centre of mass, so all particles share the recoil of each push.
        """
        cdef int label, particles = self.particles
        cdef Wall wall = self.wall
        cdef Points* whole = self.whole_gradient
        cdef Points r, push, recoil = zeros(), centre = mean(position, particles)
        cdef Radial potential
        cdef lanes total = fill(0)
        for label in range(particles):
            r = minus(position[label], centre)
            potential = wall_at(&wall, r)
            total = total + potential.value
            push = times(potential.slope, r)
            recoil = plus(recoil, push)
            whole[label] = plus(gradient[label], push)
        recoil = times(fill(1.0 / particles), recoil)
        for label in range(particles):
            whole[label] = minus(whole[label], recoil)
        return total

    cdef void weigh(self, Segment segment, int first, int last) noexcept nogil:
        cdef int n, bead
        cdef unsigned int lane, layer, layers = self.paths.layers
        cdef Tile* tile = NULL
        self.touched_count = 0
        for n in range(first, last + 1):
            layer = wrap(segment.first_layer + n, layers)
            lane = layer % LANES
            if n == first or lane == 0:
                tile = self.touch(layer // LANES)
            bead = segment.bead[n]
            (<real*>&tile.mover)[lane] = bead - <int>layer * self.particles
            put(&tile.old, lane, point.minus(self.paths.position[bead], self.zero))
            put(&tile.new, lane, point.minus(segment.position[n], self.zero))
        for n in range(self.touched_count):
            self.weigh_tile(&self.tiles[self.touched[n]])
        for n in range(first, last + 1):
            layer = wrap(segment.first_layer + n, layers)
            segment.change[n] = (<real*>&self.tiles[layer // LANES].change)[layer % LANES]

    cdef inline Tile* touch(self, int n) noexcept nogil:
        """The n-th tile, cleared for a proposal unless the segment has come round to it again."""
        if self.touched_count == 0 or n != self.touched[0]:
            self.touched[self.touched_count] = n
            self.touched_count += 1
            self.tiles[n].mover = fill(-1)
            self.tiles[n].accepted = fill(0)
        return &self.tiles[n]

    cdef void weigh_tile(self, Tile* tile) noexcept nogil:
        cdef int label
        cdef lanes lane_label = fill(0)
        cdef Radial trap = trap_at(self.stiffness, tile.new)
        cdef lanes change = trap.value - trap_at(self.stiffness, tile.old).value
        if self.has_forces:
            change = change + self.pair_change_and_gradients(tile, times(trap.slope, tile.new))
        elif self.has_pairs:
            change = change + self.pair_change(tile)
        if self.has_wall:
            for label in range(self.particles):
                self.trial_position[label] = choose(
                    tile.mover, lane_label, tile.new, tile.position[label]
                )
                lane_label = lane_label + 1
        tile.trial_collective = self.collective(tile, self.trial_position, tile.trial_gradient)
        tile.change = tile.potential_weight * change + (tile.trial_collective - tile.collective)

    cdef lanes pair_change(self, const Tile* tile) noexcept nogil:
        """The change in the pair potential. A bead meets itself at place 0, infinitely far."""
        cdef int other
        cdef Spline spline = self.spline
        cdef lanes new, old, label = fill(0), change = fill(0)
        for other in range(self.particles):
            new = spline_place(&spline, minus(tile.new, tile.position[other]))
            old = spline_place(&spline, minus(tile.old, tile.position[other]))
            change = change + (
                spline_at(&spline, where_equal(tile.mover, label, fill(0), new)).value
                - spline_at(&spline, where_equal(tile.mover, label, fill(0), old)).value
            )
            label = label + 1
        return change

    cdef lanes pair_change_and_gradients(self, Tile* tile, Points own) noexcept nogil:
        """As `pair_change`, and fill the trial gradients. `own` is the trap's, on the mover."""
        cdef int other
        cdef Spline spline = self.spline
        cdef Points* position = tile.position
        cdef Points* gradient = tile.gradient
        cdef Points* trial = tile.trial_gradient
        cdef Points r_new, r_old, pull
        cdef Radial new, old
        cdef lanes mover = tile.mover, label = fill(0), change = fill(0)
        if self.has_pairs:
            for other in range(self.particles):
                r_new = minus(tile.new, position[other])
                r_old = minus(tile.old, position[other])
                new = spline_at(
                    &spline, where_equal(mover, label, fill(0), spline_place(&spline, r_new))
                )
                old = spline_at(
                    &spline, where_equal(mover, label, fill(0), spline_place(&spline, r_old))
                )
                change = change + (new.value - old.value)
                pull = times(new.slope, r_new)
                own = plus(own, pull)
                trial[other] = minus(plus(gradient[other], times(old.slope, r_old)), pull)
                label = label + 1
            gradient = trial
        label = fill(0)
        for other in range(self.particles):
            trial[other] = choose(mover, label, own, gradient[other])
            label = label + 1
        return change

    cdef void commit(self, Segment segment, int first, int last) noexcept nogil:
        cdef int n, label
        cdef unsigned int lane, layer, layers = self.paths.layers
        cdef Tile* tile
        Action.commit(self, segment, first, last)
        for n in range(first, last + 1):
            if segment.accepted[n]:
                layer = wrap(segment.first_layer + n, layers)
                tile, lane = &self.tiles[layer // LANES], layer % LANES
                label = segment.bead[n] - layer * self.particles
                put(&tile.position[label], lane, get(&tile.new, lane))
                (<real*>&tile.accepted)[lane] = 1
        for n in range(self.touched_count):
            self.commit_tile(&self.tiles[self.touched[n]])

    cdef void commit_tile(self, Tile* tile) noexcept nogil:
        cdef int label
        cdef lanes accepted = tile.accepted
        tile.collective = where_equal(accepted, fill(1), tile.trial_collective, tile.collective)
        if self.has_forces:
            for label in range(self.particles):
                tile.gradient[label] = choose(
                    accepted, fill(1), tile.trial_gradient[label], tile.gradient[label]
                )

    cdef Slopes differentiate(self, const Point* deviation, Point* offset) noexcept nogil:
        """U = A + B, where A goes as beta and as V, and the force term B as beta^3 and V^2."""
        cdef int n, label
        cdef double wall = 0, b = 0, a_prime = 0, b_prime = 0
        cdef lanes squares, work
        cdef Tile* tile
        cdef const Points* gradient
        for n in range(self.tile_count):
            tile = &self.tiles[n]
            gradient = tile.gradient
            if self.has_wall:
                wall += sum_lanes(tile.potential_weight * self.add_wall(tile.position, gradient))
                gradient = self.whole_gradient
            self.transpose(deviation, point.origin(), n, self.deviation)
            squares = work = fill(0)
            for label in range(self.particles):
                squares = squares + dot(gradient[label], gradient[label])
                work = work + dot(gradient[label], self.deviation[label])
            a_prime += sum_lanes(tile.potential_weight * work)
            if self.has_forces:
                b += sum_lanes(tile.force_weight * squares)
                b_prime += 2 * sum_lanes(tile.force_weight * self.curvature(tile, gradient))
            self.write_offsets(n, gradient, offset)
        cdef double a = self.potential_total + wall
        return Slopes(a + 3 * b, 6 * b, a_prime + b_prime, a_prime + 3 * b_prime, a + 2 * b, wall)

    cdef lanes curvature(self, const Tile* tile, const Points* gradient) noexcept nogil:
        """gradient . Hessian of V . deviation"""
        cdef int label, other, particles = self.particles
        cdef Spline spline = self.spline
        cdef const Points* position = tile.position
        cdef const Points* deviation = self.deviation
        cdef Points r, centre = mean(position, particles)
        cdef Points mean_gradient = mean(gradient, particles)
        cdef Points mean_deviation = mean(deviation, particles)
        cdef lanes row, total = fill(0)
        for label in range(particles):
            r = position[label]
            row = hessian_product(trap_at(self.stiffness, r), r, gradient[label], deviation[label])
            if self.has_wall:
                r = minus(position[label], centre)
                row = row + hessian_product(
                    wall_at(&self.wall, r),
                    r,
                    minus(gradient[label], mean_gradient),
                    minus(deviation[label], mean_deviation),
                )
            for other in range(label if self.has_pairs else 0):
                r = minus(position[label], position[other])
                row = row + hessian_product(
                    spline_at(&spline, spline_place(&spline, r)),
                    r,
                    minus(gradient[label], gradient[other]),
                    minus(deviation[label], deviation[other]),
                )
            total = total + row
        return total

    cdef void write_offsets(self, int n, const Points* gradient, Point* offset) noexcept nogil:
        """Adding h O to V adds h (v O + 2 u grad V . grad O) to the action, in terms of the
        weights. To the same order, that is h v O at a shift of 2 (u / v) grad V."""
        cdef int lane, label, particles = self.particles
        cdef lanes ratios = 2 * self.tiles[n].force_weight / self.tiles[n].potential_weight
        cdef double ratio
        for lane in range(min(<int>LANES, self.paths.layers - n * LANES)):
            ratio = (<real*>&ratios)[lane]
            for label in range(particles):
                offset[(n * LANES + lane) * particles + label] = point.times(
                    ratio, get(&gradient[label], lane)
                )


cdef inline unsigned int wrap(unsigned int layer, unsigned int layers) noexcept nogil:
    return layer - layers if layer >= layers else layer
