"""Runs the xarray example of docs/formats.md on a new trajectory, against Groma's own densities. Run it after `dotnet build`."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
import xarray
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

ROOT = Path(__file__).resolve().parent.parent
# Unlike species without a symmetry, and L ≠ 1, so that no mistake cancels.
CASE = """
[model]
L = 1.5
M = 4
stress = "3*t"
[initial]
plus = "sin(2*pi*x1 + 1) * (2 + cos(2*pi*x2))/20"
minus = "cos(2*pi*(x1 + x2))/30 + sin(4*pi*x1)/20"
[mesh]
N = 12
[time]
end = 0.1
steps = 8
[output]
every = 1
"""


def check(engine: str) -> None:
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/formats.md").read_text("utf-8"), re.DOTALL)
    names = {}
    exec(example.replace('"h5netcdf"', repr(engine)), names)
    series = np.genfromtxt("out/series.csv", delimiter=",", names=True)
    with names["run"] as run, h5py.File("out/trajectory.h5") as file:
        assert_equal(set(run.coords), {"t", "x1", "x2"})
        assert_equal([run[key].dims for key in ("a", "step", "rho_plus", "rho_minus")],
                     [("t",), ("t",), ("t", "x2", "x1"), ("t", "x2", "x1")])
        assert_array_equal([run.x1, run.x2], [np.arange(12) / 12] * 2)
        assert_equal(file.attrs["scheme"], "imex-upwind")
        for key, scales in {"a": ["t"], "step": ["t"], "rho_plus": ["t", "x2", "x1"], "rho_minus": ["t", "x2", "x1"]}.items():
            for axis, scale in enumerate(scales):
                assert h5py.h5ds.is_attached(file[key].id, file[scale].id, axis), (key, scale)
        for key in file:
            assert_array_equal(run[key], file[key])
        both = xarray.concat([names["d_plus"], names["d_minus"]], "species")
        assert_allclose(both.min(["species", "x1", "x2"]), series["min_density"], rtol=1e-13)
        assert_allclose(both.max(["species", "x1", "x2"]), series["max_density"], rtol=1e-13)
        # The entropy depends on every node's density.
        assert_allclose((both * np.log(both)).sum("species").mean(["x1", "x2"]), series["entropy"], rtol=1e-12)
        # None of those shows a shift by one node, or a swap of the species.
        for density, rho in (names["d_plus"], file["rho_plus"]), (names["d_minus"], file["rho_minus"]):
            assert_allclose(density[4, 2, 7], (rho[4, 2, 8] - rho[4, 2, 7]) * 12 + 1.5, rtol=1e-13)
    print(f"PASS: xarray with {engine} gives Groma's densities.")


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    Path("case.toml").write_text(CASE)
    subprocess.run(["dotnet", ROOT / "verify/Groma.Cli/bin/Groma.Cli.dll", "run", "case.toml", "--out", "out"],
                   check=True, stdout=subprocess.DEVNULL)
    check("h5netcdf")
    check("netcdf4")
