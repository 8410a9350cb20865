"""Wrote data/, run by the Python of release 0.1.0 (commit c3dc79f).

The data stands for what users hold. If a test here fails, mend the code, never the data.
"""

import inspect
import json
import pickle
import shutil
from importlib import import_module
from pathlib import Path

import cases
from cases import DATA

import upms
import upms.io

COMMANDS = ("solve", "batch", "check", "convert", "template", "generate", "solvers")


def save(name, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (DATA / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_interface():
    names = {module: import_module(module).__all__ for module in cases.MODULES}
    paths = [f"{module}.{name}" for module in names for name in names[module]]
    paths.remove("upms.InputError")  # it has the signature of any exception
    for path in [path for path in paths if inspect.isclass(cases.public(path))]:
        paths += [f"{path}.{name}" for name in dir(cases.public(path)) if name[0] != "_"]
    functions = [path for path in paths if callable(cases.public(path))]
    save("names", names)
    save("signatures", {path: cases.parameters(cases.public(path)) for path in functions})
    save("solvers", {name: cases.solver_facts(kind) for name, kind in upms.solvers.SOLVERS.items()})
    commands = ["upms", "upms.experiments", *(f"upms {command}" for command in COMMANDS)]
    save("flags", {command: cases.flags(command) for command in commands})
    save("experiments", {"names": cases.experiments()})
    shutil.copy(Path(upms.__file__).with_name("capi.pxd"), DATA)


def record_files():
    problems, schedules = {}, {}
    for name in cases.PROBLEMS:
        result = cases.result_for(name)
        problems[name] = cases.problem_facts(result.schedule.problem)
        schedules[name] = cases.schedule_facts(result.schedule)
        for suffix in ("json", "json.gz"):
            upms.io.write_problem(result.schedule.problem, DATA / f"files/{name}.{suffix}")
            upms.io.write_plan(result, DATA / f"files/{name}.plan.{suffix}")
        tables = f"--out {name}.plan.csv --out {name}.plan.xlsx"
        words = f"check {name}.json --plan {name}.plan.json {tables}".split()
        cases.run("upms", *words, folder=DATA / "files")
    cases.run("upms", "template", "template.xlsx", folder=DATA / "files")
    problems["template"] = cases.problem_facts(upms.read(DATA / "files/template.xlsx"))
    save("problems", problems)
    save("schedules", schedules)


def record_pickles():
    result = cases.result_for("shop")
    problem = result.schedule.problem
    things = {"schedule": result.schedule, "result": result}
    things["evaluator"] = upms.Evaluator(problem, result.schedule, cases.OBJECTIVE)
    things |= {f"problem-{name}": upms.Problem(**given) for name, given in cases.PROBLEMS.items()}
    things |= {f"solver-{name}": cases.tuned_solver(name) for name in upms.solvers.SOLVERS}
    facts = {
        "result": cases.result_facts(result),
        "evaluator": cases.evaluator_facts(things["evaluator"]),
    }
    for encoding in cases.ROWS:
        decoder = things[f"decoder-{encoding}"] = upms.Decoder(problem, encoding, cases.OBJECTIVE)
        facts[f"decoder-{encoding}"] = cases.decoder_facts(decoder, encoding)
    for name, thing in things.items():
        (DATA / f"pickles/{name}.pickle").write_bytes(pickle.dumps(thing))
    save("pickles", facts)


def record_runs():
    for name in ("identical", "shop"):
        shutil.copy(DATA / f"files/{name}.json", DATA / "batch/problems")
    cases.run("upms", *cases.BATCH, folder=DATA / "batch")
    save("papers", {name: cases.paper_schedules(name) for name in cases.PAPERS})
    generated = {kind: upms.generate(kind, 3, 2, seed=7) for kind in cases.KINDS}
    save("generated", {kind: cases.problem_facts(problem) for kind, problem in generated.items()})


if __name__ == "__main__":
    if upms.__version__ != cases.VERSION or DATA.exists():
        raise SystemExit(f"this needs upms {cases.VERSION}, and does not replace data/")
    for folder in ("files", "pickles", "batch/problems"):
        (DATA / folder).mkdir(parents=True)
    record_interface()
    record_files()
    record_pickles()
    record_runs()
