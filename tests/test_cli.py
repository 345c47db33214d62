import csv
import json
import shlex
import subprocess
import sys

import pytest
from pytest import approx

from explorer.cli import main
from explorer.formats.csv_table import write_table

COMMANDS = [
    "list",
    *(f"{c} basener-ross" for c in ("describe", "orbit", "equilibria", "nullclines", "separatrices")),
]


@pytest.fixture
def run(capsys):
    def run(line, status=0):
        assert main(shlex.split(line)) == status
        out, err = capsys.readouterr()
        return err if status else out

    return run


@pytest.mark.parametrize("line", COMMANDS)
def test_each_command_gives_a_summary_strict_json_and_a_table(run, tmp_path, line):
    assert len(run(f"{line} -o '{tmp_path / 'out.csv'}'").splitlines()) >= 1
    assert json.loads(run(f"{line} --json"), parse_constant=pytest.fail)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        head, *rows = csv.reader(file)
    assert rows and all(len(row) == len(head) for row in rows)


def test_a_coordinate_that_diverges_is_null(run):
    orbit = json.loads(run("orbit basener-ross --chart blowup --json"))
    assert orbit["end"] == {"reason": "extinct", "t": approx(1323.55998), "state": {"z": 0, "xi": None}}
    assert orbit["points"][0] == [50, 50 / 70000]


def test_options_repeat_take_greek_and_take_negative_numbers(run):
    found = json.loads(run("describe brander-taylor --set α=2e-5 --set r=0.1,n=1/5 --json"))["parameters"]
    assert (found["alpha"], found["r"], found["n"]) == (2e-5, 0.1, 0.2)
    assert json.loads(run("orbit basener-ross --until -1e2 --json"))["end"]["t"] == -100


def test_a_transient_is_left_out_of_the_points_and_the_peak(run):
    orbit = json.loads(run("orbit brander-taylor --transient 100 --until 500 --json"))
    assert (orbit["t"][0], orbit["t"][-1]) == (100, 500)
    assert orbit["peak"]["L"] == {"t": 100, "value": orbit["points"][0][1]}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("orbit brander-tailor", "Did you mean 'brander-taylor'"),
        ("orbits basener-ross", "Did you mean 'orbit'"),
        ("orbit", "MODEL"),
        ("orbit nowhere.toml", "nowhere.toml"),
        ("orbit basener-ross --frob 1", "--frob"),
        ("orbit basener-ross --set K=0", "K must be greater than 0"),
        ("orbit basener-ross --set a", "a=1,c=3"),
        ("orbit basener-ross --set a=1e308", "1e308"),
        ("orbit basener-ross --set a=fast", "fast"),
        ("orbit basener-ross --from R=0", "R = 0"),
        ("orbit basener-ross --from P=-1", "outside"),
        ("orbit basener-ross --from z=1", "'z'"),
        ("orbit basener-ross --until inf", "inf"),
        ("orbit basener-ross --until 5 --transient 9", "transient"),
        ("orbit brander-taylor --chart blowup", "blowup"),
        ("equilibria basener-ross --window P=1:1", "empty"),
        ("nullclines basener-ross --window P=1", "LOW:HIGH"),
        ("list -o x.png", ".csv"),
        ("list -o no/such/folder/x.csv", "cannot be written"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(run, line, cause):
    (message,) = run(line, status=2).splitlines()
    assert cause in message


def test_help_lists_the_commands(run):
    assert "separatrices" in run("--help")
    assert "--until" in run("orbit --help")


def test_the_subcommands_never_import_qt():
    check = (
        "import sys, explorer.cli as c; c.main(['orbit', 'basener-ross']); sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", check], capture_output=True).returncode == 0


def test_text_in_a_table_is_never_a_spreadsheet_formula(tmp_path):
    write_table(tmp_path / "t.csv", [["=1+1", "é", -2.0, float("nan")]])
    assert (tmp_path / "t.csv").read_text(encoding="utf-8-sig") == "'=1+1,é,-2.0,\n"
