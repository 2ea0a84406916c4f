"""The leading term in which pair products err, as a weight on each measurement."""

from libc.math cimport exp, fabs
from libc.string cimport memset

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Slopes, Wrapper
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Points, dot, fill, get, lanes, lanes_above, minus, plus, real, sum_lanes, times,
    where_above,
)
from hpcpimc.kernels.vector.layers cimport live_lanes, tiles_in, transpose
from hpcpimc.kernels.vector.radial cimport Radial, Spline, nearness_of, spline_near, spline_of

# What a spline holds: s = (du/dr) / r, tau ds/dtau, tau^2 d2s/dtau2, and ds/dg.
cdef enum:
    VALUE, BY_BETA, BY_BETA_TWICE, BY_COUPLING, SPLINES


# The middles of two links, on each layer of a tile.
cdef struct Pair:
    Points r
    lanes near
    const Spline* splines


# Something that each link has, and beta times its derivative by beta.
cdef struct Vectors:
    Points value, by_beta


cdef class Triplets(Wrapper):
    """Pair products exceed the true action by C, to leading order. So paths are weighted by e^C.

    A link of time tau adds tau lambda / 12 (|G|^2 - sum |g|^2) to C. Here g is the gradient of the
    action of one of its pairs, at the middles of the links, and G is the sum of the g.

    `splines` are keyed by the index of a beta, and two kinds. The moves do not see C.
    """

    cdef const double[::1] betas
    cdef Spline* splines  # as [beta, kind, kind, spline]
    cdef const Spline* present  # those of the paths' beta
    # What `reweighting` has found, for the estimators that follow it.
    cdef Slopes slopes
    cdef lanes* by_mass  # by kind
    cdef Point* gradient  # by bead
    cdef Point* gradient_by_beta
    # Work space. All but the first are by label, with a layer in each lane.
    cdef Point* middles
    cdef Points* places
    cdef Vectors* sums   # G
    cdef Vectors* pulls  # the gradient by the middle of a link

    def __init__(self, inner, betas, splines):
        super().__init__(inner)
        cdef int particles = self.paths.particles, beads = self.paths.layers * particles
        cdef int n, level, a, b, kinds = self.paths.kinds
        cdef Spline* own
        self.betas = betas
        self.splines = <Spline*>allocate(
            self.memory, len(betas) * kinds * kinds, SPLINES * sizeof(Spline)
        )
        for (level, a, b), four in splines.items():
            own = self.splines + level * kinds * kinds * SPLINES
            for n in range(SPLINES):
                own[(a * kinds + b) * SPLINES + n] = own[(b * kinds + a) * SPLINES + n] = spline_of(
                    self.memory, four[n].grid, four[n].coefficients
                )
        self.by_mass = <lanes*>allocate(self.memory, kinds, sizeof(lanes))
        self.gradient = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.gradient_by_beta = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.middles = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.places = <Points*>allocate(self.memory, particles, sizeof(Points))
        self.sums = <Vectors*>allocate(self.memory, particles, sizeof(Vectors))
        self.pulls = <Vectors*>allocate(self.memory, particles, sizeof(Vectors))

    cdef double reweighting(self) noexcept nogil:
        cdef int n, level = 0, beads = self.paths.layers * self.paths.particles
        cdef double whole = 0, beta = self.paths.beta
        for n in range(self.betas.shape[0]):
            if fabs(self.betas[n] - beta) < fabs(self.betas[level] - beta):
                level = n
        self.present = self.splines + level * self.paths.kinds * self.paths.kinds * SPLINES
        self.slopes = Slopes(0, 0, 0, 0, 0, 0, 0, 0, 0)
        memset(self.by_mass, 0, self.paths.kinds * sizeof(lanes))
        for n in range(beads):
            self.gradient[n] = self.gradient_by_beta[n] = point.origin()
            self.middles[n] = point.minus(
                self.paths.position[n], point.times(0.5, self.paths.link_into(n))
            )
        for n in range(tiles_in(self.paths)):
            transpose(self.paths, self.middles, self.middles[0], n, self.places)
            self.sum_gradients()
            whole += self.weigh_pairs(live_lanes(self.paths, n))
            self.pull_on_beads(n)
        return self.inner.reweighting() * exp(whole)

    cdef inline bint meet(self, int label, int other, Pair* pair) noexcept nogil:
        """Fill in that pair, and say whether it is within reach on any layer."""
        cdef int kinds = self.paths.kind[label] * self.paths.kinds + self.paths.kind[other]
        pair.splines = self.present + kinds * SPLINES
        if not pair.splines.table:
            return False
        pair.r = minus(self.places[label], self.places[other])
        pair.near = nearness_of(&pair.splines.grid, pair.r)
        return lanes_above(pair.near, fill(pair.splines.grid.offset))

    cdef void sum_gradients(self) noexcept nogil:
        cdef int label, other
        cdef Pair pair
        cdef Vectors g
        memset(self.sums, 0, self.paths.particles * sizeof(Vectors))
        for label in range(self.paths.particles):
            for other in range(label):
                if self.meet(label, other, &pair):
                    g = gradients_of(&pair, read(&pair, VALUE), read(&pair, BY_BETA))
                    share_out(self.sums, label, other, g)

    cdef double weigh_pairs(self, lanes live) noexcept nogil:
        """Return the tile's part of C, and add its derivatives."""
        cdef int label, other, a, b
        cdef const double* diffusion = self.paths.diffusion
        cdef lanes weight = live * fill(self.paths.beta / (6 * self.paths.layers))
        cdef lanes first, second, along, by_coupling, spread
        cdef lanes total = fill(0), beta = fill(0), beta_beta = fill(0), coupling = fill(0)
        cdef real share
        cdef Pair pair
        cdef Radial s, by_beta
        cdef Vectors g, mine, theirs, rate, pull  # `rate` is dC/dg, at a fixed tau in front
        memset(self.pulls, 0, self.paths.particles * sizeof(Vectors))
        for label in range(self.paths.particles):
            for other in range(label):
                if not self.meet(label, other, &pair):
                    continue
                a, b = self.paths.kind[label], self.paths.kind[other]
                first, second = weight * fill(diffusion[a]), weight * fill(diffusion[b])
                s, by_beta = read(&pair, VALUE), read(&pair, BY_BETA)
                g = gradients_of(&pair, s, by_beta)
                mine = mix(first, self.sums[label], -first, g)
                theirs = mix(second, self.sums[other], second, g)
                rate = mix(fill(1), mine, fill(-1), theirs)
                along, by_coupling = dot(rate.value, pair.r), read(&pair, BY_COUPLING).value
                total = total + along * s.value
                beta = beta + along * by_beta.value
                beta_beta = beta_beta + along * read(&pair, BY_BETA_TWICE).value
                beta_beta = beta_beta + (2 * along + dot(rate.by_beta, pair.r)) * by_beta.value
                coupling = coupling + along * by_coupling
                spread = along * (by_beta.value - by_coupling)
                share = diffusion[a] / (diffusion[a] + diffusion[b])
                self.by_mass[a] += dot(mine.value, g.value) / 2 + fill(share) * spread
                self.by_mass[b] += fill(1 - share) * spread - dot(theirs.value, g.value) / 2
                pull.value = through(s, pair.r, rate.value)
                pull.by_beta = plus(through(by_beta, pair.r, rate.value), pull.value)
                pull.by_beta = plus(through(s, pair.r, rate.by_beta), pull.by_beta)
                share_out(self.pulls, label, other, pull)
        self.slopes.beta += sum_lanes(total) / 2 + sum_lanes(beta)
        self.slopes.beta_beta += sum_lanes(beta_beta)
        self.slopes.coupling += sum_lanes(coupling)
        return sum_lanes(total) / 2

    cdef void pull_on_beads(self, int tile) noexcept nogil:
        cdef int lane, label, bead, before
        for lane in range(min(<int>LANES, self.paths.layers - tile * LANES)):
            for label in range(self.paths.particles):
                bead = (tile * LANES + lane) * self.paths.particles + label
                before = self.paths.predecessor[bead]
                halve(self.gradient, bead, before, get(&self.pulls[label].value, lane))
                halve(self.gradient_by_beta, bead, before, get(&self.pulls[label].by_beta, lane))

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        cdef int bead
        cdef Slopes slopes = self.inner.differentiate(deviation, kind, offset)
        slopes.beta -= self.slopes.beta
        slopes.beta_beta -= self.slopes.beta_beta
        slopes.coupling -= self.slopes.coupling
        slopes.mass -= sum_lanes(self.by_mass[kind])
        for bead in range(self.paths.layers * self.paths.particles):
            slopes.stretch -= point.dot(self.gradient[bead], deviation[bead])
            slopes.stretch_beta -= point.dot(self.gradient_by_beta[bead], deviation[bead])
        return slopes

    cdef void add_gradient(self, Point* gradient) noexcept nogil:
        cdef int bead
        self.inner.add_gradient(gradient)
        for bead in range(self.paths.layers * self.paths.particles):
            gradient[bead] = point.minus(gradient[bead], self.gradient[bead])


cdef inline Radial read(const Pair* pair, int which) noexcept nogil:
    """The splines are level inside their core."""
    cdef const Spline* spline = &pair.splines[which]
    cdef Radial s = spline_near(spline, pair.near, pair.r)
    cdef lanes core = fill(spline.grid.least - spline.grid.shift)
    s.slope = where_above(dot(pair.r, pair.r), core, s.slope, fill(0))
    return s


cdef inline Vectors gradients_of(const Pair* pair, Radial s, Radial by_beta) noexcept nogil:
    cdef Vectors g
    g.value, g.by_beta = times(s.value, pair.r), times(by_beta.value, pair.r)
    return g


cdef inline Points through(Radial s, Points r, Points rate) noexcept nogil:
    """The gradient of rate . (s r)."""
    return plus(times(s.value, rate), times(s.slope * dot(rate, r), r))


cdef inline Vectors mix(lanes first, Vectors a, lanes second, Vectors b) noexcept nogil:
    a.value = plus(times(first, a.value), times(second, b.value))
    a.by_beta = plus(times(first, a.by_beta), times(second, b.by_beta))
    return a


cdef inline void share_out(Vectors* sums, int label, int other, Vectors own) noexcept nogil:
    """Add it to the first label, and its opposite to the other."""
    sums[label] = mix(fill(1), sums[label], fill(1), own)
    sums[other] = mix(fill(1), sums[other], fill(-1), own)


cdef inline void halve(Point* sums, int bead, int other, Point whole) noexcept nogil:
    """Add half of it to each of the two beads."""
    sums[bead] = point.plus(sums[bead], point.times(0.5, whole))
    sums[other] = point.plus(sums[other], point.times(0.5, whole))
