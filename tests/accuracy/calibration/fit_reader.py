"""Train the network that reads raw windows."""

import numpy as np
import torch
from torch.nn.functional import cross_entropy, smooth_l1_loss

from tests.accuracy.calibration.descent import descend, new_weights
from tests.accuracy.calibration.examples import WINDOW_LENGTHS
from tsanalysis.verdict.calibration import reader
from tsanalysis.verdict.calibration.reader import KINDS

WIDTH, CONTEXT, SUMMARY, BATCH = 64, 96, 16, 128


def fit_reader(parts, start=None, *, steps, rate):
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    inputs, truths = (
        [np.concatenate([part[f"{key} {n}"] for part in parts if len(part[f"{key} {n}"])]) for n in WINDOW_LENGTHS]
        for key in ("inputs", "truth")
    )
    rows, _, whole = reader.inputs_of(inputs[0][:1].astype(np.float32))
    shapes = {"rows": (rows.shape[2], WIDTH), "whole": (whole.shape[1], CONTEXT), "pool": (WIDTH, CONTEXT)}
    shapes |= {"last": (CONTEXT, CONTEXT), "summary": (CONTEXT, SUMMARY), "answers": (SUMMARY, len(KINDS) + 3)}
    for turn in range(reader.ROUNDS):
        shapes |= {f"pool{turn}": (WIDTH, CONTEXT), f"think{turn}": (CONTEXT, CONTEXT)}
        shapes |= {f"{part}{turn}": (CONTEXT, WIDTH) for part in ("scale", "shift")}
        shapes |= {f"{part}{turn}": (WIDTH, WIDTH) for part in ("mix", "out")}
    shapes = {f"reader.{name}": shape for name, shape in shapes.items()}
    weights = new_weights(shapes, 0, ("scale", "shift", "out", "think"), ("mix", "out"), start)
    odds = np.array([len(truth) for truth in truths]) / sum(map(len, truths))

    def loss_of(_):
        total = 0
        # Each step sees a short length and a long one.
        for half in np.array_split(np.arange(len(odds)), 2):
            length = rng.choice(half, p=odds[half] / odds[half].sum())
            picked = rng.integers(len(truths[length]), size=BATCH // 2)
            given = map(torch.from_numpy, reader.inputs_of(inputs[length][picked].astype(np.float32)))
            total = total + loss(reader.read(weights, *given, torch.relu)[0], truths[length][picked]) / 2
        return total

    return descend(weights, loss_of, steps, rate)


def loss(answers, truth):
    """Mostly of chaos against the rest. The exponent and both noises are asked for too, which speeds the learning."""
    kinds, logits = torch.from_numpy(truth[:, 0]).long(), answers[:, : len(KINDS)]
    chaos = torch.stack([logits[:, 1:].logsumexp(dim=1), logits[:, 0]], dim=1)
    sizes = np.column_stack([np.arcsinh(truth[:, 1] / 0.1), np.log(truth[:, 4:6] + 0.02) + 2.5])
    known, sizes = torch.from_numpy(np.isfinite(sizes)), torch.from_numpy(np.nan_to_num(sizes)).float()
    misses = smooth_l1_loss(answers[:, len(KINDS) :], sizes, reduction="none") * known * torch.tensor([0.4, 0.15, 0.15])
    return cross_entropy(chaos, (kinds == 0).long()) + 0.5 * cross_entropy(logits, kinds) + misses.sum(dim=1).mean()
