"""The table of a problem's fields, which drives its checks, pickles, fingerprint and JSON."""

from collections.abc import Callable, Mapping
from functools import partial
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from upms import _checks as checks
from upms import _costs as costs
from upms import _dates as dates
from upms import _shifts as shifts
from upms import _shop as shop
from upms._precedence import precedence
from upms._resources import resources
from upms.display import parse_display

# The checked fields by name, with `n_jobs` and `n_machines`.
Fields = SimpleNamespace


class Field(NamedTuple):
    """`parse` sees the fields above this one. It is spared None, unless it has a default to fill.

    `save` gives the argument that builds the field again, or None to leave it out.
    """

    name: str
    parse: Callable[[Fields, Any], Any]
    has_default: bool = False
    save: Callable[[Fields], Any] | None = None


class Feature(NamedTuple):
    """Something that a method must model. A problem has it if any of `fields` passes `is_there`."""

    name: str
    words: str
    fields: tuple[str, ...]
    is_there: Callable[[Any], Any]


def _display(fields: Fields, given: Any) -> Any:
    families = fields.n_jobs if fields.family is None else int(fields.family.max(initial=-1)) + 1
    return parse_display(given, fields.n_jobs, families)


def _flag(name: str) -> Field:
    return Field(name, lambda _, x: checks.flag(name, x), True, lambda x: vars(x)[name] or None)


def _amounts(name: str, of: str, what: str) -> Field:
    return Field(name, partial(dates.amounts, name, of, what))


FIELDS = [
    Field("processing", shop.processing, True),
    Field("jobs", lambda fields, given: checks.names("jobs", given, fields.n_jobs)),
    Field("speeds", shop.speeds),
    Field("machines", shop.machines, True, lambda fields: fields.machines or fields.n_machines),
    Field("family", shop.family),
    Field("setup", shop.setup),
    Field("first_setup", shop.first_setup),
    _amounts("release", "jobs", "a release date"),
    Field("due", partial(dates.end_dates, "due")),
    _amounts("weight", "jobs", "a weight"),
    _amounts("ready", "machines", "a ready time"),
    Field("breaks", dates.breaks, True, lambda fields: fields.breaks.by_machine()),
    _flag("setup_needs_job"),
    Field("display", _display, True, lambda fields: fields.display._as_argument() or None),
    Field("deadline", partial(dates.end_dates, "deadline")),
    _amounts("running_cost", "machines", "a cost"),
    Field("setup_cost", partial(costs.change_costs, "setup_cost", 2)),
    Field("first_setup_cost", partial(costs.change_costs, "first_setup_cost", 1)),
    Field("skip_cost", costs.skip_costs),
    Field("shift_period", shifts.period),
    Field("shifts", shifts.shifts, True, lambda fields: fields.shifts.given),
    Field("can_pause", shifts.can_pause),
    Field("precedence", precedence, save=lambda x: x.precedence and x.precedence.given),
    Field("resources", resources, save=lambda x: x.resources and x.resources.as_argument()),
]

FEATURES = [
    Feature("uniform", "machines of different speeds", ("speeds",), lambda x: x.min() < x.max()),
    Feature(
        "unrelated",
        "unrelated machines",
        ("processing",),
        lambda x: x.ndim == 2 and (x != x[:, :1]).any(),
    ),
    Feature(
        "ineligible",
        "jobs that some machines cannot run",
        ("processing",),
        lambda x: x.ndim == 2 and x.max() == np.inf,
    ),
    Feature("setups", "setups", ("setup", "first_setup"), np.count_nonzero),
    Feature("release", "release dates", ("release",), np.count_nonzero),
    Feature("ready", "machine ready times", ("ready",), np.count_nonzero),
    Feature("breaks", "breaks", ("breaks",), lambda breaks: breaks.times.size),
    Feature("setup_needs_job", "setups that wait for their job", ("setup_needs_job",), bool),
    Feature("weights", "job weights", ("weight",), lambda x: (x != 1).any()),
    Feature("shifts", "shifts", ("shifts",), lambda shifts: shifts.ever_close),
    Feature("no_pause", "jobs that cannot pause", ("can_pause",), lambda x: not x.all()),
    Feature("deadlines", "deadlines", ("deadline",), lambda x: x.min() < np.inf),
    Feature(
        "forbidden",
        "forbidden changes",
        ("setup", "first_setup"),
        lambda x: x.max(initial=0) == np.inf,
    ),
    Feature("skips", "jobs that may be left out", ("skip_cost",), lambda x: x.min() < np.inf),
    Feature("endless_breaks", "breaks without an end", ("breaks",), lambda x: np.inf in x.times),
    Feature("precedence", "precedence", ("precedence",), bool),
    Feature("resources", "resources", ("resources",), lambda x: x.demands.size),
]
COSTS = ("running_cost", "setup_cost", "first_setup_cost")
# These only name or count things, or matter through the objective. Any other field that no feature
# covers is a feature itself, which nothing models until it is listed.
_NO_FEATURE = {"jobs", "machines", "family", "due", "display", "shift_period", *COSTS}


def parse_fields(arguments: Mapping[str, Any]) -> Fields:
    fields, arguments = Fields(), dict(arguments)
    table = arguments["processing"]
    for name, axis in (("jobs", "index"), ("machines", "columns")):
        if arguments[name] is None:
            arguments[name] = shop.frame_labels(table, axis)
    for field in FIELDS:
        given = arguments.get(field.name)
        value = field.parse(fields, given) if field.has_default or given is not None else None
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        setattr(fields, field.name, value)
    return fields


def as_arguments(fields: Fields) -> dict[str, Any]:
    saved = {x.name: x.save(fields) if x.save else getattr(fields, x.name) for x in FIELDS}
    return {name: given for name, given in saved.items() if given is not None}


def features_of(fields: Fields) -> frozenset[str]:
    given = {x.name: value for x in FIELDS if (value := getattr(fields, x.name)) is not None}
    found = given.keys() - _NO_FEATURE
    for feature in FEATURES:
        found.difference_update(feature.fields)
    for feature in FEATURES if fields.n_jobs else ():
        if any(name in given and feature.is_there(given[name]) for name in feature.fields):
            found.add(feature.name)
    if found.isdisjoint({"release", "precedence"}):
        found.discard("setup_needs_job")
    if found.isdisjoint({"breaks", "shifts"}):
        found.discard("no_pause")
    return frozenset(found)
