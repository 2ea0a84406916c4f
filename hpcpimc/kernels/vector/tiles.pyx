"""The paths laid out in vector lanes, and the search for a proposal's partners."""

from libc.math cimport INFINITY

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport (
    LANES, Points, cell_of, choose, fill, get, lanes, put, real, repeated, separation,
)
from hpcpimc.kernels.vector.layers cimport tiles_in, transpose
from hpcpimc.kernels.vector.neighbours cimport (
    MOST_SETS, Ball, Balls, Partners, ball_around, cover, mark_near, put_ball, take_marked,
)


cdef class TiledAction(Action):
    """Keeps the tiles in step with the paths. Subclasses weigh and commit one batch at a time.

    Labels come in groups, one for each kind of particle. A last group holds one label that stays
    at the origin, so that a fixed centre can act like any other partner. With a finite `cutoff`,
    the partners that lie beyond it on all layers of a tile are left out.
    """

    def __init__(self, Paths paths, bint floats, double cutoff, double core):
        super().__init__(paths)
        cdef int n, labels = paths.particles + 1, vectors = labels // LANES + 1
        self.particles, self.groups = paths.particles, paths.kinds + 1
        self.first_label = <int*>allocate(self.memory, self.groups + 1, sizeof(int))
        for n in range(self.groups):
            self.first_label[n] = paths.first_label[n]
        self.first_label[self.groups] = labels
        self.cell = cell_of(&paths.box)
        self.floats = floats and not paths.periodic
        self.cutoff, self.core, self.searches = cutoff, core, cutoff < INFINITY
        self.everyone, self.found = self.allocate_labels(), self.allocate_labels()
        for n in range(labels):
            self.everyone[n] = n
        self.marks = <unsigned*>allocate(self.memory, vectors, sizeof(unsigned))
        self.places = <Place*>allocate(self.memory, paths.layers + 1, sizeof(Place))
        self.tile_count = tiles_in(paths)
        self.tiles = <Tile*>allocate(self.memory, self.tile_count, sizeof(Tile))
        self.batches = <Batch*>allocate(self.memory, self.tile_count, sizeof(Batch))
        for n in range(self.tile_count):
            self.tiles[n].position = self.allocate_points()
            self.tiles[n].balls = <Balls*>allocate(self.memory, vectors, sizeof(Balls))
            self.batches[n].partners = self.allocate_partners()
            self.batches[n].labels = self.allocate_labels()

    cdef Points* allocate_points(self) except NULL:
        return <Points*>allocate(self.memory, self.particles + 1, sizeof(Points))

    cdef int* allocate_labels(self) except NULL:
        """A search writes whole vectors, at both ends of each group."""
        return <int*>allocate(self.memory, self.particles + 2 * LANES * self.groups, sizeof(int))

    cdef Partners* allocate_partners(self) except NULL:
        cdef int group, first
        cdef Partners* partners = <Partners*>allocate(self.memory, self.groups, sizeof(Partners))
        for group in range(self.groups):
            first = self.first_label[group]
            partners[group] = self.all_from(first, self.first_label[group + 1])
        return partners

    cdef void load(self) noexcept nogil:
        cdef int n, label
        self.zero = self.paths.position[0] if self.floats else point.origin()
        for n in range(self.tile_count):
            self.load_tile(n)
            for label in range(self.particles if self.searches else 0):
                self.enclose(n, label)

    cdef void load_tile(self, int n) noexcept nogil:
        transpose(self.paths, self.paths.position, self.zero, n, self.tiles[n].position)

    cdef void weigh(self, Segment segment) noexcept nogil:
        cdef int n
        self.kind, self.own_label = segment.kind, self.first_label[segment.kind]
        self.lay_out(segment)
        if self.core and segment.allowance < INFINITY:
            for n in range(self.batch_count):
                self.find_partners(n, self.core)
                self.weigh_cores(n)
            self.read_changes(segment)
            if not segment.survives():
                return
        for n in range(self.batch_count):
            self.find_partners(n, self.cutoff)
            self.weigh_batch(n)
        self.read_changes(segment)

    cdef inline void read_changes(self, Segment segment) noexcept nogil:
        cdef int n
        cdef const Batch* batches = self.batches
        cdef const Place* places = self.places
        for n in range(1, segment.links + 1):
            segment.change[n] = (<real*>&batches[places[n].batch].change)[places[n].lane]

    cdef void lay_out(self, Segment segment) noexcept nogil:
        """Give each tile a batch. The last shares that of the first if their lanes differ."""
        cdef int layers = self.paths.layers, entry = 1, count
        cdef int layer = (segment.first_layer + 1) % layers, first_lane = layer % LANES
        self.batch_count = 0
        while entry <= segment.links:
            count = min(segment.links + 1 - entry, layers - layer, LANES - layer % LANES)
            if entry > 1 and entry + count > segment.links and count <= first_lane:
                self.batches[0].back = layer // LANES
                self.fill_batch(0, segment, entry, layer, count)
            else:
                clear_batch(&self.batches[self.batch_count], layer // LANES)
                self.fill_batch(self.batch_count, segment, entry, layer, count)
                self.batch_count += 1
            entry, layer = entry + count, layer + count if layer + count < layers else 0

    cdef inline void fill_batch(
        self, int n, Segment segment, int first, int layer, int count
    ) noexcept nogil:
        """Put so many entries, from the `first` on that layer, into the n-th batch."""
        cdef int entry, label, last_label = -1, particles = self.particles
        cdef int tile = layer // LANES, lane = layer % LANES
        cdef Batch* batch = &self.batches[n]
        cdef Place* places = self.places
        cdef Point zero = self.zero
        cdef const int* bead = segment.bead
        cdef const Point* old = self.paths.position
        cdef const Point* new = segment.position
        cdef const Point* frame = segment.frame
        for entry in range(first, first + count):
            label = bead[entry] - layer * particles
            if label != last_label:
                batch.movers[batch.mover_count] = last_label = label
                batch.mover_count += 1
            places[entry] = Place(n, tile, lane, label)
            (<real*>&batch.tile)[lane], (<real*>&batch.mover)[lane] = tile, label
            put(&batch.old, lane, point.minus(old[bead[entry]], zero))
            put(&batch.new, lane, point.minus(point.minus(new[entry], frame[entry]), zero))
            layer, lane = layer + 1, lane + 1

    cdef Points* spliced(
        self, const Batch* batch, Points* front, Points* back, Points* room
    ) noexcept nogil:
        """What the partners of a batch have, by label, given what they have on its two tiles."""
        if front == back:
            return front
        cdef int group, other
        cdef Partners partners
        cdef lanes tile = batch.tile, own = fill(batch.front)
        for group in range(self.groups):
            partners = batch.partners[group]
            for other in partners.label[:partners.count]:
                room[other] = choose(tile, own, front[other], back[other])
        return room

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n
        cdef Place place, last = Place(0, -1, 0, 0)
        Action.commit(self, segment)
        for n in range(1, segment.links + 1):
            if segment.accepted[n]:
                place = self.places[n]
                put(
                    &self.tiles[place.tile].position[place.label],
                    place.lane,
                    get(&self.batches[place.batch].new, place.lane),
                )
                (<real*>&self.batches[place.batch].accepted)[place.lane] = 1
        for n in range(self.batch_count):
            self.commit_batch(n, self.batches[n].front)
            if self.batches[n].back != self.batches[n].front:
                self.commit_batch(n, self.batches[n].back)
        for n in range(1, segment.links + 1 if self.searches else 0):
            place = self.places[n]
            if segment.accepted[n] and (place.tile != last.tile or place.label != last.label):
                self.enclose(place.tile, place.label)
                last = place

    cdef void weigh_batch(self, int n) noexcept nogil:
        """Set the batch's `change`."""

    cdef void weigh_cores(self, int n) noexcept nogil:
        """Set it to that of an estimate in which no pair beyond `core` has a part."""

    cdef void commit_batch(self, int n, int tile) noexcept nogil:
        """Keep what was computed for the batch's `accepted` lanes on that tile."""

    cdef int points_of_label(self, int tile, int label, Points* sets) noexcept nogil:
        """The sets of points through which it interacts, and how many those are."""
        sets[0] = self.tiles[tile].position[label]
        return 1

    cdef int points_of_batch(self, int n, Points* sets) noexcept nogil:
        sets[0] = self.batches[n].old
        sets[1] = self.batches[n].new
        return 2

    cdef void enclose(self, int tile, int label) noexcept nogil:
        cdef Points sets[MOST_SETS]
        cdef int n, count = self.points_of_label(tile, label, sets)
        cdef Point seed = get(&sets[0], 0)
        for n in range(count):
            sets[n] = separation(&self.cell, sets[n], repeated(seed))
        put_ball(self.tiles[tile].balls, label, ball_around(seed, sets, count))

    cdef void find_partners(self, int n, double reach) noexcept nogil:
        """A worm's slide takes beads from one place to another, and so needs several balls."""
        if not self.searches:
            return
        cdef Points sets[MOST_SETS]
        cdef Ball balls[MOST_SETS * LANES]
        cdef Batch* batch = &self.batches[n]
        cdef int group, ball, first, end, count = self.points_of_batch(n, sets)
        count = cover(&self.cell, sets, count, batch.mover, reach, balls)
        for group in range(self.groups):
            first, end = self.first_label[group], self.first_label[group + 1]
            for ball in range(count):
                self.mark_around(batch.front, balls[ball], reach, first, end)
                if batch.back != batch.front:
                    self.mark_around(batch.back, balls[ball], reach, first, end)
            batch.partners[group] = take_marked(
                self.marks, first, end, batch.labels + first + 2 * LANES * group
            )

    cdef void mark_around(
        self, int tile, Ball ball, double reach, int first, int end
    ) noexcept nogil:
        ball.radius += reach
        mark_near(self.cell, self.tiles[tile].balls, ball, first, end, self.marks)

    cdef int nearby(self, Point here, double reach, int layer, int kind, int* out) noexcept nogil:
        if not self.searches:
            return Action.nearby(self, here, reach, layer, kind, out)
        cdef int n, first = self.first_label[kind], end = self.first_label[kind + 1]
        here = point.minus(here, self.zero)
        self.mark_around(layer // LANES, Ball(here, 0), reach, first, end)
        cdef Partners partners = take_marked(self.marks, first, end, self.found)
        for n in range(partners.count):
            out[n] = partners.label[n]
        return partners.count


cdef inline void clear_batch(Batch* batch, int tile) noexcept nogil:
    batch.front = batch.back = tile
    batch.tile, batch.mover, batch.accepted = fill(tile), fill(-1), fill(0)
    batch.mover_count = 0
