"""Long memory against truth. Usage: python -m tests.accuracy.memory [parts] [runs]"""

import sys

import numpy as np
from scipy.signal import lfilter

import tsanalysis as ts
from tests.signals import autoregression, cascade, cascade_spectrum, fractional, with_gaps, with_noise

EXPONENTS = (0.1, 0.3, 0.5, 0.7, 0.9)


def cell(results, truth):
    """Bias, the share of intervals that hold the truth, their median half-width, and any refusals."""
    given = [each for each in results if each.value is not None]
    if not given:
        return "all refused"
    held = np.mean([each.low <= truth <= each.high for each in given])
    half = np.median([each.high - each.low for each in given]) / 2
    refused = f", {1 - len(given) / len(results):.0%} refused" if len(given) < 0.97 * len(results) else ""
    return f"{np.mean([each.value for each in given]) - truth:+.3f}, {held:.0%}, ±{half:.3f}{refused}"


def row(label, cells):
    print(f"| {label} | {' | '.join(cells)} |".replace("%", " %"), flush=True)


def on_fractional_noise(tool, lengths, runs):
    for n in lengths:
        seeds = range(runs if n < 50_000 else runs // 4)
        row(f"{n:,}", [cell([tool(fractional(h, n, [s, n, round(10 * h)])) for s in seeds], h) for h in EXPONENTS])


def bursts(rng, count):
    """Shocks whose size wanders."""
    return rng.normal(size=count) * np.exp(0.15 * lfilter([1], [1, -0.95], rng.normal(size=count)))


def integrated(d, n, seed):
    """Fractionally integrated noise, whose exponent is d + 0.5 but whose fast changes are not fractional noise's."""
    steps = np.arange(1, 4 * n)
    weights, size = np.cumprod(np.r_[1, (steps - 1 + d) / steps]), 8 * n
    return np.fft.irfft(np.fft.rfft(weights, size) * np.fft.rfft(autoregression(n=4 * n, seed=seed), size))[
        3 * n : 4 * n
    ]


def wave(n, period):
    return np.sin(2 * np.pi * np.arange(n) / period)


FLAWS = {
    "H 0.2, a tenth missing": (0.2, lambda n, s: with_gaps(fractional(0.2, n, s), 0.1, seed=s)),
    "H 0.9, a tenth missing": (0.9, lambda n, s: with_gaps(fractional(0.9, n, s), 0.1, seed=s)),
    "H 0.2, 30% missing in gaps of 50": (0.2, lambda n, s: with_gaps(fractional(0.2, n, s), 0.3, 50, s)),
    "H 0.8, 30% missing in gaps of 50": (0.8, lambda n, s: with_gaps(fractional(0.8, n, s), 0.3, 50, s)),
    "H 0.2, Student's t(3) shocks": (0.2, lambda n, s: fractional(0.2, n, s, lambda r, k: r.standard_t(3, k))),
    "H 0.8, Student's t(3) shocks": (0.8, lambda n, s: fractional(0.8, n, s, lambda r, k: r.standard_t(3, k))),
    "H 0.7, bursts and lulls": (0.7, lambda n, s: fractional(0.7, n, s, bursts)),
    "H 0.7, a straight trend": (0.7, lambda n, s: fractional(0.7, n, s) + np.linspace(0, 5, n)),
    "H 0.7, a cycle of 12": (0.7, lambda n, s: fractional(0.7, n, s) + 2 * wave(n, 12)),
    "H 0.8, fractionally integrated": (0.8, lambda n, s: integrated(0.3, n, s)),
    "H 0.8, with 50% white noise": (0.8, lambda n, s: with_noise(fractional(0.8, n, s), 0.5, s + 10**6)),
    "H 0.8, exponentiated": (0.8, lambda n, s: np.exp(fractional(0.8, n, s))),
    "H 0.7, filtered by AR(1) 0.3": (0.7, lambda n, s: lfilter([1], [1, -0.3], fractional(0.7, n, s))),
    **{f"AR(1) {a}": (0.5, lambda n, s, a=a: autoregression(a, n=n, seed=s)) for a in (-0.5, 0.2, 0.5, 0.9)},
    "AR(2), resonant": (0.5, lambda n, s: autoregression(1.2, -0.7, n=n, seed=s)),
    "AR(1) 0.8 in white noise": (0.5, lambda n, s: with_noise(autoregression(0.8, n=n, seed=s), 1, s + 10**6)),
    "Noise and a slow cycle": (0.5, lambda n, s: autoregression(n=n, seed=s) + wave(n, n / 6.3)),
    "Noise and a step": (0.5, lambda n, s: autoregression(n=n, seed=s) + (np.arange(n) > 0.4 * n)),
    "Random walk": (1.5, lambda n, s: autoregression(n=n, seed=s).cumsum()),
}


def hurst(runs):
    on_fractional_noise(ts.hurst, (400, 1000, 10_000, 100_000), runs)


def flaws(runs):
    for label, (truth, make) in FLAWS.items():
        row(label, [cell([ts.hurst(make(n, s)) for s in range(runs // 2)], truth) for n in (600, 2000, 20_000)])


def ranges(runs):
    on_fractional_noise(lambda values: ts.hurst(values, method="rescaled-range"), (1000,), runs // 5)


def dfa(runs):
    on_fractional_noise(ts.dfa, (400, 1000, 10_000, 100_000), runs)


def scales(runs):
    kinds = {
        "White noise": lambda n, s: autoregression(n=n, seed=s),
        "H 0.9": lambda n, s: fractional(0.9, n, s),
        "H 0.8, Student's t(3) shocks": FLAWS["H 0.8, Student's t(3) shocks"][1],
        "H 0.7, bursts and lulls": FLAWS["H 0.7, bursts and lulls"][1],
        "Random walk": FLAWS["Random walk"][1],
        "Like heartbeats": lambda n, s: autoregression(0.9, n=n, seed=s) + wave(n, 4.3) + 1.5 * wave(n, 10.7),
    }
    for label, make in kinds.items():
        cells = []
        for n, scales, order in ((300, range(4, 17), 1), (300, range(16, 65), 1), (3000, range(16, 65, 4), 2)):
            endless = ts.dfa(make(300_000, 10**6), scales=scales, order=order).value
            cells.append(cell([ts.dfa(make(n, s), scales=scales, order=order) for s in range(runs)], endless))
        row(label, cells)


def multifractal(runs):
    q = np.arange(-4.0, 5)
    level = {h: (np.full(9, h), np.full(9, h)) for h in (0.3, 0.5, 0.8, 1.5)}
    kinds = {
        "H 0.3": (level[0.3], lambda n, s: fractional(0.3, n, s)),
        "H 0.8": (level[0.8], lambda n, s: fractional(0.8, n, s)),
        "Random walk": (level[1.5], FLAWS["Random walk"][1]),
        "Student's t(5)": (level[0.5], lambda n, s: np.random.default_rng(s).standard_t(5, n)),
        "H 0.8, Student's t(3) shocks": (level[0.8], FLAWS["H 0.8, Student's t(3) shocks"][1]),
        **{
            f"Cascade {a}": (cascade_spectrum(a, q), lambda n, s, a=a: cascade(a, round(np.log2(n)), s))
            for a in (0.6, 0.75)
        },
    }
    for label, ((h, alpha), make) in kinds.items():
        for n in (1024, 8192):
            found = [ts.multifractal_dfa(make(n, s)) for s in range(runs // 10)]
            f, width = 1 + q * (alpha - h), alpha[0] - alpha[-1]
            held = [
                np.mean([(getattr(r, f"{name}_low") <= truth) & (truth <= getattr(r, f"{name}_high")) for r in found])
                for name, truth in (("h", h), ("alpha", alpha), ("f", f))
            ]
            called = np.mean([each.multifractal for each in found])
            row(f"{label}, {n:,}", [f"{called:.0%}", f"{width:.2f}", cell(found, width), *(f"{s:.0%}" for s in held)])


if __name__ == "__main__":
    count = next((int(word) for word in sys.argv[1:] if word.isdigit()), 200)
    for part in (hurst, flaws, ranges, dfa, scales, multifractal):
        if part.__name__ in sys.argv or not any(word.isalpha() for word in sys.argv[1:]):
            part(count)
