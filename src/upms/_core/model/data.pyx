"""A problem's checked arrays, as C pointers."""


cdef const double* start_of(array) except? NULL:
    if array is None or array.size == 0:
        return NULL
    cdef const double[::1] flat = array.reshape(-1)
    return &flat[0]


cdef class ProblemData:
    """`fields` has each of Problem's arguments as an attribute, and the two counts."""

    def __cinit__(self, fields):
        cdef const int32_t[::1] family
        cdef const float[::1] narrow
        cdef const int32_t[::1] first_break = fields.breaks.first
        cdef Given* given = &self.given
        self.fields = fields
        setup, first_setup = fields.setup, fields.first_setup
        given.jobs = fields.n_jobs
        given.machines = fields.n_machines
        given.unrelated = fields.processing.ndim == 2
        given.processing = start_of(fields.processing)
        given.speeds = start_of(fields.speeds)
        given.has_setup = setup is not None and setup.size > 0
        given.setup, given.narrow_setup = NULL, NULL
        if given.has_setup and setup.itemsize == sizeof(float):
            narrow = setup.reshape(-1)
            given.narrow_setup = &narrow[0]
        else:
            given.setup = start_of(setup)
        given.first_setup = start_of(first_setup)
        given.release, given.ready = start_of(fields.release), start_of(fields.ready)
        given.due, given.weight = start_of(fields.due), start_of(fields.weight)
        given.breaks, given.first_break = start_of(fields.breaks.times), &first_break[0]
        given.setup_needs_job = fields.setup_needs_job
        given.family = NULL
        given.families = given.jobs
        sized = first_setup if setup is None else setup
        if sized is not None and fields.family is not None and given.jobs:
            family = fields.family
            given.family = &family[0]
            given.families = sized.shape[sized.ndim - 1]
        given.setup_stride = given.first_stride = 0
        if setup is not None and setup.ndim == 3 and given.machines > 1:
            given.setup_stride = <Py_ssize_t> given.families * given.families
        if first_setup is not None and first_setup.ndim == 2 and given.machines > 1:
            given.first_stride = given.families
