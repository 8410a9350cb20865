# How much of each resource is held over time, and where a job first fits around that. It needs
# the names of step.pxi, for ticks or for reals, and Arena and int64_t.


# `used` is held from `time` until the next level's.
cdef struct Level:
    Time time
    int64_t used


# The first level begins before all time, and nothing is held from levels[last] on.
cdef struct Profile:
    Level* levels
    int32_t last


cdef inline Profile* new_profiles(const Rules* rules, Arena arena) except NULL:
    """One for each resource, with room to hold each job once."""
    cdef const Waiting* waiting = &rules.waiting
    cdef Profile* profiles = <Profile*> arena.take(waiting.resources, sizeof(Profile))
    cdef int32_t i, demands = waiting.first_demand[rules.shop.jobs] if waiting.resources else 0
    cdef Level* levels = <Level*> arena.take(
        2 * <size_t> demands + waiting.resources, sizeof(Level)
    )
    for i in range(demands):
        profiles[waiting.demands[i].resource].last += 2
    for i in range(waiting.resources):
        profiles[i].levels = levels
        levels[0] = Level(-NEVER, 0)
        levels += profiles[i].last + 1
        profiles[i].last = 0
    return profiles


cdef inline void clear_profiles(const Rules* rules, Profile* profiles) noexcept nogil:
    cdef int32_t resource
    for resource in range(rules.waiting.resources):
        profiles[resource].last = 0


cdef inline int32_t level_before(const Profile* profile, Time moment) noexcept nogil:
    """The last level that begins before the moment. Jobs mostly come in order of time."""
    cdef const Level* levels = profile.levels
    cdef int32_t half, low = 0, at = profile.last, near = at - 8
    while levels[at].time >= moment:
        at -= 1
        if at < near:
            while at > low:
                half = (low + at + 1) >> 1
                if levels[half].time < moment:
                    low = half
                else:
                    at = half - 1
    return at


cdef inline Time clear_from(
    const Tables* shop, const Profile* profile, Time start, Time end, int64_t room
) noexcept nogil:
    """`start`, if at most `room` is held until `end`. Else where the last excess there ends."""
    cdef const Level* level = profile.levels + profile.last
    if level.time <= start or end <= start:
        return start
    level = profile.levels + level_before(profile, end)
    while True:
        if level.used > room and overruns(shop, min(level[1].time, end), max(level.time, start)):
            while level[1].used > room and overruns(shop, level[2].time, level[1].time):
                level += 1
            return level[1].time
        if level.time <= start:
            return start
        level -= 1


cdef inline void add_hold(Profile* profile, Time start, Time end, int64_t amount) noexcept nogil:
    cdef Level* levels = profile.levels
    cdef int32_t i, first, after, added, last = profile.last
    if end <= start or amount == 0:
        return
    if levels[last].time <= start:
        last += levels[last].time < start
        levels[last] = Level(start, amount)
        last += levels[last - 1].used != amount
        levels[last], profile.last = Level(end, 0), last
        return
    # Levels `first` up to `after` begin within the hold. Either end may need a level of its own.
    after = first = level_before(profile, end) + 1
    while levels[first - 1].time >= start:
        first -= 1
    cdef bint splits_start = first == after or levels[first].time > start
    cdef bint splits_end = after > last or levels[after].time > end
    added = splits_start + splits_end
    for i in range(last, after - 1, -1):
        levels[i + added] = levels[i]
    if splits_end:
        levels[after + splits_start] = Level(end, levels[after - 1].used)
    for i in range(after - 1, first - 1, -1):
        levels[i + splits_start] = Level(levels[i].time, levels[i].used + amount)
    if splits_start:
        levels[first] = Level(start, levels[first - 1].used + amount)
    profile.last = last + added


cdef inline Time held_from(const Demand* demand, const Timing* timing) noexcept nogil:
    return timing.start if demand.during == DURING_PROCESSING else timing.setup_start


cdef inline Time held_until(
    const Rules* rules, const Demand* demand, int32_t machine, Time setup, const Timing* timing
) noexcept nogil:
    if demand.during != DURING_SETUP:
        return timing.end
    if timing.setup_start + setup == timing.start:
        return timing.start
    return setup_end(rules, machine, timing.setup_start, setup)


cdef inline Timing place_job(
    const Rules* rules, const Profile* profiles, int32_t job, int32_t machine, Time free,
    Time closes, Time release, Time setup, Time time,
) noexcept nogil:
    """`time_job`, as early as the job's demands fit beside what is held. It ends at NEVER if they
    never do. A setup of no length begins with the processing, so that it holds nothing."""
    cdef const Waiting* waiting = &rules.waiting
    cdef const Demand* first = waiting.demands + waiting.first_demand[job]
    cdef const Demand* after = waiting.demands + waiting.first_demand[job + 1]
    cdef const Demand* demand
    cdef Timing timing
    cdef Time start, end, clear = 0
    cdef int64_t amount, room
    while True:
        timing = time_job(rules, machine, free, closes, release, setup, time, rules.jobs + job)
        if timing.end >= NEVER:
            return timing
        timing.setup_start = timing.setup_start if setup > 0 else timing.start
        demand = first
        while demand < after:
            if setup == 0 and demand.during == DURING_SETUP:
                demand += 1
                continue
            start = held_from(demand, &timing)
            end = held_until(rules, demand, machine, setup, &timing)
            amount = demand_on(demand, machine)
            room = waiting.capacity[demand.resource] - amount
            if room < 0 and start < end:
                return Timing(NEVER, NEVER, NEVER, 0)
            if amount > 0:
                clear = clear_from(rules.shop, profiles + demand.resource, start, end, room)
                if clear > start:
                    break
            demand += 1
        if demand == after:
            return timing
        if demand.during == DURING_PROCESSING or setup == 0:
            release = clear
        else:
            free = clear


cdef inline void hold_job(
    const Rules* rules, Profile* profiles, int32_t job, int32_t machine, Time setup, Timing timing
) noexcept nogil:
    cdef const Demand* demand
    cdef int32_t i
    for i in range(rules.waiting.first_demand[job], rules.waiting.first_demand[job + 1]):
        demand = rules.waiting.demands + i
        if setup > 0 or demand.during != DURING_SETUP:
            add_hold(
                profiles + demand.resource, held_from(demand, &timing),
                held_until(rules, demand, machine, setup, &timing), demand_on(demand, machine),
            )
