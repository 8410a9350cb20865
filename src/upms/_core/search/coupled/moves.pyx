"""The list search's moves, each with a quick estimate of its cost.

Most take a span of a machine: a job, an end of its run, the run or two. A run is a stretch of one
family. The span goes beside a mate, a job of its family with a near date, or to some time on some
machine, and often a span from there takes its place. The others change who is first in line for a
resource, leave a job out, or bring one back.
"""

cimport cython
from libc.math cimport INFINITY

from upms._core.model.instance cimport NEVER, Shop, job_time, setup_time
from upms._core.model.ticks cimport (
    MachineState, Rules, Time, Timing, Waiting, change_cost, charge_timed
)
from upms._core.search.coupled.job_list cimport Placed, Row, area_of, position_at, slot_at
from upms._core.search.coupled.list_edit cimport Change
from upms._core.support.random cimport below, chance, geometric, uniform

cdef enum:
    LONGEST = 24
    # How many steps of two orders may trade places, in each direction.
    MOST_STEPS = 12

cdef double SKIPS = 0.08


@cython.final
cdef class Moves:
    def __init__(self, JobList plan not None, SearchData data not None, settings):
        cdef int32_t i, job
        self.plan, self.data, self.arena = plan, data, Arena()
        self.mix, self.has_runs = settings.mix._asdict(), settings.has_runs
        self.dates, self.scarcity = settings.dates, settings.scarcity
        self.by_family = settings.order
        self.edit = ListEdit(plan, data, self.mix.cheap, self.has_runs)
        self.rank = <int32_t*> self.arena.take(plan.jobs, sizeof(int32_t))
        self.family_start = <int32_t*> self.arena.take(data.shop.edge, sizeof(int32_t))
        for i in range(plan.jobs - 1, -1, -1):
            job = self.by_family[i]
            self.rank[job] = self.family_start[data.shop.family[job]] = i

    cdef bint propose(self, int32_t job) noexcept nogil:
        cdef const Rules* rules = &self.plan.rules
        self.job, self.count, self.shape, self.estimate, self.added_load = job, 0, UNKNOWN, 0, 0
        if self.plan.placed[job].machine < 0 or self.plan.kept_after[job] >= 0:
            return True
        if rules.jobs[job].skip < INFINITY and chance(self.random, SKIPS):
            self.count = -1
            return True
        if rules.waiting.first_demand[job] < rules.waiting.first_demand[job + 1]:
            if chance(self.random, self.mix.reorders):
                return True
        if not choose_transfers(self, job):
            return False
        self.shape = PLAIN
        if not estimate(self, self.transfers) or (
            self.count == 2 and not estimate(self, self.transfers + 1)
        ):
            return False
        if self.count == 2 and rules.waiting.has_precedence and is_single(self.transfers):
            if is_single(self.transfers + 1) and chance(self.random, self.mix.trades_orders):
                self.shape = UNKNOWN
        return True

    cdef bint write(self) noexcept nogil:
        """Writes the proposed move as a trial list."""
        cdef int32_t i, job = self.job
        self.edit.clear()
        if self.count < 0:
            self.edit.change(job, -1, self.plan.position[job], 0)
        elif self.plan.placed[job].machine < 0:
            return bring_back(self, job)
        elif self.count == 0:
            reorder(self, job)
        for i in range(self.count):
            transfer_span(self, self.transfers + i)
        if self.count == 2 and self.shape == UNKNOWN:
            trade_orders(self)
        return self.edit.write(False)

    cdef double added_area(self) noexcept nogil:
        """Of the written move: the time that it adds on scarce resources."""
        cdef const Change* change
        cdef double area = 0
        cdef int32_t i, machine
        for i in range(self.edit.count):
            change = self.edit.changes + i
            machine = self.plan.placed[change.job].machine
            if machine != change.machine and min(machine, change.machine) >= 0:
                area += area_change(self, change.job, machine, change.machine)
        return area


cdef inline double area_change(Moves moves, int32_t job, int32_t old, int32_t new) noexcept nogil:
    cdef const Rules* rules = &moves.plan.rules
    cdef const double* scarcity = &moves.scarcity[0]
    return area_of(rules, scarcity, job, new) - area_of(rules, scarcity, job, old)


cdef inline bint is_single(const Transfer* transfer) noexcept nogil:
    return transfer.last == transfer.first + 1


cdef inline int32_t family_in(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    return moves.data.shop.family[row.jobs[slot]]


cdef inline int32_t run_first(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    cdef int32_t family = family_in(moves, row, slot), least = max(slot - LONGEST // 2, 0)
    while slot > least and family_in(moves, row, slot - 1) == family:
        slot -= 1
    return slot


cdef inline int32_t run_last(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    cdef int32_t family = family_in(moves, row, slot), most = min(slot + LONGEST // 2, row.size)
    while slot < most and family_in(moves, row, slot) == family:
        slot += 1
    return slot


cdef inline int32_t edge_near(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    if slot == row.size or not moves.has_runs:
        return slot
    cdef int32_t first = run_first(moves, row, slot), last = run_last(moves, row, slot)
    return first if 2 * slot <= first + last else last


cdef inline void take_span(
    Moves moves, Transfer* transfer, int32_t machine, int32_t slot
) noexcept nogil:
    cdef const Row* row = moves.plan.rows + machine
    cdef int32_t first = slot, last = slot + 1
    if chance(moves.random, moves.mix.job):
        pass
    elif not moves.has_runs:
        last = min(last + 1 + geometric(moves.random, 0.5, LONGEST // 2), row.size)
    elif not chance(moves.random, moves.mix.part):
        first, last = run_first(moves, row, slot), run_last(moves, row, slot)
        if last < row.size and not chance(moves.random, moves.mix.run):
            last = run_last(moves, row, last)
    elif chance(moves.random, 0.5):
        first = run_first(moves, row, slot)
    else:
        last = run_last(moves, row, slot)
    transfer.machine, transfer.first, transfer.last = machine, first, last


cdef inline int32_t find_mate(Moves moves, int32_t job) noexcept nogil:
    """A job in the window, or -1."""
    cdef int32_t _, at, mate, family = moves.data.shop.family[job]
    cdef int32_t size = moves.data.shop.family_size[family]
    cdef double share = <double> (moves.plan.high - moves.plan.low) / moves.plan.jobs
    cdef int32_t reach = 1 + <int32_t> (size * min(moves.mix.mate_reach, share))
    for _ in range(3):
        at = below(moves.random, 2 * reach) - reach
        at += moves.rank[job] + (at >= 0)
        if 0 <= at - moves.family_start[family] < size:
            mate = moves.by_family[at]
            if moves.plan.low <= moves.plan.position[mate] < moves.plan.high:
                return mate if moves.plan.placed[mate].machine >= 0 else -1
    return -1


cdef inline double pick_time(Moves moves, int32_t job, double time, double reach) noexcept nogil:
    """Near `time`, near the job's date, or anywhere in the window."""
    cdef double low = moves.plan.prefixes[moves.plan.low].start, share = uniform(moves.random)
    cdef double high = moves.plan.prefixes[moves.plan.high].end
    if share < moves.mix.anywhere:
        return low + (high - low) * (1.1 * uniform(moves.random) - 0.05)
    if share < moves.mix.anywhere + moves.mix.to_due and low < moves.dates[job] < high:
        time = moves.dates[job] - reach
    return time + reach * (2 * uniform(moves.random) - 1)


cdef bint choose_transfers(Moves moves, int32_t job) noexcept nogil:
    cdef const Placed* placed = moves.plan.placed + job
    cdef const Mix* mix = &moves.mix
    cdef Transfer* own = moves.transfers
    cdef Transfer* other = own + 1
    cdef const Row* row
    cdef int32_t target = placed.machine, mate = -1, to, near, end
    cdef double reach = mix.time_reach * moves.data.job_size
    take_span(moves, own, placed.machine, moves.plan.slot[job])
    job = moves.plan.rows[own.machine].jobs[own.first]
    cdef double time = moves.plan.placed[job].start
    if moves.has_runs and chance(moves.random, mix.to_mate):
        mate = find_mate(moves, job)
        if mate < 0:
            return False
        target = moves.plan.placed[mate].machine
        row, near = moves.plan.rows + target, moves.plan.slot[mate]
        to, end = run_first(moves, row, near), run_last(moves, row, near)
        if chance(moves.random, mix.merges):
            while to < end and moves.rank[row.jobs[to]] < moves.rank[job]:
                to += 1
        else:
            to += below(moves.random, end - to + 1)
        if target != own.machine and chance(moves.random, 0.5):
            near = slot_at(moves.plan, target, time + reach * (uniform(moves.random) - 0.5)) - 1
        else:
            near = end if chance(moves.random, 0.5) else run_first(moves, row, near) - 1
    else:
        if not chance(moves.random, mix.stays):
            target = moves.edit.pick_machine(job)
            target = moves.edit.pick_machine(job) if target == own.machine else target
        if target == own.machine:
            reach += (own.last - own.first + 2) * moves.data.job_size
        row = moves.plan.rows + target
        to = slot_at(moves.plan, target, pick_time(moves, job, time, reach))
        near = to - (to == row.size or chance(moves.random, 0.5))
        if to == row.size or family_in(moves, row, to) != moves.data.shop.family[job]:
            to = edge_near(moves, row, to)
    own.target, own.before, own.after, moves.count = target, to - 1, to, 1
    if 0 <= near < row.size and chance(
        moves.random, mix.trades if mate < 0 else mix.trades_with_mate
    ):
        take_span(moves, other, target, near)
        if target != own.machine or other.last < own.first or other.first > own.last:
            other.target, other.before, other.after = own.machine, own.first - 1, own.last
            if mate < 0 or other.first <= to <= other.last:
                own.before, own.after = other.first - 1, other.last
            moves.count = 2
    return target != own.machine or own.after < own.first or own.before >= own.last


cdef inline const Placed* placed_in(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    return moves.plan.placed + (row.jobs[slot] if slot >= 0 else row.head)


cdef inline double own_cost(Moves moves, const MachineState* state) noexcept nogil:
    cdef const Weights* weights = moves.weights
    return (
        weights.value * state.cost + weights.violation * state.violation
        + weights.setup * state.setup
    )


cdef inline Time relink(
    Moves moves, int32_t machine, int32_t old, int32_t new, int32_t job
) noexcept nogil:
    """Charges for the job's setup following family `new` in place of `old`; returns the rise."""
    cdef const Rules* rules = &moves.plan.rules
    cdef int32_t family = rules.shop.family[job]
    cdef Time was = setup_time(rules.shop, machine, old, family)
    cdef Time setup = setup_time(rules.shop, machine, new, family)
    cdef double cost = rules.setup_factor * (setup - was)
    if rules.has_change_costs:
        cost += change_cost(rules, machine, new, family) - change_cost(rules, machine, old, family)
    moves.estimate += moves.weights.value * cost + moves.weights.setup * (setup - was)
    if rules.has_forbidden:
        cost = <int32_t> (setup == rules.forbidden) - <int32_t> (was == rules.forbidden)
        moves.estimate += moves.weights.violation * rules.forbidden_weight * cost
    return setup - was


cdef bint estimate(Moves moves, const Transfer* transfer) noexcept nogil:
    """Times the span as if nothing else were in its way, and prices the shift of what follows.
    False if the target cannot run it."""
    cdef const Rules* rules = &moves.plan.rules
    cdef const Shop* shop = rules.shop
    cdef const Row* source = moves.plan.rows + transfer.machine
    cdef const Row* target = moves.plan.rows + transfer.target
    cdef const MachineState* before = &placed_in(moves, source, transfer.first - 1).state
    cdef const MachineState* last = &placed_in(moves, source, transfer.last - 1).state
    cdef const MachineState* ahead = &placed_in(moves, target, transfer.before).state
    cdef const Placed* placed
    cdef MachineState state = ahead[0]
    cdef Time time, setup, end, added, freed = last.load - before.load
    cdef int32_t slot, job
    cdef double cost = own_cost(moves, before) - own_cost(moves, last) - own_cost(moves, ahead)
    if transfer.last < source.size:
        job = source.jobs[transfer.last]
        freed -= relink(moves, transfer.machine, last.family, before.family, job)
        cost -= freed * moves.prices[job].after_machine
    if transfer.target == transfer.machine and moves.count == 1:
        state.time -= freed * (transfer.before >= transfer.last)
    for slot in range(transfer.first, transfer.last):
        job = source.jobs[slot]
        time, placed = job_time(shop, job, transfer.target), moves.plan.placed + job
        if time == NEVER or moves.plan.kept_after[job] >= 0:
            return False
        setup = setup_time(shop, transfer.target, state.family, shop.family[job])
        end = max(state.time + setup, rules.jobs[job].release) + time
        charge_timed(rules, &state, transfer.target, job, setup, time, Timing(0, 0, end, 0))
        cost += (end - placed.state.time) * moves.prices[job].passed
        if moves.weights.area and transfer.target != transfer.machine:
            cost += moves.weights.area * area_change(moves, job, transfer.machine, transfer.target)
        if rules.waiting.has_precedence and is_held(moves, job, end - time, end):
            moves.shape = DRAGS
    added = state.load - ahead.load
    if transfer.after < target.size:
        placed = moves.plan.placed + target.jobs[transfer.after]
        added += relink(moves, transfer.target, ahead.family, state.family, placed.job)
        time = placed.start - placed.setup - placed_in(moves, target, transfer.after - 1).state.time
        if moves.prices[placed.job].after_machine:
            time = 0
        cost += max(added - time, 0) * moves.prices[placed.job].total
    if rules.makespan_factor and transfer.target != transfer.machine:
        cost += moves.weights.value * rules.makespan_factor * overload(moves, transfer, added)
    cost += moves.weights.load * (
        added * moves.data.price[transfer.target] - freed * moves.data.price[transfer.machine]
    )
    moves.estimate += cost + own_cost(moves, &state)
    moves.added_load += added - freed
    return True


cdef inline Time overload(Moves moves, const Transfer* transfer, Time added) noexcept nogil:
    """By how much the target's load would exceed the makespan."""
    cdef const Row* row = moves.plan.rows + transfer.target
    cdef const Transfer* other = moves.transfers + (transfer == moves.transfers)
    added += placed_in(moves, row, row.size - 1).state.load
    if moves.count == 2:
        added -= placed_in(moves, row, other.last - 1).state.load
        added += placed_in(moves, row, other.first - 1).state.load
    return max(added - moves.plan.prefixes[moves.plan.high].end, 0)


cdef inline bint is_held(Moves moves, int32_t job, Time start, Time end) noexcept nogil:
    """Whether these times would clash with a predecessor's or a successor's."""
    cdef const Waiting* waiting = &moves.plan.rules.waiting
    cdef int32_t i
    for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
        if moves.plan.placed[waiting.predecessors[i].job].start > start:
            return True
    for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
        if moves.plan.placed[waiting.successors[i].job].state.time < end:
            return True
    return False


cdef inline int32_t position_in(Moves moves, const Row* row, int32_t slot) noexcept nogil:
    if slot < 0:
        return moves.plan.low - 1
    return moves.plan.position[row.jobs[slot]] if slot < row.size else moves.plan.high


cdef inline int32_t between_links(Moves moves, int32_t job, int32_t at) noexcept nogil:
    """The place nearest to `at` that is after the job's predecessors and before its successors."""
    cdef const Waiting* waiting = &moves.plan.rules.waiting
    cdef int32_t i
    for i in range(waiting.first_predecessor[job], waiting.first_predecessor[job + 1]):
        at = max(at, moves.plan.position[waiting.predecessors[i].job] + 1)
    for i in range(waiting.first_successor[job], waiting.first_successor[job + 1]):
        at = min(at, moves.plan.position[waiting.successors[i].job])
    return at


cdef void transfer_span(Moves moves, const Transfer* transfer) noexcept nogil:
    """Each job is listed about when it will start, and may merge into a run of its family."""
    cdef const Shop* shop = moves.data.shop
    cdef const Row* row = moves.plan.rows + transfer.target
    cdef const MachineState* state = &placed_in(moves, row, transfer.before).state
    cdef int32_t slot, job, at, low, high, family = state.family
    cdef int32_t before = transfer.before, after = transfer.after
    cdef double time = state.time, key = -2
    cdef bint merges = moves.has_runs and chance(moves.random, moves.mix.merges)
    for slot in range(transfer.first, transfer.last):
        job = moves.plan.rows[transfer.machine].jobs[slot]
        while merges and after < row.size and family_in(moves, row, after) == shop.family[job] and (
            moves.rank[row.jobs[after]] < moves.rank[job]
        ):
            time += job_time(shop, row.jobs[after], transfer.target)
            before, after, family = after, after + 1, shop.family[job]
        time += setup_time(shop, transfer.target, family, shop.family[job])
        low, high = position_in(moves, row, before) + 1, position_in(moves, row, after)
        if is_single(transfer) and chance(moves.random, 0.3):
            at = low + below(moves.random, high - low + 1)
        else:
            at = position_at(moves.plan, time - 1)
        key = max(min(max(between_links(moves, job, at), low), high) - 0.5, key + 0.01)
        moves.edit.change(job, transfer.target, key, time)
        time += job_time(shop, job, transfer.target)
        family = shop.family[job]


cdef void trade_orders(Moves moves) noexcept nogil:
    """The two jobs' earlier and later steps trade places too, pair by pair."""
    cdef const Waiting* waiting = &moves.plan.rules.waiting
    cdef const int32_t* first
    cdef int32_t _, side, one, other
    for side in range(2):
        one, other = moves.edit.changes[0].job, moves.edit.changes[1].job
        if min(one, other) < 0:
            return
        first = waiting.first_successor if side else waiting.first_predecessor
        for _ in range(MOST_STEPS):
            if first[one] == first[one + 1] or first[other] == first[other + 1]:
                break
            one = (waiting.successors if side else waiting.predecessors)[first[one]].job
            other = (waiting.successors if side else waiting.predecessors)[first[other]].job
            if min(moves.plan.placed[one].machine, moves.plan.placed[other].machine) < 0:
                break
            take_place(moves, one, moves.plan.placed + other)
            take_place(moves, other, moves.plan.placed + one)


cdef inline void take_place(Moves moves, int32_t job, const Placed* other) noexcept nogil:
    cdef int32_t machine = other.machine, at = moves.plan.position[other.job]
    if job_time(moves.data.shop, job, machine) == NEVER:
        machine = moves.plan.placed[job].machine
    if moves.plan.low <= at < moves.plan.high:
        moves.edit.change(job, machine, at, other.start)


cdef void reorder(Moves moves, int32_t job) noexcept nogil:
    """Lists the job elsewhere between its neighbours on its machine."""
    cdef const Placed* placed = moves.plan.placed + job
    cdef const Row* row = moves.plan.rows + placed.machine
    cdef int32_t low = position_in(moves, row, moves.plan.slot[job] - 1) + 1
    cdef int32_t high = position_in(moves, row, moves.plan.slot[job] + 1)
    cdef int32_t at = between_links(moves, job, low + below(moves.random, high - low + 1))
    moves.edit.change(job, placed.machine, at - 0.5, placed.start)


cdef bint bring_back(Moves moves, int32_t job) noexcept nogil:
    """Sometimes in place of another job, which is then left out."""
    cdef double high = moves.plan.prefixes[moves.plan.high].end
    cdef double time = pick_time(
        moves, job, 1.1 * high * uniform(moves.random), moves.mix.time_reach * moves.data.job_size
    )
    if not moves.edit.bring(job, time, -2, moves.plan.high + 1):
        return False
    cdef int32_t machine = moves.edit.changes[0].machine
    cdef const Row* row = moves.plan.rows + machine
    cdef bint must_run = moves.plan.rules.jobs[job].skip == INFINITY
    if row.size and chance(moves.random, 0.5):
        job = row.jobs[max(slot_at(moves.plan, machine, time) - 1, 0)]
        if chance(moves.random, 0.3):
            job = row.jobs[below(moves.random, row.size)]
        if must_run or moves.plan.rules.jobs[job].skip < INFINITY:
            moves.edit.change(job, -1, moves.plan.position[job], 0)
    return moves.edit.write(chance(moves.random, 0.7))
