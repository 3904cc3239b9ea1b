"""The program `ipopt` from the command line, and `eipa -AMPL` where it must do the same."""

import ctypes
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

EIPA = os.environ.get("EIPA_PROGRAM", "eipa")
REAL_IPOPT = Path(__file__).resolve().parents[2] / "build/ipopt/casadi/libipopt.so"
both_names = pytest.mark.parametrize("program", ["ipopt", EIPA], ids=["ipopt", "eipa"])


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(lambda x: x + x**4, bounds=(0, 10), initialize=1)


def write(objective, sense=pyo.minimize, **variable):
    """Returns the model, for whoever adds to it and writes it again."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(**variable)
    model.goal = pyo.Objective(expr=objective(model.x), sense=sense)
    model.write("m.nl", io_options={"symbolic_solver_labels": True})
    return model


def run(*command, **environment):
    Path("m.sol").unlink(missing_ok=True)
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def answer(*keywords, program="ipopt", **environment):
    """The variable's value, and solve_result_num."""
    done = run(program, "m", "-AMPL", *keywords, **environment)
    assert done.returncode == 0, done.stderr
    value, number = re.search(r"(\S+)\nobjno 0 (\d+)", Path("m.sol").read_text()).groups()
    return float(value), int(number)


@pytest.mark.parametrize("flag", ["-v", "--version", "--help", "-="])
def test_it_names_ipopt_first_and_eipa_too(flag):
    done = run("ipopt", flag)
    assert done.returncode == 0
    assert re.match(r"Ipopt 3\.14\.\d+ .*eipa", done.stdout)


def test_the_file_overrides_the_command_line_which_overrides_the_variable():
    assert answer(ipopt_options="maxit 1")[1] == 400
    assert answer("max_iter=99", ipopt_options="max_iter=1")[1] == 0
    Path("ipopt.opt").write_text("max_iter 1\n")
    assert answer("max_iter=99")[1] == 400
    Path("ipopt.opt").write_text("max_iter 1\nmax_iter 99\n")
    assert answer()[1] == 400
    assert answer('option_file_name="no such file"')[1] == 0


def test_without_ampls_flag_a_solution_is_written_on_request():
    assert "EXIT: Optimal" in run("ipopt", "m.nl").stdout
    assert not Path("m.sol").exists()
    for request in ("-s", "wantsol=1"):
        run("ipopt", "m.nl", request)
        assert "eipa" in Path("m.sol").read_text()
    assert re.search(r"\nx +\d", run("ipopt", "m.nl", "wantsol=2").stdout)


@pytest.mark.parametrize(
    "words, cause",
    [
        ([], "a problem is needed"),
        (["absent"], "absent.nl"),
        (["-x", "m"], "no flag -x"),
        (["m", "print_level=0", "toll=1"], "the nearest is tol"),
        (["m", "halt_on_ampl_error=2"], "one of no, yes"),
        (["m", "option_file_name=m.nl"], "m.nl:1"),
    ],
)
def test_bad_input_gets_one_message(words, cause):
    done = run("ipopt", *words, "-AMPL")
    assert done.returncode == 2
    assert done.stderr.startswith("eipa") and cause in done.stderr and cause not in done.stdout
    assert not Path("m.sol").exists()


@both_names
def test_the_keywords_of_ipopts_program(program):
    assert answer("maxit=1", program=program)[1] == 400
    assert answer("OF_max_iter=1", "scaling=False", program=program)[1] == 400
    for silence in ("outlev=0", "suppress_all_output=yes"):
        assert run(program, "m", "-AMPL", silence, "halt_on_ampl_error=yes").stdout == ""


@both_names
def test_pushes_are_in_ipopts_units(program):
    write(lambda x: (x - 500) ** 2, bounds=(0, 1000))
    assert answer("max_iter=0", "bound_frac=0.3", program=program)[0] == pytest.approx(0.01)
    warm = ["max_iter=0", "warm_start_init_point=yes"]
    assert answer(*warm, "warm_start_bound_push=0.3", program=program)[0] == pytest.approx(0.3)
    assert answer(*warm, "warm_start_bound_frac=0.3", program=program)[0] == pytest.approx(1e-3)
    if program == "ipopt":
        assert answer(*warm, "bound_push=0.2")[0] == pytest.approx(0.2)


@both_names
def test_the_objectives_own_factor_counts_for_its_sense_and_the_barrier(program):
    model = write(lambda x: x, bounds=(None, 0), initialize=-1)
    model.scaling_factor = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    model.scaling_factor[model.goal] = -4
    model.write("m.nl")
    # -4x - log(-x) is least at -1/4.
    assert answer("nlp_scaling_method=user-scaling", "mu_target=1", program=program) == (pytest.approx(-0.25), 0)
    assert answer("obj_scaling_factor=-4", "mu_target=1", program=program) == (pytest.approx(-0.25), 0)
    Path("my.opt").write_text("nlp_scaling_method user-scaling\nmu_target 1")
    assert run(EIPA, "solve", "m.nl", "--option-file=my.opt", "--solution", "m.json").returncode == 0
    assert json.loads(Path("m.json").read_text())["x"] == pytest.approx([-0.25])


@pytest.mark.parametrize(
    "options, x",
    [("", 10), ("nlp_upper_bound_inf 5", 12), ("obj_scaling_factor -1", 0)],
)
def test_an_option_file_means_the_same_on_every_route(options, x):
    write(lambda x: (x - 12) ** 2, bounds=(0, 10), initialize=1)
    Path("my.opt").write_text(f"{options}\nprint_level 0\noutput_file run.log")
    for route in (["ipopt", "m", "-s"], [EIPA, "m", "-AMPL"], [EIPA, "solve", "m.nl", "--solution", "m.json"]):
        is_solve = "solve" in route
        assert run(*route, "--option-file=my.opt" if is_solve else "option_file_name=my.opt").stdout == ""
        found = re.search(
            r'"x":\s*\[\s*([^\s\]]+)' if is_solve else r"(\S+)\nobjno",
            Path("m.json" if is_solve else "m.sol").read_text(),
        )
        assert float(found[1]) == pytest.approx(x, abs=1e-6)
        assert "solved" in Path("run.log").read_text()
        Path("run.log").unlink()


def test_a_slip_among_the_ignored_options_is_pointed_out():
    assert "did you mean mu_target?" in run("ipopt", "m", "mu_targt=1").stdout


@both_names
def test_halt_on_ampl_error_names_the_operation(program):
    write(lambda x: x - pyo.log(x), initialize=-1)
    done = run(program, "m", "-AMPL", "halt_on_ampl_error=yes")
    assert (done.returncode, Path("m.sol").exists()) == (2, False)
    assert "goal" in done.stderr and "log(-1)" in done.stderr

    write(lambda x: x - pyo.log(x), initialize=3)  # Newton's step goes to -3.
    done = run(program, "m", "-AMPL", "halt_on_ampl_error=yes")
    assert "log(" in done.stderr and "objno 0 0" in Path("m.sol").read_text()


def test_a_model_without_constraints_hears_nothing_of_callbacks():
    assert answer(program=EIPA)[1] == 0
    assert "callback" not in Path("m.sol").read_text()


def print_real_ipopts_options():
    ipopt = ctypes.CDLL(str(REAL_IPOPT))
    ipopt.CreateIpoptProblem.restype = ctypes.c_void_p
    x, fail = (ctypes.c_double * 1)(), ctypes.CFUNCTYPE(ctypes.c_bool)(lambda: False)
    problem = ctypes.c_void_p(ipopt.CreateIpoptProblem(1, x, x, 0, None, None, 0, 0, 0, *[fail] * 5))
    for name in (b"print_options_documentation", b"print_advanced_options"):
        ipopt.AddIpoptStrOption(problem, name, b"yes")
    ipopt.IpoptSolve(problem, x, *[None] * 6)


@both_names
def test_every_option_that_a_real_ipopt_lists_is_taken_at_its_default(program):
    if not REAL_IPOPT.exists():
        (pytest.fail if os.environ.get("EIPA_FAIL_SKIPPED_TESTS") == "1" else pytest.skip)("run ./dev bench-setup")
    listing = run(sys.executable, __file__).stdout
    options = re.findall(r'^([a-z]\w+)[^(\n]*\( *"?([^")]+)"?\)', listing, re.MULTILINE)
    assert len(options) > 280
    Path("ipopt.opt").write_text("".join(f"{name} {value}\n" for name, value in options))
    keywords = [f"{name}={value}" for name, value in options if name != "option_file_name"]
    assert answer(*keywords, program=program) == (pytest.approx(0, abs=1e-6), 0)


def test_integers_are_relaxed_and_the_sol_file_says_so():
    write(lambda x: (x - 0.4) ** 2, domain=pyo.Integers)
    assert answer("print_level=0") == (pytest.approx(0.4), 0)
    assert re.search("Optimal Solution Found.*treated as continuous", Path("m.sol").read_text().splitlines()[1])


def test_ordered_sets_and_a_second_objective_are_refused():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], bounds=(0, 1))
    model.goal = pyo.Objective(expr=-model.x[1] - model.x[2])
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    model.write("m.nl")
    assert "special ordered sets" in run("ipopt", "m", "-AMPL").stderr
    assert not Path("m.sol").exists()
    assert run("ipopt", "m", "-AMPL", "relax_integrality=yes").returncode == 0
    model.one.deactivate()
    model.other = pyo.Objective(expr=model.x[1])
    model.write("m.nl")
    assert "more than one objective" in run("ipopt", "m", "-AMPL").stderr


def test_the_log_of_a_maximisation_shows_the_negated_objective():
    write(lambda x: 7 - (x - 1) ** 2, pyo.maximize)
    log = run("ipopt", "m").stdout
    assert re.search(r"^ +0 -6\.0+e\+00", log, re.MULTILINE)
    assert [float(word) for word in re.search(r"Objective\.+: +(\S+) +(\S+)", log).groups()] == pytest.approx([-7, -7])


def test_the_option_file_is_a_stream_of_words():
    Path("ipopt.opt").write_text("max_iter # none\n  0 output_file\nrun#1.log # not this\ntol 1e-3#rough")
    assert answer()[1] == 400
    assert Path("run#1.log").read_text()


def test_each_time_limit_has_its_own_code():
    assert answer("max_cpu_time=1e-9", "max_wall_time=100")[1] == 401
    assert answer("max_wall_time=1e-9", "max_cpu_time=100")[1] == 402


@both_names
def test_an_equality_stays_one_beyond_the_bound_that_counts_as_infinite(program):
    model = write(lambda x: (x - 300) ** 2)
    model.pin = pyo.Constraint(expr=2 * model.x == 200)
    model.write("m.nl")
    assert answer("nlp_upper_bound_inf=50", program=program) == (pytest.approx(100), 0)


def test_a_bound_that_is_called_finite_and_cannot_be_held_is_refused():
    write(lambda x: -x, bounds=(0, 1e20))
    assert "state it in a larger unit" in run("ipopt", "m", "nlp_upper_bound_inf=1e30").stderr


if __name__ == "__main__":
    print_real_ipopts_options()
