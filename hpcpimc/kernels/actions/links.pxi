# The pair-product action.

import numpy as np

from libc.math cimport fabs

from hpcpimc.kernels.actions.link_table cimport (
    BY_BETA,
    BY_BETA_TWICE,
    BY_COUPLING,
    TABLES,
    VALUE,
    Geometry,
    LinkTable,
    LinkTerm,
    Waiting,
    enqueue,
    geometry_of,
    link_at,
    slope_along,
    weighted_sum,
)
from hpcpimc.kernels.actions.radial cimport grid_of, table_of


cdef struct Link:
    Points middle, step


# What the action keeps for each tile. A link goes by the bead that it ends on.
cdef struct Links:
    Link old, new
    lanes old_counts, new_counts  # 0 where the link is the worm's gap
    lanes exists  # 0 past the last layer
    lanes change
    Link* link  # by label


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
    cdef Level* levels
    cdef Level* level
    cdef int level_count
    cdef bint ends_only  # within `weigh_beads`
    # Work space for one tile, by label.
    cdef Link* link_deviation
    cdef Waiting* waiting

    def __init__(self, Paths paths, tables, surroundings):
        shares = np.full(paths.layers, 1.0 / paths.layers)
        super().__init__(paths, shares, 0 * shares, {}, surroundings)
        cdef int n, layer
        self.links = <Links*>allocate(self.memory, self.tile_count, sizeof(Links))
        for n in range(self.tile_count):
            self.links[n].link = <Link*>allocate(self.memory, self.particles + 1, sizeof(Link))
        for layer in range(paths.layers):
            (<real*>&self.links[layer // LANES].exists)[layer % LANES] = 1
        self.link_deviation = <Link*>allocate(self.memory, self.particles + 1, sizeof(Link))
        self.waiting = <Waiting*>allocate(self.memory, self.particles + 1, sizeof(Waiting))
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
                    self.memory, table.end_grid, ends * self.paths.layers / beta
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
            self.gather(n, NULL, self.links[n].link)
            for a in range(self.groups):
                for b in range(a + 1):
                    if self.splines[a * self.groups + b].table:
                        self.total += sum_lanes(self.links[n].exists * self.sum_links(n, a, b))

    cdef void gather(self, int n, const Point* deviation, Link* out) noexcept nogil:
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
                    step = self.paths.link_into(bead)
                put_link(&out[label], lane, end, step)

    cdef lanes sum_links(self, int n, int a, int b) noexcept nogil:
        cdef int label, end
        cdef lanes total = fill(0)
        for label in range(self.first_label[a], self.first_label[a + 1]):
            end = min(label, self.first_label[b + 1])
            total = total + self.with_group(
                n, &self.links[n].link[label], a, b, end, fill(-1), fill(-1)
            )
        return total

    cdef lanes with_group(
        self, int n, const Link* own, int kind, int group, int end, lanes mover, lanes gap
    ) noexcept nogil:
        """The action of `own` with the links of a group, up to label `end`, but for two labels."""
        cdef int other, first = self.first_label[group]
        cdef LinkTable table = self.level.links[kind * self.groups + group]
        cdef Cell cell = self.cell
        cdef const Link* link = self.links[n].link
        cdef Waiting* waiting = self.waiting
        cdef Points middle = own.middle, step = own.step
        cdef lanes label = fill(first)
        for other in range(first, end):
            enqueue(
                &waiting[other - first],
                &table,
                separation(&cell, middle, link[other].middle),
                minus(step, link[other].step),
                where_equal(mover, label, fill(0), where_equal(gap, label, fill(0), fill(1))),
            )
            label = label + 1
        return weighted_sum(&table, waiting, end - first)

    cdef void weigh(self, Segment segment) noexcept nogil:
        cdef int n, bead
        cdef unsigned int lane, layer
        cdef Links* links
        cdef Point end, step
        for n in range(1, segment.links + 1):
            layer, bead = self.layer_of(segment, n), segment.bead[n]
            links, lane = &self.links[layer // LANES], layer % LANES
            end = point.minus(self.paths.position[bead], self.zero)
            put_link(&links.old, lane, end, self.paths.link_into(bead))
            end = point.minus(point.minus(segment.position[n], segment.frame[n]), self.zero)
            step = point.minus(segment.position[n], segment.position[n - 1])
            put_link(&links.new, lane, end, step)
            (<real*>&links.old_counts)[lane] = bead != self.paths.tail
            (<real*>&links.new_counts)[lane] = n != segment.gap
        BeadAction.weigh(self, segment)

    cdef void weigh_beads(self, Segment segment) noexcept nogil:
        self.ends_only = True
        BeadAction.weigh(self, segment)
        self.ends_only = False

    cdef void weigh_tile(self, int n) noexcept nogil:
        cdef int group, end, layer = self.paths.tail // self.particles
        cdef Links* links = &self.links[n]
        cdef lanes new, old, total = fill(0), mover = self.tiles[n].mover, gap = fill(-1)
        if self.paths.tail >= 0 and layer // LANES == n:
            (<real*>&gap)[layer % LANES] = self.paths.tail - layer * self.particles
        BeadAction.weigh_tile(self, n)
        if self.ends_only:
            return
        for group in range(self.groups):
            if self.splines[self.kind * self.groups + group].table:
                end = self.first_label[group + 1]
                new = self.with_group(n, &links.new, self.kind, group, end, mover, gap)
                old = self.with_group(n, &links.old, self.kind, group, end, mover, gap)
                total = total + (links.new_counts * new - links.old_counts * old)
        links.change = total
        self.tiles[n].change = self.tiles[n].change + total

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n, label
        cdef unsigned int lane, layer
        cdef Links* links
        BeadAction.commit(self, segment)
        for n in range(1, segment.links + 1):
            if segment.accepted[n]:
                layer = self.layer_of(segment, n)
                links, lane = &self.links[layer // LANES], layer % LANES
                label = segment.bead[n] - layer * self.particles
                put(&links.link[label].middle, lane, get(&links.new.middle, lane))
                put(&links.link[label].step, lane, get(&links.new.step, lane))

    cdef double weigh_loose_end(self, Segment segment) noexcept nogil:
        """The new link counts in full."""
        cdef unsigned int layer = self.layer_of(segment, 1)
        cdef double half = Action.weigh_loose_end(self, segment)
        return half + (<real*>&self.links[layer // LANES].change)[layer % LANES] / 2

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        """u depends on lambda tau and on g tau alone, which gives its derivative by lambda."""
        cdef int n, a, b
        cdef double own, time_step = self.paths.beta / self.paths.layers
        cdef Slopes slopes = BeadAction.differentiate(self, deviation, kind, offset)
        for n in range(self.tile_count):
            self.transpose(deviation, point.origin(), n, self.deviation)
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
        cdef Sums sums = no_sums()
        for label in range(self.first_label[a], self.first_label[a + 1]):
            for other in range(self.first_label[b], min(label, self.first_label[b + 1])):
                r = separation(&cell, position[label], position[other])
                term = spline_at(&by_beta, r)
                sums.beta = sums.beta + term.value
                sums.stretch_beta = sums.stretch_beta + term.slope * dot(
                    r, minus(self.deviation[label], self.deviation[other])
                )
                sums.beta_beta = sums.beta_beta + spline_at(&twice, r).value
                sums.coupling = sums.coupling + spline_at(&coupled, r).value
        add_sums(slopes, &sums, fill(time_step) * self.links[n].exists, own)

    cdef void add_slopes_of_links(
        self, Slopes* slopes, int n, int a, int b, double own
    ) noexcept nogil:
        cdef int label, other
        cdef LinkTable table = self.level.links[a * self.groups + b]
        cdef Cell cell = self.cell
        cdef const Link* link = self.links[n].link
        cdef const Link* rate = self.link_deviation
        cdef Points middle, step, d_middle, d_step
        cdef Geometry pair
        cdef LinkTerm term
        cdef Sums sums = no_sums()
        for label in range(self.first_label[a], self.first_label[a + 1]):
            for other in range(self.first_label[b], min(label, self.first_label[b + 1])):
                middle = separation(&cell, link[label].middle, link[other].middle)
                step = minus(link[label].step, link[other].step)
                d_middle = minus(rate[label].middle, rate[other].middle)
                d_step = minus(rate[label].step, rate[other].step)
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
        add_sums(slopes, &sums, self.links[n].exists, own)


cdef inline void put_link(Link* link, int lane, Point end, Point step) noexcept nogil:
    put(&link.middle, lane, point.minus(end, point.times(0.5, step)))
    put(&link.step, lane, step)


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
