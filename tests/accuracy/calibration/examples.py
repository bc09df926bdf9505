"""Labelled series from the families that are open to training."""

from functools import cache

import numpy as np
from scipy.special import expit

from simulators.errors import SimulationError
from simulators.shaken import FAMILIES
from tsanalysis.core.record import as_record
from tsanalysis.core.transform import standardise
from tsanalysis.kernels.networks import widened
from tsanalysis.kernels.turns import peaks
from tsanalysis.verdict.calibration import networks
from tsanalysis.verdict.calibration.belief import LEAST_EXPONENT
from tsanalysis.verdict.calibration.reader import KINDS, channels_of, chaos_odds, readings, windows_of
from tsanalysis.verdict.evidence import Settings, gather, quick_measures
from tsanalysis.verdict.measures.views import views_of
from tsanalysis.verdict.result import FEWEST_VALUES
from tsanalysis.verdict.screens import plain_findings
from tsanalysis.verdict.stretches import WINDOW

OPEN = [family for family in FAMILIES if not family.held_out]
NAMES = [family.name for family in OPEN]
# Censuses, long records, long records of runs with no process noise, and two kinds of `DECEIVERS`.
SERIES = ("census", "long", "calm", "clean", "beats")
# The imitations that are most often taken for chaos: short ones through a flawless sensor, and long beats.
DECEIVERS = {
    "clean": ("nonlinear-noise", "wobbly-beat"),
    "beats": ("wobbly-beat",) * 4 + ("random-events", "tides"),
}
# Chaos that grows faster than this per sample leaves no trace, and would teach that any noise may be chaos.
FASTEST = 1.2
# The chance that a series gets its findings if the first stage is right and sure of it.
LEAST_CHANCE = 0.06
# Windows of one length are trained on together.
WINDOW_LENGTHS = (25, 28, 30, 33, 36, 40, 45, 50, 55, 60, 70, 80, 90, 100, 120, 150, 190, WINDOW)


@cache
def is_costly(family):
    return not family.imitation and family.make(np.random.default_rng(0)).smooth


def observations(rng, lengths, *, long, reuse, calm=False):
    """Endless series. A run serves `reuse` of them: one figure for maps, and one for flows, which cost more."""
    field, lab, imitation = (0.7, 1, 0) if calm else (0.45, 1, 1.0) if long else (1, 0.36, 0.72)
    uses = np.array([1 if family.imitation else reuse[is_costly(family)] for family in OPEN])
    odds = np.array([f.share * (imitation if f.imitation else field if f.field else lab) for f in OPEN]) / uses
    while True:
        number = rng.choice(len(OPEN), p=odds / odds.sum())
        family, sizes = OPEN[number], [lengths(rng) for _ in range(uses[number])]
        chaotic = bool(rng.random() < 0.56) if family.can_be_chaotic else None
        try:
            for _ in range(5 if calm else 2):
                run = family.run(max(sizes), rng, chaotic=chaotic, process_noise=0.0 if calm else None)
                if chaotic is not False or not is_plain(run, calm):
                    break
        except SimulationError:  # Chaos that lasts through a very long run is too rare in some families.
            continue
        for n in sizes:
            seen = family.observe(run, n, rng)
            if seen and varies(seen.values) and (seen.exponent or 0) < FASTEST:
                yield seen


def deceptions(rng, kind):
    """Endless imitations of chaos with little error, where they are at their most convincing."""
    names, clean = DECEIVERS[kind], kind == "clean"
    while True:
        family = OPEN[NAMES.index(names[rng.integers(len(names))])]
        n = round(60 * 15 ** rng.random() if clean else 1000 * 8 ** rng.random())
        run, noise = family.run(n, rng), max(rng.uniform(-0.03, 0.03), 0) if clean else 0.003 * 30 ** rng.random()
        if seen := family.observe(run, n, rng, noise=noise, flaws=() if clean else None):
            yield seen


def is_plain(run, calm):
    """Shaken equilibria, and calm cycles whose turns are all alike, are drawn often and teach little."""
    if not calm:
        return run.steady < 0.05
    states = standardise(run.values)
    heights = states[peaks(states, 0.3)]
    return len(heights) < 3 or np.ptp(heights[1:-1]) < 0.1


def varies(values):
    return len(np.unique(values[np.isfinite(values)])) > 2 and np.isfinite(values).sum() >= FEWEST_VALUES - 5


def truth_of(seen, stride=1):
    """The kind, the exponent per `stride` samples, the family, the length and both noises."""
    exponent = np.nan if seen.exponent is None else max(seen.exponent * stride, LEAST_EXPONENT)
    return (
        KINDS.index(seen.dynamics),
        exponent,
        NAMES.index(seen.family),
        len(seen.values),
        seen.process_noise,
        seen.noise,
    )


def census_length(rng):
    return round(rng.uniform(25, 60) if rng.random() < 0.3 else np.exp(rng.uniform(np.log(30), np.log(WINDOW))))


def record_length(rng):
    low, high = [(WINDOW + 1, 1200), (1200, 8000), (8000, 20_000)][rng.choice(3, p=[0.27, 0.7, 0.03])]
    return round(np.exp(rng.uniform(np.log(low), np.log(high))))


def measures_of(rng, kind):
    """Endless series that pass the screens, each with its truth, its quick measures and its windows."""
    long, calm = kind != "census", kind == "calm"
    lengths, reuse = (record_length, (2, 3)) if long else (census_length, (2, 6))
    ordinary = observations(rng, lengths, long=long, reuse=reuse, calm=calm)
    for seen in deceptions(rng, kind) if kind in DECEIVERS else ordinary:
        if not plain_findings(seen.values):
            views = views_of(seen.values)
            yield seen.values, truth_of(seen, views.fine.stride), quick_measures(seen.values, views), windows_of(views)


def measured(seed, count, kind):
    """The first stage's examples."""
    source = measures_of(np.random.default_rng([2, seed, SERIES.index(kind)]), kind)
    return [next(source)[1:] for _ in range(count)]


def reviewed(weights, seed, count, kind):
    """The second stage's examples: the truth, the first stage's answers and the findings.

    Findings are slow, so they are made mostly for the series that the first stage gets wrong. This is local
    case-control sampling (Fithian and Hastie 2014), whose bias is known.
    """
    rng, rows, weights = np.random.default_rng([3, seed, SERIES.index(kind)]), [], widened(weights)
    for values, truth, quick, stretches in measures_of(rng, kind):
        table = networks.table_of([quick | readings(weights, stretches)], weights["quick.names"])
        first = networks.answers(weights, "quick", networks.inputs_of(weights, "quick", table))
        if rng.random() < chance_of_review(first, truth[0] == 0)[0]:
            method = "gp" if rng.random() < 0.08 else "auto"
            rows.append((truth, first[0], gather(as_record(values), Settings(method)).findings))
        if len(rows) == count:
            break
    return rows


def chance_of_review(first, chaotic):
    return LEAST_CHANCE + (1 - LEAST_CHANCE) * np.abs(chaotic - expit(chaos_odds(first)))


def windows(seed, count):
    """The reader's examples by length: censuses, and a few stretches of each view of longer records."""
    rng, found = np.random.default_rng([1, seed]), {n: ([], []) for n in WINDOW_LENGTHS}

    def keep(values, truth):
        found[len(values)][0].append(channels_of(values).astype(np.float16))
        found[len(values)][1].append(truth)

    censuses = observations(rng, lambda rng: int(rng.choice(WINDOW_LENGTHS)), long=False, reuse=(4, 18))
    for _ in range(round(0.9 * count)):
        seen = next(censuses)
        keep(seen.values, truth_of(seen))
    records = observations(rng, lambda rng: int(rng.uniform(500, 2500)), long=True, reuse=(2, 6))
    for _ in range(round(0.1 * count / 4)):
        seen = next(records)
        for name, view in views_of(seen.values).named.items():
            n = max((n for n in WINDOW_LENGTHS if n <= len(view.values)), default=0)
            stretch = view.values[rng.integers(len(view.values) - n + 1) :][:n]
            if varies(stretch) and seen.dynamics in KINDS[:3]:
                keep(stretch, truth_of(seen, view.stride if name not in ("heights", "waits") else np.nan))
    return {f"{part} {n}": np.array(pair[i]) for n, pair in found.items() for i, part in enumerate(("inputs", "truth"))}
