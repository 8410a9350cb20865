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
