"""Recurrence against pyunicorn and the entropies against antropy and ordpy, each first checked to agree.

Also the memory of a long recurrence plot, and what these tools add to an analysis.
    python tests/speed/measures.py [recurrence] [memory] [entropies] [analysis]
"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from timing import least_times, reference_values

import tsanalysis as ts

DIMENSION, DELAY = 3, 6
COLUMNS = "| Work | Ours | Theirs | Ratio | Ratio of CPU time | Target |\n|---|---|---|---|---|---|"
OURS = ("rate", "determinism", "laminarity", "trapping_time", "longest_line", "entropy")
THEIRS = ("recurrence_rate", "determinism", "laminarity", "trapping_time", "max_diaglength", "diag_entropy")


def signals(n):
    """Noise makes the most lines and the fewest matches, and a smooth flow the reverse."""
    return {"flow": reference_values(100_000)[:n].copy(), "noise": np.random.default_rng(0).normal(size=n)}


def compare(what, ours, theirs, target, calls=1, repeats=3):
    """The first calls also fill the caches. Work too quick to time is timed over many `calls`."""
    np.testing.assert_allclose(ours(), theirs(), rtol=1e-4, err_msg=what)
    works = [lambda work=work: [work() for _ in range(calls)] for work in (ours, theirs)]
    (wall, cpu), (their_wall, their_cpu) = least_times(*works, repeats=repeats) / calls
    times = f"{1000 * wall:.3g} ms | {1000 * their_wall:,.4g} ms"
    print(f"| {what} | {times} | {their_wall / wall:.3g} | {their_cpu / cpu:.3g} | {target} |", flush=True)


def recurrence():
    from pyunicorn.timeseries import RecurrencePlot

    def ours(values, radius):
        found = ts.recurrence(values, radius, dimension=DIMENSION, delay=DELAY, theiler=0)
        return [getattr(found, name) for name in OURS]

    def theirs(values, radius):
        plot = RecurrencePlot(values, "euclidean", dim=DIMENSION, tau=DELAY, threshold=radius, silence_level=2)
        return [getattr(plot, name)() for name in THEIRS]

    print(COLUMNS)
    for name, values in signals(10_000).items():
        # pyunicorn keeps its values in single precision.
        values = values.astype(np.float32)
        radius = ts.recurrence(values, dimension=DIMENSION, delay=DELAY, theiler=0).radius
        works = (partial(work, values, radius) for work in (ours, theirs))
        compare(f"recurrence, 10,000 of {name}", *works, target=20, repeats=2)


def memory():
    """Of a process of its own, which reads its peak from Linux: the count in `getrusage` may be its parent's."""
    program = (
        "import sys, numpy, tsanalysis; found = tsanalysis.recurrence(numpy.load(sys.argv[1]));"
        "print(found.states, open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    print("| Default call on 100,000 samples | States | Whole process | Peak memory | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, values in signals(100_000).items():
            np.save(path := Path(folder, "values.npy"), values)
            start = time.perf_counter()
            states, peak = map(int, subprocess.check_output([sys.executable, "-c", program, path]).split())
            print(f"| {name} | {states:,} | {time.perf_counter() - start:.2g} s | {peak / 1024:.0f} MB | 500 MB |")


def entropies():
    import antropy
    import ordpy

    def sample(name, values):
        ours, theirs = lambda: ts.sample_entropy(values).value, lambda: antropy.sample_entropy(values)
        compare(f"sample entropy, {name}", ours, theirs, 1, calls=max(10**7 // len(values) ** 2, 1))

    def permutation(name, values, dimension):
        ours = partial(ts.permutation_entropy, values, dimension=dimension)
        theirs = partial(antropy.perm_entropy, values, dimension, normalize=True)
        calls = 200_000 // len(values)
        compare(f"permutation entropy, dimension {dimension}, {name}", lambda: ours().value, theirs, 1, calls)

    def complexity(name, values):
        ours, theirs = (
            partial(ts.permutation_entropy, values, dimension=5),
            partial(ordpy.complexity_entropy, values, 5),
        )
        compare(f"statistical complexity (ordpy), {name}", lambda: ours().complexity, lambda: theirs()[1], "–")

    def multiscale(name, values):
        def theirs():
            means = (values[: len(values) // scale * scale].reshape(-1, scale).mean(axis=1) for scale in range(1, 21))
            return [antropy.sample_entropy(each, tolerance=0.2 * values.std()) for each in means]

        compare(f"multiscale entropy, {name}", lambda: ts.multiscale_entropy(values).values, theirs, "–")

    print(COLUMNS)
    for n in (100, 350, 1000, 4000, 17_500):
        for kind, values in signals(n).items():
            name = f"{n:,} of {kind}"
            sample(name, values)
            for dimension in (3, 5) if n >= 1000 else (3,):
                permutation(name, values, dimension)
            if n == 4000:
                complexity(name, values)
                multiscale(name, values)


def analysis():
    """CPU time within an analysis whose other tools have run. Each has to load its kernels, as in a command."""
    from tsanalysis.report.figures import images
    from tsanalysis.study.study import Study
    from tsanalysis.study.tools import TOOLS

    names = ("recurrence", "sample_entropy", "multiscale_entropy", "permutation_entropy")
    ours, study = [tool for tool in TOOLS if tool.name in names], Study.of(reference_values())
    others = [study.result(tool) for tool in TOOLS if tool not in ours]
    images(others[0].to_dict())
    print("| In an analysis of 17,500 samples | CPU time |\n|---|---|")
    for tool in ours:
        start = time.process_time()
        found = study.result(tool).to_dict()
        print(f"| {tool.name} | {1000 * (time.process_time() - start):.0f} ms |")
        if tool.chapter:
            start = time.process_time()
            images(found)
            print(f"| its figure | {1000 * (time.process_time() - start):.0f} ms |")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (recurrence, memory, entropies, analysis)}
    for name in sys.argv[1:] or parts:
        parts[name]()
        print()
