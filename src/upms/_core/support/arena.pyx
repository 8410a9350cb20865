"""Zeroed buffers that live as long as their owner."""

cimport cython
from libc.stdlib cimport calloc, free, realloc


@cython.final
cdef class Arena:
    def __dealloc__(self):
        for i in range(self.count):
            free(self.blocks[i])
        free(self.blocks)

    cdef void* take(self, size_t items, size_t item_size) except NULL:
        cdef void** blocks = <void**> realloc(self.blocks, (self.count + 1) * sizeof(void*))
        if blocks == NULL:
            raise MemoryError()
        self.blocks = blocks
        blocks[self.count] = calloc(items if items else 1, item_size)
        if blocks[self.count] == NULL:
            raise MemoryError()
        self.count += 1
        return blocks[self.count - 1]
