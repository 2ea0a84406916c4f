"""Energies and the parts of the heat capacity, as derivatives of the discretised ln Z."""

from hpcpimc.kernels.action cimport Slopes
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.estimators.tail cimport Tail
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport Point, origin


cdef class Energy(Estimator):
    """-d ln Z / d beta, taken at fixed beads (thermodynamic) and along the stretch (virial).

    The heat capacity is beta^2 cov(thermodynamic, virial) + <virial_slope>, where
    `virial_slope` is -beta^2 d(virial)/d(beta) at fixed beads.
    """

    NAMES = (
        "energy_thermodynamic",
        "energy_virial",
        "energy_product",
        "virial_slope",
        "potential_energy",
        "wall_energy",
    )

    cdef Tail tail

    def __init__(self, labels, Tail tail):
        super().__init__(labels)
        self.tail = tail

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef Slopes slopes = snapshot.slopes
        cdef double beta = snapshot.paths.beta, half = 0.5 * snapshot.paths.dimensions
        cdef double beads = snapshot.paths.freedoms * snapshot.paths.particles
        cdef double points = snapshot.backbone.points, coarse = snapshot.backbone.springs
        cdef double thermodynamic = (half * beads - snapshot.paths.springs() + slopes.beta) / beta
        cdef double virial = (half * points - coarse + slopes.beta + slopes.stretch / 2) / beta
        cdef double tail = self.tail.energy(snapshot)
        thermodynamic += tail
        virial += tail
        values[0] += thermodynamic
        values[1] += virial
        values[2] += thermodynamic * virial
        values[3] += (
            half * points
            - 2 * coarse
            - slopes.beta_beta
            - (slopes.stretch_beta - slopes.stretch) / 2
        )
        values[4] += slopes.coupling / beta + tail
        values[5] += slopes.wall / beta


cdef class Kinetic(Estimator):
    """The kinetic energy of one kind: the derivative in its lambda, along its own stretch."""

    NAMES = ("kinetic_energy",)

    cdef Point* deviation
    cdef Point* offset

    def __init__(self, labels, int beads):
        super().__init__(labels)
        self.deviation = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.offset = <Point*>allocate(self.memory, beads, sizeof(Point))

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int bead, particles = snapshot.paths.particles, kind = snapshot.paths.kind[self.first]
        cdef bint own
        for bead in range(snapshot.paths.layers * particles):
            own = self.first <= bead % particles < self.end
            self.deviation[bead] = snapshot.backbone.deviation[bead] if own else origin()
        cdef Slopes slopes = snapshot.action.differentiate(self.deviation, kind, self.offset)
        values[0] += (
            0.5 * snapshot.paths.dimensions * snapshot.anchors * (self.end - self.first)
            - snapshot.backbone.springs_of[kind]
            + slopes.mass
            + slopes.stretch / 2
        ) / snapshot.paths.beta


cdef class Pressure(Estimator):
    """T d ln Z / d volume, as the backbone grows with the box and the deviations stay.

    The `tail` energy goes as 1 / volume.
    """

    NAMES = ("pressure",)

    cdef double volume, tail

    def __init__(self, labels, double volume, double tail):
        super().__init__(labels)
        self.volume, self.tail = volume, tail

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef double work = (
            2 * snapshot.backbone.springs + snapshot.slopes.dilation - snapshot.slopes.stretch
        )
        values[0] += (
            (snapshot.backbone.points - work / snapshot.paths.dimensions) / snapshot.paths.beta
            + self.tail
        ) / self.volume
