"""A problem's checked arrays, as C pointers."""


cdef const double* start_of(array) except? NULL:
    if array is None or array.size == 0:
        return NULL
    cdef const double[::1] flat = array.reshape(-1)
    return &flat[0]


cdef const uint8_t* flags_of(array) except? NULL:
    if array is None or array.size == 0:
        return NULL
    cdef const uint8_t[::1] flags = array.view("u1")
    return &flags[0]


cdef const int32_t* indices_of(const int32_t[::1] indices) noexcept:
    return &indices[0]


cdef const int64_t* wholes_of(array) except? NULL:
    if array.size == 0:
        return NULL
    cdef const int64_t[::1] flat = array.reshape(-1)
    return &flat[0]


cdef int point_to_waiting(Given* given, links, resources) except -1:
    if links is not None:
        given.links, given.lag = len(links.lag), start_of(links.lag)
        given.link_before, given.link_after = indices_of(links.before), indices_of(links.after)
        given.link_order = indices_of(links.order)
    if resources is not None and resources.demands.size:
        given.resources, given.capacity = len(resources.capacity), wholes_of(resources.capacity)
        given.first_demand = indices_of(resources.first)
        given.demands = wholes_of(resources.demands)
        given.demands_by_machine = wholes_of(resources.by_machine)
    return 0


cdef Py_ssize_t machine_stride(table, int axes) except -1:
    """0 where all machines share one table, which has this many axes."""
    return table[0].size if table is not None and table.ndim > axes and len(table) > 1 else 0


cdef class ProblemData:
    """`fields` has each of Problem's arguments as an attribute, and the two counts."""

    def __cinit__(self, fields):
        cdef const int32_t[::1] family
        cdef const float[::1] narrow
        cdef const int32_t[::1] first_break = fields.breaks.first
        cdef const int32_t[::1] first_shift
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
        if hasattr(fields, "_n_families") and fields.family is not None and given.jobs:
            family = fields.family
            given.family, given.families = &family[0], fields._n_families
        given.setup_stride = machine_stride(setup, 2)
        given.first_stride = machine_stride(first_setup, 1)
        if fields.shifts.ever_close:
            first_shift = fields.shifts.first
            given.shifts, given.first_shift = start_of(fields.shifts.times), &first_shift[0]
            given.never_opens = flags_of(fields.shifts.never_opens)
            given.shift_period = fields.shift_period or 0
        given.can_pause, given.deadline = flags_of(fields.can_pause), start_of(fields.deadline)
        given.has_forbidden = bool(fields._forbidding)
        given.running_cost = start_of(fields.running_cost)
        given.setup_cost = start_of(fields.setup_cost)
        given.first_setup_cost = start_of(fields.first_setup_cost)
        given.cost_stride = machine_stride(fields.setup_cost, 2)
        given.first_cost_stride = machine_stride(fields.first_setup_cost, 1)
        given.skip_cost = start_of(fields.skip_cost)
        point_to_waiting(given, fields.precedence, fields.resources)
