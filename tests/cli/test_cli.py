import csv
import json
import shlex
import subprocess
import sys
from math import cos, exp

import pytest
from pytest import approx

from explorer.cli import main, options
from explorer.models.resources import RESOURCES

MAP = "basener-ross-map --set a=0.3,c=3,h=1,K=1"
RATS = "invasive-species-scaled --set eta_P=0.466"
COMMANDS = [
    "list",
    *(f"{c} basener-ross" for c in ("describe", "orbit", "equilibria", "nullclines", "separatrices")),
    *(f"{c} {MAP}" for c in ("describe", "orbit", "equilibria", "nullclines", "trace-determinant")),
    *(f"{c} {RATS}" for c in ("describe", "orbit", "equilibria", "cycle")),
    *(f"{c} {model} --until 600" for c in ("lyapunov", "section") for model in (MAP, RATS)),
    f"cycle {MAP} --set h=0.3",
    f"basins {MAP} --size 12",
    f"basins {RATS} --size 3 --until 300",
    f"branches {MAP} --vary h=0.1:1.6",
    f"sweep {MAP} --vary h=0.1:1.6:4 --until 200",
    f"sweep {RATS} --vary eta_P=0.46:0.48:3 --record T:max --until 600",
    f"parameter-plane {MAP} --vary c=1:3:4,h=0:2:3",
    f"find-chaos {MAP} --vary h=0.1:0.2 --trials 20",
    f"fit basener-ross '{RESOURCES / 'data' / 'easter-island.csv'}' --free 'P(0)' --epoch 400",
    "orbit pendulum",
    *(f"{c} competition --chart disc" for c in ("describe", "orbit", "equilibria", "separatrices")),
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


def test_every_subcommand_is_tried():
    assert {line.split()[0] for line in COMMANDS} == set(options.COMMANDS) - {"render"}  # see tests/gui


def test_models_say_their_kind(run):
    kinds = {model["id"]: model["kind"] for model in json.loads(run("list --json"))["models"]}
    assert (kinds["basener-ross-map"], kinds["invasive-species"]) == ("map", "flow")


def test_a_bifurcation_is_given_with_its_state_by_name(run):
    flip, _ = json.loads(run(f"branches {MAP} --vary h=0.1:1.6:50 --json"))["bifurcations"]
    assert (flip["type"], flip["value"]) == ("flip", approx(17 / 37))
    assert flip["state"] == approx(dict.fromkeys("PR", 1 - 17 / 111))


def test_what_does_not_exist_is_null(run):
    assert json.loads(run("cycle brander-taylor --json"))["period"] is None
    found = json.loads(run("lyapunov basener-ross --json"))
    assert (found["exponents"], found["kaplan_yorke"]) == ([None, None], None)
    assert found["end"] == {"reason": "extinct", "t": approx(1323.55998)}


def test_a_dead_orbit_leaves_a_gap_in_a_sweep(run, tmp_path):
    found = json.loads(run(f"sweep {MAP} --vary h=1:3.5:2 --until 2000 --json -o '{tmp_path / 's.csv'}'"))
    assert (found["points"][0][-1], found["points"][1], found["lyapunov"][1]) == (approx(2 / 3), [], None)
    assert (tmp_path / "s.csv").read_text().splitlines()[-1] == "3.5,,"


def test_the_cells_of_a_table_of_basins_are_where_their_orbits_start(run, tmp_path):
    run(f"basins {MAP} --size 5 --window P=0:3,R=0:1.4 -o '{tmp_path / 'b.csv'}'")
    with (tmp_path / "b.csv").open(newline="") as file:
        cells = list(csv.DictReader(file))
    assert {cell["kind"] for cell in cells} == {"equilibrium", "extinct"}
    for cell in cells:
        end = json.loads(run(f"orbit {MAP} --from P={cell['P']},R={cell['R']} --json"))["end"]
        assert cell["lifetime"] == (str(end["t"]) if end["reason"] == "extinct" else "")


def test_a_find_can_be_pasted_into_another_command(run):
    best = run(f"find-chaos {MAP} --vary h=0.1:0.2 --trials 20").splitlines()[1].split(": ")[1]
    assert json.loads(run(f"lyapunov {MAP} --set {best} --json"))["exponents"][0] > 0.1


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_shown_only_on_a_terminal_and_then_erased(capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert main(shlex.split(f"lyapunov {MAP} --json")) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)
    assert ("100%" in err and not err.split("\r")[-2].strip()) if terminal else err == ""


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
        (f"orbit {MAP} --until -3", "backward"),
        (f"separatrices {MAP}", "flows only"),
        (f"nullclines {RATS}", "two variables"),
        (f"trace-determinant {RATS}", "two variables"),
        (f"branches {MAP}", "--vary"),
        (f"branches {MAP} --vary h=0:1,c=1:2", "one parameter"),
        (f"branches {MAP} --vary c=-1:1", "greater than 0"),
        (f"branches {MAP} --vary P=0:1", "no parameter 'P'"),
        (f"sweep {MAP} --vary h=0:1:2.5", "whole number"),
        (f"sweep {MAP} --vary h=0:1:2:3", "LOW:HIGH"),
        (f"sweep {MAP} --vary h=0:1:1e9", "limit"),
        (f"sweep {RATS} --vary eta_P=0.1:1 --record P:mean", "'mean'"),
        (f"section {RATS} --cut P", "x:min"),
        (f"section {RATS} --cut P=low:up", "'low'"),
        (f"section {MAP} --cut P:min", "no cut"),
        (f"basins {MAP} --size 1e5", "limit"),
        (f"basins {MAP} --size 0", "1 or more"),
        (f"parameter-plane {MAP} --vary h=0:1", "two parameters"),
        (f"find-chaos {MAP}", "none is left"),
        ("""orbit -e "x' = a x" --from x=1""", "a has no value"),
        ("""orbit -e "x' = a" --drive "a=a t" --from x=1""", "a has no value"),
        ("""orbit -e "x' = 1" -e "y' = (x" """, "line 2: A closing bracket"),
        ("""orbit lorenz -e "x' = 1" """, "MODEL"),
        ("orbit notes.doc", ".ode"),
        ("orbit lorenz --chart polar", "two variables"),
        ("orbit competition --chart disc --from u=1,v=0", "rim"),
        ("lyapunov competition --chart disc", "pace of time"),
        ("basins competition --chart polar", "angle"),
        ("equilibria lorenz --drive rho=t", "depend on the time"),
        ("fit lorenz --free rho", "DATA.csv"),
        ("fit lorenz nowhere.csv --free rho", "nowhere.csv"),
        ("list -o x.png", ".csv"),
        ("list -o no/such/folder/x.csv", "cannot be written"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(run, line, cause):
    (message,) = run(line, status=2).splitlines()
    assert cause in message


def test_typed_equations_are_searched_where_their_equilibria_are(run):
    found = json.loads(run("""equilibria -e "N' = r N (1 - N/K)" --set r=1,K=7000 --json"""))
    assert [e["state"]["N"] for e in found["equilibria"]] == [0, 7000]


def test_a_drive_of_the_state_keeps_the_equilibria_and_the_cycles(run):
    found = json.loads(run("""equilibria -e "x' = a x" --drive "a=3 - x" --json"""))
    assert [e["state"]["x"] for e in found["equilibria"]] == approx([0, 3])
    line = """cycle -e "x' = a x - y" -e "y' = x + a y" --drive "a=1 - x^2 - y^2" --from x=0.5,y=0 --json"""
    assert json.loads(run(line))["period"] == approx(6.283185)


def test_a_parameter_that_is_driven_or_varied_needs_no_value(run):
    line = """orbit -e "x' = u" --drive "u=if(t < 1, 2, 0)" --from x=0 --until 5 --json"""
    assert json.loads(run(line))["end"]["state"] == approx({"x": 2})
    (fold,) = json.loads(run("""branches -e "x' = m - x^2" --vary m=-1:1 --json"""))["bifurcations"]
    assert fold["value"] == approx(0)


@pytest.mark.parametrize(
    ("name", "text"), [("decay.txt", "x' = -2x\nx(0) = 1"), ("decay.ODE", "x'=-2*x\ninit x=1\ndone\n")]
)
def test_a_file_is_read_by_the_ending_of_its_name(run, tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert json.loads(run(f"orbit '{tmp_path / name}' --until 1 --json"))["end"]["state"]["x"] == approx(
        exp(-2)
    )


def test_an_orbit_comes_with_its_outputs(run):
    found = json.loads(run("orbit pendulum --json"))
    assert found["outputs"]["energy"] == approx([1 - cos(2)] * len(found["t"]))


def test_a_likely_slip_is_a_warning_on_standard_error(capsys):
    assert main(["describe", "-e", "x' = ax", "--set", "ax=1"]) == 0
    assert "Did you mean the product a x?" in capsys.readouterr().err


def test_a_fit_starts_from_the_table_and_asks_about_a_column_that_it_cannot_place(run, tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text("t,Cells,pH\n" + "".join(f"{t},{3 * exp(-0.4 * t)},7\n" for t in range(6)))
    line = f"""fit -e "x' = -k x" --free k '{path}'"""
    assert "Cells=x" in run(line, status=2)
    assert json.loads(run(f"{line} --columns Cells=x,pH= --json"))["parameters"] == approx({"k": 0.4})


def test_help_lists_the_commands(run):
    assert "separatrices" in run("--help")
    assert "--until" in run("orbit --help")


def test_the_subcommands_never_import_qt():
    check = (
        "import sys, explorer.cli as c; c.main(['orbit', 'basener-ross']); sys.exit('PySide6' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", check], capture_output=True).returncode == 0


def test_basins_do_not_say_that_a_long_cycle_never_repeats(run):
    turn = "-e 'x[n+1] = cos(a) x - sin(a) y' -e 'y[n+1] = sin(a) x + cos(a) y' -e 'a = 2pi/97'"
    lines = [line for line in run(f"basins {turn} --size 4").splitlines() if "quasiperiodic" in line]
    assert lines and all("or of a very long period" in line for line in lines)
