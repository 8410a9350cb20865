"""A problem in whole ticks, so that incremental sums never drift and bounds can be proven.

The tick is the times' common step where they have one. Otherwise it is a tiny power of two, and
every time is rounded down: a bound in ticks then still holds for the user's numbers.
"""

import math

import numpy as np

from upms._core.model.grid import common_step

cimport cython
from libc.math cimport isinf

from upms._core.model.data cimport given_family

# Every load stays exact in a double.
cdef double MOST_TICKS = 2.0 ** 52
# Below this, a time that is a few roundings off still finds its tick.
cdef double MOST_NOISY_TICKS = 2.0 ** 45
cdef double MOST_TABLE_BYTES = 64e6


@cython.final
cdef class Instance:
    def __init__(self, ProblemData data not None, bint with_due=False):
        cdef Shop* shop = &self.shop
        cdef int32_t job
        self.arena = Arena()
        self.data, shop.given = data, data.given
        shop.jobs = shop.given.jobs
        shop.machines = shop.given.machines
        shop.edge = shop.given.families
        shop.family = <int32_t*> self.arena.take(shop.jobs, sizeof(int32_t))
        shop.family_size = <int32_t*> self.arena.take(shop.edge, sizeof(int32_t))
        for job in range(shop.jobs):
            shop.family[job] = given_family(&shop.given, job)
            shop.family_size[shop.family[job]] += 1
            shop.grouped |= shop.family_size[shop.family[job]] > 1
        self.choose_ticks(data.fields, with_due)
        self.jobs, self.machines, self.horizon = shop.jobs, shop.machines, shop.horizon
        self.has_setups, self.exact = shop.has_setups, shop.exact

    @property
    def origin(self):
        return self.shop.origin

    def times_on(self, int32_t machine):
        """Each job's processing time in ticks; above `horizon` if it cannot run there."""
        if not 0 <= machine < self.shop.machines:
            raise IndexError("no such machine")
        times = np.empty(self.shop.jobs, dtype=np.int64)
        cdef int64_t[::1] time = times
        cdef int32_t job
        for job in range(self.shop.jobs):
            time[job] = job_time(&self.shop, job, machine)
        return times

    cdef int choose_ticks(self, fields, bint with_due) except -1:
        cdef Shop* shop = &self.shop
        setups = [table for table in (fields.setup, fields.first_setup) if table is not None]
        cdef double largest_setup = max(map(largest_finite, setups), default=0)
        shop.origin = find_origin(fields, largest_setup)
        breaks, shifts = fields.breaks.times, fields.shifts
        dates = [fields.release, fields.ready, breaks[breaks < math.inf]]
        dates = [np.maximum(x - shop.origin, 0) for x in dates if x is not None and x.size]
        self.has_dates = any([array.any() for array in dates])
        self.has_dates |= shifts.ever_close or math.inf in breaks
        shop.cap = find_cap(fields, largest_setup, dates, shop.origin)
        largest_setup = min(largest_setup, shop.cap)
        cdef double horizon = longest_load(&shop.given, shop.cap) + shop.jobs * largest_setup
        lags = np.empty(0) if fields.precedence is None else fields.precedence.lag
        horizon = longest_span(fields, horizon) + longest_wait(fields)
        horizon += min(max([array.max() for array in dates], default=0), shop.cap)
        if with_due and fields.due is not None:
            # One far beyond the horizon stands for "none", and must not blur the ticks.
            due = fields.due - shop.origin
            dates.append(due[np.abs(due) <= min(horizon * 2.0 ** 20, shop.cap)])
            horizon = max(horizon, np.abs(dates[len(dates) - 1]).max(initial=0))
        if shifts.times.size:
            period = fields.shift_period
            dates.append(np.append(shifts.times + (2 * period - shop.origin % period), period))
        steps = time_steps(fields)
        cdef double unit = 0
        if steps is not None:
            unit = common_step([steps, lags, *setups], shop.cap, dates, shop.origin)
        if unit and shop.cap < math.inf:
            shop.cap = shop.cap // unit * unit
        cdef bint noiseless = unit == 1 and shop.origin % 1 == 0 and fields.speeds is None
        cdef double most = MOST_TICKS if noiseless else MOST_NOISY_TICKS / (32 if dates else 1)
        # A violation adds up to `horizon` for each job, and must stay below NEVER.
        cdef int bits = 52
        if fields.deadline is not None or shop.given.has_forbidden:
            bits = min(bits, 57 - int(shop.jobs).bit_length())
        most = min(most, 2.0 ** bits)
        shop.exact = unit > 1e-200 and (shop.origin + horizon) / unit <= most
        if not shop.exact:
            unit = 2.0 ** max(math.frexp(horizon)[1] - bits, -600)
        self.unit = unit
        shop.ticks_per_unit = 1 / unit
        shop.rounding = 0.5 if shop.exact else 0
        shop.horizon = <int64_t> (horizon / unit + 0.5) + 1
        shop.has_setups = (largest_setup > 0 or shop.given.has_forbidden) and shop.jobs > 0
        shop.forbidden = NEVER
        if shop.given.has_forbidden:
            shop.forbidden = to_ticks(shop, largest_setup) + 1
            shop.horizon += shop.jobs
        self.store_times()
        return self.store_setups(largest_setup)

    cdef int store_times(self) except -1:
        cdef Shop* shop = &self.shop
        cdef const double* given = shop.given.processing
        cdef Py_ssize_t i, cells = <Py_ssize_t> shop.jobs * shop.machines
        if shop.given.unrelated:
            shop.time = <int64_t*> self.arena.take(cells, sizeof(int64_t))
            with nogil:
                for i in range(cells):
                    shop.time[i] = NEVER if isinf(given[i]) else to_ticks(shop, given[i])
            return 0
        shop.work = given
        shop.pace = <double*> self.arena.take(shop.machines, sizeof(double))
        for i in range(shop.machines):
            shop.pace[i] = shop.ticks_per_unit
            if shop.given.speeds != NULL:
                shop.pace[i] /= shop.given.speeds[i]
        return 0

    cdef int store_setups(self, double largest) except -1:
        cdef Shop* shop = &self.shop
        shop.tables = shop.machines if shop.given.setup_stride or shop.given.first_stride else 1
        shop.storage = AS_GIVEN
        if not shop.has_setups:
            return 0
        cdef int64_t ticks = to_ticks(shop, largest) + shop.given.has_forbidden
        cdef Py_ssize_t width = shop.edge + 1
        cdef size_t cell_size = 1 if ticks < 256 else 2 if ticks < 65536 else 8
        cdef double table_bytes = <double> shop.tables * width * width * cell_size
        shop.least_entry = <int64_t*> self.arena.take(<size_t> shop.tables * width, sizeof(int64_t))
        if table_bytes <= MOST_TABLE_BYTES:
            shop.machine_stride = width * width if shop.tables > 1 else 0
            shop.setups = shop.into = self.arena.take(shop.tables * width * width, cell_size)
            shop.into_row, shop.into_step = 1, width
            if 2 * table_bytes <= MOST_TABLE_BYTES:
                shop.into = self.arena.take(shop.tables * width * width, cell_size)
                shop.into_row, shop.into_step = width, 1
            shop.storage = BYTES if cell_size == 1 else WORDS if cell_size == 2 else LONGS
        with nogil:
            if shop.storage == BYTES:
                fill_tables(shop, <uint8_t*> shop.setups)
            elif shop.storage == WORDS:
                fill_tables(shop, <uint16_t*> shop.setups)
            elif shop.storage == LONGS:
                fill_tables(shop, <int64_t*> shop.setups)
            else:
                fill_tables(shop, <double*> NULL)
        return 0


def largest_finite(table):
    largest = table.max(initial=0)
    return largest if largest < math.inf else table.max(initial=0, where=table < math.inf)


cdef double longest_span(fields, double work) except -1:
    """How long this much work can take in the machines' shifts, from any moment."""
    if not fields.shifts.times.size:
        return work
    waits = 0 if fields.can_pause is None else np.count_nonzero(~fields.can_pause)
    if fields.precedence is not None or fields.resources is not None:
        # After a wait, each setup and each processing may just miss its machine's shift.
        waits += fields.n_jobs
    return (work / fields.shifts.least_open + 2 + 2 * waits) * fields.shift_period


cdef double longest_wait(fields) except -1:
    """No chain of jobs has more lag than this."""
    if fields.precedence is None:
        return 0
    lags = np.zeros(fields.n_jobs)
    np.maximum.at(lags, fields.precedence.after, fields.precedence.lag)
    return lags.sum()


cdef double find_origin(fields, double largest_setup) except -1:
    """The first ready time, or later if all jobs are released so late that nothing is lost."""
    # A job that is left out has no end for the origin to shift.
    if fields.n_jobs == 0 or fields.skip_cost is not None and fields.skip_cost.min() < math.inf:
        return 0
    cdef double ready = 0 if fields.ready is None else fields.ready.min()
    cdef double release = 0 if fields.release is None else fields.release.min()
    if release > ready and largest_setup and not fields.setup_needs_job:
        if fields.resources is not None:
            # The first setups may have to take turns.
            return ready
        # Leaves room for a first setup, with no break in the way.
        room = largest_setup
        if fields.shifts.times.size:
            room = (largest_setup // fields.shifts.least_open + 2) * fields.shift_period
        release = fields.breaks.times.min(initial=release) - room
    return max(ready, release)


cdef double find_cap(fields, double largest_setup, dates, double origin) except -1:
    """Far above any sensible makespan, if some times are further above that still."""
    times = fields.processing
    largest = max([largest_setup] + [array.max() for array in dates])
    if times.ndim == 2:
        largest = max(largest, times.max(initial=0, where=times < math.inf))
    if largest < 1e9:
        return math.inf
    fastest = 1 if fields.speeds is None else fields.speeds.max()
    cap = 1000 * (times.min(axis=1) if times.ndim == 2 else times / fastest).sum()
    if times.ndim == 1 and fields.speeds is not None:
        cap *= fastest / fields.speeds.min()
    for table in (fields.setup, fields.first_setup, *dates):
        if table is not None:
            cap += 1000 * len(times) * float(table.max(initial=0, where=table < largest / 1e9))
    cap = 1000 * longest_span(fields, cap / 1000) if fields.shifts.times.size else cap
    if fields.release is not None:
        cap += 1000 * (fields.release.max(initial=origin) - origin)
    cap += 1000 * longest_wait(fields)
    return cap if 0 < cap < largest / 1e4 else math.inf


cdef object time_steps(fields):
    """Numbers whose common step measures each job's time on each machine, or None."""
    if fields.speeds is None:
        return fields.processing
    work_step, speed_step = common_step([fields.processing]), common_step([fields.speeds])
    if not work_step or not speed_step:
        return None
    multiple = 1
    for speed in set(fields.speeds.tolist()):
        multiple = math.lcm(multiple, round(speed / speed_step))
        if multiple > 2 ** 40:
            return None
    return np.array([work_step / speed_step / multiple])


cdef double longest_load(const Given* given, double cap) noexcept nogil:
    """The processing time if every job ran where it is slowest."""
    cdef double total = 0, longest, time, slowest = 1
    cdef int32_t job, machine, columns = given.machines if given.unrelated else 1
    if given.speeds != NULL:
        slowest = given.speeds[0]
        for machine in range(given.machines):
            slowest = min(slowest, given.speeds[machine])
    for job in range(given.jobs):
        longest = 0
        for machine in range(columns):
            time = given.processing[<Py_ssize_t> job * columns + machine]
            if time > longest and not isinf(time):
                longest = time
        total += min(longest, cap) if given.unrelated else longest
    return total / slowest


cdef void fill_tables(Shop* shop, Cell* setups) noexcept nogil:
    """Copies the setups as ticks, unless they stay as given, and finds each least entry."""
    cdef Py_ssize_t width = shop.edge + 1, base
    cdef int32_t table, before, after
    cdef int64_t ticks
    cdef int64_t* least
    if Cell is double:
        if not shop.given.has_setup:
            return
    for table in range(shop.tables):
        base = table * width * width
        least = shop.least_entry + <Py_ssize_t> table * shop.edge
        for after in range(shop.edge):
            least[after] = shop.horizon
        for before in range(shop.edge + 1):
            for after in range(shop.edge):
                ticks = setup_ticks(shop, given_setup(&shop.given, table, before, after))
                if Cell is not double:
                    setups[base + before * width + after] = <Cell> ticks
                    (<Cell*> shop.into)[
                        base + after * shop.into_row + before * shop.into_step
                    ] = <Cell> ticks
                if (
                    ticks < least[after] and before < shop.edge
                    and shop.family_size[before] > (before == after)
                ):
                    least[after] = ticks
