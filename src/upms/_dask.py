"""Sends a call to a Dask worker so that only the worker needs upms, and says so if it has none."""

import sys
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from upms import _version


def is_dask(executor: Executor) -> bool:
    module = sys.modules.get("distributed.cfexecutor")
    return module is not None and isinstance(executor, module.ClientExecutor)


def submit(executor: Executor, call: Callable[[], Any]) -> Future[Any]:
    """The future holds the call's result, or a text that says why the worker could not make it."""
    import cloudpickle
    import dask

    # A local function travels whole, where any other would have to be imported on arrival.
    def solve(pickled: bytes, version: str) -> Any:
        import importlib
        import pickle
        import socket

        worker = f"the worker on {socket.gethostname()}"
        try:
            found = importlib.import_module("upms").__version__
        except (ImportError, AttributeError) as error:
            return f"{worker} cannot import upms ({error}); install upms-solver {version} there"
        if found != version:
            return f"{worker} has upms {found}; install {version} there too"
        return pickle.loads(pickled)()

    # Dask advises scattering large data, but what is scattered is lost with its worker.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
        return executor.submit(solve, cloudpickle.dumps(call), _version.__version__)
