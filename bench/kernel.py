"""The section that sets the QR kernel for thin fronts beside SPQR's numeric phase."""

import json
from pathlib import Path

from bench.page import figure, table
from bench.section import Facts, Settings, run_program

# From thin fronts to fat ones. None has a dense variable, which a solve would keep out of the QR.
CUTEST_PROBLEMS = (
    "sif/DTOC5.SIF N=50000",
    "sif/TRAINH.SIF N=5001",
    "sif/SVANBERG.SIF N=20000",
    "sif/ACOPR300.SIF",
    "sif/CONT5-QP.SIF n=100",
    "sif/AUG2DCQP.SIF NX=150 NY=150",
    "sif/AUG3DQP.SIF NX=20 NY=20 NZ=20",
    "sif/TWOD.SIF N=25",
)
OWN_PROBLEMS = ("VANDERPOL.SIF N=33333", "PURSUIT.SIF N=50000", "SEMILINEAR.SIF N=120")
HEADINGS = ("Problem", "Columns", "Widest front", "Operations an entry of R", "SPQR", "Kernel", "Speed")


class Kernel:
    def measure(self, folder: Path, settings: Settings) -> Facts:
        rows = {}
        for line in OWN_PROBLEMS if settings.has_own_lists else CUTEST_PROBLEMS:
            file, *parameters = line.split()
            output = run_program(settings.programs / "qr-kernel", settings.lists / file, *parameters)
            rows[" ".join((Path(file).stem, *parameters))] = [float(word) for word in output.split()]
        (folder / "times.json").write_text(json.dumps(rows), "utf-8")
        return {}

    def render(self, folder: Path, settings: Settings) -> list[str]:
        rows: dict[str, list[float]] = json.loads((folder / "times.json").read_text("utf-8"))
        lines = [
            (name, f"{columns:,.0f}", f"{widest:,.0f}", *map(figure, (work, spqr, thin)), f"{figure(spqr / thin)}×")
            for name, (columns, widest, work, spqr, thin) in rows.items()
        ]
        return [table(HEADINGS, lines)]
