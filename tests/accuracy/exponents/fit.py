"""Fit the networks of `lyapunov/weighing.py` to rows of (record, ladder, rounds of witnesses, true level)."""

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits, dropout

from tests.accuracy.calibration.descent import descend, new_weights
from tsanalysis.invariants.lyapunov import weighing

HIDDEN, SUMMARY, BATCH, FREEDOM = 32, 6, 96, 3.0
# The level above which a record counts as chaotic.
CHAOTIC = 0.5


def scaling(rows):
    tables = {
        "record": np.array([row[0] for row in rows]),
        "ladder": np.vstack([row[1] for row in rows]),
        "witnesses": np.vstack([table for row in rows for table in row[2]]),
    }
    return {
        f"{name}.{part}": summary(table, axis=0)
        for name, table in tables.items()
        for part, summary in (("centres", np.mean), ("spreads", np.std))
    }


def padded(weights, rows):
    """Tensors of inputs, levels and kinds, with the round in which each estimate is heard, and the truth."""
    most = max(len(ladder) + sum(map(len, rounds)) for _, ladder, rounds, _ in rows)
    parts = []
    for record, ladder, rounds, _ in rows:
        heard_in = np.repeat(np.arange(len(rounds) + 1), [len(ladder), *map(len, rounds)])
        own = [*weighing.arranged(weights, record, ladder, np.vstack(rounds)), heard_in]
        parts.append([np.pad(part, [(0, most - len(part))] + [(0, 0)] * (part.ndim - 1)) for part in own])
    columns = [*zip(*parts, strict=True), [row[3] for row in rows]]
    return [torch.tensor(np.array(column), dtype=torch.float32) for column in columns]


def fit_member(member, tensors, steps=1000, rate=0.004, decay=0.5, thinning=0.1, blur=0.25):
    inputs, levels, kinds, heard_in, truth = tensors
    context = 2 * SUMMARY + 5
    sizes = {"alone": (inputs.shape[2], 2 + SUMMARY), "beside": (inputs.shape[2] + 2 + context, 2 + SUMMARY)}
    sizes["doubt"] = (SUMMARY + context + 2, 3)
    shapes = {}
    for stage, (given, out) in sizes.items():
        layers = {"first": (given, HIDDEN), "second": (HIDDEN, HIDDEN), "last": (HIDDEN, out), "straight": (given, out)}
        shapes |= {f"{stage}{member}.{name}": shape for name, shape in layers.items()}
    torch.manual_seed(member)
    weights = new_weights(shapes, member, small=("last", "straight"))

    def rectify(values):
        # One mask for all of a record's estimates, whose mean would hide separate ones.
        return values.relu() * dropout(torch.ones_like(values[:, :1] if values.ndim == 3 else values), thinning)

    def loss_of(_):
        batch = torch.randint(len(truth), (BATCH,))
        last_round = torch.multinomial(torch.tensor([0.15, 0.25, 0.1, 0.5]), BATCH, replacement=True)
        heard = kinds[batch] * (heard_in[batch] <= last_round[:, None])[..., None]
        # Blurred alike for all of a record's estimates, so that they can be compared but the system not recognised.
        given = inputs[batch] + blur * torch.randn(BATCH, 1, inputs.shape[2]) * (inputs[batch] != 0)
        level, scales, odds, _ = weighing.answer(weights, member, given, levels[batch], heard, torch, rectify)
        known = truth[batch].isfinite()
        miss = truth[batch].nan_to_num() - level
        scale = torch.where(miss < 0, scales[:, 0], scales[:, 1]).exp()
        misfit = scales.logsumexp(1) + (FREEDOM + 1) / 2 * torch.log1p((miss / scale) ** 2 / FREEDOM)
        # The likelihood alone would spend all its care on the records that are easy already.
        nearness = torch.log1p((miss / 0.15) ** 2) * (truth[batch] > CHAOTIC)
        chaos = binary_cross_entropy_with_logits(odds, (truth[batch] > CHAOTIC).float())
        return ((misfit + nearness) * known).mean() + 2 * chaos

    return descend(weights, loss_of, steps, rate, decay)
