"""Decide which job runs on which machine, and in what order."""

from upms import _startup as _startup  # isort: skip
from upms import plot, solvers
from upms._version import __version__ as __version__
from upms.batch import solve_many
from upms.decoder import Decoder
from upms.errors import InputError, NoScheduleError
from upms.evaluator import Evaluator
from upms.generate import generate
from upms.io import read
from upms.problem import Problem
from upms.result import Result
from upms.schedule import Schedule
from upms.solving import lower_bound, solve

__all__ = [
    "Decoder",
    "Evaluator",
    "InputError",
    "NoScheduleError",
    "Problem",
    "Result",
    "Schedule",
    "generate",
    "lower_bound",
    "plot",
    "read",
    "solve",
    "solve_many",
    "solvers",
]
