cdef class Arena:
    cdef void** blocks
    cdef Py_ssize_t count

    cdef void* take(self, size_t items, size_t item_size) except NULL
