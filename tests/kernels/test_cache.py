"""Each case runs the command in a new process, on a cache folder of its own."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from tests.signals import food_chain


def run(cache, *arguments, **variables):
    variables |= {"NUMBA_CACHE_DIR": str(cache), "SIMULATORS_CACHE_DIR": str(cache / "systems")}
    inherited = {name: value for name, value in os.environ.items() if not name.endswith("_THREADS")}
    done = subprocess.run(
        [sys.executable, "-m", "tsanalysis", *arguments], env=inherited | variables, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def analysed(cache, path, **variables):
    return run(cache, "analyse", path, "--json", "--no-report", **variables)


def stamps(cache):
    return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb[ic]")}


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """Counts from 0 to 30, so that most neighbours are tied, and what an empty cache makes of them."""
    folder, values = tmp_path_factory.mktemp("fresh"), food_chain(2.901, 5000)
    np.savetxt(path := folder / "counts.txt", np.round(30 * values / values.max()), fmt="%d")
    return folder / "cache", path, analysed(folder / "cache", path)


def test_a_fresh_cache_a_warm_one_and_one_thread_give_the_same_bytes(fresh):
    cache, path, first = fresh
    assert json.loads(first)["series"][0]["false_neighbours"]["dimension"]
    stored = stamps(cache)
    assert analysed(cache, path) == first
    assert analysed(cache, path, TSANALYSIS_THREADS="1", OPENBLAS_NUM_THREADS="1") == first
    assert stored and stamps(cache) == stored


def damage(cache):
    """Empty, cut or overwrite one of the two files of each kernel."""
    harms = [lambda data: b"", lambda data: data[:-40], lambda data: data[:900] + bytes(600) + data[1500:]]
    for number, index in enumerate(sorted(cache.rglob("*.nbi"))):
        for path in index.parent.glob(f"{index.stem}.*.nbc") if number % 2 else [index]:
            path.write_bytes(harms[number % 3](path.read_bytes()))


def test_a_damaged_cache_of_kernels_is_rebuilt(fresh, tmp_path):
    warm, path, first = fresh
    damage(cache := shutil.copytree(warm, tmp_path / "cache"))
    assert analysed(cache, path) == first
    mended = stamps(cache)
    assert analysed(cache, path) == first and stamps(cache) == mended


def test_a_damaged_cache_of_integrators_is_rebuilt(tmp_path):
    first = run(tmp_path, "simulate", "henon", "--n", "50", "--output", "-")
    assert stamps(tmp_path) and first.count(b"\n") > 50
    damage(tmp_path)
    assert run(tmp_path, "simulate", "henon", "--n", "50", "--output", "-") == first
