import dataclasses
import subprocess
import sys
from datetime import datetime
from xml.etree import ElementTree

import pytest
from matplotlib import dates
from matplotlib.figure import Figure
from support.charts import ODD_NAMES, as_result, shop

import upms
from upms.report.picture import write_picture


@pytest.fixture
def ax():
    return Figure().add_subplot()


def spans(ax, label):
    [bars] = [collection for collection in ax.collections if collection.get_label() == label]
    return [tuple(path.get_extents().intervalx) for path in bars.get_paths()]


def svg_texts(path):
    return {node.text for node in ElementTree.parse(path).iterfind(".//{*}text")}


def test_matplotlib_loads_only_on_use(monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    script = (
        "import sys, upms; print('matplotlib' in sys.modules);"
        "print(upms.plot.gantt(upms.Schedule(upms.Problem([[1]]), [[0]])).get_xlabel())"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"Time"]


def test_gantt_draws_each_kind_of_bar(ax):
    assert upms.plot.gantt(shop(unit="h"), ax) is ax
    assert spans(ax, "Jobs") == [(0, 2), (6, 7), (8, 10), (1, 5)]
    assert spans(ax, "Setup") == [(2, 3), (4, 5)]
    assert spans(ax, "Not available") == [(3, 4), (7, 8), (0, 1)]
    assert spans(ax, "Late") == [(6, 7), (8, 10)]
    assert ax.get_xlabel() == "Time (h)"


def test_gantt_takes_dates_from_the_origin(ax):
    upms.plot.gantt(shop(unit="h", origin="2027-03-15T06:00").schedule, ax)
    axle = dates.date2num([datetime(2027, 3, 15, 6), datetime(2027, 3, 15, 8)])
    assert spans(ax, "Jobs")[0] == pytest.approx(axle, abs=1e-8)


def test_progress_runs_to_the_end_of_the_search(ax):
    history = ((0.1, 14, None), (0.2, 12, 8), (0.5, 10, 9))
    upms.plot.progress(dataclasses.replace(shop(), bound=9, history=history), ax)
    value, bound = (line.get_xydata().tolist() for line in ax.lines)
    assert value == [[0.1, 14], [0.2, 12], [0.5, 10], [1, 10]]
    assert bound == [[0.2, 8], [0.5, 9], [1, 9]]


@pytest.mark.parametrize(("kind", "mark"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?x")])
def test_the_ending_chooses_the_format(tmp_path, kind, mark):
    write_picture(shop(ODD_NAMES, ODD_NAMES[1:], families=ODD_NAMES), tmp_path / f"plan.{kind}")
    assert (tmp_path / f"plan.{kind}").read_bytes().startswith(mark)


@pytest.mark.parametrize("role", ["jobs", "machines", "families"])
def test_names_stay_text(tmp_path, role):
    names = [*ODD_NAMES[1:], "Cog"] if role == "jobs" else ODD_NAMES[1:]
    write_picture(shop(**{role: names}), tmp_path / "plan.svg")
    assert set(names) <= svg_texts(tmp_path / "plan.svg")


def test_a_name_shows_only_if_it_fits(tmp_path):
    schedule = upms.Schedule(upms.Problem([100, 1], machines=1, jobs=["Long", "Short"]), [[0, 1]])
    write_picture(as_result(schedule), tmp_path / "plan.svg")
    assert svg_texts(tmp_path / "plan.svg") & {"Long", "Short"} == {"Long"}


def test_a_missing_extra_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for draw in (upms.plot.gantt, upms.plot.progress):
        with pytest.raises(ImportError, match="pip install matplotlib"):
            draw(shop())
    with pytest.raises(upms.InputError, match="plan.png: .*pip install matplotlib"):
        write_picture(shop(), tmp_path / "plan.png")


def test_wrong_arguments_are_refused(tmp_path):
    with pytest.raises(upms.InputError, match="not Problem"):
        upms.plot.gantt(shop().schedule.problem)
    with pytest.raises(upms.InputError, match="not Schedule"):
        upms.plot.progress(shop().schedule)
    with pytest.raises(upms.InputError, match="not Figure"):
        upms.plot.gantt(shop(), Figure())
    with pytest.raises(upms.InputError, match="must end in"):
        write_picture(shop(), tmp_path / "plan.bmp")
