# Where work lands among shifts and breaks: the slow path of step.pxi. ticks.pyx and reals.pyx both
# include this file. Shifts are found by arithmetic on the period, and are never unrolled.

from libc.math cimport floor


cdef struct Work:
    Time start, end, closes


# One occurrence of a shift: period number `count` begins at `base`.
cdef struct Cursor:
    const Interval* shift
    double count
    Time base


cdef inline const Interval* first_ending_after(
    const Interval* intervals, int32_t count, Time moment
) noexcept nogil:
    """One past the last, if there is none."""
    cdef int32_t half
    count += 1
    while count > 1:
        half = count >> 1
        intervals += half * (intervals[half - 1].end <= moment)
        count -= half
    return intervals


cdef inline const Interval* break_at(const Calendar* calendar, Time moment) noexcept nogil:
    """The break that is under way, or else the next. Most come at even gaps, so it guesses."""
    cdef const Interval* breaks = calendar.breaks
    cdef int32_t at, count = calendar.break_count
    cdef double density
    if count > 2 and breaks.end < breaks[count - 1].end < NEVER:
        density = (count - 1) / <double> (breaks[count - 1].end - breaks.end)
        at = <int32_t> min(max((moment - breaks.end) * density + 1, 0.0), <double> count)
        if (breaks[at].end > moment) & ((at == 0) | (breaks[at - (at > 0)].end <= moment)):
            return breaks + at
    return first_ending_after(breaks, count, moment)


cdef inline const Interval* last_begun_within(
    const Interval* intervals, int32_t count, Time worked
) noexcept nogil:
    """The last with at most this much open time before it, or else the first."""
    cdef int32_t half
    while count > 1:
        half = count >> 1
        intervals += half * (intervals[half].worked <= worked)
        count -= half
    return intervals


cdef inline void enter_period(const Calendar* calendar, Cursor* at, double count) noexcept nogil:
    at.shift, at.count = calendar.shifts, count
    at.base = calendar.phase + <Time> (count * calendar.period)


cdef inline void next_shift(const Calendar* calendar, Cursor* at) noexcept nogil:
    at.shift += 1
    if at.shift == calendar.shifts + calendar.shift_count:
        enter_period(calendar, at, at.count + 1)


cdef inline Cursor shift_at(const Calendar* calendar, Time moment) noexcept nogil:
    """The shift that is under way, or else the next."""
    cdef Cursor at
    cdef double count = (moment - calendar.phase) * calendar.frequency
    enter_period(calendar, &at, <double> <long long> count if count < 1e18 else count)
    if at.base > moment:
        enter_period(calendar, &at, at.count - 1)
    at.shift = first_ending_after(calendar.shifts, calendar.shift_count, moment - at.base) - 1
    next_shift(calendar, &at)
    return at


cdef inline Time shift_time(const Calendar* calendar, Time moment) noexcept nogil:
    """A clock that runs only during shifts."""
    if calendar.shift_count == 0:
        return moment
    cdef Cursor at = shift_at(calendar, moment)
    cdef Time within = max(moment - at.base - at.shift.start, 0)
    return <Time> at.count * calendar.open + at.shift.worked + within


cdef inline Work work_in_shifts(
    const Tables* shop, const Calendar* calendar, Time moment, Time amount
) noexcept nogil:
    if calendar.shift_count == 0:
        return Work(moment, moment + amount, NEVER)
    cdef Cursor at = shift_at(calendar, moment)
    cdef Time start = max(moment, at.base + at.shift.start), closes = at.base + at.shift.end
    if not overruns(shop, start + amount, closes):
        return Work(start, start + amount, closes)
    amount -= closes - start
    next_shift(calendar, &at)
    moment = at.base + at.shift.start
    start = start if overruns(shop, closes, start) else moment
    if not overruns(shop, moment + amount, at.base + at.shift.end):
        return Work(start, moment + amount, at.base + at.shift.end)
    amount += at.shift.worked
    cdef double periods = floor(<double> amount / calendar.open)
    amount -= <Time> periods * calendar.open
    enter_period(calendar, &at, at.count + periods)
    at.shift = last_begun_within(calendar.shifts, calendar.shift_count, amount)
    moment = at.base + at.shift.start
    if overruns(shop, moment + amount - at.shift.worked, moment):
        return Work(start, moment + amount - at.shift.worked, at.base + at.shift.end)
    # The work is done just as the shift before ends.
    if at.shift == calendar.shifts:
        enter_period(calendar, &at, at.count - 1)
        at.shift += calendar.shift_count
    closes = at.base + (at.shift - 1).end
    return Work(start, closes, closes)


cdef inline Work fit_in_shift(
    const Tables* shop, const Calendar* calendar, Time moment, Time amount
) noexcept nogil:
    if calendar.shift_count == 0:
        return Work(moment, moment + amount, NEVER)
    cdef Cursor at = shift_at(calendar, moment)
    cdef int32_t _
    for _ in range(calendar.shift_count + 1):
        moment = max(moment, at.base + at.shift.start)
        if not overruns(shop, moment + amount, at.base + at.shift.end):
            return Work(moment, moment + amount, at.base + at.shift.end)
        next_shift(calendar, &at)
    return Work(NEVER, NEVER, 0)


cdef inline Work work_from(
    const Tables* shop, const Calendar* calendar, Time moment, Time amount, bint can_pause
) noexcept nogil:
    cdef const Interval* pause = first_ending_after(calendar.breaks, calendar.break_count, moment)
    cdef const Interval* far
    cdef Time start = NEVER
    cdef int32_t left
    cdef Work work
    while True:
        if moment < pause.start:
            if can_pause:
                work = work_in_shifts(shop, calendar, moment, amount)
            else:
                work = fit_in_shift(shop, calendar, moment, amount)
            if work.start < pause.start and not overruns(shop, work.end, pause.start):
                return Work(min(start, work.start), work.end, min(work.closes, pause.start))
            if can_pause and work.start < pause.start:
                start = min(start, work.start) if overruns(shop, pause.start, work.start) else start
                amount -= shift_time(calendar, pause.start) - shift_time(calendar, moment)
        if pause.end >= NEVER:
            return Work(NEVER, NEVER, 0)
        left = calendar.break_count - <int32_t> (pause - calendar.breaks)
        if start < NEVER and left > 4 and pause[4].worked - pause.worked < amount:
            # Leaps to just short of the end, so that the loop judges what is noise there.
            far = last_begun_within(pause, left, pause.worked + amount) - 1
            while far > pause and not overruns(
                shop, far.end + amount - (far.worked - pause.worked), far.end
            ):
                far -= 1
            amount -= far.worked - pause.worked
            pause = far
        moment = pause.end
        pause += 1


cdef inline Work work_near(
    const Tables* shop, const Calendar* calendar, const Interval** next_break, Time moment,
    Time amount, bint can_pause,
) noexcept nogil:
    """`work_from`, but quick for work that meets no shift's end and at most the next break."""
    cdef const Interval* pause = next_break[0]
    if calendar.shift_count or not can_pause or pause.end <= moment:
        return work_from(shop, calendar, moment, amount, can_pause)
    if moment < pause.start and not overruns(shop, moment + amount, pause.start):
        return Work(moment, moment + amount, pause.start)
    cdef Time end = pause.end + (amount - max(pause.start - moment, 0))
    if pause.end >= NEVER or end >= pause[1].start:
        return work_from(shop, calendar, moment, amount, True)
    next_break[0] += 1
    return Work(moment if overruns(shop, pause.start, moment) else pause.end, end, pause[1].start)


cdef Timing look_up_job(
    const Rules* rules, int32_t machine, Time free, Time closes, Time release, Time setup,
    Time time, bint can_pause,
) noexcept nogil:
    """Work of no length waits for no opening."""
    if not rules.has_breaks:
        return Timing(free, max(free + setup, release), max(free + setup, release) + time, NEVER)
    cdef const Calendar* calendar = rules.calendars + machine
    cdef const Interval* pause = break_at(calendar, free)
    cdef Work work = Work(free, free + setup, closes)
    if setup > 0 and work.end >= work.closes:
        work = work_near(rules.shop, calendar, &pause, free, setup, True)
        if work.end == NEVER:
            return Timing(NEVER, NEVER, NEVER, 0)
    cdef Time setup_start = work.start, start = max(work.end, release)
    work.start, work.end = start, start + time
    if time > 0 and work.end >= work.closes:
        work = work_near(rules.shop, calendar, &pause, start, time, can_pause)
    return Timing(setup_start, work.start, work.end, work.closes)


cdef inline Time open_time(const Calendar* calendar, Time moment) noexcept nogil:
    """A clock that runs only while the machine is open."""
    cdef const Interval* pause = first_ending_after(calendar.breaks, calendar.break_count, moment)
    if moment >= pause.start:
        return pause.worked
    if pause == calendar.breaks:
        return shift_time(calendar, moment)
    pause -= 1
    return pause.worked + shift_time(calendar, moment) - shift_time(calendar, pause.end)


cdef Time open_between(const Rules* rules, int32_t machine, Time start, Time end) noexcept nogil:
    """How long the machine is open between two moments from 0 on."""
    if end <= start or not rules.has_breaks:
        return max(end - start, 0)
    return open_time(rules.calendars + machine, end) - open_time(rules.calendars + machine, start)
