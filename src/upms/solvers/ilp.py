"""The papers' integer programs, solved by HiGHS."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from upms import _checks as checks
from upms.errors import InputError
from upms.objective import Objective
from upms.problem import Problem
from upms.schedule import Schedule
from upms.solvers import _highs as highs
from upms.solvers._budget import Budget
from upms.solvers._formulations import Formulation, Loads, Positions, Successors
from upms.solvers._run import Request, Run
from upms.solvers.assignment import Assignment
from upms.solvers.base import Solver
from upms.solvers.ruin_recreate import RuinRecreate

if TYPE_CHECKING:
    from upms._files import FilePath

# Up to this value a model is in whole ticks, so that HiGHS can round its bounds up.
_MOST_WHOLE = 100_000
# Otherwise the first schedule's value is scaled to this.
_SCALED_VALUE = 1000
_COMMENT_MARKS = {".mps": "*", ".lp": "\\"}
_LARGEST_INT = 2**31 - 1


@dataclass(frozen=True)
class ILP(Solver):
    """An integer program on HiGHS: exact, but only for small problems.

    Args:
        simplex: Solve the model for `completion` as a linear program, whose corners are whole.
        most_variables: Refuse a model with more binary variables than this.
    """

    name = "ilp"
    objectives = ("makespan", "completion")

    simplex: bool = False
    most_variables: int = 500_000

    def __post_init__(self) -> None:
        checks.flag("simplex", self.simplex)
        checks.whole("most_variables", self.most_variables, 1, 100_000_000)

    def write(self, problem: Problem, path: "FilePath", objective: str = "makespan") -> None:
        """Save the model as .mps or .lp, or gzipped with .gz. Its first line gives its unit."""
        from upms._files import as_path, check_output, write_whole

        if not isinstance(problem, Problem):
            raise InputError(f"problem must be a upms.Problem, not {type(problem).__name__}")
        name = as_path(path).name.lower().removesuffix(".gz")
        suffix = next((suffix for suffix in _COMMENT_MARKS if name.endswith(suffix)), None)
        if suffix is None:
            raise InputError(f"{path}: a model's name must end in .mps or .lp")
        check_output(path)
        goal = Objective.parse(objective)
        self._require_fit(Request(problem, goal))
        kind = self._formulation(problem, goal)
        if not problem.n_jobs:
            raise InputError("the problem has no jobs, so there is no model to write")
        known = _first_schedule(problem, goal).value(goal.name)
        # Solvers drop tiny coefficients and refuse huge ones.
        unit = 1.0 if known == 0 or 1 <= known <= 1e9 else 10.0 ** (math.log10(known) // 1 - 3)
        formulation = kind(problem, known, unit, whole=False)
        text = highs.as_text(self._model(formulation), list(formulation.names()), suffix)
        heading = f"{_COMMENT_MARKS[suffix]} Least {goal.name}, in units of {unit:g}\n"
        write_whole(path, [heading, text])

    def _unmodelled(self, request: Request) -> str | None:
        objective = request.objective
        if objective.name == "completion" and "setups" in request.needs:
            return "setups under the objective 'completion'"
        if self.simplex and objective.name != "completion":
            return f"the objective {objective.name!r} with simplex=True"
        return super()._unmodelled(request)

    def _solve(self, run: Run) -> None:
        kind = self._formulation(run.problem, run.objective)
        first = _first_schedule(run.problem, run.objective)
        if run.request.start is not None:
            first = min(run.request.start, first, key=lambda plan: plan.value(run.objective.name))
        run.submit((first._order, first._offsets))
        run.best.prove(0)
        if not run.going() or run.iterations == 0:
            return
        known = first.value(run.objective.name)
        whole = run.instance.exact and run.best.value <= _MOST_WHOLE
        unit = run.instance.unit if whole else known / _SCALED_VALUE
        formulation = kind(run.problem, known, unit, whole=whole)
        answer = highs.optimize(
            self._model(formulation),
            run.going,
            start=None if self.simplex else formulation.encode(first),
            seconds=run.budget.seconds_left(),
            options=self._options(run),
            on_news=lambda news: _record(run, formulation, news),
        )
        _record(run, formulation, answer)

    def _formulation(self, problem: Problem, objective: Objective) -> type[Formulation]:
        kind: type[Formulation] = Successors if "setups" in problem._features else Loads
        if objective.name == "completion":
            kind = Positions
        size = kind.binaries(problem.n_jobs, problem.n_machines)
        if size > self.most_variables:
            raise InputError(
                f"the solver 'ilp' would need {size:,} variables for {problem.n_jobs:,} jobs on "
                f"{problem.n_machines:,} machines, and most_variables is {self.most_variables:,}; "
                "the solver 'auto' fits"
            )
        return kind

    def _model(self, formulation: Formulation) -> highs.Model:
        return replace(formulation.model, integer=None) if self.simplex else formulation.model

    def _options(self, run: Run) -> highs.Options:
        options: dict[str, int | str] = {"random_seed": run.seed % _LARGEST_INT}
        if self.simplex:
            options["solver"] = "simplex"
        if run.objective.name == "completion":
            # Presolve finds nothing to remove from a matching, and cannot be cancelled.
            options["presolve"] = "off"
        if run.iterations is not None:
            limit = "simplex_iteration_limit" if self.simplex else "mip_max_nodes"
            options[limit] = min(run.iterations, _LARGEST_INT)
        return options


def _first_schedule(problem: Problem, objective: Objective) -> Schedule:
    """A greedy schedule, which sets the model's scale and stands if HiGHS finds none in time."""
    solver = Assignment() if objective.name == "completion" else RuinRecreate()
    return solver._result(Request(problem, objective), Budget(0, 0)).schedule


def _record(run: Run, formulation: Formulation, answer: highs.Answer) -> None:
    flat = None if answer.solution is None else formulation.decode(answer.solution)
    if flat is not None:
        run.submit(flat)
    ticks_per_unit = formulation.unit / run.instance.unit
    if answer.duals is not None and isinstance(formulation, Positions):
        bound, size = formulation.dual_bound(answer.duals), 0.0
    else:
        bound, size = answer.bound, formulation.ceiling
    ticks = highs.safe_bound(
        bound * ticks_per_unit, size * ticks_per_unit, whole=run.instance.exact
    )
    # A bound above a schedule in hand can only be a numerical failure.
    if (
        ticks <= run.best.value
        or not run.instance.exact
        and ticks <= run.best.value + run.problem.n_jobs
    ):
        run.best.prove(ticks)
