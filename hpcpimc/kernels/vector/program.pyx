"""A user's formula of several coordinates, which is evaluated as it is written."""

from libc.math cimport cos, cosh, erf, erfc, exp, log, pow, sin, sinh, sqrt, tan, tanh

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.vector.lanes cimport LANES, Points, real

from .coupled cimport CoupledTerm, Local

cdef enum:  # in the order of OPERATIONS in model/external/program.py
    ADD, SUBTRACT, MULTIPLY, DIVIDE, SQRT, MIN, MAX, ABOVE, POWER
    EXP, LOG, SIN, COS, TAN, SINH, COSH, TANH, ERF, ERFC


# A formula may cancel or overflow, so its steps are in double precision on any kernel.
cdef struct Register:
    double lane[LANES]


cdef class Program(CoupledTerm):
    """Each of the `steps` holds an operation, two registers to read, and one to write.

    The first three registers hold the point. The steps that the value needs come first, then
    those of the gradient, and then those of the Hessian.
    """

    cdef const int[:, ::1] steps
    cdef const int[::1] ends     # of the steps, by order
    cdef const int[::1] outputs  # the registers of a `Local`
    cdef Register* registers

    def __init__(self, term):
        super().__init__()
        self.steps, self.ends, self.outputs, first_values = term.listing
        self.registers = <Register*>allocate(self.memory, len(first_values), sizeof(Register))
        for n, value in enumerate(first_values):
            for lane in range(LANES):
                self.registers[n].lane[lane] = value

    cdef void read(self, const Points* r, int order, Local* local) noexcept nogil:
        cdef int n, lane
        cdef const int* step
        cdef Register* registers = self.registers
        for n in range(3):
            for lane in range(LANES):
                registers[n].lane[lane] = (<const real*>r)[n * LANES + lane]
        for n in range(self.ends[order]):
            step = &self.steps[n, 0]
            registers[step[3]] = apply(step[0], &registers[step[1]], &registers[step[2]])
        for n in range(1 if order == 0 else 4 if order == 1 else 13):
            for lane in range(LANES):
                (<real*>local)[n * LANES + lane] = registers[self.outputs[n]].lane[lane]


cdef inline Register apply(int operation, const Register* a, const Register* b) noexcept nogil:
    """Arithmetic has a loop of its own for each operation, which the compiler vectorises."""
    cdef int n
    cdef Register result
    if operation == ADD:
        for n in range(LANES):
            result.lane[n] = a.lane[n] + b.lane[n]
    elif operation == SUBTRACT:
        for n in range(LANES):
            result.lane[n] = a.lane[n] - b.lane[n]
    elif operation == MULTIPLY:
        for n in range(LANES):
            result.lane[n] = a.lane[n] * b.lane[n]
    elif operation == DIVIDE:
        for n in range(LANES):
            result.lane[n] = a.lane[n] / b.lane[n]
    elif operation == SQRT:
        for n in range(LANES):
            result.lane[n] = sqrt(a.lane[n])
    else:
        for n in range(LANES):
            result.lane[n] = function(operation, a.lane[n], b.lane[n])
    return result


cdef double function(int operation, double a, double b) noexcept nogil:
    if operation == MIN:
        return a if a < b or a != a else b
    elif operation == MAX:
        return a if a > b or a != a else b
    elif operation == ABOVE:
        return a > b
    elif operation == POWER:
        return pow(a, b)
    elif operation == EXP:
        return exp(a)
    elif operation == LOG:
        return log(a)
    elif operation == SIN:
        return sin(a)
    elif operation == COS:
        return cos(a)
    elif operation == TAN:
        return tan(a)
    elif operation == SINH:
        return sinh(a)
    elif operation == COSH:
        return cosh(a)
    elif operation == TANH:
        return tanh(a)
    elif operation == ERF:
        return erf(a)
    return erfc(a)
