"""The kinds of file that `--out` writes."""

import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

import upms
from upms._console.streams import emit, note
from upms._files import FileInUseError
from upms.io import check_output, format_plan, write_plan

Writer = Callable[[upms.Result, Path], None]
_READ_BACK = (".xlsx", ".csv", ".json", ".gz")
KINDS = (".xlsx", ".csv", ".html", ".json", ".png", ".svg", ".pdf")


class Outputs:
    """Checks every path at once, so that no search is spent on a plan that cannot be saved."""

    def __init__(self, paths: Sequence[Path] | None, inputs: Sequence[str]) -> None:
        self._writers: dict[Path, Writer] = {}
        for path in paths or []:
            check_output(path, inputs)
            self._writers[path] = _writer(path)

    def require_fit(self, problem: upms.Problem) -> None:
        for path in self._writers:
            if path.suffix.lower() == ".xlsx":
                from upms.report.workbook import require_fit

                require_fit(problem, path)

    def deliver(self, result: upms.Result, report: str | None) -> None:
        """Save the files, then print `report`, or the plan's JSON without one.

        Files go first, as a pipe may close. One that fails costs neither the rest nor the report.
        """
        failures, saved = [], []
        for path, write in self._writers.items():
            try:
                write(result, path)
                saved.append(path)
            except FileInUseError as error:
                spare = _save_beside(path, write, result)
                saved += spare
                failures.append(
                    "".join([str(error), *(f". The plan is saved as {x}" for x in spare)])
                )
            except upms.InputError as error:
                failures.append(str(error))
        if (
            failures
            and report is not None
            and not any(x.suffix.lower() in _READ_BACK for x in saved)
        ):
            failures[-1] += _rescue(result)
        for failure in failures[:-1]:
            note(failure)
        emit(format_plan(result) if report is None else [report, "\n"])
        if failures:
            raise upms.InputError(failures[-1])


def _save_beside(path: Path, write: Writer, result: upms.Result) -> list[Path]:
    """Under the first free name such as plan-2.xlsx. Empty if that fails too."""
    ending = path.name[-8:] if path.suffix.lower() == ".gz" else path.suffix
    names = (path.with_name(f"{path.name.removesuffix(ending)}-{i}{ending}") for i in count(2))
    spare = next(name for name in names if not os.path.lexists(name))
    with suppress(upms.InputError):
        write(result, spare)
        return [spare]
    return []


def _rescue(result: upms.Result) -> str:
    """Saves the plan among the temporary files, and says where."""
    with suppress(OSError, upms.InputError):
        path = Path(tempfile.mkdtemp(prefix="upms-")) / "plan.json"
        write_plan(result, path)
        return f". The plan is saved as {path}, which `upms check --plan` turns into any --out"
    return ""


def _writer(path: Path) -> Writer:
    match ".json" if path.name.lower().endswith(".json.gz") else path.suffix.lower():
        case ".json":
            return write_plan
        case ".csv":
            from upms.report.plan_csv import write_csv

            return write_csv
        case ".xlsx":
            from upms.report.workbook import write_workbook

            return write_workbook
        case ".html" | ".htm":
            from upms.report.page import write_page

            return write_page
        case ".png" | ".svg" | ".pdf":
            from upms.report.picture import check_picture, write_picture

            check_picture(path)
            return write_picture
    raise upms.InputError(f"{path}: --out needs a name that ends in one of {', '.join(KINDS)}")
