"""Train the forecast's network and its blend, and write the shipped weights. Needs the benchmark and training extras.

python -m tests.accuracy.forecasts.train FOLDER

The examples are kept in FOLDER. Empty it after a change to the rules, or to what the network is told.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from simulators.shaken import FAMILIES, draw
from tests.accuracy.forecasts.fit_blend import cases, fit_blend
from tests.accuracy.forecasts.fit_network import examples, fit_network
from tests.accuracy.forecasts.real_series import TUNING, usable
from tests.accuracy.forecasts.training_series import disguised, invented, shaken
from tsanalysis.benchmark.forecast_scores import CUTS
from tsanalysis.core.blas import serial_blas
from tsanalysis.core.series import Series
from tsanalysis.forecasting.learnt import network
from tsanalysis.forecasting.learnt.rules import rules_of_thumb
from tsanalysis.kernels.networks import shipped

# For each kind: how many series are drawn, and its share of each batch before and after the GPDD joins.
KINDS = {
    "invented": (24_000, 0.62, 0.54),
    "shaken": (5000, 0.15, 0.14),
    "M3": (4000, 0.12, 0.1),
    "nature": (3000, 0.11, 0.11),
    "GPDD": (2500, 0, 0.11),
}


def tables_in(folder, real):
    rng = np.random.default_rng(1)
    nature = real["US diseases"][::2] + 2 * real["R, first part"] + 4 * (real["lake plankton"] + real["wading birds"])

    def one_of(pool):
        return lambda: disguised(rng, pool[rng.integers(len(pool))])

    makers = {"invented": partial(invented, rng), "shaken": partial(next, shaken(rng)), "nature": one_of(nature)}
    for kind, (count, *_) in KINDS.items():
        if not (file := folder / f"{kind}.npy").exists():
            make = makers.get(kind) or one_of(real[kind])
            rows = (examples(rng, *make()) for _ in range(count))
            np.save(file, np.concatenate([each for each in rows if each is not None]))
        yield np.load(file)


def simulated(count):
    """Censuses of the families that are open to training, half of them chaotic."""
    names = [family.name for family in FAMILIES if family.field and family.can_be_chaotic and not family.held_out]
    lengths = np.geomspace(35, 140, count).astype(int)
    drawn = (draw(names[i // 2 % len(names)], n, seed=[7, i], chaotic=i % 2 == 0) for i, n in enumerate(lengths))
    return [Series(each.values) for each in drawn if len(np.unique(each.values[:17])) > 5]


def save(weights, blend):
    np.savez_compressed(network.FILE, **{name: part.astype(np.float16) for name, part in weights.items()}, **blend)
    shipped.cache_clear()


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    real = {name: usable(source) for name, source in TUNING.items()}
    tables, (_, early, late) = list(tables_in(folder, real)), zip(*KINDS.values(), strict=True)
    rules = rules_of_thumb(np.arange(9.0), np.array([1]), None)[0].shape[-1]
    weights = fit_network(tables, early, rules, steps=9000)
    # The blend is fitted while the network has not yet met the GPDD, or it would be trusted too much.
    save(weights, {name: part for name, part in network.trained().items() if name.startswith("blend.")})
    others = [each for name, source in TUNING.items() if name != "GPDD" for each in usable(source, 25)]
    blend = fit_blend(cases(real["GPDD"] + others, CUTS), cases(simulated(600), (0.85,)))
    print(blend)
    save(fit_network(tables, late, rules, steps=700, rate=0.001, start=weights), blend)


if __name__ == "__main__":
    with serial_blas():
        main(Path(sys.argv[1]))
