from upms._core.model.plan cimport Plan
from upms._core.search.search_data cimport SearchData


cdef int pack_longest_first(Plan plan, SearchData data) except -1 nogil
