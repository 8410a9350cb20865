"""Guards a draft: checks every index, admits one thread at a time, and remembers moves."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.stdlib cimport free, malloc

from upms._core.clock cimport now
from upms._core.embed.draft cimport EXCHANGE, Change
from upms._core.embed.latch cimport reopen, try_close

cdef double SIGNAL_SECONDS = 0.02


cdef class Editor:
    def __cinit__(self):
        self.history = <Move*> malloc(UNDO_DEPTH * sizeof(Move))
        if self.history == NULL:
            raise MemoryError()

    def __init__(self, Draft draft not None, error):
        """Bad arguments raise `error`."""
        if self.draft is not None:
            raise RuntimeError("an Evaluator cannot be initialized twice; build a new one")
        self.error = error
        self.draft = draft

    def __dealloc__(self):
        free(self.history)

    @property
    def value(self):
        """The present schedule's value."""
        return value_of(self)

    def place(self, job):
        """The job's machine, and its position there."""
        cdef Move place
        place_of(self, self.index(job, "job"), &place)
        return place.machine, place.to

    def count(self, machine):
        """How many jobs the machine runs."""
        return count_on(self, self.index(machine, "machine"))

    def transfer_delta(self, job, machine, position):
        """What `transfer` would add to the value; inf if the machine cannot run the job."""
        return try_transfer(
            self, self.index(job, "job"), self.index(machine, "machine"),
            self.index(position, "position"), False,
        )

    def exchange_delta(self, job, other):
        """What `exchange` would add to the value; inf if a machine cannot run its new job."""
        return try_exchange(self, self.index(job, "job"), self.index(other, "other"), False)

    def transfer(self, job, machine, position):
        """Move the job so that it has this position on this machine, which may be its own."""
        try_transfer(
            self, self.index(job, "job"), self.index(machine, "machine"),
            self.index(position, "position"), True,
        )

    def exchange(self, job, other):
        """Let two jobs trade places, on two machines or on one."""
        try_exchange(self, self.index(job, "job"), self.index(other, "other"), True)

    def undo(self):
        """Take back the latest transfer or exchange that still stands."""
        take_back(self)

    def best_insertion(self, job):
        """The (machine, position, delta) of the job's best transfer. It moves nothing."""
        cdef Move best
        place_of(self, self.index(job, "job"), &best)
        self.enter()
        cdef Change change = self.draft.best_transfer(best.job, &best)
        reopen(&self.latch)
        return best.machine, best.to, change.value

    def _descend(self, double seconds):
        cdef int32_t job = 0, in_vain = 0
        cdef double pause, deadline = now() + seconds
        self.enter()
        try:
            self.remembered = 0
            while in_vain < self.draft.jobs and now() < deadline:
                pause = min(now() + SIGNAL_SECONDS, deadline)
                with nogil:
                    while in_vain < self.draft.jobs and now() < pause:
                        in_vain = 0 if self.draft.improve(job) else in_vain + 1
                        job = (job + 1) % self.draft.jobs
                PyErr_CheckSignals()
        finally:
            reopen(&self.latch)

    def _flat(self):
        cdef int32_t machine, job
        cdef int32_t[::1] order, offsets
        self.enter()
        try:
            order = order_array = np.empty(self.draft.jobs, dtype=np.int32)
            offsets = offset_array = np.zeros(self.draft.machines + 1, dtype=np.int32)
            for machine in range(self.draft.machines):
                offsets[machine + 1] = offsets[machine] + self.draft.lanes[machine].size
            for job in range(self.draft.jobs):
                order[offsets[self.draft.machine_of[job]] + self.draft.position_of[job]] = job
        finally:
            reopen(&self.latch)
        return order_array, offset_array

    cdef int enter(self) except -1 nogil:
        """Closes the latch, which the caller must reopen."""
        if self.draft is None:
            with gil:
                raise RuntimeError("the Evaluator was not initialized")
        if not try_close(&self.latch):
            with gil:
                raise RuntimeError("the Evaluator is in use; give each thread its own")
        return 0

    cdef int require(self, Py_ssize_t index, Py_ssize_t count, const char* name) except -1 nogil:
        if 0 <= index < count:
            return 0
        with gil:
            raise self.error(describe_range(index, count, name))

    cdef Py_ssize_t index(self, given, const char* name) except? -1:
        try:
            return given
        except (TypeError, OverflowError):
            raise self.error(f"{name.decode()} is {given!r:.40}; it must be an index") from None

    cdef double play(self, Move move, bint for_real) except? -1 nogil:
        cdef double delta = self.draft.change(move).value
        if not for_real:
            return delta
        if delta == INFINITY:
            with gil:
                raise self.error(describe_misfit(self.draft, move))
        cdef Move back = self.draft.inverse(move)
        self.draft.apply(move)
        self.newest = (self.newest + 1) % UNDO_DEPTH
        self.history[self.newest] = back
        self.remembered += self.remembered < UNDO_DEPTH
        return delta


cdef str describe_range(Py_ssize_t index, Py_ssize_t count, const char* name):
    allowed = f"it must be from 0 to {count - 1}" if count else "there are none"
    return f"{name.decode()} is {index}; {allowed}"


cdef str describe_misfit(Draft draft, Move move):
    problem, job, machine = draft.terms.problem, move.job, move.machine
    if machine == EXCHANGE:
        machine = draft.machine_of[move.to]
        if problem.processing[job, machine] < INFINITY:
            job, machine = move.to, draft.machine_of[move.job]
    return f"job {problem.jobs[job]!r} (index {job}) cannot run on {problem.machines[machine]!r}"


cdef double value_of(Editor editor) except? -1 nogil:
    editor.enter()
    cdef double value = editor.draft.value
    reopen(&editor.latch)
    return value


cdef int place_of(Editor editor, Py_ssize_t job, Move* place) except -1 nogil:
    editor.enter()
    try:
        editor.require(job, editor.draft.jobs, "job")
        place[0] = Move(<int32_t> job, editor.draft.machine_of[job], editor.draft.position_of[job])
        return 0
    finally:
        reopen(&editor.latch)


cdef Py_ssize_t count_on(Editor editor, Py_ssize_t machine) except -1 nogil:
    editor.enter()
    try:
        editor.require(machine, editor.draft.machines, "machine")
        return editor.draft.lanes[machine].size
    finally:
        reopen(&editor.latch)


cdef double try_transfer(
    Editor editor, Py_ssize_t job, Py_ssize_t machine, Py_ssize_t position, bint for_real
) except? -1 nogil:
    cdef Py_ssize_t places
    editor.enter()
    try:
        editor.require(job, editor.draft.jobs, "job")
        editor.require(machine, editor.draft.machines, "machine")
        places = editor.draft.lanes[machine].size + (machine != editor.draft.machine_of[job])
        editor.require(position, places, "position")
        return editor.play(Move(<int32_t> job, <int32_t> machine, <int32_t> position), for_real)
    finally:
        reopen(&editor.latch)


cdef double try_exchange(
    Editor editor, Py_ssize_t job, Py_ssize_t other, bint for_real
) except? -1 nogil:
    editor.enter()
    try:
        editor.require(job, editor.draft.jobs, "job")
        editor.require(other, editor.draft.jobs, "other")
        return editor.play(Move(<int32_t> job, EXCHANGE, <int32_t> other), for_real)
    finally:
        reopen(&editor.latch)


cdef int take_back(Editor editor) except -1 nogil:
    editor.enter()
    try:
        if not editor.remembered:
            with gil:
                raise editor.error("there is no move to undo")
        editor.draft.apply(editor.history[editor.newest])
        editor.newest = (editor.newest + UNDO_DEPTH - 1) % UNDO_DEPTH
        editor.remembered -= 1
        return 0
    finally:
        reopen(&editor.latch)
