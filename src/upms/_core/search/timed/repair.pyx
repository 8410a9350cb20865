"""What the timed search minimizes until it knows a plan that keeps every rule.

The objective is set aside. A job that keeps missing its deadline weighs more and more, until others
make way for it: the breakout method (Morris 1993).
"""

cimport cython
from libc.math cimport INFINITY, pow

from upms._core.model.ticks cimport CostEvaluator, Job
from upms._core.search.timed.timeline cimport Prefix
from upms._core.support.random cimport below

cdef enum:
    FIRST_ROUND = 300
    # A round is fully heated if it has this many steps for each job.
    FULL_ROUND = 2000
    # A culprit's delay is sought among this many jobs before it.
    REACH = 24


@cython.final
cdef class Repair:
    """Its `rules` time jobs as the problem's do, and charge only for deadlines."""

    def __init__(self, CostEvaluator costs not None, pace):
        cdef int32_t job, n = costs.rules.shop.jobs
        cdef const Job* given
        cdef Rules* rules = &self.rules
        self.arena, self.rules, self.pace = Arena(), costs.rules, pace._asdict()
        self.culprits = <int32_t*> self.arena.take(n, sizeof(int32_t))
        self.penalty, self.round_steps = 1, FIRST_ROUND * <int64_t> n
        rules.jobs = <Job*> self.arena.take(n, sizeof(Job))
        for job in range(n):
            given = costs.rules.jobs + job
            rules.jobs[job] = given[0]
            rules.jobs[job].due = given.deadline
            rules.jobs[job].flow = rules.jobs[job].tardy = rules.jobs[job].late = 0
            rules.jobs[job].skip = 0 if given.skip < INFINITY else INFINITY
        rules.setup_factor = rules.makespan_factor = rules.lateness_factor = rules.move_cost = 0
        rules.running, rules.has_change_costs = NULL, False
        rules.has_costs = rules.uses_due = rules.has_deadlines

    cdef void reweigh(self, Timeline timeline) noexcept nogil:
        """The timeline must be reloaded afterwards."""
        cdef int32_t job, machine
        cdef const Prefix* prefix
        cdef Job* terms
        cdef int64_t violation, overrun
        cdef bint breaks_more = False
        self.culprit_count = 0
        for job in range(self.rules.shop.jobs):
            terms, machine = self.rules.jobs + job, timeline.machine_of[job]
            prefix = timeline.prefixes[machine] + timeline.position[job]
            violation = prefix[1].state.violation - prefix.state.violation
            overrun = max(prefix[1].state.time - terms.deadline, 0) * (machine < timeline.left_out)
            terms.tardy = terms.tardy * (1 - self.pace.decay) + self.pace.rise * (overrun > 0)
            breaks_more |= violation > overrun
            self.culprits[self.culprit_count] = job
            self.culprit_count += violation > 0
        self.penalty += self.pace.rise * breaks_more - self.pace.decay * (self.penalty - 1)

    cdef double heat(self, int64_t steps) noexcept nogil:
        """In job sizes. Each round of annealing is longer and hotter than the one before."""
        if steps - self.round_began > self.round_steps:
            self.round_began, self.round_steps = steps, 2 * self.round_steps
        cdef double length = <double> self.round_steps / self.rules.shop.jobs
        cdef double hot = max(self.pace.hot * min(length / FULL_ROUND, 1.0), self.pace.cold)
        cdef double progress = <double> (steps - self.round_began) / self.round_steps
        return hot * pow(self.pace.cold / hot, progress)

    cdef int32_t near_culprit(self, Timeline timeline, Random* random) noexcept nogil:
        """A culprit or a job shortly before one, or -1 if that job is kept."""
        cdef int32_t job = self.culprits[below(random, self.culprit_count)]
        cdef int32_t machine = timeline.machine_of[job]
        if machine == timeline.left_out:
            return job
        cdef int32_t at = timeline.position[job] - below(random, 1 + below(random, REACH))
        return timeline.lanes[machine].slots[at].job if at >= self.rules.kept[machine] else -1
