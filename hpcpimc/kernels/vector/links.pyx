"""The pair-product action."""

import numpy as np

from libc.math cimport fabs

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action, Slopes
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, dot, fill, get, lanes, minus, plus, put, real, separation, sum_lanes,
    times, where_equal, zeros,
)
from hpcpimc.kernels.vector.layers cimport transpose
from hpcpimc.kernels.vector.link_table cimport (
    BY_BETA, BY_BETA_TWICE, BY_COUPLING, TABLES, VALUE, Geometry, LinkTable, LinkTerm, Pulls,
    Waiting, enqueue, geometry_of, link_at, pulls_of, slope_along, weighted_sum,
)
from hpcpimc.kernels.vector.neighbours cimport Partners, look_ahead, sift
from hpcpimc.kernels.vector.radial cimport Radial, Spline, grid_of, spline_at, spline_of, table_of

from .beads cimport BeadAction
from .tiles cimport Batch, Place


cdef struct Link:
    Points middle, step


# The links of a tile, by label. A link goes by the bead that it ends on.
cdef struct Links:
    Points* middle
    Points* step


# The links of a batch, before and after its proposal.
cdef struct LinkChange:
    Link old, new
    lanes old_counts, new_counts  # 0 where the link is a gap
    lanes change


# The tables of one temperature, as [group, group].
cdef struct Level:
    double beta
    Spline* ends[4]  # over the time step; the slopes less what `BeadAction` takes them to be
    LinkTable* links


cdef class LinkAction(BeadAction):
    """Each pair of links adds u(r, r'), the exact action of two particles alone.

    Its ends' part, u0 / tau, is the pair potential of a primitive `BeadAction`, which also holds
    the external potential and the confinement. `tables` holds, for each beta of the ladder, a
    table by (group, group). In a box, the rest of u takes the nearest image of a link's middle.
    """

    cdef Links* links
    cdef lanes* exists  # by tile: 0 past the last layer, and for the gap of open paths
    cdef LinkChange* changes
    cdef Level* levels
    cdef Level* level
    cdef int level_count, slices
    # Work space for one tile, by label.
    cdef Links spliced_links, link_deviation
    cdef Waiting* waiting
    cdef Pulls* pulls

    def __init__(self, Paths paths, tables, surroundings):
        cdef bint is_open = paths.unlinked > 0
        self.slices = paths.layers - is_open
        shares = np.full(paths.layers, 1.0 / self.slices)
        shares[[0, -1]] /= 1 + is_open
        super().__init__(paths, shares, 0 * shares, {}, surroundings)
        cdef int n, layer
        self.links = <Links*>allocate(self.memory, self.tile_count, sizeof(Links))
        for n in range(self.tile_count):
            self.links[n] = Links(self.allocate_points(), self.allocate_points())
        self.exists = <lanes*>allocate(self.memory, self.tile_count, sizeof(lanes))
        for layer in range(is_open, paths.layers):
            (<real*>self.exists)[layer] = 1
        self.changes = <LinkChange*>allocate(self.memory, self.tile_count, sizeof(LinkChange))
        self.spliced_links = Links(self.allocate_points(), self.allocate_points())
        self.link_deviation = Links(self.allocate_points(), self.allocate_points())
        self.waiting = <Waiting*>allocate(self.memory, self.particles + 1, sizeof(Waiting))
        self.pulls = <Pulls*>allocate(self.memory, self.particles + 1, sizeof(Pulls))
        self.level_count = len(tables)
        self.levels = <Level*>allocate(self.memory, self.level_count, sizeof(Level))
        for n, (beta, by_pair) in enumerate(tables.items()):
            self.set_level(&self.levels[n], beta, by_pair)

    cdef set_level(self, Level* level, double beta, by_pair):
        cdef int which, n, at, mirror
        level.beta = beta
        level.links = <LinkTable*>allocate(self.memory, self.groups**2, sizeof(LinkTable))
        for which in range(TABLES):
            level.ends[which] = <Spline*>allocate(self.memory, self.groups**2, sizeof(Spline))
        for (a, b), table in by_pair.items():
            at, mirror = a * self.groups + b, b * self.groups + a
            level.links[at].grid = grid_of(table.link_grid)
            level.links[at].stretch = table.stretch
            level.links[at].on_line = self.paths.dimensions == 1
            for which in range(TABLES):
                ends = table.ends[which] - table.ends[VALUE] * (which in (BY_BETA, BY_COUPLING))
                level.ends[which][at] = spline_of(
                    self.memory, table.end_grid, ends * self.slices / beta
                )
                level.ends[which][mirror] = level.ends[which][at]
                for n in range(3):
                    level.links[at].tables[which][n] = table_of(
                        self.memory, table.links[which].reshape(-1, 3, 6)[:, n]
                    )
            level.links[mirror] = level.links[at]

    cdef void load(self) noexcept nogil:
        cdef int n, a, b
        cdef double beta = self.paths.beta
        self.level = self.levels
        for n in range(self.level_count):
            if fabs(self.levels[n].beta - beta) < fabs(self.level.beta - beta):
                self.level = &self.levels[n]
        self.splines = self.level.ends[<int>VALUE]
        BeadAction.load(self)
        for n in range(self.tile_count):
            for a in range(self.groups):
                for b in range(a + 1):
                    if self.splines[a * self.groups + b].table:
                        self.total += sum_lanes(self.exists[n] * self.sum_links(n, a, b))

    cdef void load_tile(self, int n) noexcept nogil:
        BeadAction.load_tile(self, n)
        self.gather(n, NULL, self.links[n])

    cdef void gather(self, int n, const Point* deviation, Links out) noexcept nogil:
        """The links of the n-th tile; or, given a `deviation` by bead, the rates of theirs."""
        cdef int lane, label, bead
        cdef Point end, step
        for lane in range(LANES):
            for label in range(self.particles):
                bead = min(n * LANES + lane, self.paths.layers - 1) * self.particles + label
                if deviation:
                    end = deviation[bead]
                    step = point.minus(end, deviation[self.paths.predecessor[bead]])
                else:
                    end = point.minus(self.paths.position[bead], self.zero)
                    step = self.paths.link_into(bead) if self.has_link(bead) else point.origin()
                put_link(&out.middle[label], &out.step[label], lane, end, step)

    cdef inline bint has_link(self, int bead) noexcept nogil:
        return bead >= self.paths.unlinked

    cdef lanes sum_links(self, int n, int a, int b) noexcept nogil:
        cdef int label
        cdef Links links = self.links[n]
        cdef const LinkTable* table = &self.level.links[a * self.groups + b]
        cdef Link own
        cdef lanes nobody = fill(-1), total = fill(0)
        for label in range(self.first_label[a], self.first_label[a + 1]):
            own.middle = links.middle[label]
            own.step = links.step[label]
            total = total + self.with_partners(
                table, &own, links, self.earlier(n, label, b, links.middle), nobody, nobody
            )
        return total

    cdef lanes with_partners(
        self,
        const LinkTable* shared,
        const Link* own,
        Links links,
        Partners partners,
        lanes mover,
        lanes gap,
    ) noexcept nogil:
        """The action of `own` with the links of these partners, but for two labels."""
        cdef int n, other
        cdef LinkTable table = shared[0]
        cdef Cell cell = self.cell
        cdef Waiting* waiting = self.waiting
        cdef Points middle = own.middle, step = own.step
        cdef lanes label
        for n in range(partners.count):
            look_ahead(partners, n, links.step)
            other = partners.label[n]
            label = fill(other)
            enqueue(
                &waiting[n],
                &table,
                separation(&cell, middle, links.middle[other]),
                minus(step, links.step[other]),
                where_equal(mover, label, fill(0), where_equal(gap, label, fill(0), fill(1))),
            )
        return weighted_sum(&table, waiting, partners.count)

    cdef void lay_out(self, Segment segment) noexcept nogil:
        """A gap is given no length, so that it widens no search."""
        cdef int n, bead, lane
        cdef bint was_linked, is_linked
        cdef LinkChange* link
        cdef Point end, step
        BeadAction.lay_out(self, segment)
        for n in range(1, segment.links + 1):
            bead, lane = segment.bead[n], self.places[n].lane
            link = &self.changes[self.places[n].batch]
            was_linked = self.has_link(bead) and bead != self.paths.tail
            is_linked = self.has_link(bead) and n != segment.gap
            end = point.minus(self.paths.position[bead], self.zero)
            step = self.paths.link_into(bead) if was_linked else point.origin()
            put_link(&link.old.middle, &link.old.step, lane, end, step)
            end = point.minus(point.minus(segment.position[n], segment.frame[n]), self.zero)
            step = point.minus(segment.position[n], segment.position[n - is_linked])
            put_link(&link.new.middle, &link.new.step, lane, end, step)
            (<real*>&link.old_counts)[lane] = was_linked
            (<real*>&link.new_counts)[lane] = is_linked

    cdef void weigh(self, Segment segment) noexcept nogil:
        """The ends are a third of the work, and enough to refuse most long proposals."""
        cdef int n
        BeadAction.weigh(self, segment)
        if not segment.survives():
            return
        for n in range(self.batch_count):
            self.weigh_links(n)
        for n in range(1, segment.links + 1):
            segment.change[n] += self.link_change(n)

    cdef inline double link_change(self, int entry) noexcept nogil:
        return (<real*>&self.changes[self.places[entry].batch].change)[self.places[entry].lane]

    cdef void weigh_beads(self, Segment segment) noexcept nogil:
        BeadAction.weigh(self, segment)

    cdef void weigh_links(self, int n) noexcept nogil:
        cdef int group, layer = self.paths.tail // self.particles
        cdef const Batch* batch = &self.batches[n]
        cdef LinkChange* link = &self.changes[n]
        cdef Links front = self.links[batch.front], back = self.links[batch.back]
        cdef Links links = Links(
            self.spliced(batch, front.middle, back.middle, self.spliced_links.middle),
            self.spliced(batch, front.step, back.step, self.spliced_links.step),
        )
        cdef const LinkTable* table
        cdef Partners partners
        cdef lanes new, old, gap = fill(-1)
        if self.paths.tail >= 0 and (<real*>&batch.tile)[layer % LANES] == layer // LANES:
            (<real*>&gap)[layer % LANES] = self.paths.tail - layer * self.particles
        link.change = fill(0)
        for group in range(self.groups):
            if self.splines[self.kind * self.groups + group].table:
                table = &self.level.links[self.kind * self.groups + group]
                partners = self.near_link(batch, group, links, &link.new)
                new = self.with_partners(table, &link.new, links, partners, batch.mover, gap)
                partners = self.near_link(batch, group, links, &link.old)
                old = self.with_partners(table, &link.old, links, partners, batch.mover, gap)
                link.change = link.change + (link.new_counts * new - link.old_counts * old)

    cdef inline Partners near_link(
        self, const Batch* batch, int group, Links links, const Link* own
    ) noexcept nogil:
        cdef Partners partners = batch.partners[group]
        if not self.searches:
            return partners
        cdef lanes square = self.reach_by_lane(batch)
        return sift(self.cell, partners, links.middle, own.middle, square, self.found)

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n
        cdef Place place
        cdef Links links
        cdef const Link* new
        for n in range(1, segment.links + 1):
            if segment.accepted[n]:
                place = self.places[n]
                links, new = self.links[place.tile], &self.changes[place.batch].new
                put(&links.middle[place.label], place.lane, get(&new.middle, place.lane))
                put(&links.step[place.label], place.lane, get(&new.step, place.lane))
        BeadAction.commit(self, segment)

    cdef int points_of_label(self, int tile, int label, Points* sets) noexcept nogil:
        cdef int count = BeadAction.points_of_label(self, tile, label, sets)
        sets[count] = self.links[tile].middle[label]
        return count + 1

    cdef int points_of_batch(self, int n, Points* sets) noexcept nogil:
        cdef int count = BeadAction.points_of_batch(self, n, sets)
        sets[count] = self.changes[n].old.middle
        sets[count + 1] = self.changes[n].new.middle
        return count + 2

    cdef double weigh_loose_end(self, Segment segment) noexcept nogil:
        """The new link counts in full."""
        cdef double half = Action.weigh_loose_end(self, segment)
        return half + self.link_change(1) / 2

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        """u depends on lambda tau and on g tau alone, which gives its derivative by lambda."""
        cdef int n, a, b
        cdef double own, time_step = self.paths.beta / self.slices
        cdef Slopes slopes = BeadAction.differentiate(self, deviation, kind, offset)
        for n in range(self.tile_count):
            transpose(self.paths, deviation, point.origin(), n, self.deviation)
            self.gather(n, deviation, self.link_deviation)
            for a in range(self.groups):
                for b in range(a + 1):
                    if self.splines[a * self.groups + b].table:
                        own = self.lambda_share(kind, a, b)
                        self.add_slopes_of_ends(&slopes, n, a, b, own, time_step)
                        self.add_slopes_of_links(&slopes, n, a, b, own)
        return slopes

    cdef void add_slopes_of_ends(
        self, Slopes* slopes, int n, int a, int b, double own, double time_step
    ) noexcept nogil:
        cdef int label, other, at = a * self.groups + b
        cdef Spline by_beta = self.level.ends[<int>BY_BETA][at], twice = by_beta, coupled = by_beta
        twice.table = self.level.ends[<int>BY_BETA_TWICE][at].table
        coupled.table = self.level.ends[<int>BY_COUPLING][at].table
        cdef Cell cell = self.cell
        cdef const Points* position = self.tiles[n].position
        cdef Points r
        cdef Radial term
        cdef Partners partners
        cdef Sums sums = no_sums()
        for label in range(self.first_label[a], self.first_label[a + 1]):
            partners = self.earlier(n, label, b, position)
            for other in partners.label[:partners.count]:
                r = separation(&cell, position[label], position[other])
                term = spline_at(&by_beta, r)
                sums.beta = sums.beta + term.value
                sums.stretch_beta = sums.stretch_beta + term.slope * dot(
                    r, minus(self.deviation[label], self.deviation[other])
                )
                sums.beta_beta = sums.beta_beta + spline_at(&twice, r).value
                sums.coupling = sums.coupling + spline_at(&coupled, r).value
        add_sums(slopes, &sums, fill(time_step) * self.exists[n], own)

    cdef void add_slopes_of_links(
        self, Slopes* slopes, int n, int a, int b, double own
    ) noexcept nogil:
        cdef int label, other
        cdef LinkTable table = self.level.links[a * self.groups + b]
        cdef Cell cell = self.cell
        cdef Links link = self.links[n], rate = self.link_deviation
        cdef Points middle, step, d_middle, d_step
        cdef Geometry pair
        cdef LinkTerm term
        cdef Partners partners
        cdef Sums sums = no_sums()
        for label in range(self.first_label[a], self.first_label[a + 1]):
            partners = self.earlier(n, label, b, link.middle)
            for other in partners.label[:partners.count]:
                middle = separation(&cell, link.middle[label], link.middle[other])
                step = minus(link.step[label], link.step[other])
                d_middle = minus(rate.middle[label], rate.middle[other])
                d_step = minus(rate.step[label], rate.step[other])
                pair = geometry_of(&table, middle, step)
                term = link_at(&table, VALUE, &pair)
                sums.stretch = sums.stretch + slope_along(
                    term, &pair, middle, step, d_middle, d_step
                )
                sums.dilation = sums.dilation + slope_along(term, &pair, middle, step, middle, step)
                term = link_at(&table, BY_BETA, &pair)
                sums.beta = sums.beta + term.value
                sums.stretch_beta = sums.stretch_beta + slope_along(
                    term, &pair, middle, step, d_middle, d_step
                )
                sums.beta_beta = sums.beta_beta + link_at(&table, BY_BETA_TWICE, &pair).value
                sums.coupling = sums.coupling + link_at(&table, BY_COUPLING, &pair).value
        add_sums(slopes, &sums, self.exists[n], own)

    cdef void add_gradient(self, Point* gradient) noexcept nogil:
        cdef int n, a, b, lane, label, bead
        cdef const Points* of_beads
        for n in range(self.tile_count):
            of_beads = self.terms[n].gradient
            if self.has_wall:
                self.add_wall(self.tiles[n].position, of_beads)
                of_beads = self.whole_gradient
            for label in range(self.particles + 1):
                self.pulls[label].late = times(self.terms[n].weight.potential, of_beads[label])
                self.pulls[label].early = zeros()
            for a in range(self.groups):
                for b in range(a + 1):
                    if self.splines[a * self.groups + b].table:
                        self.add_pulls(n, a, b)
            for lane in range(min(<int>LANES, self.paths.layers - n * LANES)):
                for label in range(self.particles):
                    bead = (n * LANES + lane) * self.particles + label
                    gradient[bead] = point.plus(gradient[bead], get(&self.pulls[label].late, lane))
                    bead = self.paths.predecessor[bead]
                    gradient[bead] = point.plus(gradient[bead], get(&self.pulls[label].early, lane))

    cdef void add_pulls(self, int n, int a, int b) noexcept nogil:
        cdef int label, other
        cdef LinkTable table = self.level.links[a * self.groups + b]
        cdef Cell cell = self.cell
        cdef Links link = self.links[n]
        cdef Pulls* pulls = self.pulls
        cdef Points middle, step
        cdef Geometry pair
        cdef Pulls pull
        cdef Partners partners
        for label in range(self.first_label[a], self.first_label[a + 1]):
            partners = self.earlier(n, label, b, link.middle)
            for other in partners.label[:partners.count]:
                middle = separation(&cell, link.middle[label], link.middle[other])
                step = minus(link.step[label], link.step[other])
                pair = geometry_of(&table, middle, step)
                pull = pulls_of(link_at(&table, VALUE, &pair), &pair, middle, step)
                pulls[label].late = plus(pulls[label].late, pull.late)
                pulls[label].early = plus(pulls[label].early, pull.early)
                pulls[other].late = minus(pulls[other].late, pull.late)
                pulls[other].early = minus(pulls[other].early, pull.early)


cdef inline void put_link(
    Points* middles, Points* steps, int lane, Point end, Point step
) noexcept nogil:
    put(middles, lane, point.minus(end, point.times(0.5, step)))
    put(steps, lane, step)


# Parts of `Slopes`, by lane.
cdef struct Sums:
    lanes beta, beta_beta, stretch, stretch_beta, coupling, dilation


cdef inline Sums no_sums() noexcept nogil:
    return Sums(fill(0), fill(0), fill(0), fill(0), fill(0), fill(0))


cdef inline void add_sums(
    Slopes* slopes, const Sums* sums, lanes weight, double own
) noexcept nogil:
    slopes.beta += sum_lanes(weight * sums.beta)
    slopes.beta_beta += sum_lanes(weight * sums.beta_beta)
    slopes.stretch += sum_lanes(weight * sums.stretch)
    slopes.stretch_beta += sum_lanes(weight * sums.stretch_beta)
    slopes.coupling += sum_lanes(weight * sums.coupling)
    slopes.dilation += sum_lanes(weight * sums.dilation)
    slopes.mass += own * sum_lanes(weight * (sums.beta - sums.coupling))
