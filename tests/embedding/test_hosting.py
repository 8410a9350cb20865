"""What a program that calls upms again and again may rely on."""

import gc
import pickle
import subprocess
import sys
import sysconfig
import threading
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from support.timed import dated_problem

import upms
from upms.solvers import SOLVERS


def request_for(name):
    if name in ("assignment", "slot-sa"):
        return upms.generate("cruz-chavez", 6, 2), "completion"
    is_uniform = "setups" not in SOLVERS[name].features
    return upms.generate("senthilkumar" if is_uniform else "rabadi-balanced", 6, 2), "makespan"


def outcome(problem, objective, solver, seed=0, threads=1):
    result = upms.solve(problem, objective, solver, iterations=200, threads=threads, seed=seed)
    return result.value, result.schedule.sequences


def copied(thing):
    return pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("name", SOLVERS)
def test_a_solver_pickles_and_keeps_no_state(name):
    solver, (problem, objective) = SOLVERS[name](), request_for(name)
    fresh = pickle.dumps(solver)
    first = outcome(problem, objective, solver)
    outcome(problem, objective, solver, seed=1)
    assert pickle.dumps(solver) == fresh
    assert outcome(problem, objective, solver) == first
    assert outcome(copied(problem), objective, copied(solver)) == first


def test_a_solver_pickles_with_its_parameters():
    assert copied(upms.solvers.SA2(cooling=0.5)).cooling == 0.5


@pytest.mark.parametrize("seed", range(10))
def test_a_result_pickles_with_its_schedule_and_problem(seed):
    problem, objective = dated_problem(seed, 6, 2)
    result = upms.solve(problem, objective, iterations=50, threads=1)
    copy = copied(result)
    assert (repr(copy), copy.history) == (repr(result), result.history)
    assert copy.schedule.to_records() == result.schedule.to_records()


@pytest.mark.parametrize("name", [*SOLVERS, "larger", "dated"])
def test_many_threads_solve_one_problem_as_one_would(name):
    if name in SOLVERS:
        solver, (problem, objective) = SOLVERS[name](), request_for(name)
    elif name == "larger":
        solver, problem, objective = "auto", upms.generate("vallada-ruiz", 40, 4), "makespan"
    else:
        solver, (problem, objective) = "auto", dated_problem(2, 30, 3)

    def solve(seed):
        return outcome(problem, objective, solver, seed, threads=2)

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(solve, range(4)))
    assert together == list(map(solve, range(4)))


@pytest.mark.parametrize("objective", ["makespan", "completion"])
@pytest.mark.parametrize("solver", ["auto", "exact", "ruin-recreate"])
def test_an_error_in_a_callback_stops_every_worker(solver, objective):
    before, error = set(threading.enumerate()), KeyError("from the callback")

    def fail_once_workers_run(*_):
        if set(threading.enumerate()) - before:
            raise error

    problem = upms.generate("vallada-ruiz", 80, 6)
    with pytest.raises(KeyError) as caught:
        upms.solve(problem, objective, solver, 20, threads=4, on_progress=fail_once_workers_run)
    assert caught.value is error
    assert set(threading.enumerate()) <= before


def use_everything(problem):
    schedule = upms.solve(problem, threads=1).schedule
    upms.solve(problem, "completion", iterations=5, threads=2)
    evaluator = upms.Evaluator(problem, schedule)
    evaluator.transfer(0, *evaluator.best_insertion(0)[:2])
    evaluator.descend()
    decoder = upms.Decoder(problem, "assignment")
    decoder.decode(evaluator.snapshot().machine)
    with suppress(upms.InputError):
        evaluator.exchange(0, 99)
    with suppress(upms.InputError):
        decoder.evaluate([[9] * problem.n_jobs])
    with suppress(ZeroDivisionError):
        upms.solve(problem, on_progress=lambda *_: 1 / 0)


def census(problem):
    """Objects by type, and the references to the problem's parts, which may be untracked."""
    gc.collect()
    counts = Counter(type(thing).__name__ for thing in gc.get_objects())
    for name, part in vars(problem).items():
        if not isinstance(part, int | None):  # all of Python shares these
            counts[f"problem.{name}"] = sys.getrefcount(part)
    return counts


def leaked_by(work, calls=200):
    problem = upms.generate("vallada-ruiz", 4, 2)
    # First uses fill caches. So does the first census: Counter asks whether a generator is a
    # Mapping, and each subclass of Mapping keeps the answer as a weak reference.
    work(problem)
    census(problem)
    before = census(problem)
    for _ in range(calls):
        work(problem)
    return {name for name, count in (census(problem) - before).items() if count > calls / 10}


def test_calls_leave_no_object_behind():
    assert leaked_by(use_everything) == set()


def test_the_census_sees_a_leak():
    kept = []
    assert leaked_by(lambda problem: kept.append(problem.processing)) == {"problem.processing"}
    assert "Result" in leaked_by(lambda problem: kept.append(upms.solve(problem, threads=1)))
    assert "ReferenceType" in leaked_by(lambda problem: kept.append(weakref.ref(problem, id)))


def test_nothing_holds_on_to_a_problem():
    problem = upms.generate("vallada-ruiz", 4, 2)
    use_everything(problem)
    reference = weakref.ref(problem)
    del problem
    gc.collect()
    assert reference() is None


def test_threads_that_first_use_a_problem_together_share_its_tables():
    for seed in range(20):
        problem, together = upms.generate("vallada-ruiz", 200, 5, seed), threading.Barrier(4)

        def tables(_, problem=problem, together=together):
            together.wait()
            return problem._instance

        with ThreadPoolExecutor(4) as pool:
            assert all(each is problem._instance for each in pool.map(tables, range(4)))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="Python has a GIL")
def test_the_core_leaves_the_gil_off():
    root = Path(upms.__file__).parent
    modules = [
        ".".join(path.relative_to(root).with_suffix("").parts) for path in root.rglob("*.pyi")
    ]
    code = "".join(f"import upms.{name}; " for name in modules)
    code += "import sys; sys.exit(sys._is_gil_enabled())"
    assert len(modules) > 50
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
