from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t

from upms._core.numbers cimport Given, given_family, given_setup, given_time


cdef struct Rates:
    Given given
    const double* weight
    const double* due
    double makespan, completion, tardiness, late_jobs, max_lateness, setup
    # Whether a job may wait or pause; whether due dates count; whether more than the makespan does.
    bint has_waits, uses_due, has_costs


# A machine after some of its jobs. `cost` holds the terms that add up over jobs, and `slope` is
# what a unit of delay would add to their completion.
cdef struct Tally:
    double time, cost, slope, lateness
    int32_t family, next_break


cdef class Terms:
    cdef Rates rates
    cdef readonly object problem
    cdef const double[::1] weight, due


cdef inline Tally empty_tally(const Rates* rates, int32_t machine) noexcept nogil:
    cdef const Given* given = &rates.given
    cdef double ready = 0 if given.ready == NULL else given.ready[machine]
    return Tally(ready, 0, 0, -INFINITY, given.families, given.first_break[machine])


cdef inline bint is_after(double moment, double mark) noexcept nogil:
    """Overlooks the same rounding noise as `timing`."""
    return moment - mark > 1e-13 * fabs(moment) or moment - mark >= 1 and moment < 2.0 ** 53


cdef inline void work(
    const Given* given, Tally* tally, int32_t machine, double time
) noexcept nogil:
    cdef double start, end
    while time > 0 and tally.next_break < given.first_break[machine + 1]:
        start, end = given.breaks[2 * tally.next_break], given.breaks[2 * tally.next_break + 1]
        if not is_after(tally.time + time, start) and tally.time < start:
            break
        if tally.time < end:
            time -= max(start - tally.time, 0.0)
            tally.time = end
        tally.next_break += 1
    tally.time += time


cdef inline void wait_and_work(
    const Given* given, Tally* tally, int32_t machine, int32_t job, double setup, double time
) noexcept nogil:
    cdef double release = 0 if given.release == NULL else given.release[job]
    if given.setup_needs_job:
        tally.time = max(tally.time, release)
    work(given, tally, machine, setup)
    tally.time = max(tally.time, release)
    work(given, tally, machine, time)


cdef inline void charge(const Rates* rates, Tally* tally, int32_t job, double setup) noexcept nogil:
    cdef double weight = rates.weight[job], due = rates.due[job]
    tally.slope += rates.completion * weight
    tally.cost += rates.completion * weight * tally.time + rates.setup * setup
    if not rates.uses_due or due == INFINITY:
        return
    if is_after(tally.time, due):
        tally.cost += weight * (rates.tardiness * (tally.time - due) + rates.late_jobs)
    elif not is_after(due, tally.time):
        due = tally.time
    tally.lateness = max(tally.lateness, tally.time - due)


cdef inline void run_job(
    const Rates* rates, Tally* tally, int32_t machine, int32_t job
) noexcept nogil:
    """The time becomes infinite if the machine cannot run the job."""
    cdef const Given* given = &rates.given
    cdef int32_t family = given_family(given, job)
    cdef double setup = given_setup(given, machine, tally.family, family)
    cdef double time = given_time(given, job, machine)
    tally.family = family
    if rates.has_waits:
        wait_and_work(given, tally, machine, job, setup, time)
    else:
        tally.time = tally.time + setup + time
    if rates.has_costs:
        charge(rates, tally, job, setup)


cdef inline bint can_run(const Rates* rates, int32_t job, int32_t machine) noexcept nogil:
    return not rates.given.unrelated or given_time(&rates.given, job, machine) < INFINITY


cdef inline double end_of(const Rates* rates, const Tally* tally) noexcept nogil:
    """A machine with no job adds nothing to the makespan."""
    return 0 if tally.family == rates.given.families else tally.time


cdef inline double peak_cost(const Rates* rates, double end, double lateness) noexcept nogil:
    """The terms that the worst machine sets."""
    return rates.makespan * end + (rates.max_lateness * lateness if lateness > -INFINITY else 0)
