import base64
import dataclasses
import re
import subprocess
import sys
from datetime import datetime
from xml.etree import ElementTree

import pytest
from matplotlib import dates, font_manager
from matplotlib.figure import Figure
from support.charts import ODD_NAMES, as_result, crewed, replanned, shop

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


def test_gantt_shows_the_rules(ax):
    upms.plot.gantt(replanned(origin=None), ax)
    assert spans(ax, "Not available") == [(8, 24), (3, pytest.approx(28.26))]
    assert spans(ax, "Moved") == [(4, 8), (24, 26)]
    [marks] = [x for x in ax.collections if x.get_label() == "Deadline"]
    assert marks.get_offsets()[:, 0].tolist() == [28]
    assert ax.lines[0].get_xdata()[0] == 3
    assert ax.get_xlabel().endswith("Left out: 1 job, at a penalty of 0.5: Dowel")


def test_each_resource_has_a_lane(ax):
    upms.plot.gantt(crewed(), ax)
    assert [label.get_text() for label in ax.get_yticklabels()][3:] == [
        "<b>Setter (1)",
        "Power (5)",
    ]


def test_years_of_shifts_are_not_drawn_one_by_one(ax):
    problem = upms.Problem([1e8], machines=1, shifts=[[(0, 8)]], shift_period=24)
    upms.plot.gantt(upms.Schedule(problem, [[0]]), ax)
    assert len(spans(ax, "Jobs")) == len(spans(ax, "Shifts too fine to draw")) == 1


@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_chinese_and_japanese_names_find_their_font(tmp_path, caplog, kind):
    if not any("CJK" in path for path in font_manager.findSystemFonts()):
        pytest.skip("no Noto CJK font is installed")
    write_picture(shop(["轴", "ボルト", "歯車"], ["旋盤", "铣床"]), tmp_path / f"plan.{kind}")
    assert "letters" not in caplog.text
    write_picture(shop(machines=["\U0010fffd", "Mill"]), tmp_path / f"plan.{kind}")
    assert "no installed font has all the letters" in caplog.text


def test_a_notebook_shows_the_summary_and_the_chart(monkeypatch):
    html = shop(jobs=ODD_NAMES[::-1][1:] + ["Cog"], machines=ODD_NAMES[:2])._repr_html_()
    assert "makespan 10 (feasible)" in html
    assert "<b>" not in html
    assert base64.b64decode(re.search('base64,(.*?)"', html)[1]).startswith(b"\x89PNG")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert re.search("Lathe .*###", shop()._repr_html_())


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
