"""The solvers that can enter a race: upms, a simple rule, an outside command and PyJobShop."""

import json
import math
import os
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from itertools import permutations, takewhile
from pathlib import Path

from check import CheckError, Instance, closed, demand, unpacked
from shops import earliest_due_date

import upms


@dataclass(frozen=True)
class Task:
    """One run's input."""

    path: Path
    instance: Instance
    objective: str
    threads: int
    seed: int


@dataclass(frozen=True)
class Answer:
    """What a solver claims. `sequences` is None if it found no schedule.

    `times` has each job's setup start and start.
    """

    sequences: list[list[int]] | None
    seconds: float
    value: float | None = None
    bound: float | None = None
    is_optimal: bool = False
    times: list[tuple[float, float]] | None = None


@dataclass(frozen=True)
class Upms:
    """One of upms's own solvers."""

    name: str
    time_limit: float | None

    def run(self, task: Task) -> Answer:
        problem = upms.read(task.path)  # afresh, so that no run inherits another's tables
        began = time.perf_counter()
        try:
            result = upms.solve(
                problem,
                objective=task.objective,
                solver=self.name,
                time_limit=self.time_limit,
                threads=task.threads,
                seed=task.seed,
            )
        except upms.NoScheduleError as error:
            if error.proven:
                raise
            return Answer(None, time.perf_counter() - began)
        seconds = time.perf_counter() - began
        is_optimal = result.status == "optimal"
        plan = result.schedule
        times = list(zip(plan.setup_start.tolist(), plan.start.tolist(), strict=True))
        return Answer(plan.sequences, seconds, result.value, result.bound, is_optimal, times)


@dataclass(frozen=True)
class EarliestDueDate:
    """The dispatching rule that a planner would use."""

    name: str = "due-date"

    def run(self, task: Task) -> Answer:
        if task.instance.due is None:
            raise CheckError("the rule needs due dates")
        began = time.perf_counter()
        return Answer(earliest_due_date(task.instance), time.perf_counter() - began)


@dataclass(frozen=True)
class Command:
    """An outside program. README.md gives the protocol."""

    name: str
    template: str
    time_limit: float

    def run(self, task: Task) -> Answer:
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, "input", task.path.name.removesuffix(".gz"))
            solution = Path(folder, "solution")
            if "{plain}" in self.template:
                plain.parent.mkdir()
                plain.write_bytes(unpacked(task.path))
            fillings = {
                "{file}": task.path,
                "{plain}": plain,
                "{solution}": solution,
                "{objective}": task.objective,
                "{seconds}": f"{self.time_limit:g}",
                "{threads}": task.threads,
                "{seed}": task.seed,
            }
            words = shlex.split(self.template)
            for placeholder, filling in fillings.items():
                words = [word.replace(placeholder, str(filling)) for word in words]
            began = time.perf_counter()
            output = _run_program(words, patience=2 * self.time_limit + 30)
            seconds = time.perf_counter() - began
            if "{solution}" in self.template:
                output = solution.read_text(encoding="utf-8") if solution.exists() else ""
        try:
            return _parse_answer(output, seconds)
        except (ValueError, LookupError, TypeError) as error:
            raise CheckError(f"cannot read the command's schedule: {error!r}") from None


def _run_program(words: list[str], patience: float) -> str:
    pipe = subprocess.PIPE
    with subprocess.Popen(
        words, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace", start_new_session=True
    ) as process:
        try:
            output, errors = process.communicate(timeout=patience if patience < math.inf else None)
        except BaseException as error:
            # The whole group, as a wrapper script's children would slow the runs that follow.
            if os.name == "posix":
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            if isinstance(error, subprocess.TimeoutExpired):
                raise CheckError(f"the command was stopped after {patience:g} s") from None
            raise
    if process.returncode:
        raise CheckError(f"the command exited with {process.returncode}: {errors.strip()[-200:]}")
    return output


def _parse_answer(output: str, seconds: float) -> Answer:
    if not output.strip():
        return Answer(None, seconds)
    if output.lstrip().startswith("{"):
        plan = json.loads(output)
        sequences = [[job["index"] for job in machine["jobs"]] for machine in plan["machines"]]
        is_optimal = plan.get("status") == "optimal"
        return Answer(sequences, seconds, plan.get("value"), plan.get("bound"), is_optimal)
    words = output.split()
    sequences, position = [], 1
    for _ in range(int(words[0])):
        count = int(words[position])
        sequences.append([int(words[position + 1 + i]) for i in range(count)])
        position += 1 + count
    return Answer(sequences, seconds)


@dataclass(frozen=True)
class PyJobShop:
    """PyJobShop on CP-SAT. Building its model counts towards its seconds, not its limit."""

    time_limit: float
    name: str = "pyjobshop"

    def run(self, task: Task) -> Answer:
        import pyjobshop

        if task.objective not in ("makespan", "tardiness"):
            raise CheckError(f"the PyJobShop model does not cover {task.objective}")
        for feature in ("ready", "breaks", "setup_needs_job"):
            if getattr(task.instance, feature):
                raise CheckError(f"the PyJobShop model does not cover {feature}")
        for resource in task.instance.resources or ():
            if resource.get("during", "processing") != "processing":
                raise CheckError("the PyJobShop model does not cover a resource held in setups")
        began = time.perf_counter()
        model = pyjobshop.Model()
        is_exact = _fill_model(model, task.instance, task.objective)
        result = model.solve(
            time_limit=self.time_limit,
            display=False,
            num_workers=task.threads,
            random_seed=task.seed,
        )
        seconds = time.perf_counter() - began
        if not math.isfinite(result.objective):
            return Answer(None, seconds)
        placed = result.best.tasks[: task.instance.n_jobs]
        sequences: list[list[int]] = [[] for _ in range(task.instance.n_machines)]
        times = [(0.0, 0.0)] * len(placed)
        for job in sorted(range(len(placed)), key=lambda j: (placed[j].start, placed[j].end)):
            # Resources were added before the machines.
            jobs = sequences[max(placed[job].resources) - len(task.instance.resources or ())]
            times[job] = placed[jobs[-1]].end if jobs else 0, placed[job].start
            jobs.append(job)
        if not is_exact:
            return Answer(sequences, seconds, times=times)
        # Its value is not passed on: it may include idle time, which the checker squeezes out.
        is_optimal = result.status == pyjobshop.SolveStatus.OPTIMAL
        return Answer(sequences, seconds, None, result.lower_bound, is_optimal, times)


def _fill_model(model, instance: Instance, objective: str) -> bool:
    """Returns False if times had to be rounded, which voids the model's bound."""
    from pyjobshop.constants import MAX_VALUE

    is_exact = True

    def whole(time: float) -> int:
        nonlocal is_exact
        is_exact = is_exact and float(time).is_integer()
        return round(time)

    def setup_time(before: int | None, j: int, k: int) -> int:
        time = instance.setup_time(before, j, k)
        if instance.shifts and 0 < time < math.inf:
            raise CheckError("the PyJobShop model does not cover setups that pause between shifts")
        # A forbidden change is one that takes too long for any deadline.
        return whole(time) if time < math.inf else horizon() + 1

    @cache
    def horizon() -> int:
        last = max(map(instance.latest_end, range(instance.n_jobs)))
        if last == math.inf:
            raise CheckError(
                "PyJobShop needs a deadline on each job for shifts or forbidden changes"
            )
        return whole(last)

    def closed_times(k: int) -> list[tuple[int, int]]:
        gaps = takewhile(lambda gap: gap[0] <= horizon(), closed(instance, k, 0))
        return [(whole(max(start, 0)), whole(end)) for start, end in gaps if end > max(start, 0)]

    def add_job(j: int):
        # PyJobShop wants a due date on every job, so one without counts for nothing.
        if instance.due[j] is None:
            return model.add_job(weight=0, due_date=0)
        weight = 1 if instance.weight is None else whole(instance.weight[j])
        return model.add_job(weight=weight, due_date=whole(instance.due[j]))

    tasks = [
        model.add_task(
            add_job(j) if objective == "tardiness" else None,
            earliest_start=0 if instance.release is None else whole(instance.release[j]),
            latest_end=whole(min(instance.latest_end(j), MAX_VALUE)),
            allow_breaks=bool(instance.shifts) and instance.pauses(j),
        )
        for j in range(instance.n_jobs)
    ]
    for before, after, *lag in instance.precedence or ():
        model.add_end_before_start(tasks[before], tasks[after], whole(sum(lag)))
    pools = [(x, model.add_renewable(whole(x["capacity"]))) for x in instance.resources or ()]
    for k in range(instance.n_machines):
        machine = model.add_machine(closed_times(k))
        jobs = [j for j in range(instance.n_jobs) if math.isfinite(instance.time(j, k))]
        for j in jobs:
            held = [(machine, 0)]
            held += [(pool, whole(demand(x, j, k))) for x, pool in pools if demand(x, j, k)]
            used, amounts = map(list, zip(*held, strict=True))
            model.add_mode(tasks[j], used, whole(instance.time(j, k)), amounts)
        if instance.setup is not None:
            for i, j in permutations(jobs, 2):
                model.add_setup_time(machine, tasks[i], tasks[j], setup_time(i, j, k))
        if instance.first_setup is not None:
            # PyJobShop has no first setup, so an empty task at time 0 precedes the first job.
            opening = model.add_task(latest_start=0)
            model.add_mode(opening, machine, 0)
            for j in jobs:
                model.add_setup_time(machine, opening, tasks[j], setup_time(None, j, k))
    if objective == "tardiness":
        model.set_objective(weight_total_tardiness=1)
    else:
        model.set_objective(weight_makespan=1)
    return is_exact


Entrant = Upms | EarliestDueDate | Command | PyJobShop
