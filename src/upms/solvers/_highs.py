"""Runs HiGHS on a side thread, so that limits, callbacks and Ctrl-C get their turn.

HiGHS's tolerances are absolute, near 1e-6, so scale a model until its optimum is in the hundreds
or thousands. Its bounds are good only to those tolerances: pass them through `safe_bound`, or
compute a bound afresh from the duals.
"""

import math
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from upms._checks import Floats
from upms._interpreter import can_start_python

Options = Mapping[str, bool | int | float | str]

# The share of the objective's size that is put down to HiGHS's tolerances.
TOLERANCE = 1e-6
_POLL_SECONDS = 0.005
# HiGHS does not listen during presolve or a MIP's root LP. After this long it is left behind.
_GRACE_SECONDS = 0.03
# A larger MIP can stay deaf for many seconds, so it gets a process that can be killed.
_MOST_THREAD_ENTRIES = 50_000
_DEFAULTS: Options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


@dataclass(frozen=True)
class Model:
    """Minimize cost @ x, with lower <= x <= upper and row_lower <= A @ x <= row_upper.

    A is CSC, or CSR if `by_rows`; `starts` has a closing entry, as SciPy's `indptr` does.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    starts: NDArray[np.integer[Any]]
    indices: NDArray[np.integer[Any]]
    values: Floats
    integer: NDArray[np.bool_] | None = None
    by_rows: bool = False

    @property
    def is_mip(self) -> bool:
        return self.integer is not None and bool(self.integer.any())


@dataclass(frozen=True)
class Answer:
    """`duals` are an LP's, by row, with reduced costs `cost - duals @ A`.

    `bound` is HiGHS's own, with no margin. The duals of a stopped LP need not be feasible.
    """

    status: Literal["optimal", "infeasible", "stopped", "failed"] = "stopped"
    solution: Floats | None = None
    duals: Floats | None = None
    bound: float = -math.inf


def safe_bound(bound: float, size: float, *, whole: bool) -> float:
    """`bound` less the tolerance on an objective as large as `size`, rounded up if `whole`."""
    bound -= TOLERANCE * size
    return math.ceil(bound) if whole and math.isfinite(bound) else bound


def optimize(
    model: Model,
    going: Callable[[], bool],
    *,
    seconds: float = math.inf,
    start: Floats | None = None,
    options: Options | None = None,
    on_news: Callable[[Answer], None] | None = None,
) -> Answer:
    """Solve until done, until `going()` is false, or for `seconds`.

    `going` and `on_news` are called in this thread; the latter when a MIP's solution or bound
    improves. Give `seconds` where it is known, since HiGHS heeds it in more places than a cancel.
    """
    if seconds <= 0 or not going():
        return Answer()
    is_large = model.is_mip and len(model.values) > _MOST_THREAD_ENTRIES
    kind = _ProcessWorker if is_large and can_start_python() else _Worker
    return _watch(
        kind(model, start, {"time_limit": float(seconds), **(options or {})}), going, on_news
    )


def _watch(
    worker: "_Worker", going: Callable[[], bool], on_news: Callable[[Answer], None] | None
) -> Answer:
    told = worker.answer
    try:
        worker.start()
        while not worker.done.wait(_POLL_SECONDS) and going():
            if on_news is not None and worker.answer is not told:
                told = worker.answer
                on_news(told)
    finally:
        worker.cancel()
    if worker.done.wait(_GRACE_SECONDS):
        worker.join()
    if worker.error is not None:
        raise worker.error
    return worker.answer


def as_text(model: Model, names: Sequence[str], suffix: str) -> str:
    """The model in the format of `suffix`, ".mps" or ".lp", with `names` for its columns."""
    import tempfile

    highs = _load(model, {})
    named = highs.getLp()
    named.col_names_ = list(names)
    _require(highs.passModel(named), "the names")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model" + suffix)
        _require(highs.writeModel(str(path)), "to write the model")
        return path.read_text(encoding="ascii")


class _Worker(threading.Thread):
    """Not a daemon: HiGHS would crash if it called back into a Python that is shutting down."""

    def __init__(self, model: Model, start: Floats | None, options: Options) -> None:
        super().__init__(name="upms-highs", daemon=False)
        self.model, self.first_solution, self.options = model, start, options
        self.answer = Answer()
        self.error: Exception | None = None
        self.cancelled = False
        self.done = threading.Event()

    def cancel(self) -> None:
        self.cancelled = True

    def run(self) -> None:
        try:
            self._solve()
        except Exception as error:
            self.error = error
        finally:
            self.done.set()

    def _solve(self) -> None:
        highs = _load(self.model, self.options)
        if self.first_solution is not None:
            columns = np.arange(len(self.first_solution), dtype=np.int32)
            highs.setSolution(len(columns), columns, self.first_solution)
        if self.model.is_mip:
            highs.cbMipInterrupt.subscribe(self._note_bound)
            highs.cbMipImprovingSolution.subscribe(self._note_solution)
        else:
            highs.cbSimplexInterrupt.subscribe(self._heed_cancel)
            highs.cbIpmInterrupt.subscribe(self._heed_cancel)
        if not self.cancelled:
            highs.run()
            self.answer = self._read(highs)
            # As highspy does after a solve on a thread, against a deadlock on Windows.
            highs.resetGlobalScheduler(False)
        # The callbacks form a cycle, which would keep the model until the next collection.
        highs.clear()

    def _heed_cancel(self, event: Any) -> None:
        if self.cancelled:
            event.interrupt()

    def _note_bound(self, event: Any) -> None:
        if self.answer.bound < (bound := event.data_out.mip_dual_bound) < math.inf:
            self.answer = replace(self.answer, bound=bound)
        self._heed_cancel(event)

    def _note_solution(self, event: Any) -> None:
        self.answer = replace(self.answer, solution=np.array(event.data_out.mip_solution))

    def _read(self, highs: Any) -> Answer:
        import highspy

        status, info, found = highs.getModelStatus().name, highs.getInfo(), highs.getSolution()
        if status == "kInfeasible":
            return Answer("infeasible")
        if status != "kOptimal" and not status.endswith(("Limit", "Interrupt")):
            return Answer("failed")
        feasible = info.primal_solution_status == int(highspy.kSolutionStatusFeasible)
        solution = np.array(found.col_value) if feasible else self.answer.solution
        if self.model.is_mip:
            duals, bound = None, info.mip_dual_bound if info.valid else -math.inf
        else:
            duals = np.array(found.row_dual) if found.dual_valid else None
            bound = info.objective_function_value if status == "kOptimal" else -math.inf
        return Answer("optimal" if status == "kOptimal" else "stopped", solution, duals, bound)


class _ProcessWorker(_Worker):
    """Sends the model to `_serve` in another Python, and reads answers until that ends."""

    _process: Any = None

    def cancel(self) -> None:
        super().cancel()
        if self._process is not None:
            self._process.kill()

    def _solve(self) -> None:
        from subprocess import DEVNULL, PIPE, Popen

        code = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"
        command = [sys.executable, "-c", code, *map(str, sys.path)]
        # A closed pipe means a cancel or a lack of memory. The last answer stands.
        with (
            suppress(BrokenPipeError, EOFError, pickle.UnpicklingError),
            Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL) as self._process,
        ):
            if self.cancelled:
                return
            _send((self.model, self.first_solution, self.options), self._process.stdin)
            while not isinstance(news := pickle.load(self._process.stdout), Exception):
                self.answer = news
            raise news


def _serve() -> None:
    """The other end of `_ProcessWorker`. It ends with its parent, which holds its input open."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    worker = _Worker(*pickle.load(sys.stdin.buffer))
    # HiGHS can print despite its options, which must not mix with the answers.
    tell = partial(_send, pipe=os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)
    orphaned = threading.Thread(target=sys.stdin.buffer.read)
    orphaned.start()
    try:
        tell(_watch(worker, orphaned.is_alive, tell))
    except Exception as error:
        tell(error)
    finally:
        os._exit(0)


def _send(message: object, pipe: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _load(model: Model, options: Options) -> Any:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for name, value in {**_DEFAULTS, **options}.items():
        _require(highs.setOptionValue(name, value), f"the option {name}={value!r}")
    layout = highspy.MatrixFormat.kRowwise if model.by_rows else highspy.MatrixFormat.kColwise
    integer = np.zeros(len(model.cost)) if model.integer is None else model.integer
    status = highs.passModel(
        *(len(model.cost), len(model.row_lower), len(model.values)),
        *(int(layout), int(highspy.ObjSense.kMinimize), 0.0),
        *(model.cost, model.lower, model.upper, model.row_lower, model.row_upper),
        *(model.starts.astype(np.int32), model.indices.astype(np.int32), model.values),
        integer.astype(np.int32),
    )
    _require(status, "the model")
    return highs


def _require(status: Any, what: str) -> None:
    if status.name == "kError":
        raise RuntimeError(f"HiGHS refused {what}")
