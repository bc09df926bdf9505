"""Rebuild tsanalysis/verdict/census/calibration.json from random variants of the models that are not set aside.

    python tests/accuracy/train_census_calibration.py CACHE_FOLDER

Each batch of censuses takes about a minute and is kept in the cache folder, so an interrupted run carries on.
"""

import json
import pickle
import sys
import warnings
from functools import cache
from hashlib import sha256
from itertools import accumulate
from pathlib import Path

import numpy as np

from simulators.panel import observe, variants
from tsanalysis.core.record import as_record
from tsanalysis.signal.periods.repeats import exact_period
from tsanalysis.verdict.census import calibration
from tsanalysis.verdict.census.measures import gather_evidence
from tsanalysis.verdict.census.windows import WINDOW, block_means, smooth_stride
from tsanalysis.verdict.screens import obstacle

BATCHES, MODELS_PER_BATCH = 13, 350
NETWORKS, HIDDEN, PENALTY = 5, 24, 2.0
SHARE_CHAOTIC = 0.4


def probes():
    """Censuses of each kind. Whole numbers and RandomState, whose stream is frozen, keep them the same everywhere."""
    noise, times = np.random.RandomState(0).standard_normal((6, 90)), np.arange(90)
    logistic = np.array(list(accumulate(times[1:], lambda x, _: 39 * x * (10**6 - x) // 10**7, initial=312_345))) / 1e6
    red = np.convolve(noise[1], 0.7 ** np.arange(20))[:90]
    return {
        "chaos": logistic * np.exp(0.05 * noise[0]),
        "chaos with gaps and zeros": np.where(times % 13 == 5, np.nan, np.round(15 * logistic - 1.5)),
        "centred red noise": red[:50] - red[:50].mean(),
        "cycle": np.exp(np.sin(0.65 * times) + 0.15 * noise[2]),
        "two frequencies": 3 + np.sin(0.9 * times) + 0.7 * np.sin(0.347 * times) + 0.03 * noise[3],
        "short trend": np.exp(0.05 * times + 0.3 * noise[4])[:30],
    }


@cache
def fingerprint():
    """The measures of the probes. They are stored with the weights, which hold only as long as these stay the same."""
    measured = {name: gather_evidence(values).measures for name, values in probes().items()}
    return {name: [round(value, 3) for value in measures.values()] for name, measures in measured.items()}


def random_census(model, rng):
    """Values as a field worker might have them, and how many were averaged into each."""
    n = round(rng.uniform(25, 55) if rng.random() < 0.5 else np.exp(rng.uniform(np.log(45), np.log(WINDOW))))
    thinned = rng.random() < 0.12
    noise = rng.choice([rng.uniform(0, 0.03), rng.uniform(0.03, 0.23), rng.uniform(0.23, 0.5)], p=[0.08, 0.82, 0.1])
    relative = rng.random() < 0.35
    if not relative and model.orbit.min() >= 0:  # Noise that drowns the signal would teach nothing.
        noise = min(noise, rng.uniform(0.2, 0.55) * np.log(model.orbit[:WINDOW]).std())
    missing = rng.choice([0, rng.uniform(0.02, 0.12), rng.uniform(0.12, 0.25)], p=[0.55, 0.41, 0.04])
    census = observe(
        model, 8 * n if thinned else n, noise=noise, missing=missing, relative=relative, seed=rng.integers(2**32)
    )
    stride = smooth_stride(as_record(census.values)) if thinned else 1
    values = block_means(census.values, stride)[:n]
    if rng.random() < 0.12:  # Centred, or logged and centred, so that no scale but their own is left.
        values = np.log(values) if np.nanmin(values) > 0 and rng.random() < 0.5 else values
        values = values - np.nanmean(values)
    return values, stride, noise


def ordinary_censuses(number, rng):
    for model in variants(MODELS_PER_BATCH, seed=number):
        for _ in range(2):
            values, stride, noise = random_census(model, rng)
            yield model.family, model.label, model.exponent * stride, noise, values


def awkward_censuses(number, rng):
    """Small counts, slips of the pen, heavy tails, and cycles whose phase or frequency wanders."""
    for model in variants(MODELS_PER_BATCH, seed=number):
        values, stride, noise = random_census(model, rng)
        gaps = 0 * values
        if rng.random() < 0.5:
            values[rng.integers(len(values))] = np.nanmean(values) + rng.choice([-1, 1, 3]) * np.nanstd(values) * 1.2
        elif np.nanmin(values) >= 0:
            size = rng.uniform(12, 40) if model.label == "chaotic" else 10 ** rng.uniform(0.1, 1.3)
            values = rng.poisson(np.nan_to_num(size * values / np.nanmean(values))) + gaps
        yield model.family, model.label, model.exponent * stride, noise, values
        times = np.arange(len(values))
        if rng.random() < 0.5:
            speed = 1 + rng.uniform(-0.3, 0.3) * (rng.random() < 0.3) * np.linspace(-1, 1, len(times))
            phases = np.cumsum(
                2 * np.pi / rng.uniform(4, 25) * (speed + rng.uniform(0.03, 0.35) * rng.normal(size=len(times)))
            )
            logs = np.sin(phases + rng.uniform(0, 7)) + noise * rng.normal(size=len(times))
            yield "wandering-cycle", "stochastic", 0.0, noise, np.exp(rng.uniform(0.2, 2) * logs) + gaps
        elif rng.random() < 0.5:
            memory = rng.uniform(-0.5, 0.95)
            logs = np.convolve(rng.standard_t(3, len(times) + 59), memory ** np.arange(60), "valid")
            yield "heavy-tails", "stochastic", np.log(abs(memory)), noise, np.exp(rng.uniform(0.05, 0.5) * logs) + gaps


def batch(number):
    source, rows = awkward_censuses if number % 10 == 9 else ordinary_censuses, []
    for family, label, truth, noise, values in source(number, np.random.default_rng([1, number])):
        evidence = None if obstacle(values) or exact_period(values) else gather_evidence(values)
        if evidence:
            known = {"family": family, "label": label, "truth": truth, "noise": noise, "values": values}
            rows.append({**known, "estimate": evidence.exponent.value, "measures": evidence.measures})
    return rows


def cached_batch(folder, number):
    """Batches that were measured in another way are not used."""
    path = folder / f"censuses-{number}-{sha256(json.dumps(fingerprint()).encode()).hexdigest()[:8]}.pickle"
    if not path.exists():
        path.write_bytes(pickle.dumps(batch(number)))
        print(f"batch {number + 1} of {BATCHES}", flush=True)
    return pickle.loads(path.read_bytes())


def train(rows):
    """Small networks from the measures to the three kinds of dynamics."""
    from sklearn.neural_network import MLPClassifier

    names = list(rows[0]["measures"])
    table = np.array([[row["measures"][name] for name in names] for row in rows])
    kinds = np.array([calibration.KINDS.index(row["label"].replace("quasi", "")) for row in rows])
    chaotic = kinds == 0
    weights = np.where(chaotic, SHARE_CHAOTIC / chaotic.mean(), (1 - SHARE_CHAOTIC) / (1 - chaotic.mean()))
    centres, spreads = table.mean(axis=0), table.std(axis=0)
    networks = []
    for seed in range(NETWORKS):
        network = MLPClassifier((HIDDEN,), alpha=PENALTY, learning_rate_init=0.003, max_iter=40, random_state=seed)
        with warnings.catch_warnings(action="ignore"):
            network.fit((table - centres) / spreads, kinds, sample_weight=weights)
        networks.append([np.round(part, 3).tolist() for part in (*network.coefs_, *network.intercepts_)])
    estimates, truths = np.array([(row["estimate"], row["truth"]) for row in rows])[chaotic].T
    return {
        "names": names,
        "centres": centres.round(4).tolist(),
        "spreads": spreads.round(4).tolist(),
        "exponent": exponent_weights(np.clip((table - centres) / spreads, -4, 4)[chaotic], estimates, truths),
        "networks": networks,
    }


def exponent_weights(inputs, estimates, truths):
    """Penalised maximum likelihood for the bias and the spread of the estimate among chaotic censuses."""
    from scipy.optimize import minimize
    from scipy.special import log_ndtr

    def cost(flat):
        weights = flat.reshape(2, -1)
        centre, width = calibration.chaotic_exponent(inputs, estimates, weights)
        misfit = 0.5 * ((truths - centre) / width) ** 2 + np.log(width) + log_ndtr(centre / width)
        return misfit.mean() + 0.05 * (weights[:, :-1] ** 2).sum()

    start = np.zeros((2, inputs.shape[1] + 1))
    start[1, -1] = -2
    return minimize(cost, start.ravel(), method="L-BFGS-B").x.reshape(2, -1).round(4).tolist()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    censuses = [row for number in range(BATCHES) for row in cached_batch(folder, number)]
    trained = train(censuses) | {"fingerprint": fingerprint()}
    calibration.FILE.write_text(json.dumps(trained, separators=(",", ":")) + "\n")
    print(f"Trained on {len(censuses)} censuses.")
