"""The pairs of a large cluster that lie beyond a cutoff, and its confinement, on a few layers."""

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action, Slopes, Wrapper
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Segment
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Points, choose, fill, get, lanes, minus, plus, put, real, repeated, sum_lanes, times,
    where_above, where_equal, zeros,
)
from hpcpimc.kernels.vector.radial cimport Spline, Wall, spline_at, spline_of, wall_at


# One of the layers that are weighed. A lane is a label here.
cdef struct Sheet:
    int layer
    Points* position
    Point* gradient  # by label
    Point centre, trial_centre
    double wall, trial_wall


cdef class FarPairs(Wrapper):
    """Adds a weak and smooth potential to the `inner` action, at `count` evenly spaced layers.

    Its mean is the same on all layers, so this errs only at second order in that potential.
    `splines` holds it by (kind, kind). The confinement is weighed here too, since it couples all
    particles, and so would stop the inner action from leaving out any.
    """

    cdef Sheet* sheets
    cdef Sheet** sheet_at  # by layer, or NULL
    cdef int count, vectors
    cdef Spline* splines
    cdef Wall wall
    cdef lanes* labels
    cdef lanes* members  # as [kind, vector]: 1 for each label of that kind. A last row has all.
    cdef Point zero  # coordinates are kept relative to it, to save their digits
    cdef double own_total

    def __init__(self, Action inner, splines, confinement, int count):
        super().__init__(inner)
        cdef int n, label, kinds = self.paths.kinds, layers = self.paths.layers
        if self.paths.periodic or not 1 <= count <= layers:
            raise ValueError("far pairs need open space, and at least as many layers as they use")
        self.count, self.vectors = count, (self.paths.particles + LANES - 1) // LANES
        self.sheets = <Sheet*>allocate(self.memory, count, sizeof(Sheet))
        self.sheet_at = <Sheet**>allocate(self.memory, layers, sizeof(Sheet*))
        for n in range(count):
            self.sheets[n].layer = n * layers // count
            self.sheets[n].position = <Points*>allocate(self.memory, self.vectors, sizeof(Points))
            self.sheets[n].gradient = <Point*>allocate(
                self.memory, self.paths.particles, sizeof(Point)
            )
            self.sheet_at[self.sheets[n].layer] = &self.sheets[n]
        self.splines = <Spline*>allocate(self.memory, kinds * kinds, sizeof(Spline))
        for (a, b), spline in splines.items():
            self.splines[a * kinds + b] = spline_of(self.memory, spline.grid, spline.coefficients)
            self.splines[b * kinds + a] = self.splines[a * kinds + b]
        self.labels = <lanes*>allocate(self.memory, self.vectors, sizeof(lanes))
        self.members = <lanes*>allocate(self.memory, (kinds + 1) * self.vectors, sizeof(lanes))
        for label in range(self.paths.particles):
            (<real*>self.labels)[label] = label
            for n in (self.paths.kind[label], kinds):
                (<real*>&self.members[n * self.vectors])[label] = 1
        self.wall = Wall(confinement.strength, confinement.radius ** -2.0, confinement.power)

    cdef inline Point at(self, const Sheet* sheet, unsigned label) noexcept nogil:
        return get(&sheet.position[label // LANES], label % LANES)

    cdef inline void place(self, Sheet* sheet, unsigned label, Point here) noexcept nogil:
        put(&sheet.position[label // LANES], label % LANES, point.minus(here, self.zero))

    cdef void load(self) noexcept nogil:
        cdef int n, label, particles = self.paths.particles
        cdef Sheet* sheet
        cdef double total = 0
        Wrapper.load(self)
        self.zero = self.paths.centre_of_mass(0)
        for n in range(self.count):
            sheet = &self.sheets[n]
            for label in range(particles):
                self.place(sheet, label, self.paths.position[sheet.layer * particles + label])
                total += self.with_partners(sheet, label, self.at(sheet, label), label)
            sheet.centre = point.minus(self.paths.centre_of_mass(sheet.layer), self.zero)
            sheet.wall = self.wall_of(sheet, sheet.centre, -1, sheet.centre)
            total += sheet.wall
        self.own_total = total * self.paths.beta / self.count
        self.total += self.own_total

    cdef double with_partners(
        self, const Sheet* sheet, int label, Point here, int end
    ) noexcept nogil:
        """The potential that the label would have there, with the others that come before `end`."""
        cdef int n, kind, last
        cdef const lanes* members
        cdef Spline spline
        cdef Points own = repeated(here)
        cdef lanes weight, total = fill(0)
        for kind in range(self.paths.kinds):
            spline = self.splines[self.paths.kind[label] * self.paths.kinds + kind]
            members = self.members + kind * self.vectors
            last = min(end, self.paths.first_label[kind + 1]) if spline.table else 0
            for n in range(self.paths.first_label[kind] // LANES, (last + LANES - 1) // LANES):
                weight = where_above(fill(end), self.labels[n], members[n], fill(0))
                weight = where_equal(self.labels[n], fill(label), fill(0), weight)
                total = total + weight * spline_at(&spline, minus(own, sheet.position[n])).value
        return sum_lanes(total)

    cdef double wall_of(
        self, const Sheet* sheet, Point centre, int label, Point here
    ) noexcept nogil:
        """The confinement about that centre, were the label there."""
        cdef int n
        cdef const lanes* exists = self.members + self.paths.kinds * self.vectors
        cdef Points r, own = repeated(here), middle = repeated(centre)
        cdef Wall wall = self.wall
        cdef lanes total = fill(0)
        for n in range(self.vectors):
            r = minus(choose(self.labels[n], fill(label), own, sheet.position[n]), middle)
            total = total + wall_at(&wall, times(exists[n], r)).value
        return sum_lanes(total)

    cdef void weigh(self, Segment segment) noexcept nogil:
        self.inner.weigh(segment)
        if segment.survives():
            self.add_changes(segment)

    cdef void weigh_beads(self, Segment segment) noexcept nogil:
        self.inner.weigh_beads(segment)
        self.add_changes(segment)

    cdef double weigh_loose_end(self, Segment segment) noexcept nogil:
        cdef double cost = self.inner.weigh_loose_end(segment), before = segment.change[1]
        self.add_changes(segment)
        return cost + (segment.change[1] - before) / 2

    cdef void add_changes(self, Segment segment) noexcept nogil:
        cdef int n, label, particles = self.paths.particles
        cdef Sheet* sheet
        cdef Point old, new
        for n in range(1, segment.links + 1):
            sheet, label = self.sheet_at[segment.bead[n] // particles], segment.bead[n] % particles
            if not sheet:
                continue
            old = point.minus(self.paths.position[segment.bead[n]], self.zero)
            new = point.minus(segment.position[n], self.zero)
            sheet.trial_centre = point.plus(
                sheet.centre, point.times(self.paths.mass[label], point.minus(new, old))
            )
            sheet.trial_wall = self.wall_of(sheet, sheet.trial_centre, label, new)
            segment.change[n] += (self.paths.beta / self.count) * (
                self.with_partners(sheet, label, new, particles)
                - self.with_partners(sheet, label, old, particles)
                + (sheet.trial_wall - sheet.wall)
            )

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n, particles = self.paths.particles
        cdef Sheet* sheet
        for n in range(1, segment.links + 1):
            sheet = self.sheet_at[segment.bead[n] // particles]
            if sheet and segment.accepted[n]:
                self.place(sheet, segment.bead[n] % particles, segment.position[n])
                sheet.centre, sheet.wall = sheet.trial_centre, sheet.trial_wall
        Wrapper.commit(self, segment)

    cdef Slopes differentiate(self, const Point* deviation, int kind, Point* offset) noexcept nogil:
        cdef int n, label, particles = self.paths.particles
        cdef double work = 0, weight = self.paths.beta / self.count
        cdef Sheet* sheet
        cdef Slopes slopes = self.inner.differentiate(deviation, kind, offset)
        for n in range(self.count):
            sheet = &self.sheets[n]
            self.find_gradient(sheet, weight)
            slopes.wall += weight * sheet.wall
            for label in range(particles):
                work += point.dot(sheet.gradient[label], deviation[sheet.layer * particles + label])
        slopes.beta += self.own_total
        slopes.coupling += self.own_total
        slopes.stretch += work
        slopes.stretch_beta += work
        return slopes

    cdef void find_gradient(self, Sheet* sheet, double weight) noexcept nogil:
        """The wall follows the centre of mass, so all particles share the recoil of each push."""
        cdef int label
        cdef Points r
        cdef Point push, recoil = point.origin()
        for label in range(self.paths.particles):
            r = repeated(point.minus(self.at(sheet, label), sheet.centre))
            r = times(wall_at(&self.wall, r).slope, r)
            push = get(&r, 0)
            recoil = point.plus(recoil, push)
            sheet.gradient[label] = point.plus(push, self.pull_on(sheet, label))
        for label in range(self.paths.particles):
            push = point.minus(sheet.gradient[label], point.times(self.paths.mass[label], recoil))
            sheet.gradient[label] = point.times(weight, push)

    cdef Point pull_on(self, const Sheet* sheet, int label) noexcept nogil:
        cdef int n, kind, last
        cdef const lanes* members
        cdef Spline spline
        cdef Points r, total = zeros(), own = repeated(self.at(sheet, label))
        for kind in range(self.paths.kinds):
            spline = self.splines[self.paths.kind[label] * self.paths.kinds + kind]
            members = self.members + kind * self.vectors
            last = self.paths.first_label[kind + 1] if spline.table else 0
            for n in range(self.paths.first_label[kind] // LANES, (last + LANES - 1) // LANES):
                r = minus(own, sheet.position[n])
                total = plus(total, times(members[n] * spline_at(&spline, r).slope, r))
        return Point(sum_lanes(total.x), sum_lanes(total.y), sum_lanes(total.z))

    cdef void add_gradient(self, Point* gradient) noexcept nogil:
        cdef int n, label, particles = self.paths.particles
        cdef Point* beads
        self.inner.add_gradient(gradient)
        for n in range(self.count):
            beads = gradient + self.sheets[n].layer * particles
            for label in range(particles):
                beads[label] = point.plus(beads[label], self.sheets[n].gradient[label])
