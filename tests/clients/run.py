"""Installs Ipopt's real clients into build/clients, unchanged, and runs their own tests and examples on eipa.

It fails if a test fails that docs/from-ipopt.md does not list, or for CasADi docs/python.md.
"""

import argparse
import concurrent.futures
import fnmatch
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import xml.etree.ElementTree
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
WORK = CHECKOUT / "build/clients"
PYTHON = WORK / "venv/bin/python"
CYIPOPT = "cyipopt-1.7.0"
CYIPOPT_EXAMPLES = ("hs071", "lasso", "rosen", "exception_handling")

# pytest's arguments, with paths from the folder of the installed packages. The slowest come first.
CLIENTS = {
    "watertap": [
        f"watertap/flowsheets/{tests}"
        for tests in (
            "RO_with_energy_recovery/tests/test_RO_with_energy_recovery_simulation.py",
            "nf_dspmde/tests",
            "electrodialysis/tests",
            "ion_exchange/tests",
        )
    ],
    "idaes": [
        f"idaes/models/unit_models/tests/test_{unit}.py"
        for unit in ("flash", "heater", "heat_exchanger", "cstr", "equilibrium_reactor", "gibbs")
    ],
    "cvxpy": ["cvxpy/tests/nlp_tests"],
    "ipopt": [
        "pyomo/solvers/tests/mip/test_ipopt.py",
        "pyomo/solvers/tests/checks/test_ipopt.py",
        # Parts of Pyomo that solve through this interface.
        "pyomo/contrib/incidence_analysis/tests/test_scc_solver.py",
        "pyomo/contrib/mpc/examples",
        "pyomo/contrib/trustregion/tests",
        "-knot solve_from_",  # These read files that Pyomo's packages lack.
    ],
    "ipopt_v2": [f"pyomo/contrib/solver/tests/solvers/test_{name}.py" for name in ("ipopt", "solvers")] + ["-kipopt"],
    "appsi_ipopt": ["pyomo/contrib/appsi/solvers/tests", "pyomo/contrib/appsi/tests/test_ipopt.py", "-kipopt"],
    "cyipopt": ["cyipopt/tests"],
    "casadi": [],  # It has a plugin, and a runner of its own.
    "pyoptinterface": [HERE / "test_pyoptinterface.py"],  # Its package on PyPI has no tests.
}


def environment(folder):
    """Puts `folder` first on each path, and hides any Ipopt that IDAES or Pyomo has put in the user's home."""
    variables = {"IDAES_DATA": str(WORK / "idaes"), "PYOMO_CONFIG_DIR": str(WORK / "pyomo"), "MPLBACKEND": "Agg"}
    for name, part in (("PATH", "bin"), ("LD_LIBRARY_PATH", "lib"), ("PKG_CONFIG_PATH", "lib/pkgconfig")):
        variables[name] = os.pathsep.join(filter(None, [str(folder / part), os.environ.get(name)]))
    return os.environ | variables | {"OPENBLAS_NUM_THREADS": "1"}


def packages():
    return next(WORK.glob("venv/lib/python*/site-packages"))


def pip(*arguments):
    subprocess.run(
        [PYTHON, "-m", "pip", "--quiet", *arguments], env=environment(CHECKOUT / "build/as-ipopt"), check=True
    )


def build_pynumero():
    """WaterTAP and IDAES evaluate models with this part of Pyomo, which its wheel carries as source alone."""
    headers = re.search(r"EIPA_ASL_INCLUDE_DIR:PATH=(.*)", (CHECKOUT / "build/CMakeCache.txt").read_text())[1]
    (WORK / "pyomo/lib").mkdir(parents=True, exist_ok=True)
    source = packages() / "pyomo/contrib/pynumero/src/AmplInterface.cpp"
    flags = ["-shared", "-fPIC", "-O1", "-w", f"-I{headers}", "-o", WORK / "pyomo/lib/libpynumero_ASL.so"]
    subprocess.run(["c++", *flags, source, "-lamplsolver"], check=True)


def install():
    built_on = sorted(file for pattern in ("*.h", "*.pc") for file in (CHECKOUT / "build/as-ipopt").rglob(pattern))
    wanted = CYIPOPT + "".join(file.read_text("utf-8") for file in (HERE / "requirements.txt", *built_on))
    stamp = WORK / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing the clients", flush=True)
    shutil.rmtree(WORK, ignore_errors=True)
    subprocess.run([sys.executable, "-m", "venv", WORK / "venv"], check=True)
    pip("install", "--requirement", HERE / "requirements.txt")
    as_it_is = ["--no-deps", "--no-build-isolation", "--no-cache-dir"]
    pip("download", *as_it_is, "--no-binary=cyipopt", "--dest", WORK, CYIPOPT.replace("-", "=="))
    pip("install", *as_it_is, WORK / f"{CYIPOPT}.tar.gz")
    with tarfile.open(WORK / f"{CYIPOPT}.tar.gz") as package:
        for name in CYIPOPT_EXAMPLES:
            (WORK / f"example_{name}.py").write_bytes(package.extractfile(f"{CYIPOPT}/examples/{name}.py").read())
    build_pynumero()
    stamp.write_text(wanted)


def outcome_of(case):
    for fault in (*case.findall("failure"), *case.findall("error")):
        # Some of IDAES's tests do not skip themselves without its compiled property libraries.
        return "skipped" if re.search("external functions (are )?not available", fault.get("message", "")) else "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def run_casadi(solver, logs):
    tests = max((CHECKOUT / "build/casadi").glob("*/test/python"))
    python, wheel = CHECKOUT / "build/venv/bin/python", f"casadi=={tests.parents[1].name}"
    # The benchmarks' copy has a BLAS that serves Ipopt alone.
    subprocess.run([python, "-m", "pip", "install", "-qU", "--no-deps", "--target", WORK / "casadi", wheel], check=True)
    variables = {"PYTHONPATH": f"{CHECKOUT}/build/python:{WORK}/casadi", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as scratch, open(logs / "casadi.log", "w") as log:
        report = shutil.copytree(tests, Path(scratch, "tests")) / "outcomes.json"
        command = [python, HERE / "casadi_tests.py", solver, report]
        subprocess.run(command, cwd=report.parent, env=os.environ | variables, stdout=log, stderr=log)
        return json.loads(report.read_text()) if report.exists() else {"the run itself": "failed"}


def run_client(name, folder, logs):
    """Gives the outcome of each test, by its name."""
    if name == "casadi":
        return run_casadi("eipa" if folder == CHECKOUT / "build/as-ipopt" else "ipopt", logs)
    report = logs / f"{name}.xml"
    report.unlink(missing_ok=True)
    targets = [word if str(word).startswith("-") else packages() / word for word in CLIENTS[name]]
    # With no configuration and that root, this project's settings for pytest do not apply.
    flags = ["-c", os.devnull, f"--rootdir={packages()}", "-p", "no:cacheprovider", "-ra", "--tb=short"]
    with tempfile.TemporaryDirectory() as scratch, open(logs / f"{name}.log", "w") as log:

        def run(*arguments):
            keywords = {"cwd": scratch, "env": environment(folder), "stdout": log, "stderr": log}
            return subprocess.run([PYTHON, *arguments], **keywords).returncode

        has_run = run("-m", "pytest", *flags, f"--junitxml={report}", *targets) in (0, 1)
        cases = xml.etree.ElementTree.parse(report).iter("testcase") if has_run else []
        outcomes = {f"{case.get('classname')}.{case.get('name')}": outcome_of(case) for case in cases}
        for example in CYIPOPT_EXAMPLES if name == "cyipopt" else ():
            outcomes[f"examples.{example}"] = "failed" if run(WORK / f"example_{example}.py") else "passed"
    return outcomes if has_run and "passed" in outcomes.values() else {"the run itself": "failed"}


def listed_failures(name):
    """The patterns in this client's rows of the page's table of failures."""
    file = CHECKOUT / "docs" / ("python.md" if name == "casadi" else "from-ipopt.md")
    page = file.read_text("utf-8").split("### Tests that fail")[1].split("\n#")[0]
    cells = re.findall(r"^\|([^|]*)\|" if name == "casadi" else rf"^\| `{name}` \|([^|]*)\|", page, re.MULTILINE)
    return [pattern for cell in cells for pattern in re.findall(r"`([^`]+)`", cell)]


def summarise(name, outcomes):
    """Prints the counts, and returns whether every failure is a listed one."""
    counts = {kind: list(outcomes.values()).count(kind) for kind in ("passed", "failed", "skipped")}
    print(f"{name:15}", ", ".join(f"{count} {kind}" for kind, count in counts.items()), flush=True)
    failures = {test for test, outcome in outcomes.items() if outcome == "failed"}
    unlisted = set(failures)
    for pattern in listed_failures(name):
        matches = fnmatch.filter(failures, f"*.{pattern}")
        unlisted -= set(matches)
        if not matches:
            print(f"    listed, but does not fail: {pattern}")
    for test in sorted(unlisted):
        print(f"    NOT LISTED: {test}")
    return not unlisted


def main():
    parser = argparse.ArgumentParser(prog="./dev clients", description=__doc__)
    parser.add_argument("clients", nargs="*", metavar="CLIENT", help=f"some of {', '.join(CLIENTS)}; all by default")
    parser.add_argument(
        "--on", type=Path, metavar="PREFIX", help="run on the Ipopt in PREFIX/bin and PREFIX/lib instead"
    )
    arguments = parser.parse_args()
    names = arguments.clients or list(CLIENTS)
    if unknown := set(names) - set(CLIENTS):
        parser.error(f"there is no client {unknown.pop()}; choose from {', '.join(CLIENTS)}")
    folder = arguments.on.resolve() if arguments.on else CHECKOUT / "build/as-ipopt"
    if not (folder / "bin/ipopt").exists():
        parser.error(f"there is no {folder}/bin/ipopt")

    if names != ["casadi"]:
        install()
    logs = WORK / ("logs-of-other" if arguments.on else "logs")
    logs.mkdir(parents=True, exist_ok=True)
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda name: run_client(name, folder, logs), names)
        verdicts = [summarise(name, outcomes) for name, outcomes in zip(names, results, strict=True)]
    print(f"The logs are in {logs}.")
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    try:
        main()
    except subprocess.CalledProcessError as error:
        sys.exit(f"dev: cannot install the clients: {error}")
