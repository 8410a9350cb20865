import numpy as np
import pytest
from support.charts import shop

import upms
from upms.report.lanes import colours_of, cut, lanes_of, time_span


def drawn(schedule):
    """For each lane, its jobs, setups and closed time as a chart shows them."""
    for lane in lanes_of(schedule):
        closed = lane.closed.within(time_span(schedule), 1000)
        yield cut(lane.work, closed), cut(lane.setups, closed), closed


def test_bars_stop_for_breaks_and_a_setup_ends_before_a_wait():
    lathe, mill = drawn(shop().schedule)
    assert lathe == ([(0, 2, 0), (6, 7, 1), (8, 10, 1)], [(2, 3, 1), (4, 5, 1)], [(3, 4), (7, 8)])
    assert mill == ([(1, 5, 2)], [], [(0, 1)])


def test_shifts_are_repeated_only_over_the_span_that_is_drawn():
    problem = upms.Problem([1e9], machines=1, shifts=[[(22, 30)]], shift_period=24)
    [lane] = lanes_of(upms.Schedule(problem, [[0]]))
    assert lane.closed.within((0, 3e9), 1000) is None
    assert lane.closed.within((2.4e9, 2.4e9 + 24), 1000) == [(2.4e9 + 6, 2.4e9 + 22)]


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 60])
def test_bars_add_up_to_the_work_and_never_overlap(unit):
    random = np.random.default_rng(0)
    for case in range(100):
        shifts = np.sort(random.choice(12, 4, replace=False)).reshape(2, 2) + random.integers(9)
        problem = upms.Problem(
            random.integers(0, 6, 8) * unit,
            machines=1,
            setup=random.integers(0, 4, (8, 8)) * unit,
            release=random.integers(0, 30, 8) * unit,
            ready=random.integers(0, 5, 1) * unit,
            breaks=[np.sort(random.choice(50, 12, replace=False)).reshape(6, 2) * unit],
            shifts=[shifts * unit if case % 2 else None],
            shift_period=12 * unit,
        )
        schedule = upms.Schedule(problem, [range(8)])
        [(work, setups, closed)] = drawn(schedule)
        for bars, lengths in ((work, problem.processing), (setups, schedule.setup)):
            sums = [sum(b.end - b.start for b in bars if b.job == job) for job in range(8)]
            assert sums == pytest.approx(lengths, abs=1e-9)
        spans = [span[:2] for span in work + setups + closed]
        starts, ends = np.array(sorted(span for span in spans if span[1] - span[0] > 1e-9)).T
        assert (starts[1:] >= ends[:-1] - 1e-9).all()


def test_a_crowd_of_idle_machines_and_a_long_lead_in_are_left_out():
    problem = upms.Problem([5], machines=100, release=[1000])
    schedule = upms.Schedule(problem, [[]] * 99 + [[0]])
    assert [lane.machine for lane in lanes_of(schedule)] == [99]
    assert time_span(schedule) == (1000, 1005)


def test_families_named_after_colours_get_them():
    (green, blue, _), legend = colours_of(shop(families=["Green", "BLUE"]).schedule.problem)
    assert legend == [("Green", green), ("BLUE", blue)]
    assert [np.argmax(list(bytes.fromhex(rgb[1:]))) for rgb in (green, blue)] == [1, 2]
