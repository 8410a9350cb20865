# The partial plans that events.pyx has tried. One with the same jobs as an earlier one, that is
# no cheaper and leaves nothing free sooner, leads to nothing better.


# `label` tells the machine's kind, its family and any pending job. `holder` is its job if that
# holds a resource, and else -1.
cdef struct Outlook:
    int64_t label
    Time free, setup_end
    int64_t holder


# Followed by an Outlook for each machine, in order, and the releases that timed jobs have moved.
cdef struct Record:
    Record* next
    uint64_t timed
    Time now, lateness
    Rank totals


@cython.final
cdef class Visited:
    cdef const Rules* rules
    cdef Arena arena
    cdef const int32_t[::1] kinds
    cdef const uint64_t* predecessors
    cdef Record** buckets
    cdef int32_t bits, keys, releases
    cdef char* pool
    cdef size_t used, size
    # How far before `now` a setup that holds nothing may have to begin.
    cdef Time reach

    def __cinit__(self, CostEvaluator costs, kinds, int keys, size_t most_bytes):
        cdef const Rules* rules = &costs.rules
        cdef int32_t machine, job, before, after
        self.rules, self.kinds, self.keys, self.arena = rules, kinds, keys, Arena()
        self.bits = min(2 * rules.shop.jobs + 2, 19)
        self.size = min(most_bytes, <size_t> 4096 << self.bits)
        self.buckets = <Record**> self.arena.take(<size_t> 1 << self.bits, sizeof(Record*))
        self.pool = <char*> self.arena.take(self.size + self.bytes_for(rules.shop.jobs), 1)
        for machine in range(rules.shop.tables if rules.shop.has_setups else 0):
            for job in range(-1, rules.shop.jobs):
                before = rules.edge if job < 0 else rules.shop.family[job]
                for after in rules.shop.family[:rules.shop.jobs]:
                    self.reach = max(self.reach, setup_time(rules.shop, machine, before, after))
        if self.reach and rules.has_breaks:
            self.reach = NEVER

    cdef size_t bytes_for(self, int32_t releases) noexcept nogil:
        return sizeof(Record) + self.rules.machines * sizeof(Outlook) + releases * sizeof(Time)

    cdef bint is_new(self, const Partial* plan) noexcept nogil:
        """If so it is remembered, while there is room."""
        cdef Record* record = <Record*> (self.pool + self.used)
        cdef Record** bucket = self.buckets + (self.describe(plan, record) >> (64 - self.bits))
        cdef Record** link = bucket
        cdef Record* other
        while link[0] != NULL:
            other = link[0]
            if other.timed == record.timed:
                if self.dominates(other, record):
                    return False
                if self.used < self.size and self.dominates(record, other):
                    link[0] = other.next
                    continue
            link = &other.next
        if self.used + self.bytes_for(self.releases) <= self.size:
            record.next, bucket[0] = bucket[0], record
            self.used += self.bytes_for(self.releases)
        else:
            self.size = self.used
        return True

    cdef uint64_t describe(self, const Partial* plan, Record* record) noexcept nogil:
        """Fills the record, and returns its hash."""
        cdef const Rules* rules = self.rules
        cdef const int32_t* first_demand = rules.waiting.first_demand
        cdef Outlook* outlooks = <Outlook*> (record + 1)
        cdef Time* releases = <Time*> (outlooks + rules.machines)
        cdef bint has_families = rules.shop.has_setups or rules.has_change_costs
        cdef uint64_t code = plan.timed
        cdef const Machine* machine
        cdef Outlook outlook
        cdef int32_t k, at, job
        record[0] = Record(NULL, plan.timed, plan.now, plan.lateness, plan.totals)
        for k in range(rules.machines):
            machine, at = plan.machines + k, k
            job = machine.job
            outlook.label = <int64_t> self.kinds[k] << 40 | machine.is_pending * (job + 1)
            outlook.label |= <int64_t> (machine.family * has_families) << 8
            outlook.free, outlook.setup_end = machine.free, machine.setup_end
            outlook.holder = job if job >= 0 and first_demand[job] < first_demand[job + 1] else -1
            while at and (
                outlook.label < outlooks[at - 1].label
                or outlook.label == outlooks[at - 1].label and outlook.free < outlooks[at - 1].free
            ):
                outlooks[at] = outlooks[at - 1]
                at -= 1
            outlooks[at] = outlook
        for k in range(rules.machines):
            code = (code ^ code >> 31 ^ <uint64_t> outlooks[k].label) * 0x9E3779B97F4A7C15ULL
        self.releases = 0
        for job in range(rules.shop.jobs):
            if self.predecessors[job] & plan.timed and not has(plan.timed, job):
                releases[self.releases] = release_of(rules, plan, job)
                self.releases += 1
        return code

    cdef bint dominates(self, const Record* a, const Record* b) noexcept nogil:
        cdef const Rules* rules = self.rules
        cdef const Outlook* ours = <const Outlook*> (a + 1)
        cdef const Outlook* theirs = <const Outlook*> (b + 1)
        cdef Time past = b.now - self.reach
        cdef int32_t i
        if a.now > b.now or rules.lateness_factor and a.lateness > b.lateness:
            return False
        for i in range(min(self.keys, <int32_t> MAKESPAN)):
            if a.totals.keys[i] > b.totals.keys[i]:
                return False
        if rules.makespan_factor or self.keys == KEYS:
            if a.totals.keys[<int> MAKESPAN] > max(b.totals.keys[<int> MAKESPAN], <double> b.now):
                return False
        for i in range(rules.machines):
            if ours[i].label != theirs[i].label or ours[i].free > max(theirs[i].free, past):
                return False
            if ours[i].holder >= 0 and ours[i].free > b.now and (
                ours[i].holder != theirs[i].holder
                or ours[i].setup_end > max(theirs[i].setup_end, b.now)
            ):
                return False
        cdef const Time* our_releases = <const Time*> (ours + rules.machines)
        cdef const Time* their_releases = <const Time*> (theirs + rules.machines)
        for i in range(self.releases):
            if our_releases[i] > max(their_releases[i], past if rules.setup_needs_job else b.now):
                return False
        return True
