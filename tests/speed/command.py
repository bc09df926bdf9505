"""The whole `analyse` command, with its report.

python tests/speed/command.py lynx        against commit 21523be, which needs this repository's history
python tests/speed/command.py memory      ten million samples; from an npy file, as a CSV file takes a minute longer
python tests/speed/command.py yardstick   17,500 samples, against one nolds.corr_dim call
"""

import compileall
import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
from timing import corr_dim_seconds, reference_values, run_command, show, write_series

ROOT = Path(__file__).parents[2]
EARLIER = "21523be"
PACKAGES = ("tsanalysis", "simulators")


def installed(folder, commit=None):
    """The packages of a commit, or of the working tree, as pip leaves them: with bytecode, but no machine code."""
    if commit:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", commit, *PACKAGES])
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    else:
        for name in PACKAGES:
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    return folder


def analyse(file, tree, caches):
    """Numba keeps its machine code in `caches`, and matplotlib its list of fonts."""
    places = {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(caches), "MPLCONFIGDIR": str(caches)}
    return run_command("analyse", file, "--output", tree / "report.html", **places)


def lynx(folder, ours):
    trees = ours, installed(folder / "earlier", EARLIER)
    for what, caches in (("first run", "ab"), ("later runs", "aaaaa")):
        # The two take turns, so that both meet the same load.
        times = [[analyse(ROOT / "data" / "lynx.csv", tree, tree / name)[0] for tree in trees] for name in caches]
        show(f"lynx, {what}, against {EARLIER}", *map(median, zip(*times, strict=True)), 2)


def memory(folder, ours):
    np.save(folder / "long.npy", reference_values(10**7))
    wall, peak = analyse(folder / "long.npy", ours, ours / "a")
    print(f"| 10,000,000 samples | {wall:.0f} s | {peak:,.0f} MB | | under 4,000 MB |", flush=True)


def yardstick(folder, ours):
    file = write_series(folder)
    # The first run fills the caches.
    wall = median([analyse(file, ours, ours / "a")[0] for _ in range(4)][1:])
    show("17,500 samples, against nolds.corr_dim", wall, corr_dim_seconds(), 10)


if __name__ == "__main__":
    # The yardstick comes last, as its gigabytes would count towards the peak of any later command.
    parts = {"lynx": lynx, "memory": memory, "yardstick": yardstick}
    with tempfile.TemporaryDirectory() as scratch:
        tree = installed(Path(scratch, "ours"))
        for name in sorted(sys.argv[1:] or parts, key=list(parts).index):
            parts[name](Path(scratch), tree)
