"""Fixed series whose measures are stored with the weights, which hold only as long as those stay the same."""

from itertools import accumulate

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.record import as_record
from tsanalysis.verdict.evidence import Settings, gather


def probes():
    """Whole numbers and RandomState, whose stream is frozen, keep them the same everywhere."""
    noise, times = np.random.RandomState(0).standard_normal((6, 1500)), np.arange(1500)
    logistic = np.array(list(accumulate(times[1:], lambda x, _: 39 * x * (10**6 - x) // 10**7, initial=312_345))) / 1e6
    red = np.convolve(noise[1], 0.7 ** np.arange(20))[:1500]
    return {
        "chaos": (logistic * np.exp(0.05 * noise[0]))[:90],
        "chaos with gaps and zeros": np.where(times % 13 == 5, np.nan, np.round(15 * logistic - 1.5))[:90],
        "centred red noise": red[:50] - red[:50].mean(),
        "cycle": np.exp(np.sin(0.65 * times) + 0.15 * noise[2])[:90],
        "two frequencies": (3 + np.sin(0.9 * times) + 0.7 * np.sin(0.347 * times) + 0.03 * noise[3])[:90],
        "short trend": np.exp(0.05 * times + 0.3 * noise[4])[:30],
        "long chaos": logistic + 0.005 * noise[4],
        "long wobbly cycle": np.sin(np.cumsum(0.2 + 0.03 * noise[5])) + times / 1000 + 9 * (times == 700) + red / 30,
    }


def fingerprint(names):
    """The measures of the probes, by the names of each stage, a row to a probe."""
    with serial_blas():
        found = [gather(as_record(values), Settings()) for values in probes().values()]
    return np.array([[(each.quick | each.findings).get(name, np.nan) for name in names] for each in found])
