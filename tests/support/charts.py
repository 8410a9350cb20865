"""A small plan whose every bar can be worked out on paper."""

import upms

ODD_NAMES = ["</script><b>x</b>", "$a^$ & $b$", '_"=1+1" <!--']


def as_result(schedule):
    return upms.Result(schedule, "makespan", schedule.value(), None, "feasible", 1.0, "auto")


def shop(jobs=("Axle", "Bolt", "Cog"), machines=("Lathe", "Mill"), **display):
    """Lathe: Axle 0-2, setup 2-3 and 4-5, a wait, Bolt 6-7 and 8-10 (late). Mill: Cog 1-5."""
    problem = upms.Problem(
        [2, 3, 4],
        jobs=jobs,
        machines=machines,
        family=[0, 1, 0],
        setup=[[0, 2], [2, 0]],
        release=[0, 6, 0],
        due=[2, 9, None],
        ready=[0, 1],
        breaks=[[(3, 4), (7, 8), (50, 60)], []],
        display={"families": ["Steel", "Brass"], **display},
    )
    return as_result(upms.Schedule(problem, [[0, 1], [2]]))


def ruled_shop(origin="2027-03-15T06:00"):
    """The lathe works 0-8 each day. The mill breaks down at 3, and Dowel may be left out."""
    return upms.Problem(
        [4, 2, 6, 5],
        jobs=["Axle", "Bolt", "Cog", "Dowel"],
        machines=["Lathe", "Mill"],
        shifts=[[(0, 8)], None],
        shift_period=24,
        breaks=[[], [(3, None)]],
        deadline=[None, None, 28, None],
        skip_cost=[None, None, None, 0.5],
        running_cost=[10, 1],
        display={"unit": "h", "origin": origin},
    )


def replanned(origin="2027-03-15T06:00"):
    """At 3, Cog leaves the mill. Lathe: Axle 0-4, Cog 4-8 and 24-26. Mill: Bolt 0-2."""
    start = {"Lathe": ["Axle", "Dowel"], "Mill": ["Bolt", "Cog"]}
    return upms.solve(ruled_shop(origin), start=start, now=3, threads=1)


def crewed():
    """Lathe: setup 0-2, Axle 2-3. Mill: setup 2-4, Bolt 4-5. Saw: Cog 6-7, after Bolt."""
    problem = upms.Problem(
        [1, 1, 1],
        jobs=["Axle", "Bolt", "Cog"],
        machines=["Lathe", "Mill", "Saw"],
        first_setup=[2, 2, 0],
        precedence=[(1, 2, 1)],
        resources=[
            {"name": "<b>Setter", "capacity": 1, "during": "setup"},
            {"name": "Power", "capacity": 5, "demand": [1, 2, 4]},
        ],
    )
    return as_result(upms.Schedule(problem, [[0], [1], [2]]))
