"""The makespan search with setups: remove a few related jobs, and put each back at its best."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from upms._core.model.instance cimport NEVER, job_time, setup_time
from upms._core.model.moves cimport insertion_change
from upms._core.model.plan cimport Lane, Plan, copy_lane, insert_jobs, position_of, remove_jobs
from upms._core.search.overload_penalty cimport OverloadSearch, added_cost, note_change
from upms._core.search.prices cimport Option
from upms._core.search.search_data cimport SearchData
from upms._core.search.sequences.resequence cimport repair
from upms._core.search.sequences.scan cimport Gap, cheapest_gap
from upms._core.search.shared_solution cimport SharedSolution, has_changed
from upms._core.support.random cimport below, chance, geometric, tolerance

cdef enum:
    MOST_STRINGS = 3
    MOST_PIECES = 2 * MOST_STRINGS
    # How far a block extends to either side of its first job.
    BLOCK_REACH = 64
    # Up to this many identical or uniform machines are all tried; of more, a sample.
    FEW_MACHINES = 10
    # The greedy start only appends to machines longer than this.
    LONG_LANE = 256
    # With fewer, threads do better apart.
    LEAST_JOBS_SHARED = 60

# Chances: that an insertion skips a machine, and that a step must move its first job elsewhere.
cdef double BLINK = 0.02
cdef double MUST_MOVE = 0.4


# Jobs of one family that move together. `estimate` is the least that they are likely to cost.
cdef struct Piece:
    int32_t* jobs
    int32_t count, origin
    double estimate


cdef struct Place:
    double cost
    int32_t machine, at


@cython.final
cdef class RuinRecreate(OverloadSearch):
    cdef int32_t* machine_of
    cdef int32_t* removed
    cdef Piece pieces[MOST_PIECES]
    cdef int32_t piece_count, removed_count
    # The machines that this step has changed, with their lanes as they were.
    cdef int32_t touched[MOST_STRINGS + MOST_PIECES]
    cdef int32_t touched_count
    cdef int64_t* touched_at
    cdef Plan saved
    # The least that an insertion is likely to add in setup; it may be negative.
    cdef int64_t least_added
    cdef int64_t low_setup, tolerated_setup
    cdef double patience
    # Chances: that a step starts on a machine over the target; that a string has two jobs; that
    # the walk down a job's machines stops.
    cdef double from_overloaded, two_jobs, first_choice
    cdef int64_t next_perturbation
    # A machine that the next piece may not take, or -1.
    cdef int32_t barred
    cdef bint constructing
    cdef SharedSolution shared
    # The last of the shared's posts that this thread has taken over.
    cdef int64_t seen
    cdef uint8_t* taken

    def __init__(self, SearchData data not None, uint64_t seed, uint64_t stream):
        super().__init__(data, seed, stream)
        cdef double per_machine = max(<double> self.shop.jobs / self.shop.machines, 1.0)
        cdef double spread = data.spread
        cdef double heat = max(0.005 * data.job_size, 0.5) + 0.12 * spread * sqrt(10 / per_machine)
        self.stride = <int64_t> max(0.1 * heat, 1.0)
        self.low_setup = <int64_t> data.low_setup
        self.least_added = <int64_t> (data.low_setup - (0 if self.shop.grouped else 0.25 * spread))
        self.tolerated_setup = <int64_t> (data.low_setup + 0.15 * spread)
        self.patience = 8 * spread
        self.growth = 0.08
        if self.shop.time != NULL and self.shop.given.setup_stride and not self.shop.grouped:
            # Each job has few good places, so press hard on the machines that are too long.
            self.hot, self.cold, self.pull, self.undercut = 2.8 * heat, 0.6 * heat, 0.02, 0.4
            self.mean_penalty = min(max(20 / per_machine, 1.6), 12.0)
            self.from_overloaded, self.two_jobs, self.first_choice = 0.65, 0.25, 0.7
        else:
            # Jobs flow easily between machines, so work on the setups everywhere.
            self.hot = (8 if self.shop.grouped else 4) * heat
            self.cold, self.pull, self.undercut = 0.4 * heat, 0.003, 0.8
            self.mean_penalty = min(max(20 / per_machine, 0.9), 12.0)
            self.from_overloaded, self.two_jobs, self.first_choice = 0.4, 0.5, 0.55
        self.saved = Plan(data.instance)
        self.machine_of = <int32_t*> self.arena.take(self.shop.jobs, sizeof(int32_t))
        self.removed = <int32_t*> self.arena.take(MOST_STRINGS * 2 * BLOCK_REACH, sizeof(int32_t))
        self.touched_at = <int64_t*> self.arena.take(self.shop.machines, sizeof(int64_t))

    cdef int construct(self) except -1 nogil:
        """Inserts family after family under a target that rises only when a job does not fit."""
        cdef int32_t i, machine, previous = 0
        cdef Piece piece = Piece(NULL, 1, 0, 0)
        cdef Place place
        self.target = self.data.bound
        self.constructing, self.barred = True, -1
        for machine in range(self.shop.machines):
            self.penalty[machine] = 4 * self.price[machine]
        for i in range(self.shop.jobs):
            piece.jobs = self.data.order + i
            place = Place(INFINITY, -1, 0)
            self.consider(&piece, previous, self.time_of(&piece, previous), &place)
            if self.shop.time != NULL:
                self.consider_options(&piece, &place, 0)
            elif not self.joins_run(&piece, &place):
                for machine in range(self.shop.machines):
                    self.consider(&piece, machine, self.time_of(&piece, machine), &place)
            previous = place.machine
            insert_jobs(self.shop, self.lanes + previous, previous, place.at, piece.jobs, 1)
            self.target = max(self.target, self.lanes[previous].load)
        for machine in range(self.shop.machines):
            self.penalty[machine] = 0
        self.constructing = False
        return 0

    cdef bint joins_run(self, const Piece* piece, const Place* place) noexcept nogil:
        """Whether the place is within the target and beside the job's own family."""
        cdef const Lane* lane = self.lanes + place.machine
        cdef int32_t job = piece.jobs[0], family = self.shop.family[job]
        return (
            family in (lane.slots[place.at - 1].family, lane.slots[place.at].family)
            and insertion_change(self.shop, lane, place.machine, place.at, job)
            <= self.target - lane.load
        )

    cdef int begin(self) except -1 nogil:
        cdef int32_t machine, at
        for machine in range(self.shop.machines):
            for at in range(self.lanes[machine].size):
                self.machine_of[self.lanes[machine].slots[at].job] = machine
        return OverloadSearch.begin(self)

    cdef int step(self) except -1 nogil:
        cdef int32_t i, machine
        if self.steps >= self.next_adaptation:
            self.adapt()
        if self.shared is not None:
            if has_changed(self.shared, self.seen):
                self.catch_up()
        elif self.steps >= self.next_perturbation:
            return self.perturb()
        cdef double threshold = tolerance(&self.random, self.temperature)
        self.touched_count = self.piece_count = self.removed_count = 0
        self.ruin()
        if not self.recreate(threshold + self.patience):
            self.undo()
            return 0
        for i in range(self.touched_count):
            machine = self.touched[i]
            if self.lanes[machine].load != self.saved.lanes[machine].load:
                repair(
                    self.shop, self.lanes + machine, machine, self.low_setup, self.tolerated_setup
                )
        if self.cost_change() > threshold or self.shared is not None and not self.post():
            self.undo()
            return 0
        for i in range(self.touched_count):
            machine = self.touched[i]
            note_change(self, machine, self.saved.lanes[machine].load, self.lanes[machine].load)
        return self.record() if self.blocking == 0 else 0

    def share(self, threads):
        if threads > 1 and self.shop.jobs >= LEAST_JOBS_SHARED:
            return SharedSolution(self.plan.instance, self.best.flat())

    def join(self, SharedSolution shared not None):
        """From here on, anneals the shared's plan together with whoever else has joined."""
        self.shared, self.seen = shared, -1
        self.taken = <uint8_t*> self.arena.take(self.shop.machines, 1)
        with nogil:
            self.catch_up()

    cdef int catch_up(self) except -1 nogil:
        cdef int32_t machine, at
        cdef const Lane* lane
        self.seen = self.shared.fetch(self, self.seen, self.taken)
        for machine in range(self.shop.machines):
            lane = self.lanes + machine
            for at in range(lane.size if self.taken[machine] else 0):
                self.machine_of[lane.slots[at].job] = machine
        return self.record() if self.blocking == 0 else 0

    cdef int post(self) except -1 nogil:
        """Puts the step on the shared; 0 if it is idle, or another thread changed its machines."""
        cdef int32_t i
        cdef bint differs = False
        for i in range(self.touched_count):
            differs |= self.lanes[self.touched[i]].load != self.saved.lanes[self.touched[i]].load
        for i in range(self.piece_count):
            differs |= self.machine_of[self.pieces[i].jobs[0]] != self.pieces[i].origin
        return differs and self.shared.post(
            self.lanes, self.touched, self.touched_count, &self.seen
        )

    cdef int perturb(self) except -1 nogil:
        """Moves a few jobs at random, whatever it costs. Small problems have deep local optima."""
        cdef int32_t _, job, source, target
        cdef int64_t before
        cdef Lane* lane
        self.next_perturbation = self.steps + 4 * <int64_t> self.shop.jobs * self.shop.jobs
        for _ in range(1 + below(&self.random, 6) if self.steps > 1 else 0):
            job = below(&self.random, self.shop.jobs)
            source, target = self.machine_of[job], below(&self.random, self.shop.machines)
            if job_time(self.shop, job, target) == NEVER:
                continue
            lane = self.lanes + source
            before = lane.load
            remove_jobs(self.shop, lane, source, position_of(lane, job), 1)
            note_change(self, source, before, lane.load)
            lane = self.lanes + target
            before = lane.load
            insert_jobs(self.shop, lane, target, below(&self.random, lane.size + 1), &job, 1)
            note_change(self, target, before, lane.load)
            self.machine_of[job] = target
        return self.record() if self.blocking == 0 else 0

    cdef inline int touch(self, int32_t machine) except -1 nogil:
        if self.touched_at[machine] != self.steps:
            self.touched_at[machine] = self.steps
            self.touched[self.touched_count] = machine
            self.touched_count += 1
            copy_lane(self.saved.lanes + machine, self.lanes + machine)
        return 0

    cdef inline void undo(self) noexcept nogil:
        cdef int32_t i, machine
        for i in range(self.touched_count):
            machine = self.touched[i]
            self.lanes[machine], self.saved.lanes[machine] = (
                self.saved.lanes[machine], self.lanes[machine]
            )
        for i in range(self.piece_count):
            self.assign(self.pieces + i, self.pieces[i].origin)

    cdef inline void assign(self, const Piece* piece, int32_t machine) noexcept nogil:
        cdef int32_t i
        for i in range(piece.count):
            self.machine_of[piece.jobs[i]] = machine

    cdef inline double cost_change(self) noexcept nogil:
        cdef int32_t i, machine
        cdef int64_t before
        cdef double change = 0
        for i in range(self.touched_count):
            machine = self.touched[i]
            before = self.saved.lanes[machine].load
            change += added_cost(self, machine, before, self.lanes[machine].load - before)
        return change

    cdef inline int ruin(self) except -1 nogil:
        cdef int32_t _, job, machine, at
        cdef bint blocks = self.shop.grouped and chance(&self.random, 0.5)
        if chance(&self.random, self.from_overloaded):
            machine = self.overloaded_machine()
        else:
            machine = self.machine_of[below(&self.random, self.shop.jobs)]
        self.remove_around(machine, below(&self.random, self.lanes[machine].size), blocks)
        for _ in range(1 + below(&self.random, MOST_STRINGS - 1)):
            job = self.removed[below(&self.random, self.removed_count)]
            if (self.shop.grouped or self.data.near != NULL) and chance(&self.random, 0.5):
                job = self.data.mate(&self.random, job)
                machine = self.machine_of[job]
                if machine < 0:
                    continue
                at = position_of(self.lanes + machine, job)
            else:
                machine = self.likely_machine(job)
                if self.lanes[machine].size == 0:
                    continue
                at = below(&self.random, self.lanes[machine].size)
            self.remove_around(machine, at, blocks and chance(&self.random, 0.7))
        return 0

    cdef inline int32_t likely_machine(self, int32_t job) noexcept nogil:
        """One of the job's cheap machines, and by preference one that is not ruined yet."""
        cdef int32_t _, rank, machine = 0
        for _ in range(3):
            if self.shop.time == NULL:
                machine = below(&self.random, self.shop.machines)
            else:
                rank = geometric(&self.random, self.first_choice, self.data.choices[job])
                machine = self.data.options[<Py_ssize_t> job * self.data.width + rank].machine
            if self.touched_at[machine] != self.steps:
                break
        return machine

    cdef inline int remove_around(self, int32_t machine, int32_t at, bint block) except -1 nogil:
        """Removes a short string job by job, or as one block a family's run or an end of it."""
        cdef Lane* lane = self.lanes + machine
        cdef int32_t i, first = at, last = at + 1, family = lane.slots[at].family, side
        self.touch(machine)
        if block:
            side = below(&self.random, 4)
            while side != 0 and lane.slots[first - 1].family == family and at - first < BLOCK_REACH:
                first -= 1
            while side != 1 and lane.slots[last].family == family and last - at < BLOCK_REACH:
                last += 1
            self.add_piece(machine, first, last - first)
        else:
            if lane.size > 1 and chance(&self.random, self.two_jobs):
                first = min(max(at - below(&self.random, 2), 0), lane.size - 2)
                last = first + 2
            for i in range(first, last):
                self.add_piece(machine, i, 1)
        remove_jobs(self.shop, lane, machine, first, last - first)
        return 0

    cdef inline void add_piece(self, int32_t machine, int32_t at, int32_t count) noexcept nogil:
        cdef int32_t i, job
        cdef Piece piece = Piece(
            self.removed + self.removed_count, count, machine, self.least_added
        )
        for i in range(count):
            job = piece.jobs[i] = self.lanes[machine].slots[at + i].job
            self.machine_of[job] = -1
            if self.shop.time != NULL:
                piece.estimate += self.data.options[<Py_ssize_t> job * self.data.width].cost
            else:
                piece.estimate += self.price[machine] * job_time(self.shop, job, machine)
        self.removed_count += count
        # Each new piece takes a random place in the list, which leaves the list shuffled.
        i = below(&self.random, self.piece_count + 1)
        self.pieces[self.piece_count] = self.pieces[i]
        self.pieces[i] = piece
        self.piece_count += 1

    cdef inline int recreate(self, double ceiling) except -1 nogil:
        """Inserts the pieces; 0 if it gave up because the cost would pass `ceiling`."""
        cdef int32_t i
        cdef const Piece* piece
        cdef Place place
        cdef double room = ceiling - self.cost_change()
        for i in range(self.piece_count):
            room -= self.pieces[i].estimate
        self.barred = -1
        if self.shop.machines > 1 and chance(&self.random, MUST_MOVE):
            for i in range(self.piece_count):
                if self.pieces[i].jobs == self.removed:
                    self.pieces[0], self.pieces[i] = self.pieces[i], self.pieces[0]
            self.barred = self.pieces[0].origin
        for i in range(self.piece_count):
            piece = self.pieces + i
            room += piece.estimate
            place = Place(room, -1, 0)
            self.find_place(piece, &place)
            if place.machine < 0:
                return 0
            room -= place.cost
            self.barred = -1
            self.touch(place.machine)
            insert_jobs(
                self.shop, self.lanes + place.machine, place.machine, place.at, piece.jobs,
                piece.count,
            )
            self.assign(piece, place.machine)
        return 1

    cdef inline void find_place(self, const Piece* piece, Place* place) noexcept nogil:
        cdef int32_t _, i, machine, machines = self.shop.machines
        if self.shop.time != NULL:
            self.consider_options(piece, place, BLINK)
            if self.data.width == machines or not self.shop.grouped:
                return
        elif machines <= FEW_MACHINES:
            machine = below(&self.random, machines)
            for _ in range(machines):
                machine = machine + 1 if machine + 1 < machines else 0
                self.try_machine(piece, machine, place)
            return
        for i in range(self.touched_count):
            self.try_machine(piece, self.touched[self.touched_count - 1 - i], place)
        for _ in range(3):
            machine = self.machine_of[self.data.mate(&self.random, piece.jobs[0])]
            if machine >= 0 and self.touched_at[machine] != self.steps:
                self.try_machine(piece, machine, place)
            if self.shop.time == NULL:
                self.try_machine(piece, below(&self.random, machines), place)

    cdef inline void try_machine(
        self, const Piece* piece, int32_t machine, Place* place
    ) noexcept nogil:
        if not chance(&self.random, BLINK):
            self.consider(piece, machine, self.time_of(piece, machine), place)

    cdef inline void consider_options(
        self, const Piece* piece, Place* place, double blink
    ) noexcept nogil:
        """Goes through the first job's machines from the cheapest, skipping a few at random."""
        cdef int32_t rank, job = piece.jobs[0]
        cdef const Option* option = self.data.options + <Py_ssize_t> job * self.data.width
        cdef int64_t time
        for rank in range(self.data.choices[job]):
            if option[rank].cost + self.least_added >= place.cost and place.cost < INFINITY:
                return
            if chance(&self.random, blink):
                continue
            time = option[rank].time
            if piece.count > 1:
                time = self.time_of(piece, option[rank].machine)
            self.consider(piece, option[rank].machine, time, place)

    cdef inline int64_t time_of(self, const Piece* piece, int32_t machine) noexcept nogil:
        cdef int32_t i, family = self.shop.family[piece.jobs[0]]
        cdef int64_t time = job_time(self.shop, piece.jobs[0], machine)
        for i in range(1, piece.count):
            if time >= NEVER:
                break
            time += job_time(self.shop, piece.jobs[i], machine)
            time += setup_time(self.shop, machine, family, family)
        return time

    cdef inline void consider(
        self, const Piece* piece, int32_t machine, int64_t time, Place* place
    ) noexcept nogil:
        cdef const Lane* lane = self.lanes + machine
        cdef int32_t family = self.shop.family[piece.jobs[0]]
        cdef Gap gap
        if time >= NEVER or machine == self.barred or (
            lane.size and added_cost(
                self, machine, lane.load, time + self.least_added
            ) >= place.cost
        ):
            return
        if self.constructing and lane.size > LONG_LANE:
            gap.at = lane.size
            gap.added = setup_time(self.shop, machine, lane.slots[gap.at - 1].family, family)
        else:
            gap = cheapest_gap(self.shop, lane, machine, family)
        cdef double cost = added_cost(self, machine, lane.load, time + gap.added)
        if cost < place.cost:
            place[0] = Place(cost, machine, gap.at)
