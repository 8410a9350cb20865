"""Guards a schedule: checks every index, admits one thread at a time, and remembers moves."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongAndOverflow
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from upms._core.embed.incremental cimport EXCHANGE, Change
from upms._core.support.clock cimport now
from upms._core.support.try_lock cimport unlock, try_lock

cdef double SIGNAL_SECONDS = 0.02


cdef class Editor:
    def __init__(self, IncrementalSchedule schedule not None, error):
        """Bad arguments raise `error`."""
        if self.schedule is not None:
            raise RuntimeError("an Evaluator cannot be initialized twice; build a new one")
        self.error = error
        self.schedule = schedule

    @property
    def value(self):
        """The present schedule's value."""
        return value_of(self)

    def place(self, job):
        """The job's machine, and its position there; (-1, 0) if it is left out."""
        cdef Move place
        place_of(self, as_index(self, job, "job"), &place)
        return place.machine, place.to

    def count(self, machine):
        """How many jobs the machine runs."""
        return count_on(self, as_index(self, machine, "machine"))

    def transfer_delta(self, job, machine, position):
        """What `transfer` would add to the value; inf if it would break a rule."""
        return try_transfer(
            self, as_index(self, job, "job"), as_index(self, machine, "machine"),
            as_index(self, position, "position"), False,
        )

    def exchange_delta(self, job, other):
        """What `exchange` would add to the value; inf if it would break a rule."""
        return try_exchange(self, as_index(self, job, "job"), as_index(self, other, "other"), False)

    def transfer(self, job, machine, position):
        """Move the job so that it has this position on this machine, which may be its own.

        Machine -1 and position 0 leave the job out.
        """
        try_transfer(
            self, as_index(self, job, "job"), as_index(self, machine, "machine"),
            as_index(self, position, "position"), True,
        )

    def exchange(self, job, other):
        """Let two jobs trade places, on two machines or on one."""
        try_exchange(self, as_index(self, job, "job"), as_index(self, other, "other"), True)

    def undo(self):
        """Take back the latest transfer or exchange that still stands."""
        take_back(self)

    def best_insertion(self, job):
        """The (machine, position, delta) of the job's best transfer. It moves nothing."""
        cdef Move best
        place_of(self, as_index(self, job, "job"), &best)
        self.enter()
        cdef Change change = self.schedule.best_transfer(best.job, &best)
        unlock(&self.lock)
        show(self.schedule, &best)
        return best.machine, best.to, change.value

    def _descend(self, double seconds):
        cdef int32_t job = 0, in_vain = 0
        cdef double pause, deadline = now() + seconds
        self.enter()
        try:
            self.remembered = 0
            while in_vain < self.schedule.jobs and now() < deadline:
                pause = min(now() + SIGNAL_SECONDS, deadline)
                with nogil:
                    while in_vain < self.schedule.jobs and now() < pause:
                        in_vain = 0 if self.schedule.improve(job) else in_vain + 1
                        job = (job + 1) % self.schedule.jobs
                PyErr_CheckSignals()
        finally:
            unlock(&self.lock)

    def _flat(self):
        self.enter()
        try:
            return flat_of(self.schedule)
        finally:
            unlock(&self.lock)

    cdef int enter(self) except -1 nogil:
        """Takes the lock, which the caller must release."""
        if self.schedule is None:
            with gil:
                raise RuntimeError("the Evaluator was not initialized")
        if not try_lock(&self.lock):
            with gil:
                raise RuntimeError("the Evaluator is in use; give each thread its own")
        return 0

    cdef double play(self, Move move, bint for_real) except? -1 nogil:
        cdef double delta = self.schedule.change(move).value
        if not for_real:
            return delta
        if delta == INFINITY:
            with gil:
                is_exchange = move.machine == EXCHANGE
                other, place = (move.to, None) if is_exchange else (None, (move.machine, move.to))
                flat = flat_of(self.schedule)
                raise self.error(self._describe_fault(flat, move.job, other, place))
        cdef Move back = self.schedule.inverse(move)
        self.schedule.apply(move)
        self.newest = (self.newest + 1) % UNDO_DEPTH
        self.history[self.newest] = back
        self.remembered += self.remembered < UNDO_DEPTH
        return delta


cdef inline int require(
    Editor editor, Py_ssize_t index, Py_ssize_t count, const char* name
) except -1 nogil:
    if 0 <= index < count:
        return 0
    with gil:
        raise editor.error(describe_range(index, count, name))


cdef inline Py_ssize_t as_index(Editor editor, given, const char* name) except? -1:
    cdef int overflow = 1
    cdef long index = PyLong_AsLongAndOverflow(given, &overflow) if type(given) is int else 0
    return as_any_index(editor, given, name) if overflow else index


cdef Py_ssize_t as_any_index(Editor editor, given, const char* name) except? -1:
    try:
        return given
    except (TypeError, OverflowError):
        raise editor.error(f"{name.decode()} is {given!r:.40}; it must be an index") from None


cdef tuple flat_of(IncrementalSchedule schedule):
    cdef int32_t machine, job
    left_out = schedule.lanes[schedule.machines].size
    arrays = np.empty(schedule.jobs - left_out, np.int32), np.zeros(schedule.machines + 1, np.int32)
    cdef int32_t[::1] order = arrays[0], offsets = arrays[1]
    for machine in range(schedule.machines):
        offsets[machine + 1] = offsets[machine] + schedule.lanes[machine].size
    for job in range(schedule.jobs):
        if schedule.machine_of[job] < schedule.machines:
            order[offsets[schedule.machine_of[job]] + schedule.position_of[job]] = job
    return arrays


cdef inline void show(IncrementalSchedule schedule, Move* place) noexcept nogil:
    """Callers know the lane of the jobs left out as machine -1, with one position."""
    if place.machine == schedule.machines:
        place.machine, place.to = -1, 0


cdef str describe_range(Py_ssize_t index, Py_ssize_t count, const char* name):
    allowed = f"it must be from 0 to {count - 1}" if count else "there are none"
    return f"{name.decode()} is {index}; {allowed}"


cdef double value_of(Editor editor) except? -1 nogil:
    editor.enter()
    cdef double value = editor.schedule.value
    unlock(&editor.lock)
    return value


cdef int place_of(Editor editor, Py_ssize_t job, Move* place) except -1 nogil:
    editor.enter()
    try:
        require(editor, job, editor.schedule.jobs, "job")
        place[0] = Move(
            <int32_t> job, editor.schedule.machine_of[job], editor.schedule.position_of[job]
        )
        show(editor.schedule, place)
        return 0
    finally:
        unlock(&editor.lock)


cdef Py_ssize_t count_on(Editor editor, Py_ssize_t machine) except -1 nogil:
    editor.enter()
    try:
        require(editor, machine, editor.schedule.machines, "machine")
        return editor.schedule.lanes[machine].size
    finally:
        unlock(&editor.lock)


cdef double try_transfer(
    Editor editor, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position, bint for_real
) except? -1 nogil:
    cdef Py_ssize_t places
    editor.enter()
    try:
        require(editor, job, editor.schedule.jobs, "job")
        if machine == -1 and editor.schedule.rules.has_skips:
            machine, places = editor.schedule.machines, 1
        else:
            require(editor, machine, editor.schedule.machines, "machine")
            places = editor.schedule.lanes[machine].size
            places += machine != editor.schedule.machine_of[job]
        require(editor, position, places, "position")
        return editor.play(Move(<int32_t> job, <int32_t> machine, <int32_t> position), for_real)
    finally:
        unlock(&editor.lock)


cdef double try_exchange(
    Editor editor, Py_ssize_t job, Py_ssize_t other, bint for_real
) except? -1 nogil:
    editor.enter()
    try:
        require(editor, job, editor.schedule.jobs, "job")
        require(editor, other, editor.schedule.jobs, "other")
        return editor.play(Move(<int32_t> job, EXCHANGE, <int32_t> other), for_real)
    finally:
        unlock(&editor.lock)


cdef int take_back(Editor editor) except -1 nogil:
    editor.enter()
    try:
        if not editor.remembered:
            with gil:
                raise editor.error("there is no move to undo")
        editor.schedule.apply(editor.history[editor.newest])
        editor.newest = (editor.newest + UNDO_DEPTH - 1) % UNDO_DEPTH
        editor.remembered -= 1
        return 0
    finally:
        unlock(&editor.lock)
