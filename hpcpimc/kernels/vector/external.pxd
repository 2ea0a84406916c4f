"""The external potential: a harmonic trap, and terms that each depend on one coordinate."""

from hpcpimc.kernels.vector.lanes cimport (
    LANES, MOST_PIECES, ROUNDER, Cell, Points, at_least, dot, fill, lanes, look_up, plus, real,
    root, separation, times, zeros,
)
from hpcpimc.kernels.vector.radial cimport Radial, hessian_product, table_of
from hpcpimc.kernels.memory cimport allocate


cdef enum:  # in place of an axis: the distances from the z axis, and from the origin
    AXIAL = -2
    RADIAL = -1


# Quintic pieces of equal width, as in model/fields.py.
cdef struct Field:
    int axis, pieces
    double low, inverse_width
    real* coefficients  # laid out for `look_up` if it takes so many pieces, else [piece, power]


cdef struct External:
    Cell cell
    real* stiffness  # by label
    Field* fields
    int* first_field  # by label
    int* end_field


cdef struct Force:
    lanes value
    Points gradient


cdef inline Field* fields_of(list owner, fields) except NULL:
    cdef Field* array = <Field*>allocate(owner, len(fields), sizeof(Field))
    cdef const double[::1] given
    cdef real* coefficients
    cdef int at
    for n, field in enumerate(fields):
        given = field.coefficients.ravel()
        if given.shape[0] // 6 <= MOST_PIECES:
            coefficients = table_of(owner, field.coefficients)
        else:
            coefficients = <real*>allocate(owner, given.shape[0], sizeof(real))
            for at in range(given.shape[0]):
                coefficients[at] = given[at]
        array[n] = Field(field.axis, given.shape[0] // 6, field.low, 1 / field.width, coefficients)
    return array


cdef inline Radial field_at(const Field* field, lanes coordinate) noexcept nogil:
    """The value and its first two derivatives."""
    cdef int lane, term, piece
    cdef lanes terms[6]
    cdef lanes rate = fill(field.inverse_width), place = (coordinate - fill(field.low)) * rate
    cdef lanes inside = -at_least(-at_least(place - fill(0.5), fill(0)), fill(1 - field.pieces))
    cdef lanes start = (inside + fill(ROUNDER)) - fill(ROUNDER)
    if field.pieces <= MOST_PIECES:
        look_up(field.coefficients, start, terms)
    else:
        for lane in range(LANES):
            piece = <int>(<real*>&start)[lane]
            for term in range(6):
                (<real*>&terms[term])[lane] = field.coefficients[6 * piece + term]
    cdef lanes u = place - start, value = terms[5], first = fill(0), second = fill(0)
    for term in range(4, -1, -1):
        second = second * u + first
        first = first * u + value
        value = value * u + terms[term]
    return Radial(value, first * rate, 2 * second * rate * rate)


cdef inline Points across(int axis, Points r) noexcept nogil:
    """The part of r whose length is an `AXIAL` or a `RADIAL` coordinate."""
    return Points(r.x, r.y, fill(0) if axis == AXIAL else r.z)


cdef inline Radial radial_field_at(const Field* field, Points r) noexcept nogil:
    cdef lanes length = root(dot(r, r) + fill(1e-24))
    cdef Radial term = field_at(field, length)
    cdef lanes slope = term.slope / length
    return Radial(term.value, slope, (term.bend - slope) / (length * length))


cdef inline Force external_at(const External* external, int label, Points r) noexcept nogil:
    cdef int n, axis
    cdef lanes stiffness = fill(external.stiffness[label])
    cdef Force force
    cdef Radial term
    force.value, force.gradient = stiffness * dot(r, r) / 2, times(stiffness, r)
    for n in range(external.first_field[label], external.end_field[label]):
        r, axis = separation(&external.cell, r, zeros()), external.fields[n].axis
        if axis < 0:
            term = radial_field_at(&external.fields[n], across(axis, r))
            force.gradient = plus(force.gradient, times(term.slope, across(axis, r)))
        else:
            term = field_at(&external.fields[n], (&r.x)[axis])
            (&force.gradient.x)[axis] = (&force.gradient.x)[axis] + term.slope
        force.value = force.value + term.value
    return force


cdef inline lanes external_curvature(
    const External* external, int label, Points r, Points a, Points b
) noexcept nogil:
    """a . Hessian . b"""
    cdef int n, axis
    cdef lanes total = fill(external.stiffness[label]) * dot(a, b)
    for n in range(external.first_field[label], external.end_field[label]):
        r, axis = separation(&external.cell, r, zeros()), external.fields[n].axis
        if axis < 0:
            total = total + hessian_product(
                radial_field_at(&external.fields[n], across(axis, r)),
                across(axis, r),
                across(axis, a),
                b,
            )
        else:
            total = total + (
                field_at(&external.fields[n], (&r.x)[axis]).bend * (&a.x)[axis] * (&b.x)[axis]
            )
    return total
