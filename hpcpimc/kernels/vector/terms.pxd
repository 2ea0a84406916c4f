from cpython.ref cimport PyObject

from hpcpimc.kernels.vector.external cimport External, Force, external_at
from hpcpimc.kernels.vector.lanes cimport Points, dot, fill, lanes, real, separation, zeros
from hpcpimc.kernels.vector.radial cimport Spline, Wall

from .coupled cimport CoupledTerm
from .tiles cimport TiledAction


# The factors of V, of lambda |grad V|^2, and of the lambda Laplacian V that `AveragedAction` adds.
cdef struct Weights:
    lanes potential, force, blur


# What the action keeps for each tile.
cdef struct Terms:
    Weights share, weight  # the weights are the shares times beta, beta^3 and beta^2
    lanes collective  # under a confinement, which couples all particles: it and the force term
    lanes virial  # of the pairs, sum r . grad V
    Points* gradient  # by label, of the pair and external potentials


cdef class BeadTerms(TiledAction):
    cdef Terms* terms
    cdef Spline* splines  # [group, group]
    cdef External external
    cdef PyObject** coupled  # by label: a `CoupledTerm`, or null
    cdef Wall wall
    cdef bint has_wall, has_forces
    cdef real* diffusion  # by label
    cdef double potential_total  # of pairs and external potential, at the last load
    cdef Points* whole_gradient  # work space, by label

    cdef Spline* by_groups(self, splines) except NULL
    cdef PyObject** by_labels(self, terms) except NULL
    cdef set_surroundings(self, surroundings)
    cdef lanes load_gradients(self, int n) noexcept nogil
    cdef lanes load_pairs(self, int n, int a, int b) noexcept nogil
    cdef lanes collective(
        self, Weights weights, const Points* position, const Points* gradient
    ) noexcept nogil
    cdef lanes wall_alone(self, const Points* position) noexcept nogil
    cdef lanes add_wall(self, const Points* position, const Points* gradient) noexcept nogil

    cdef inline Force external_force(self, int label, Points r, int order) noexcept nogil:
        """The whole external potential. Its gradient holds only if the `order` is 1."""
        cdef Force force = external_at(&self.external, label, r)
        if not self.coupled[label]:
            return force
        r = separation(&self.cell, r, zeros())
        return (<CoupledTerm>self.coupled[label]).added_to(force, r, order)

    cdef inline lanes squares(self, const Points* gradient, int first, int end) noexcept nogil:
        cdef int label
        cdef lanes total = fill(0)
        for label in range(first, end):
            total = total + fill(self.diffusion[label]) * dot(gradient[label], gradient[label])
        return total
