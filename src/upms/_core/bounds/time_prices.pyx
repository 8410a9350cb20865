"""A bound on the costs that add up over jobs, from a price on each machine's time.

Let every job pick its machine and start alone, and pay for the time that it takes. The sum, less
the price of all time, bounds the cost of any schedule. This is the Lagrangian dual of the
time-indexed model. Prices are linear between knots and jobs start at any moment, so nothing is lost
to rounding. Time is counted as working time.
"""

import numpy as np

cimport cython
from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t

from upms._core.bounds.least_cost cimport cost_at, least_setup, most_overrun
from upms._core.model.instance cimport NEVER, job_time
from upms._core.model.ticks cimport (
    CostEvaluator, Job, MachineState, Rules, first_state, open_between, work_for
)
from upms._core.support.arena cimport Arena
from upms._core.support.stop_check cimport StopCheck, must_stop


# From one knot to the next. Work that ends x ticks into it does so at `clock` + x at the earliest.
# The price begins at `price` and changes by `trend` a tick. All time before it costs `paid`.
cdef struct Span:
    int64_t begins, clock
    double price, trend, paid


# A job's cheapest place so far.
cdef struct Place:
    double cost, end, length
    Py_ssize_t kind


@cython.final
cdef class TimePrices:
    """Each of `machines` stands for `copies` equal ones. `knots` are rising moments from 0 on, and
    time after the last is free. `supply` is by kind and knot: the ticks that its price is for."""

    cdef CostEvaluator costs
    cdef Arena arena
    cdef StopCheck stop
    cdef const int32_t[::1] machines
    cdef Py_ssize_t knots
    # By kind: a span from each knot, and one more that never begins.
    cdef Span* spans
    cdef readonly object supply

    def __init__(
        self, CostEvaluator costs not None, const int32_t[::1] machines, const int32_t[::1] copies,
        const int64_t[::1] knots, StopCheck stop not None,
    ):
        cdef Py_ssize_t kind
        self.costs, self.stop, self.machines, self.arena = costs, stop, machines, Arena()
        self.knots, self.supply = knots.shape[0], np.zeros((machines.shape[0], knots.shape[0]))
        if self.knots == 0 or knots[0] != 0 or copies.shape[0] != machines.shape[0]:
            raise ValueError("the knots must begin at 0, and each kind needs its copies")
        self.spans = <Span*> self.arena.take(machines.shape[0], (self.knots + 1) * sizeof(Span))
        cdef double[:, ::1] supply = self.supply
        with nogil:
            for kind in range(machines.shape[0]):
                fill_spans(self.spans_of(kind), &costs.rules, machines[kind], &knots[0], self.knots)
                add_use(self.spans_of(kind), 0, NEVER, copies[kind], &supply[kind, 0])

    cdef inline Span* spans_of(self, Py_ssize_t kind) noexcept nogil:
        return self.spans + kind * (self.knots + 1)

    def place(self, const double[:, ::1] prices, const int32_t[::1] jobs):
        """Given prices from 0 up, by kind and knot: each job's least cost with what it pays, and
        the ticks that they use of each supply. Neither means anything once `stop` has stopped."""
        cdef Py_ssize_t kind, at, tried
        cdef Place best
        if prices.shape[0] != self.machines.shape[0] or prices.shape[1] != self.knots:
            raise ValueError("each knot needs a price")
        least, used = np.zeros(jobs.shape[0]), np.zeros_like(self.supply)
        cdef double[::1] cost = least
        cdef double[:, ::1] use = used
        with nogil:
            for kind in range(prices.shape[0]):
                set_prices(self.spans_of(kind), &prices[kind, 0], self.knots)
            for at in range(jobs.shape[0]):
                best, tried = Place(self.costs.rules.jobs[jobs[at]].skip, 0, 0, 0), 0
                for kind in range(prices.shape[0]):
                    tried += self.try_kind(jobs[at], kind, &best)
                cost[at], kind = best.cost, best.kind
                add_use(self.spans_of(kind), best.end - best.length, best.end, 1, &use[kind, 0])
                if must_stop(self.stop, 6 * tried + 15 * prices.shape[0] + self.knots):
                    break
        return least, used

    cdef Py_ssize_t try_kind(self, int32_t job, Py_ssize_t kind, Place* best) noexcept nogil:
        """Slides the job later, from one kink of its cost to the next. Returns their count."""
        cdef const Rules* rules = &self.costs.rules
        cdef const Job* terms = rules.jobs + job
        cdef int32_t machine = self.machines[kind]
        cdef int64_t time = job_time(rules.shop, job, machine)
        if time == NEVER:
            return 0
        cdef int64_t setup = least_setup(rules.shop, machine, job), length = time + setup
        cdef int64_t start = open_between(rules, machine, rules.ready[machine], terms.release)
        cdef int64_t end = max(start - setup * (not rules.setup_needs_job), 0) + length, step = 0
        # The spans of the job's start and end.
        cdef const Span* first = self.spans_of(kind)
        cdef const Span* last = first
        cdef Py_ssize_t tried = 0
        cdef double cost, bend, slope, back
        while last[1].begins < end:
            last += 1
        while first[1].begins < end - length:
            first += 1
        cdef int64_t clock = last.clock + end - last.begins if end else 0
        while True:
            cost, back = cost_at(rules, machine, job, clock), 0
            if cost - terms.flow * step - terms.tardy * step * (clock > terms.due) >= best.cost:
                return tried
            cost += paid_by(last, end) - paid_by(first, end - length)
            bend, tried = last.trend - first.trend, tried + 1
            if bend > 0:
                # The cost is a parabola over the last step, and may be least within it.
                slope = terms.flow + terms.tardy * (clock > terms.due)
                slope += price_at(last, end) - price_at(first, end - length)
                back = min(max(slope / bend, 0), step)
                cost -= back * (slope - back * bend / 2)
            if cost < best.cost:
                best[0] = Place(cost, end - back, length, kind)
            while last[1].begins <= end:
                last += 1
            while first[1].begins <= end - length:
                first += 1
            if first[1].begins == ENDLESS:
                return tried
            clock = last.clock + end - last.begins
            step = min(last[1].begins - end, first[1].begins - (end - length))
            step = min(step, terms.due - clock) if clock < terms.due else step
            step = min(step, terms.deadline - clock) if clock < terms.deadline else step
            end, clock = end + step, clock + step


cdef int64_t ENDLESS = 4 * NEVER


cdef void fill_spans(
    Span* spans, const Rules* rules, int32_t machine, const int64_t* knots, Py_ssize_t count
) noexcept nogil:
    cdef int64_t overrun = <int64_t> ceil(most_overrun(rules, 2 * knots[count - 1]))
    cdef Py_ssize_t at
    cdef MachineState state
    for at in range(count):
        state = first_state(rules, machine)
        spans[at].begins = open_between(rules, machine, state.time, knots[at]) + overrun * (at > 0)
        state.time = spans[at].clock = max(state.time, knots[at])
        if overrun == 0:
            spans[at].clock = state.time - 1 if work_for(rules, &state, machine, 1) else NEVER
    spans[count].begins = ENDLESS
    for at in range(count - 2, -1, -1):
        spans[at].clock = min(
            spans[at].clock, spans[at + 1].clock - (spans[at + 1].begins - spans[at].begins)
        )


cdef void set_prices(Span* spans, const double* prices, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t at
    cdef double width
    for at in range(count - 1):
        width = spans[at + 1].begins - spans[at].begins
        spans[at].price, spans[at].trend = prices[at], (prices[at + 1] - prices[at]) / max(width, 1)
        spans[at + 1].paid = spans[at].paid + width * (prices[at] + prices[at + 1]) / 2


cdef inline double price_at(const Span* span, int64_t moment) noexcept nogil:
    return span.price + span.trend * (moment - span.begins)


cdef inline double paid_by(const Span* span, int64_t moment) noexcept nogil:
    cdef double ticks = moment - span.begins
    return span.paid + ticks * (span.price + span.trend * ticks / 2)


cdef void add_use(
    const Span* span, double start, double end, double copies, double* use
) noexcept nogil:
    """Shares the time from `start` to `end` among the knots."""
    cdef double low, high, later
    while span[1].begins != ENDLESS and span.begins < end:
        low, high = max(start, span.begins), min(end, span[1].begins)
        if low < high:
            later = ((low + high) / 2 - span.begins) / (span[1].begins - span.begins)
            use[0] += copies * (high - low) * (1 - later)
            use[1] += copies * (high - low) * later
        span, use = span + 1, use + 1
