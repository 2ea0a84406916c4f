"""Wave vectors, averaged over their directions by drawing one of each length at a time."""

from libc.math cimport sqrt

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport square, times


cdef class Waves:
    """Each of `shells` holds the vectors of about one length, as [vector, axis].

    With `any_direction`, a shell's first vector only gives its length.
    """

    def __init__(self, shells, bint any_direction):
        cdef int shell, row, axis, used = 0
        cdef const double[:, :] vectors
        self.count = len(shells)
        self.dimensions = shells[0].shape[1]
        self.any_direction = any_direction
        self.memory = []
        self.first = <int*>allocate(self.memory, self.count + 1, sizeof(int))
        self.choices = <Point*>allocate(self.memory, sum(map(len, shells)), sizeof(Point))
        self.vector = <Point*>allocate(self.memory, self.count, sizeof(Point))
        for shell in range(self.count):
            vectors = shells[shell]
            for row in range(vectors.shape[0]):
                for axis in range(self.dimensions):
                    (&self.choices[used].x)[axis] = vectors[row, axis]
                used += 1
            self.first[shell + 1] = used

    cdef void draw(self, Random random) noexcept nogil:
        cdef int shell, first
        cdef Point direction
        for shell in range(self.count):
            first = self.first[shell]
            if self.any_direction:
                random.draw_gaussians(&direction, 1, self.dimensions)
                self.vector[shell] = times(
                    sqrt(square(self.choices[first]) / square(direction)), direction
                )
            else:
                self.vector[shell] = self.choices[
                    first + random.below(self.first[shell + 1] - first)
                ]
