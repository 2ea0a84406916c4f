"""A cheap likeness of the pair-product action, for moves to follow."""

from libc.math cimport INFINITY, fabs

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Cell, Points, add_lanes, at_least, cell_of, choose, dot, fill, lanes, lanes_above,
    list_lanes, minus, plus, put, real, repeated, separation, times, where_equal,
)
from hpcpimc.kernels.vector.radial cimport Wall, wall_at

cdef enum:
    POWERS = 6
    NUMBERS = 3 + POWERS  # in a `Curve`
    WALL_STRIDE = 8  # the wall is soft, so one layer may stand for so many
cdef double MARGIN = 2  # see `weigh`. A smaller one would refuse good proposals.
cdef double FAR = 1e6  # where the middle of a missing link is put, so that it meets no other


# x^2 times a polynomial in x = 1 / max(r^2 + shift, least) - offset, if that is positive. Only a
# box has an offset. See model/pair_product/surrogate.py.
cdef struct Curve:
    lanes shift, least, offset
    lanes terms[POWERS]


# What a kind of particle has with each of LANES partners. It is zero past the last particle.
cdef struct Curves:
    Curve end, middle


# A bead, and the middle of the link into it.
cdef struct Entry:
    Points end, middle


# LANES labels of one layer, and the action that each has with all the others.
cdef struct Sites:
    Entry entry
    lanes own


# All that the pair loop reads for one kind of particle. A local copy stays in registers.
cdef struct Pairs:
    Sites* sites  # as [layer, vector]
    const Curves* curves  # by vector
    const lanes* labels
    lanes weight  # of the curve of the beads, on the present layer
    int vectors
    Cell cell


cdef struct Layer:
    Point centre, trial_centre
    double wall, trial_wall
    real weight  # an end of an open path bears half of a bead's action


cdef class Surrogate(Action):
    """Each pair adds one curve at the distance of its beads, and one at that of its links' middles.

    A lane is a partner here, so a short proposal fills the lanes as well as a long one. `fits`
    holds the curves for each of the ladder's `betas`, as [beta, kind, kind, end or middle, number].
    """

    cdef const double[::1] betas
    cdef const double[:, :, :, :, ::1] fits
    cdef int vectors  # in a layer
    cdef Curves* curves  # as [kind, vector]
    cdef Sites* sites  # as [layer, vector]
    cdef lanes* labels  # by vector; and 1 for each that exists
    cdef lanes* exists
    cdef lanes* trials  # the pairs' terms of the last proposal, as [entry, vector]
    cdef Entry* proposed  # its entries
    cdef Layer* layers
    cdef Wall wall
    cdef bint has_wall
    cdef double omega
    cdef Cell cell
    cdef int level  # of the beta that `curves` are for
    cdef Point zero  # coordinates are kept relative to it, to save their digits
    cdef int* found

    def __init__(self, Paths paths, betas, fits, surroundings):
        super().__init__(paths)
        cdef int label, vectors = (paths.particles + LANES - 1) // LANES
        if fits.shape != (len(betas), paths.kinds, paths.kinds, 2, NUMBERS):
            raise ValueError("the fits do not match the temperatures and the kinds")
        self.betas, self.fits, self.vectors = betas, fits, vectors
        self.curves = <Curves*>allocate(self.memory, paths.kinds * vectors, sizeof(Curves))
        self.sites = <Sites*>allocate(self.memory, paths.layers * vectors, sizeof(Sites))
        self.labels = <lanes*>allocate(self.memory, vectors, sizeof(lanes))
        self.exists = <lanes*>allocate(self.memory, vectors, sizeof(lanes))
        self.trials = <lanes*>allocate(self.memory, (paths.layers + 1) * vectors, sizeof(lanes))
        self.proposed = <Entry*>allocate(self.memory, paths.layers + 1, sizeof(Entry))
        self.layers = <Layer*>allocate(self.memory, paths.layers, sizeof(Layer))
        self.found = <int*>allocate(self.memory, (vectors + 1) * LANES, sizeof(int))
        for label in range(vectors * LANES):
            (<real*>self.labels)[label] = label
            (<real*>self.exists)[label] = label < paths.particles
        for layer in range(paths.layers):
            is_end = paths.unlinked and layer in (0, paths.layers - 1)
            self.layers[layer].weight = 0.5 if is_end else 1
        self.cell, self.omega, self.level = cell_of(&paths.box), surroundings.omega, -1
        wall = surroundings.confinement
        if wall:
            self.wall, self.has_wall = Wall(wall.strength, wall.radius ** -2.0, wall.power), True

    cdef void load(self) noexcept nogil:
        cdef int layer, label, bead = 0, particles = self.paths.particles
        cdef int unlinked = self.paths.unlinked
        cdef const Point* position = self.paths.position
        cdef Layer* state
        cdef Entry* entry
        cdef Point end
        self.load_curves()
        self.zero, self.total = position[0], 0
        for layer in range(self.paths.layers):
            for label in range(particles):
                entry = &self.sites[layer * self.vectors + label // LANES].entry
                end = point.minus(position[bead], self.zero)
                put(&entry.end, label % LANES, end)
                end = point.minus(end, point.times(0.5, self.paths.link_into(bead)))
                put(&entry.middle, label % LANES, end if bead >= unlinked else far_off(label))
                self.total += self.stiffness(self.paths.kind[label]) * point.square(position[bead])
                bead += 1
            self.total += self.load_pairs(layer)
            if self.walled(layer):
                state = &self.layers[layer]
                state.centre = point.minus(self.paths.centre_of_mass(layer), self.zero)
                state.wall = self.wall_of(layer, state.centre, -1, self.proposed)
                self.total += state.wall

    cdef double load_pairs(self, int layer) noexcept nogil:
        """Set each label's own action. Pairs in different vectors are weighed only once."""
        cdef int n, label
        cdef Sites* sites = self.sites + layer * self.vectors
        cdef Pairs pairs
        cdef double total = 0
        for label in range(self.paths.particles):
            pairs = self.pairs_of(self.paths.kind[label])
            pairs.vectors, pairs.weight = label // LANES + 1, fill(self.layers[layer].weight)
            own(sites, label)[0] = weigh_entry(
                &pairs, sites, label, entry_at(sites, label), self.trials
            )
            for n in range(label // LANES):
                sites[n].own = sites[n].own + self.trials[n]
        for label in range(self.paths.particles):
            total += own(sites, label)[0]
        return total / 2

    cdef void load_curves(self) noexcept nogil:
        cdef int kind, label, which, n, particles = self.paths.particles
        cdef int level = 0
        cdef real* curve
        for n in range(self.betas.shape[0]):
            if fabs(self.betas[n] - self.paths.beta) < fabs(self.betas[level] - self.paths.beta):
                level = n
        if level == self.level:
            return
        self.level = level
        for kind in range(self.paths.kinds):
            for label in range(self.vectors * LANES):
                curve = <real*>&self.curves[kind * self.vectors + label // LANES] + label % LANES
                for which in range(2):
                    for n in range(NUMBERS if label < particles else NUMBERS - POWERS):
                        curve[(which * NUMBERS + n) * LANES] = self.fits[
                            level, kind, self.paths.kind[min(label, particles - 1)], which, n
                        ]

    cdef inline bint walled(self, int layer) noexcept nogil:
        return self.has_wall and layer % WALL_STRIDE == 0

    cdef inline double stiffness(self, int kind) noexcept nogil:
        """The trap's action for one bead, over r^2."""
        cdef double time_step = self.paths.beta / self.paths.layers
        return time_step * self.omega * self.omega / (4 * self.paths.diffusion[kind])

    cdef inline Pairs pairs_of(self, int kind) noexcept nogil:
        cdef Pairs pairs
        pairs.sites, pairs.curves = self.sites, self.curves + kind * self.vectors
        pairs.labels, pairs.vectors, pairs.cell = self.labels, self.vectors, self.cell
        pairs.weight = fill(1)
        return pairs

    cdef double wall_of(
        self, int layer, Point centre, int label, const Entry* entry
    ) noexcept nogil:
        """The confinement of the layers that this one stands for, with the label at `entry`."""
        cdef int n, layers = self.paths.layers
        cdef const Sites* sites = self.sites + layer * self.vectors
        cdef Points here, middle = repeated(centre)
        cdef lanes total = fill(0)
        for n in range(self.vectors):
            here = choose(self.labels[n], fill(label), entry.end, sites[n].entry.end)
            total = total + self.exists[n] * wall_at(&self.wall, minus(here, middle)).value
        return add_lanes(total) * self.paths.beta * min(<int>WALL_STRIDE, layers - layer) / layers

    cdef void weigh(self, Segment segment) noexcept nogil:
        """Most of the worm's proposals fail, and this stops as soon as one is seen to.

        Its barrier is the highest running sum of the changes less a margin, or the whole sum, or
        what the way back would have on top of that sum. The barriers of the two ways then differ
        by just the change of the action, which is all that detailed balance asks.
        """
        cdef int n, label, layer = segment.first_layer, unlinked = self.paths.unlinked
        cdef int layers = self.paths.layers, particles = self.paths.particles
        cdef Pairs pairs = self.pairs_of(segment.kind)
        cdef Sites* sites
        cdef Entry entry
        cdef Points frame, before, here = repeated(point.minus(segment.position[0], self.zero))
        cdef double change, running = 0, lowest = 0, highest = segment.allowance + MARGIN
        cdef double stiffness = self.stiffness(segment.kind) if self.omega else 0
        for n in range(1, segment.links + 1):
            layer = layer + 1 if layer + 1 < layers else 0
            label, sites = segment.bead[n] - layer * particles, pairs.sites + layer * pairs.vectors
            before, here = here, repeated(point.minus(segment.position[n], self.zero))
            entry.end, entry.middle = here, times(fill(0.5), plus(before, here))
            if pairs.cell.periodic:
                frame = repeated(segment.frame[n])
                entry.end, entry.middle = minus(entry.end, frame), minus(entry.middle, frame)
            if n == segment.gap or segment.bead[n] < unlinked:
                entry.middle = repeated(far_off(label))
            self.proposed[n], pairs.weight = entry, fill(self.layers[layer].weight)
            change = weigh_entry(&pairs, sites, label, entry, self.trials + n * pairs.vectors)
            change -= own(sites, label)[0]
            if stiffness:
                change += stiffness * (
                    point.square(point.minus(segment.position[n], segment.frame[n]))
                    - point.square(self.paths.position[segment.bead[n]])
                )
            if self.walled(layer):
                change += self.weigh_wall(segment, n, layer)
            segment.change[n] = change
            running += change
            lowest = min(lowest, running + MARGIN)
            if running > highest:
                segment.allowance = -1
                return
        if segment.allowance < INFINITY:
            segment.allowance, segment.tested = segment.allowance - (running - lowest), running

    cdef double weigh_wall(self, Segment segment, int n, int layer) noexcept nogil:
        cdef int bead = segment.bead[n], label = bead - layer * self.paths.particles
        cdef Point step = point.minus(segment.position[n], self.paths.position[bead])
        cdef Layer* state = &self.layers[layer]
        state.trial_centre = point.plus(state.centre, point.times(self.paths.mass[label], step))
        state.trial_wall = self.wall_of(layer, state.trial_centre, label, &self.proposed[n])
        return state.trial_wall - state.wall

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n, layer = segment.first_layer
        cdef int layers = self.paths.layers, particles = self.paths.particles
        cdef Pairs pairs = self.pairs_of(segment.kind)
        for n in range(1, segment.links + 1):
            layer = layer + 1 if layer + 1 < layers else 0
            if not segment.accepted[n]:
                continue
            pairs.weight = fill(self.layers[layer].weight)
            replace_entry(
                &pairs,
                pairs.sites + layer * pairs.vectors,
                segment.bead[n] - layer * particles,
                &self.proposed[n],
                self.trials + n * pairs.vectors,
            )
            if self.walled(layer):
                self.layers[layer].centre = self.layers[layer].trial_centre
                self.layers[layer].wall = self.layers[layer].trial_wall
        Action.commit(self, segment)

    cdef int nearby(self, Point here, double reach, int layer, int kind, int* out) noexcept nogil:
        cdef int n, label, listed = 0, count = 0
        cdef const Sites* sites = self.sites + layer * self.vectors
        cdef Points r, start = repeated(point.minus(here, self.zero))
        for n in range(self.vectors):
            r = separation(&self.cell, sites[n].entry.end, start)
            listed += list_lanes(
                lanes_above(fill(reach * reach), dot(r, r)), n * LANES, self.found + listed
            )
        for label in self.found[:listed]:
            if self.paths.first_label[kind] <= label < self.paths.first_label[kind + 1]:
                out[count] = label
                count += 1
        return count


cdef inline Point far_off(int label) noexcept nogil:
    return Point(FAR * (1 + label), FAR, FAR)


cdef inline real* own(Sites* sites, unsigned label) noexcept nogil:
    return <real*>&sites[label // LANES].own + label % LANES


cdef inline Entry entry_at(const Sites* sites, unsigned label) noexcept nogil:
    cdef const real* at = <real*>&sites[label // LANES].entry + label % LANES
    return Entry(
        Points(fill(at[0]), fill(at[LANES]), fill(at[2 * LANES])),
        Points(fill(at[3 * LANES]), fill(at[4 * LANES]), fill(at[5 * LANES])),
    )


cdef inline real weigh_entry(
    const Pairs* pairs, const Sites* sites, int label, Entry entry, lanes* terms
) noexcept nogil:
    """The action that the label would have there. Each partner's share goes to `terms`."""
    cdef int n
    cdef lanes term, mover = fill(label), total = fill(0)
    for n in range(pairs.vectors):
        terms[n] = term = terms_with(pairs, sites, n, mover, &entry)
        total = total + term
    return add_lanes(total)


cdef inline void replace_entry(
    const Pairs* pairs, Sites* sites, unsigned label, const Entry* new, const lanes* terms
) noexcept nogil:
    """Move the label there, and tell its partners of their new `terms`."""
    cdef int n
    cdef Entry old = entry_at(sites, label)
    cdef lanes mover = fill(label), total = fill(0)
    for n in range(pairs.vectors):
        sites[n].own = sites[n].own + (terms[n] - terms_with(pairs, sites, n, mover, &old))
        total = total + terms[n]
    own(sites, label)[0] = add_lanes(total)
    for n in range(6):
        (<real*>&sites[label // LANES].entry)[n * LANES + label % LANES] = (<real*>new)[n * LANES]


cdef inline lanes terms_with(
    const Pairs* pairs, const Sites* sites, int n, lanes mover, const Entry* entry
) noexcept nogil:
    """With the n-th vector of partners. In a box, the middles take the same image as the beads."""
    cdef Points nearest, end = minus(entry.end, sites[n].entry.end)
    cdef Points middle = minus(entry.middle, sites[n].entry.middle)
    cdef bint periodic = pairs.cell.periodic
    if periodic:
        nearest = separation(&pairs.cell, entry.end, sites[n].entry.end)
        end, middle = nearest, plus(middle, minus(nearest, end))
    cdef lanes term = pairs.weight * curve_at(&pairs.curves[n].end, end, periodic)
    term = term + curve_at(&pairs.curves[n].middle, middle, periodic)
    return where_equal(pairs.labels[n], mover, fill(0), term)


cdef inline lanes curve_at(const Curve* curve, Points r, bint ends) noexcept nogil:
    """The terms are taken in pairs, since Horner's rule would be one long chain of waits."""
    cdef lanes x = fill(1) / at_least(curve.shift + r.x * r.x + r.y * r.y + r.z * r.z, curve.least)
    if ends:
        x = at_least(x - curve.offset, fill(0))
    cdef const lanes* c = &curve.terms[0]
    cdef lanes square = x * x
    return square * (c[0] + c[1] * x + square * (c[2] + c[3] * x + square * (c[4] + c[5] * x)))
