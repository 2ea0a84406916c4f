# Paths laid out in vector lanes. The modules beside this file each include it, with the actions
# that build on it, and are compiled for one instruction set.

from hpcpimc.kernels cimport point
from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.actions.lanes cimport (
    LANES,
    Cell,
    Points,
    cell_of,
    fill,
    get,
    lanes,
    put,
    real,
)
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point


# LANES consecutive layers. A lane is a layer, so lanes are full even for two particles.
cdef struct Tile:
    # The proposal: on each layer, the label that moves (or -1), from where and to where.
    lanes mover, change, accepted
    Points old, new
    Points* position  # by label


cdef class TiledAction(Action):
    """Keeps the tiles in step with the paths. Subclasses weigh and commit one tile at a time.

    Labels come in groups, one for each kind of particle. A last group holds one label that stays
    at the origin, so that a fixed centre can act like any other partner.
    """

    cdef list memory
    cdef int particles, groups, tile_count, touched_count
    cdef int* first_label  # by group, and one past the last
    cdef Tile* tiles
    cdef int* touched  # the tiles of the last proposal
    cdef int kind, own_label  # of that proposal: its kind, and one label of that kind
    cdef Cell cell
    cdef bint floats  # whether nothing depends on where the origin is
    cdef Point zero  # coordinates are kept relative to it, to save their digits

    def __init__(self, Paths paths, bint floats):
        super().__init__(paths)
        cdef int n
        self.memory = []
        self.particles, self.groups = paths.particles, paths.kinds + 1
        self.first_label = <int*>allocate(self.memory, self.groups + 1, sizeof(int))
        for n in range(self.groups):
            self.first_label[n] = paths.first_label[n]
        self.first_label[self.groups] = self.particles + 1
        self.cell = cell_of(&paths.box)
        self.floats = floats and not paths.periodic
        self.tile_count = (paths.layers + LANES - 1) // LANES
        self.tiles = <Tile*>allocate(self.memory, self.tile_count, sizeof(Tile))
        self.touched = <int*>allocate(self.memory, self.tile_count, sizeof(int))
        for n in range(self.tile_count):
            self.tiles[n].position = self.allocate_points()

    cdef Points* allocate_points(self) except NULL:
        return <Points*>allocate(self.memory, self.particles + 1, sizeof(Points))

    cdef void load(self) noexcept nogil:
        cdef int n
        self.zero = self.paths.position[0] if self.floats else point.origin()
        for n in range(self.tile_count):
            self.transpose(self.paths.position, self.zero, n, self.tiles[n].position)

    cdef void transpose(self, const Point* beads, Point zero, int n, Points* out) noexcept nogil:
        """Copy the beads of the n-th tile into lanes. Lanes past the last layer repeat it."""
        cdef int lane, label, particles = self.particles
        cdef const Point* layer
        for lane in range(LANES):
            layer = beads + min(n * LANES + lane, self.paths.layers - 1) * particles
            for label in range(particles):
                put(&out[label], lane, point.minus(layer[label], zero))

    cdef inline unsigned int layer_of(self, Segment segment, int entry) noexcept nogil:
        cdef int layer = segment.first_layer + entry
        return layer - self.paths.layers if layer >= self.paths.layers else layer

    cdef void weigh(self, Segment segment) noexcept nogil:
        cdef int n, bead
        cdef unsigned int lane, layer
        cdef Tile* tile = NULL
        cdef Point new
        self.kind, self.own_label = segment.kind, self.first_label[segment.kind]
        self.touched_count = 0
        for n in range(1, segment.links + 1):
            layer = self.layer_of(segment, n)
            lane = layer % LANES
            if n == 1 or lane == 0:
                tile = self.touch(layer // LANES)
            bead = segment.bead[n]
            new = point.minus(segment.position[n], segment.frame[n])
            (<real*>&tile.mover)[lane] = bead - <int>layer * self.particles
            put(&tile.old, lane, point.minus(self.paths.position[bead], self.zero))
            put(&tile.new, lane, point.minus(new, self.zero))
        for n in range(self.touched_count):
            self.weigh_tile(self.touched[n])
        for n in range(1, segment.links + 1):
            layer = self.layer_of(segment, n)
            segment.change[n] = (<real*>&self.tiles[layer // LANES].change)[layer % LANES]

    cdef inline Tile* touch(self, int n) noexcept nogil:
        """The n-th tile, cleared for a proposal unless the segment has come round to it again."""
        if self.touched_count == 0 or n != self.touched[0]:
            self.touched[self.touched_count] = n
            self.touched_count += 1
            self.tiles[n].mover = fill(-1)
            self.tiles[n].accepted = fill(0)
        return &self.tiles[n]

    cdef void commit(self, Segment segment) noexcept nogil:
        cdef int n, label
        cdef unsigned int lane, layer
        cdef Tile* tile
        Action.commit(self, segment)
        for n in range(1, segment.links + 1):
            if segment.accepted[n]:
                layer = self.layer_of(segment, n)
                tile, lane = &self.tiles[layer // LANES], layer % LANES
                label = segment.bead[n] - layer * self.particles
                put(&tile.position[label], lane, get(&tile.new, lane))
                (<real*>&tile.accepted)[lane] = 1
        for n in range(self.touched_count):
            self.commit_tile(self.touched[n])

    cdef void weigh_tile(self, int n) noexcept nogil:
        """Set the tile's `change`."""

    cdef void commit_tile(self, int n) noexcept nogil:
        """Keep what was computed for the tile's `accepted` lanes."""
