"""Zeroed work arrays that are freed with the object that owns them."""

from cpython.bytearray cimport PyByteArray_AS_STRING
from cpython.ref cimport PyObject


cdef inline void* allocate(list owner, size_t count, size_t item_size) except NULL:
    """Room for `count` items, on a cache line, that lives as long as `owner`."""
    owner.append(bytearray(count * item_size + 64))
    return <void*>((<size_t>PyByteArray_AS_STRING(owner[len(owner) - 1]) + 63) & ~<size_t>63)


cdef inline PyObject** hold(list owner, list objects) except NULL:
    """The objects as a C array, which can be walked without the GIL."""
    cdef PyObject** array = <PyObject**>allocate(owner, len(objects), sizeof(void*))
    owner.append(objects)
    for n, each in enumerate(objects):
        array[n] = <PyObject*>each
    return array
