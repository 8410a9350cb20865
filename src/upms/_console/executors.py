"""Where `batch` and the experiments solve: here, in worker processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Annotated, Any, TypeVar

from typer import Option

from upms import _checks as checks
from upms._console.streams import note
from upms.errors import InputError
from upms.solving import MOST_THREADS, _cores

Workers = Annotated[
    int | None, Option(metavar="N", help="Runs at once. By default, enough to fill the cores.")
]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler: tcp://HOST:PORT.")
]

_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:]+\]):(?P<port>[0-9]{1,5})")
_CONNECT_SECONDS = 5
# ProcessPoolExecutor refuses more there.
_MOST_WINDOWS_WORKERS = 61
_T = TypeVar("_T")


def open_executor(
    workers: int | None, cluster: str | None, threads: int = 1
) -> AbstractContextManager[Executor | None]:
    """Checks the options now, and starts on entering. Lost workers raise ChildProcessError."""
    if cluster is not None:
        if workers is not None:
            raise InputError("--workers counts local processes; leave it out with --cluster")
        if not (parts := _ADDRESS.fullmatch(cluster)) or not 0 < int(parts["port"]) < 2**16:
            raise InputError(f"--cluster {cluster!r:.60}: write the address as tcp://HOST:PORT")
        return _on_cluster(cluster)
    if workers is None:
        workers = max(1, _cores() // threads)
    count = checks.whole("--workers", workers, 1, MOST_THREADS)
    if sys.platform == "win32" and count > _MOST_WINDOWS_WORKERS:
        count = _MOST_WINDOWS_WORKERS
        note(f"using {count} workers, the most that Python allows on Windows")
    return nullcontext() if count == 1 else _in_processes(count)


@contextmanager
def _on_cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--cluster needs Dask, which the `cluster` extra installs") from None
    # Dask logs a traceback for each failure that it also raises.
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, RuntimeError, TypeError, ValueError) as error:
        raise InputError(f"--cluster: no Dask scheduler answers: {error!s:.160}") from None
    try:
        if not client.nthreads():
            note(f"{address} has no workers yet; waiting for one")
        yield client.get_executor(pure=False)
    except Exception as error:
        if isinstance(error, CancelledError) or client.status != "running":
            raise ChildProcessError(f"the scheduler at {address} was lost") from error
        raise
    finally:
        client.close()


@contextmanager
def _in_processes(count: int) -> Iterator[Executor]:
    """Processes start on first use, and are ended on leaving, even in the middle of a run."""
    others = set(multiprocessing.active_children())
    # Forking is unsafe once a solver has started threads.
    with _Pool(count, multiprocessing.get_context("spawn"), _start_worker) as pool:
        try:
            yield pool
        except BaseException as error:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            if isinstance(error, BrokenExecutor):
                raise ChildProcessError(
                    "memory ran out, or a worker was killed; try fewer --workers"
                ) from error
            raise


class _Pool(ProcessPoolExecutor):
    def submit(self, fn: Callable[..., _T], /, *args: Any, **kwargs: Any) -> Future[_T]:
        with _ctrl_c_held_back():  # any submission may start a worker
            future = super().submit(fn, *args, **kwargs)
        # Python 3.11 prints a traceback if a pool breaks while it holds a cancelled future.
        future.cancel = lambda: False  # type: ignore[method-assign]
        return future


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Processes started inside never see Ctrl-C, even while they load. This one sees it after."""
    presses: list[int] = []
    handler = signal.signal(signal.SIGINT, lambda number, _frame: presses.append(number))
    if sys.platform != "win32":
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        if sys.platform != "win32":
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, handler)
    if presses:
        signal.raise_signal(signal.SIGINT)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A parent that was killed cannot end its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
