cdef class Meter:
    cdef public double work, alarm
    cdef public object on_alarm

    cdef void ring(self) noexcept with gil

    cdef inline void spend(self, double work) noexcept nogil:
        self.work += work
        if self.work > self.alarm:
            self.ring()
