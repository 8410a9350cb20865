"""`upms inspect`, the questions on a terminal, and files of options."""

import io
import json
import shlex

import pytest
from support.command import run
from support.sheets import save_tables

import upms
from upms.cli.reading import read_problem
from upms.io.sheets.options import FLAGS

UNCLEAR = "jobs: Job;Hours;Status;Due / a;1;Open;03/04/2027 / b;2;Z9;03/04/2027 / c;4;Done;"
NO_FLAGS = dict.fromkeys([*FLAGS, "options", "save_options"])


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_inspect_gives_roles_rows_and_every_question(tmp_path):
    found = json.loads(run("inspect", save_tables(tmp_path, UNCLEAR), "--json").stdout)
    (table,) = found["tables"]
    assert [column["role"] for column in table["columns"]] == ["job", "duration", "status", "due"]
    assert table["left_out"] == [{"row": 4, "name": "c", "reason": "Status is Done"}]
    assert all(column["reason"] for column in table["columns"])
    assert found["likeliest_options"][::2] == ["--keep-rows", "--machines", "--dates", "--origin"]
    assert found["problem"]["first_jobs"][0]["time"] == 1


def test_a_refusal_ends_with_a_command_that_works_and_can_be_saved(tmp_path):
    folder = save_tables(tmp_path, "jobs: Job;Saw (h);Mill (h);Pallets / a;1,250;2;7 / b;3;4;7")
    refused = run("solve", folder, "--json")
    assert (refused.returncode, len(refused.stderr.splitlines())) == (2, 3)
    words = shlex.split(refused.stderr.rpartition(": upms ")[2].replace("\\", "/"))
    options = tmp_path / "answers.toml"
    plan = json.loads(run(*words, "--save-options", options).stdout)
    assert (plan["value"], plan["unused"]) == (3, ["the column 'Pallets'"])
    assert upms.read(folder, options=options).processing[0, 0] == 1250
    assert upms.read(folder, options=options, decimal="comma").processing[0, 0] == 1.25


def test_a_terminal_asks_and_offers_to_save(tmp_path, monkeypatch):
    folder, screen = save_tables(tmp_path, UNCLEAR), Terminal()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", Terminal("7\n2\nmany\n3\n2\n2027-03-04\ny\n"))
    monkeypatch.setattr("sys.stderr", screen)
    problem = read_problem([str(folder / "jobs.csv")], NO_FLAGS)
    assert (problem.jobs, problem.n_machines, problem.due.tolist()) == (("a",), 3, [24])
    assert '2. --skip-rows "Status=Z9"' in screen.getvalue()
    again = upms.read(folder, options="jobs.options.toml")
    assert (again.jobs, again.n_machines, again.due.tolist()) == (("a",), 3, [24])


def test_the_end_of_input_refuses(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal())
    monkeypatch.setattr("sys.stderr", Terminal())
    with pytest.raises(upms.InputError, match="likeliest answers"):
        read_problem([str(save_tables(tmp_path, UNCLEAR))], NO_FLAGS)


@pytest.mark.parametrize(
    ("text", "message"),
    [("unit = ", "not valid TOML"), ("unti = 'h'", "unti"), ("machines = 'x'", "--machines")],
)
def test_a_bad_file_of_options_is_named(tmp_path, text, message):
    (options := tmp_path / "bad.toml").write_text(text)
    with pytest.raises(upms.InputError, match=f"bad.toml.*{message}"):
        upms.read(save_tables(tmp_path, UNCLEAR), options=options)
