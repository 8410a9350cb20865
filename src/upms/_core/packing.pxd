from upms._core.guide cimport Guide
from upms._core.plan cimport Plan


cdef int pack_longest_first(Plan plan, Guide guide) except -1 nogil
