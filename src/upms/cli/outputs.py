"""The kinds of file that `--out` writes."""

from collections.abc import Callable, Sequence
from pathlib import Path

import upms
from upms._console.streams import emit, note
from upms.io import check_output, format_plan, write_plan

Writer = Callable[[upms.Result, Path], None]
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
        failures = []
        for path, write in self._writers.items():
            try:
                write(result, path)
            except upms.InputError as error:
                failures.append(error)
        for failure in failures[:-1]:
            note(str(failure))
        emit(format_plan(result) if report is None else [report, "\n"])
        if failures:
            raise failures[-1]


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
