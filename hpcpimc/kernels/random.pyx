"""A NumPy bit generator, used without the GIL."""

from cpython.pycapsule cimport PyCapsule_GetPointer


cdef extern from *:
    "double random_standard_normal(bitgen_t* bits);"
    double random_standard_normal(bitgen_t* bits) noexcept nogil  # from NumPy's npyrandom


cdef class Random:
    """Draws from `generator`, which keeps the whole state."""

    def __init__(self, generator):
        self.generator = generator
        self.bits = <bitgen_t*>PyCapsule_GetPointer(generator.capsule, "BitGenerator")

    cdef void draw_gaussians(self, Point* points, int count, int dimensions) noexcept nogil:
        cdef int n
        for n in range(count):
            points[n].x = random_standard_normal(self.bits)
            points[n].y = random_standard_normal(self.bits) if dimensions > 1 else 0
            points[n].z = random_standard_normal(self.bits) if dimensions > 2 else 0
