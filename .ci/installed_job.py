"""The main job, run against an installed copy. The argument is the checkout that it was built from."""

import json
import os
import subprocess
import sys
from pathlib import Path

import scipy.linalg  # noqa: F401  It loads both copies of OpenBLAS.
import threadpoolctl

import simulators
import tsanalysis as ts

checkout, site = Path(sys.argv[1]), Path(ts.__file__).parents[1]
assert site != checkout and not os.access(site, os.W_OK), "the installation must be separate and read-only"

tracked = subprocess.check_output(["git", "ls-tree", "-r", "--name-only", "HEAD"], cwd=checkout, text=True).splitlines()
shipped = [name for name in tracked if name.startswith(("tsanalysis/", "simulators/"))]
assert {"tsanalysis/py.typed", "simulators/py.typed"} <= set(shipped)
assert not (absent := [name for name in shipped if not (site / name).exists()]), f"not in the package: {absent}"

command = [Path(sys.executable).with_name("tsanalysis"), "analyse", "--json"]
for name, length in (("lynx", 114), ("laser", 10_093)):
    assert len(ts.example(name)) == length
    (result,) = json.loads(subprocess.check_output([*command, site / "tsanalysis" / "data" / f"{name}.csv"]))["series"]
    assert result["verdict"]["label"] in Path(f"{name}-report.html").read_text(encoding="utf-8")
assert result["verdict"]["label"] == "chaotic"
assert len(simulators.simulate("lorenz", n=100)) == 100
subprocess.run([command[0], "systems", "henon"], check=True, stdout=subprocess.DEVNULL)
bundled = {library.name for library in site.glob("*.libs/*openblas*")}
seen = {Path(pool["filepath"]).name for pool in threadpoolctl.threadpool_info()}
assert bundled <= seen, f"threadpoolctl cannot limit the threads of {bundled - seen}"
print(f"Python {sys.version.split()[0]}: the installed package runs.")
