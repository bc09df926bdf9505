"""Score the exponents on records that took no part in the design. It needs the `benchmark` extra.

python -m tests.accuracy.exponents.score [SET ...]
"""

import sys
from collections import Counter

import numpy as np

import tsanalysis as ts
from tests.accuracy.exponents import records
from tsanalysis.core.record import as_record
from tsanalysis.invariants.lyapunov.largest import largest_exponent
from tsanalysis.invariants.lyapunov.spectrum import kaplan_yorke

SETS = {
    "flawed": lambda: records.drawn(True, 280, 11, flawed=True),
    "clean": lambda: records.drawn(True, 100, 12, flawed=False),
    "dysts": lambda: records.dysts(True, 17_500, 50),
    "short-dysts": lambda: records.dysts(True, 2500, 20),
    "rai-joy": lambda: records.rai_joy(2500),
    "strobed": records.strobed_duffing,
}
NAMED = {"spikes": "spike", "drift": "drift", "hum": "hum"}


def both(case):
    record = as_record(case.values)
    return ts.lyapunov(record), largest_exponent(record, None, None, None, None).result


def row(label, cases, results):
    """A refusal counts as a miss. The last three columns are over the answers."""
    truth = np.array([case.truth for case in cases])
    low, value, high = np.array([(each.low, each.value, each.high) for each in results], float).T
    answered, ratio = np.isfinite(value), value / truth
    shares = [np.mean(each) for each in (answered, abs(ratio - 1) <= 0.15, abs(ratio - 1) <= 0.25)]
    shares += [np.nanmedian(abs(ratio - 1)), np.mean(((low <= truth) & (truth <= high))[answered])]
    cells = " | ".join(f"{100 * share:.0f} %" for share in shares)
    print(f"| {label} | {len(cases)} | {cells} | {np.sum((ratio > 3) | (ratio < 1 / 3))} |", flush=True)


def notes(cases, results):
    for flaw, word in NAMED.items():
        named = Counter(
            (case.flaw == flaw, word in " ".join(each.notes)) for case, each in zip(cases, results, strict=True)
        )
        print(f"{flaw}: named in {named[True, True]}, missed in {named[True, False]}, made up in {named[False, True]}")


def lower_exponents(cases, results):
    held, widths = [], []
    for case, found in zip(cases, results, strict=True):
        if len(case.spectrum) >= 3 and len(found.spectrum) >= 3 and found.kaplan_yorke:
            truth, dimension = case.spectrum[1:3], kaplan_yorke(case.spectrum) or len(case.spectrum)
            inside = (found.spectrum_low[1:3] <= truth) & (truth <= found.spectrum_high[1:3])
            held.append([*inside, found.kaplan_yorke_low <= dimension <= found.kaplan_yorke_high])
            widths.append(
                [found.spectrum_low[2] / found.spectrum_high[2], found.kaplan_yorke_high - found.kaplan_yorke_low]
            )
    if held:
        print(f"Of {len(held)} spectra, the second, the third and Kaplan-Yorke hold in", *np.sum(held, axis=0))
        print(
            "The median factor across the third's interval, and width of Kaplan-Yorke's:",
            *np.median(widths, axis=0).round(2),
        )


if __name__ == "__main__":
    print("| Records | Count | Answered | Within 15 % | Within 25 % | Median error | Interval holds | Off threefold |")
    for name in sys.argv[1:] or SETS:
        cases = SETS[name]()
        results, plain = zip(*map(both, cases), strict=True)
        row(name, cases, results)
        row("by local fits alone", cases, plain)
        lower_exponents(cases, results)
        if name == "flawed":
            notes(cases, results)
            for flaw in records.FLAWS:
                row(
                    flaw,
                    *zip(*(pair for pair in zip(cases, results, strict=True) if pair[0].flaw == flaw), strict=True),
                )
