"""Builds a first list: the machine that is free first takes an urgent job that suits it."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from upms._core.model.instance cimport NEVER, job_time, setup_time
from upms._core.model.ticks cimport MachineState, Rules, Time, Waiting, open_between
from upms._core.search.coupled.job_list cimport (
    JobList, Placed, Profile, area_of, earliest_start, hold, try_job
)
from upms._core.search.coupled.listed_plan cimport Entry, ListedPlan
from upms._core.search.search_data cimport SearchData
from upms._core.support.stop_check cimport StopCheck, must_stop

cdef enum:
    # A job is placed on at most so many machines, and looks back so many levels of a resource, and
    # one more for each machine.
    TRIES = 12
    RECENT = 40


# The jobs that are yet to be listed, in order of urgency. Entry `jobs` of `later` is the first.
cdef struct Queue:
    int32_t* later
    int32_t* earlier
    # How many of each job's predecessors are yet to be listed.
    int32_t* waits
    const double* dates
    const double* sizes
    const double* leeway
    const double* machine_price
    const double* scarcity
    # Scratch, by machine.
    double* hopes
    double patience, load_price
    int32_t width


def dispatch(
    JobList jobs not None, SearchData data not None, ListedPlan plan not None,
    const int32_t[::1] order, const double[::1] worth, const double[::1] scarcity,
    StopCheck stop not None, const double[::1] dates, const double[::1] leeway, double patience,
    double load_price, int32_t width,
):
    """Fills the plan's list. `order` has the jobs by date, each after its predecessors.

    A machine looks at up to `width` jobs, and takes the earliest after adding `patience` times the
    time that it would waste on each. The job then goes where its end, and its work at `load_price`,
    come to the least. Once told to stop, it takes the jobs in order.

    With `leeway`, at least 1 and larger for less weight, the time left until a job's date counts so
    many times, and never as less than its size: among late jobs, the short and heavy go first.

    A job is left out if it would cost more than its `worth`, or break a rule, unless that is inf.
    """
    cdef const Waiting* waiting = &jobs.rules.waiting
    cdef const double[::1] sizes = data.sizes
    cdef int32_t i, at, job, machine, n = jobs.jobs
    cdef int32_t[:, ::1] links = np.empty((3, n + 1), dtype=np.int32)
    cdef Time[::1] clocks = np.zeros(jobs.machines, dtype=np.int64)
    cdef double[::1] hopes = np.empty(jobs.machines)
    cdef Queue queue = Queue(
        &links[0, 0], &links[1, 0], &links[2, 0], &dates[0], &sizes[0], NULL, data.price,
        &scarcity[0], &hopes[0], patience, load_price, width,
    )
    if leeway is not None:
        queue.leeway = &leeway[0]
    cdef Placed* placed
    cdef int32_t idlest = 0
    cdef bint picks
    with nogil:
        for i in range(n + 1):
            job, at = order[i] if i < n else n, order[i - 1] if i else n
            queue.later[at], queue.earlier[job] = job, at
        for job in range(n):
            queue.waits[job] = waiting.first_predecessor[job + 1] - waiting.first_predecessor[job]
        jobs.open_window(0, 0)
        for at in range(n):
            job = queue.later[n]
            picks = not must_stop(stop, 30 * (width + 10 * TRIES + jobs.machines)) and width > 1
            # A job that cannot run goes at once, or it would block the view of those that can.
            if picks and worth[job] > -INFINITY and earliest_start(jobs, job) < NEVER:
                for machine in range(jobs.machines):
                    clocks[machine] = max(clocks[machine], jobs.latest[machine].state.time)
                for machine in range(jobs.machines):
                    idlest = machine if clocks[machine] < clocks[idlest] else idlest
                job = pick_job(jobs, &queue, idlest)
            placed = jobs.trial + job
            put_on_best_machine(jobs, &queue, job, worth[job], 1 if stop.stopped else TRIES)
            if placed.machine >= 0:
                hold(jobs, placed)
                jobs.latest[placed.machine] = placed
            if placed.machine >= 0 and placed.machine != idlest:
                # It had nothing to do until now, and must not be asked again and again.
                clocks[idlest] = max(clocks[idlest] + 1, placed.state.time)
            plan.entries[at], jobs.position[job] = Entry(job, placed.machine), at
            queue.later[queue.earlier[job]] = queue.later[job]
            queue.earlier[queue.later[job]] = queue.earlier[job]
            for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
                queue.waits[waiting.successors[i].job] -= 1


cdef int32_t pick_job(JobList jobs, const Queue* queue, int32_t machine) noexcept nogil:
    cdef const Rules* rules = &jobs.rules
    cdef const MachineState* state = &jobs.latest[machine].state
    cdef int32_t _, job = jobs.jobs, best = queue.later[jobs.jobs]
    cdef double date, least = INFINITY
    cdef Time time, setup, release
    cdef Placed placed
    for _ in range(queue.width):
        job = queue.later[job]
        if job == jobs.jobs or queue.dates[job] - state.time >= least:
            break
        time = NEVER if queue.waits[job] else job_time(rules.shop, job, machine)
        if time == NEVER:
            continue
        setup = setup_time(rules.shop, machine, state.family, rules.shop.family[job])
        date = queue.dates[job] - state.time
        if queue.leeway != NULL:
            date = max(date, queue.sizes[job]) * queue.leeway[job]
        date += queue.patience * (queue.machine_price[machine] * time - queue.sizes[job])
        if date + queue.patience * setup >= least or setup == rules.forbidden:
            continue
        release = earliest_start(jobs, job)
        if try_job(jobs, job, machine, recent(jobs, job), release, &placed):
            date += queue.patience * open_between(rules, machine, state.time, placed.start)
            if date < least:
                best, least = job, date
    return best


cdef Time recent(JobList jobs, int32_t job) noexcept nogil:
    """A machine that has long been idle must not look through all that was held since."""
    cdef const Waiting* waiting = &jobs.rules.waiting
    cdef const Profile* profile
    cdef Time since = 0
    cdef int32_t i
    for i in range(waiting.first_demand[job], waiting.first_demand[job + 1]):
        profile = jobs.profiles + waiting.demands[i].resource
        since = max(since, profile.levels[max(profile.last - RECENT - jobs.machines, 0)].time)
    return since


cdef inline double work_cost(
    JobList jobs, const Queue* queue, int32_t job, int32_t machine, Time work
) noexcept nogil:
    """A whole scarce resource is worth all of the machines."""
    cdef double area = area_of(&jobs.rules, queue.scarcity, job, machine)
    return queue.load_price * (queue.machine_price[machine] * work + jobs.machines * area)


cdef void put_on_best_machine(
    JobList jobs, const Queue* queue, int32_t job, double worth, int32_t tries
) noexcept nogil:
    """Or on none, if leaving it out is allowed and cheaper. The most hopeful are tried first."""
    cdef const MachineState* state
    cdef Placed* best = jobs.trial + job
    cdef Placed placed
    cdef Time time, violation, fewest = NEVER, release = earliest_start(jobs, job)
    cdef Time since = recent(jobs, job)
    cdef double score, least = INFINITY, cost = 0
    cdef double* hopes = queue.hopes
    cdef int32_t i, machine
    best.machine = -1
    for i in range(jobs.machines):
        time, hopes[i] = job_time(jobs.rules.shop, job, i), INFINITY
        if time < NEVER:
            state = &jobs.latest[i].state
            time += setup_time(jobs.rules.shop, i, state.family, jobs.rules.shop.family[job])
            hopes[i] = max(max(state.time, since) + time, release)
            hopes[i] += work_cost(jobs, queue, job, i, time)
    while tries > 0 or best.machine < 0:
        machine, tries = 0, tries - 1
        for i in range(1, jobs.machines):
            machine = i if hopes[i] < hopes[machine] else machine
        if hopes[machine] >= (least if fewest == 0 else INFINITY) or release >= NEVER:
            break
        state, hopes[machine] = &jobs.latest[machine].state, INFINITY
        if not try_job(jobs, job, machine, since, release, &placed):
            continue
        violation = placed.state.violation - state.violation
        score = work_cost(jobs, queue, job, machine, placed.state.load - state.load)
        score += placed.state.time
        if violation < fewest or violation == fewest and score < least:
            best[0], fewest, least, cost = placed, violation, score, placed.state.cost - state.cost
    if best.machine < 0 or worth < INFINITY and (fewest > 0 or cost > worth):
        best.job, best.machine, best.state.time = job, -1, NEVER
