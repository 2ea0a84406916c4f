"""NumPy's SFC64 stream, inlined: Gaussians through its C interface took a fifth of a sweep."""

import numpy as np

from libc.math cimport M_PI, erfc, fabs, log, sqrt

# The ziggurat of Marsaglia and Tsang covers exp(-x^2 / 2) with strips of equal area. Strip n
# is `edge[n]` wide, and lies between `height[n]` and the next. The lowest holds the tail.
cdef enum:
    STRIPS = 256
cdef double TAIL = 3.6541528853610088
cdef double edge[STRIPS + 1]
cdef double height[STRIPS + 1]


cdef void stack_strips() noexcept:
    cdef int n
    edge[1], height[1] = TAIL, exp(-TAIL * TAIL / 2)
    cdef double area = TAIL * height[1] + sqrt(M_PI / 2) * erfc(TAIL / sqrt(2))
    edge[0] = area / height[1]
    for n in range(2, STRIPS):
        height[n] = height[n - 1] + area / edge[n - 1]
        edge[n] = sqrt(-2 * log(height[n]))
    edge[STRIPS], height[STRIPS] = 0, 1


stack_strips()


cdef inline double next_gaussian(Stream* stream) noexcept nogil:
    cdef uint64_t bits
    cdef int strip
    cdef double x, y
    while True:
        bits = next_bits(stream)
        strip = bits % STRIPS
        x = (<long>bits >> 10) * (1 / 9007199254740992.0) * edge[strip]
        if fabs(x) < edge[strip + 1]:
            return x
        if strip == 0:
            return next_in_tail(stream) if x > 0 else -next_in_tail(stream)
        y = height[strip] + next_uniform(stream) * (height[strip + 1] - height[strip])
        if y < exp(-x * x / 2):
            return x


cdef inline double next_in_tail(Stream* stream) noexcept nogil:
    cdef double beyond
    while True:
        beyond = -log(1 - next_uniform(stream)) / TAIL
        if next_uniform(stream) < exp(-beyond * beyond / 2):
            return TAIL + beyond


cdef class Random:
    """The stream that `numpy.random.SFC64(seed)` would give. `state` is its four words."""

    def __init__(self, seed):
        self.state = np.random.SFC64(seed).state["state"]["state"]

    @property
    def state(self):
        cdef Stream stream = self.stream
        return np.array([stream.a, stream.b, stream.c, stream.counter], np.uint64)

    @state.setter
    def state(self, words):
        self.stream = Stream(words[0], words[1], words[2], words[3])

    def exponential(self):
        return -log(1 - self.uniform())

    def gaussians(self, int count):
        """So many points with standard normal coordinates, as [point, axis]."""
        cdef double[:, ::1] points = np.empty((count, 3))
        self.draw_gaussians(<Point*>&points[0, 0], count, 3)
        return np.asarray(points)

    cdef void draw_gaussians(self, Point* points, int count, int dimensions) noexcept nogil:
        cdef int n
        cdef Stream stream = self.stream  # a copy can stay in registers
        for n in range(count):
            points[n].x = next_gaussian(&stream)
            points[n].y = next_gaussian(&stream) if dimensions > 1 else 0
            points[n].z = next_gaussian(&stream) if dimensions > 2 else 0
        self.stream = stream
