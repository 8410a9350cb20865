"""Files in and out, one module per format."""

from upms._files import check_output
from upms.io.plan_json import format_plan, write_plan
from upms.io.plans import read_plan
from upms.io.problem_json import write_problem
from upms.io.reading import read

__all__ = ["check_output", "format_plan", "read", "read_plan", "write_plan", "write_problem"]
