"""Every role that a column can have, and in which kinds of table."""

MEASURES = ("duration", "speed", "piece_time")

# What a column of each role is. Questions and `upms inspect` use these words.
MEANINGS = {
    "job": "names the jobs",
    "position": "numbers independent positions of an order",
    "step": "numbers an order's steps, which run one after another",
    "key": "refers to another table",
    "duration": "is the time of a whole job",
    "piece_time": "is the time of one piece",
    "quantity": "is the quantity",
    "made": "is the part of the quantity that is made already",
    "cavities": "is how many pieces one cycle makes",
    "speed": "is a speed or rate",
    "unit": "is the unit of its neighbour",
    "machine": "names the machines to use",
    "route": "names the machines that a job visits one after another",
    "not_machine": "names machines that must not be used",
    "machine_time": "holds a machine's times",
    "machine_mark": "ticks what a machine can run",
    "machine_group": "is another name for a machine, or its group",
    "possible": "says whether its row is allowed",
    "products": "lists what a machine can run",
    "not_products": "lists what a machine cannot run",
    "current": "is what a machine last ran",
    "upper_limit": "is the most that a machine takes",
    "lower_limit": "is the least that a machine takes",
    "family": "is the family that setups depend on",
    "setup": "is the time of a change",
    "job_setup": "precedes every job",
    "family_setup": "precedes only a change of family",
    "first_setup": "precedes a machine's first job",
    "from": "is what runs before",
    "to": "is what runs after",
    "status": "says which rows are done or cancelled",
    "release": "is the earliest start",
    "ready": "is when a machine becomes free",
    "due": "is a due date, which may be missed",
    "due_week": "is the calendar week in which a job is due",
    "deadline": "is a deadline that must be kept",
    "hard": "says which due dates must be kept",
    "weight": "is what a delay counts, more being more urgent",
    "can_pause": "says which jobs may pause",
    "cannot_pause": "says which jobs must not pause",
    "running_cost": "is a machine's cost for its time",
    "setup_cost": "is the cost of a change",
    "skip_cost": "is the price of leaving a job out",
    "start": "is a start",
    "end": "is an end",
    "date": "is the date",
    "days": "names days of the week",
    "hours": "holds hours such as 06:00-14:00",
    "pause": "holds a break inside the shift",
    "shift": "names shifts",
    "predecessor": "names jobs that must end first",
    "successor": "names jobs that must wait for this one",
    "lag": "is the wait after a predecessor",
    "tool": "names the tools that a job holds",
    "resource": "names tools or resources",
    "count": "is how many there are",
    "during": "says when a resource is held",
    "demand": "is how much of a resource is needed",
    "ignore": "does not affect the plan",
}

# What --map can say of a whole sheet or table.
TABLE_MEANINGS = {
    "job": "lists the jobs",
    "machine": "lists the machines",
    "duration": "holds the times of whole jobs",
    "piece_time": "holds the times of one piece",
    "speed": "holds rates",
    "setup": "holds setup times",
    "setup_cost": "holds setup costs",
    "forbidden": "lists changes that are forbidden",
    "breaks": "lists when machines stand still",
    "daily_breaks": "lists breaks that come every day",
    "shifts": "lists when machines work",
    "predecessor": "lists which job waits for which",
    "resource": "says how many of each tool or resource exist",
    "ignore": "does not affect the plan",
}

MAPPED_ROLES = list(MEANINGS | TABLE_MEANINGS)

_OF_JOBS = """job position step key duration piece_time quantity speed unit machine route
    not_machine machine_time machine_mark possible family setup job_setup family_setup first_setup
    status release ready due due_week deadline hard weight can_pause cannot_pause skip_cost
    predecessor successor lag tool demand count during made cavities"""
_OF_MACHINES = """machine machine_group speed piece_time unit ready release start end from days
    hours pause shift products not_products current upper_limit lower_limit setup first_setup
    setup_cost running_cost status count demand"""
_OF_SETUPS = "machine from to setup duration setup_cost possible unit"
_OF_CALENDARS = "machine start end from to duration unit date days hours pause shift possible"
ROLES_IN = {
    kind: {*listed.split(), "ignore"}
    for kinds, listed in {
        ("jobs", "lookup"): _OF_JOBS,
        ("machines",): _OF_MACHINES,
        ("setup matrix", "setup list"): _OF_SETUPS,
        ("breaks", "daily breaks", "shifts"): _OF_CALENDARS,
        ("precedence",): "job predecessor successor from to lag unit",
        ("resources",): "resource count during",
        ("ignored",): "",
    }.items()
    for kind in kinds
}
