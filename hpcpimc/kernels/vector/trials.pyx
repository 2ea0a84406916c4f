"""How a proposal changes the terms on single layers."""

from libc.math cimport INFINITY
from libc.string cimport memcpy

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.vector.external cimport Force
from hpcpimc.kernels.vector.lanes cimport (
    Cell, Points, at_least, choose, dot, fill, lanes, lanes_above, minus, plus, separation, times,
    where_equal, zeros,
)
from hpcpimc.kernels.vector.neighbours cimport Partners, look_ahead
from hpcpimc.kernels.vector.radial cimport (
    Grid, Radial, Spline, nearness_at, nearness_of, spline_near,
)

from .terms cimport BeadTerms, Terms, Weights
from .tiles cimport Batch, Tile


cdef class BeadTrials(BeadTerms):
    """Weighs and commits batches. Two short loops over partners overlap better than one long."""

    def __init__(self, paths, potential_shares, force_shares, splines, surroundings):
        super().__init__(paths, potential_shares, force_shares, splines, surroundings)
        self.trials = <Trial*>allocate(self.memory, self.tile_count, sizeof(Trial))
        for n in range(self.tile_count):
            self.trials[n].gradient = self.allocate_points()
            self.trials[n].label = self.allocate_labels()
        self.spliced_position = self.allocate_points()
        self.trial_position = self.allocate_points()
        self.near = <lanes*>allocate(self.memory, 2 * (self.particles + 1), sizeof(lanes))
        self.encounters = <Encounter*>allocate(self.memory, self.particles + 1, sizeof(Encounter))

    cdef inline const Points* positions_of(self, const Batch* batch) noexcept nogil:
        cdef Tile front = self.tiles[batch.front], back = self.tiles[batch.back]
        return self.spliced(batch, front.position, back.position, self.spliced_position)

    cdef void weigh_batch(self, int n) noexcept nogil:
        cdef int group
        cdef Batch* batch = &self.batches[n]
        cdef Weights weights = self.weights_of(batch)
        cdef const Points* position = self.positions_of(batch)
        cdef Force force = self.external_force(self.own_label, batch.new, self.has_forces)
        cdef lanes change = force.value, squares = fill(0)
        change = change - self.external_force(self.own_label, batch.old, 0).value
        if self.has_forces:
            change = change + self.pair_change_and_forces(n, position, force.gradient, &squares)
        else:
            for group in range(self.groups):
                if self.splines[self.kind * self.groups + group].table:
                    change = change + self.pair_change(batch, position, group, INFINITY)
        if self.has_wall:
            batch.change = weights.potential * change + self.collective_change(n, weights, position)
        else:
            batch.change = weights.potential * change + weights.force * squares

    cdef void weigh_cores(self, int n) noexcept nogil:
        """The pair potential alone, held level beyond the core."""
        cdef int group
        cdef Batch* batch = &self.batches[n]
        cdef const Points* position = self.positions_of(batch)
        cdef lanes change = fill(0)
        for group in range(self.groups):
            if self.splines[self.kind * self.groups + group].table:
                change = change + self.pair_change(batch, position, group, self.core)
        batch.change = self.weights_of(batch).potential * change

    cdef lanes collective_change(
        self, int n, Weights weights, const Points* position
    ) noexcept nogil:
        cdef Batch* batch = &self.batches[n]
        cdef Trial* trial = &self.trials[n]
        memcpy(self.trial_position, position, self.particles * sizeof(Points))
        replace_movers(self.trial_position, batch, batch.mover, batch.new)
        replace_movers(trial.gradient, batch, batch.mover, trial.own_gradient)
        trial.collective = self.collective(weights, self.trial_position, trial.gradient)
        return trial.collective - by_tile(
            batch, self.terms[batch.front].collective, self.terms[batch.back].collective
        )

    cdef lanes pair_change(
        self, const Batch* batch, const Points* position, int group, double reach
    ) noexcept nogil:
        """The change in the pair potential with one group, were it level beyond `reach`."""
        cdef int n, other
        cdef Partners partners = batch.partners[group]
        cdef Spline spline = self.splines[self.kind * self.groups + group]
        cdef Cell cell = self.cell
        cdef Points to = batch.new, origin = batch.old
        cdef lanes* near = self.near
        cdef lanes new, old, mover = batch.mover, change = fill(0)
        cdef lanes least = nearness_at(&spline.grid, reach)
        for n in range(partners.count):
            look_ahead(partners, n, position)
            other = partners.label[n]
            new = nearness_of(&spline.grid, separation(&cell, to, position[other]))
            old = nearness_of(&spline.grid, separation(&cell, origin, position[other]))
            near[2 * other], near[2 * other + 1] = at_least(new, least), at_least(old, least)
        for other in partners.label[:partners.count]:
            new = spline_near(&spline, near[2 * other], to).value
            old = spline_near(&spline, near[2 * other + 1], origin).value
            change = where_equal(mover, fill(other), change, change + (new - old))
        return change

    cdef lanes pair_change_and_forces(
        self, int n, const Points* position, Points external, lanes* squares
    ) noexcept nogil:
        """The change in the pair potential; and in the sum of lambda |grad V|^2, as `squares`.

        Fills the trial gradients, given the `external` one at the new position.
        """
        cdef int group, label, first
        cdef Batch* batch = &self.batches[n]
        cdef Trial* trial = &self.trials[n]
        cdef const Points* front = self.terms[batch.front].gradient
        cdef const Points* back = self.terms[batch.back].gradient
        cdef Points before = zeros()
        cdef lanes change = fill(0)
        trial.own_gradient, trial.count = external, 0
        for group in range(self.groups):
            first = trial.count
            self.meet_group(batch, trial, position, group)
            change = change + self.pull_on_group(batch, trial, first, group, squares)
        for label in batch.movers[:batch.mover_count]:
            before = choose(
                batch.mover,
                fill(label),
                choose(batch.tile, fill(batch.front), front[label], back[label]),
                before,
            )
        squares[0] = squares[0] + fill(self.diffusion[self.own_label]) * dot(
            minus(trial.own_gradient, before), plus(trial.own_gradient, before)
        )
        return change

    cdef void meet_group(
        self, const Batch* batch, Trial* trial, const Points* position, int group
    ) noexcept nogil:
        """Add its labels in reach to the trial, and to the `encounters`."""
        cdef int n, other, count = trial.count
        cdef int* labels = trial.label
        cdef Grid grid = self.splines[self.kind * self.groups + group].grid
        cdef Cell cell = self.cell
        cdef Partners partners = batch.partners[group]
        cdef Encounter* encounters = self.encounters
        cdef Points new, old, to = batch.new, origin = batch.old
        cdef lanes square = self.reach_by_lane(batch)
        for n in range(partners.count):
            look_ahead(partners, n, position)
            other = partners.label[n]
            new = separation(&cell, to, position[other])
            old = separation(&cell, origin, position[other])
            labels[count] = other
            encounters[count].new = new
            encounters[count].old = old
            encounters[count].near_new = nearness_of(&grid, new)
            encounters[count].near_old = nearness_of(&grid, old)
            count += not partners.scattered or (
                lanes_above(square, dot(new, new)) | lanes_above(square, dot(old, old))
            ) != 0
        trial.count = count

    cdef lanes pull_on_group(
        self, const Batch* batch, Trial* trial, int first, int group, lanes* squares
    ) noexcept nogil:
        """One group's part of the change: that from the trial's partners from the `first` on."""
        cdef int n, other, count = trial.count
        cdef Spline spline = self.splines[self.kind * self.groups + group]
        cdef const Points* front = self.terms[batch.front].gradient
        cdef const Points* back = self.terms[batch.back].gradient
        cdef const int* labels = trial.label
        cdef bint searches = self.searches
        cdef const Encounter* pair
        cdef const Encounter* encounters = self.encounters
        cdef Points* after = trial.gradient
        cdef Points pull, gain, before, own = trial.own_gradient
        cdef Radial new, old
        cdef lanes label, change = fill(0), growth = fill(0)
        cdef lanes mover = batch.mover, tile = batch.tile, own_tile = fill(batch.front)
        if not spline.table:
            for n in range(first, count):
                after[n] = choose(tile, own_tile, front[labels[n]], back[labels[n]])
            return change
        for n in range(first, count):
            other, pair = labels[n], &encounters[n]
            look_ahead(Partners(trial.label, count, searches), n, front)
            label = fill(other)
            new = spline_near(&spline, pair.near_new, pair.new)
            old = spline_near(&spline, pair.near_old, pair.old)
            change = where_equal(mover, label, change, change + (new.value - old.value))
            pull = times(where_equal(mover, label, fill(0), new.slope), pair.new)
            own = plus(own, pull)
            gain = minus(times(old.slope, pair.old), pull)  # 0 for the mover itself, as is `old`
            before = choose(tile, own_tile, front[other], back[other])
            after[n] = plus(before, gain)
            growth = growth + dot(gain, plus(before, after[n]))
        trial.own_gradient = own
        squares[0] = squares[0] + fill(self.diffusion[self.first_label[group]]) * growth
        return change

    cdef void commit_batch(self, int n, int tile) noexcept nogil:
        cdef int k, label
        cdef const Batch* batch = &self.batches[n]
        cdef Terms* terms = &self.terms[tile]
        cdef Points* gradient = terms.gradient
        cdef Trial trial = self.trials[n]
        cdef lanes accepted = where_equal(batch.tile, fill(tile), batch.accepted, fill(0))
        if self.has_wall:
            terms.collective = where_equal(accepted, fill(1), trial.collective, terms.collective)
        if not self.has_forces or not lanes_above(accepted, fill(0)):
            return
        for k in range(trial.count):
            label = trial.label[k]
            gradient[label] = choose(accepted, fill(1), trial.gradient[k], gradient[label])
        cdef lanes moved = where_equal(accepted, fill(1), batch.mover, fill(-1))
        replace_movers(gradient, batch, moved, trial.own_gradient)


cdef inline void replace_movers(
    Points* points, const Batch* batch, lanes mover, Points own
) noexcept nogil:
    """Give `own` to the label that `mover` holds in each lane."""
    cdef int n, label
    for n in range(batch.mover_count):
        label = batch.movers[n]
        points[label] = choose(mover, fill(label), own, points[label])
