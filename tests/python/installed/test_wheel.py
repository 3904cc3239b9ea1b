"""What only an installed wheel can show. Each check has a new process, whose PATH does not lead to it."""

import importlib.metadata
import json
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
PROGRAM = Path(sys.executable).parent / "eipa"
FILES = {str(file): file for file in importlib.metadata.files("eipa")}


def run(*command, **environment):
    return subprocess.run(command, env={"PATH": "/nowhere", **environment}, capture_output=True, text=True, cwd="/")


def python(code, **environment):
    done = run(sys.executable, "-c", code, **environment)
    assert done.stderr == ""
    return done.stdout


@pytest.mark.parametrize("program", [[PROGRAM], [sys.executable, "-m", "eipa"]])
def test_the_program(program):
    solved = run(*program, "solve", ROOT / "data/paper/HS71.SIF", "--json")
    assert json.loads(solved.stdout)["objective"] == pytest.approx(17.0140173)
    assert run(*program, "solve", "absent.SIF").returncode == 2
    assert importlib.metadata.version("eipa") in run(*program, "--version").stdout


def test_the_program_that_stands_in_for_ipopt():
    code = """
import pyomo.environ as pyo
model = pyo.ConcreteModel()
model.x = pyo.Var(bounds=(3, None))
model.goal = pyo.Objective(expr=model.x**2)
print("eipa" in pyo.SolverFactory("ipopt").solve(model).solver.message, round(model.x.value, 6))
"""
    done = run("/bin/sh", "-c", 'eval "$("$0" as-ipopt)" && exec "$1" -c "$2"', PROGRAM, sys.executable, code)
    assert (done.stdout, done.stderr) == ("True 3.0\n", "")


def test_casadi_finds_the_plugin():
    if not (ROOT / "build/ipopt/casadi").exists():
        pytest.skip("CasADi is absent")
    code = """
import casadi, eipa.casadi
x = casadi.SX.sym("x")
print(round(float(casadi.nlpsol("solver", "eipa", {"x": x, "f": casadi.exp(x) - 2 * x})()["x"]), 6))
"""
    assert python(code, PYTHONPATH=str(ROOT / "build/ipopt")) == "0.693147\n"
    assert sum(name.endswith("libcasadi_nlpsol_eipa.so") for name in FILES) == 2


def test_the_program_inherits_no_ignored_signal_from_python():
    with subprocess.Popen(
        [PROGRAM, "solve", ROOT / "data/SEMILINEAR.SIF", "-p", "N=200"], stdout=subprocess.PIPE
    ) as child:
        child.stdout.readline()
        ignored = re.search(r"SigIgn:\s*(\w+)", Path(f"/proc/{child.pid}/status").read_text())[1]
        child.kill()
    assert not int(ignored, 16) >> (signal.SIGPIPE - 1) & 1


def test_pyomo_finds_the_solver_without_an_import():
    code = """
import sys
import pyomo.environ as pyo
assert "eipa" not in sys.modules
model = pyo.ConcreteModel()
model.x = pyo.Var(initialize=2)
model.root = pyo.Constraint(expr=model.x**2 == 9)
print(pyo.SolverFactory("eipa").solve(model).solver.termination_condition, round(model.x.value, 6))
"""
    assert python(code) == "optimal 3.0\n"


def test_python_starts_and_eipa_imports_without_what_they_do_not_need():
    assert python("import sys; print('numpy' in sys.modules)") == "False\n"
    model = "import sys, numpy, eipa; numpy.sin(eipa.Model().variables(2))[:1]"
    assert python(model + "; print({'scipy', 'pandas', 'matplotlib', 'pyomo'} & set(sys.modules))") == "set()\n"


@pytest.mark.parametrize("imports", ["eipa, numpy, scipy.linalg", "scipy.linalg, numpy, eipa"])
def test_three_copies_of_blas_live_in_one_process(imports):
    code = f"""
import ctypes, os, threading, {imports}
matrix = numpy.random.default_rng(0).normal(size=(300, 300))
errors = []
def invert():
    errors.extend(abs(scipy.linalg.inv(matrix) @ matrix - numpy.eye(300)).max() for _ in range(20))
other = threading.Thread(target=invert)
other.start()
model = eipa.Model()
x = model.variables(300)
model.subject_to(matrix[:100] @ x == 1)
model.minimize(x @ x)
for step in ("sparse_qr", "dense_qr", "extended"):
    errors.append(abs(model.solve(step=step)[x] - numpy.linalg.pinv(matrix[:100]).sum(1)).max())
other.join()
assert len(errors) == 23 and max(errors) < 1e-7
paths = {{line.split()[-1] for line in open("/proc/self/maps") if "openblas" in line}}
ours, = (path for path in paths if "eipa.libs" in path)
print(len(paths), ctypes.CDLL(ours).openblas_get_num_threads(), os.environ["OPENBLAS_NUM_THREADS"])
"""
    assert python(code, OPENBLAS_NUM_THREADS="2") == "3 1 2\n"


def test_it_needs_nothing_of_the_system_but_the_c_and_cpp_runtimes():
    binaries = [file.locate() for name, file in FILES.items() if re.match(r"eipa/(_core.*\.so|bin/eipa)$", name)]
    assert len(binaries) == 2
    for binary in binaries:
        needed = re.findall(r"(\S+) => (.*)", subprocess.check_output(["ldd", binary], text=True))
        outside = {name.split(".")[0] for name, path in needed if "eipa.libs" not in path}
        assert outside <= {"libc", "libm", "libstdc++", "libgcc_s", "libz"}
        assert not re.search("ipopt|mumps", " ".join(name for name, _ in needed))


def test_the_licences_and_the_types_go_with_it():
    texts = {name.split("/licenses/")[1]: file.read_text() for name, file in FILES.items() if "/licenses/" in name}
    for part in ("LICENSE", "spqr", "cholmod", "openblas", "metis", "gfortran", "amplsolver", "eigen", "nanobind"):
        assert any(part in name for name in texts), part
    assert "GNU GENERAL PUBLIC LICENSE" in texts["bundled/common-licenses/GPL-3"]
    assert {"eipa/py.typed", "eipa/_core.pyi"} <= set(FILES)
