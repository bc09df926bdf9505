"""Train the two stages that weigh the measures, and map the ground that the training set covers."""

import numpy as np
import torch
from torch.nn.functional import cross_entropy, dropout

from tests.accuracy.calibration.descent import descend, new_weights
from tsanalysis.kernels.networks import perceptron
from tsanalysis.verdict.calibration import networks
from tsanalysis.verdict.calibration.belief import LINEAR_RANGE
from tsanalysis.verdict.calibration.reader import KINDS
from tsanalysis.verdict.stretches import WINDOW

BATCH, CLUSTERS, STRAYS = 512, 160, 0.001
ANSWERS = len(KINDS) + 4


def scaling(stage, names, table):
    """Each measure's centre and spread, and one flag for each pattern in which measures go missing."""
    known = np.where(np.isfinite(table), table, np.nan)
    missing, flagged = np.isnan(known[:: max(len(table) // 5000, 1)]), []
    for column in np.flatnonzero(missing.any(axis=0)):
        if all((missing[:, column] != missing[:, other]).mean() > 0.002 for other in flagged):
            flagged.append(column)
    parts = {"names": np.array(names), "centres": np.nanmean(known, axis=0), "flagged": np.array(flagged, dtype=int)}
    return {f"{stage}.{name}": part for name, part in (parts | {"spreads": np.nanstd(known, axis=0) + 1e-3}).items()}


def census_lean(truth):
    """The log odds that a census in training is chaotic."""
    share = (truth[truth[:, 3] <= WINDOW, 0] == 0).mean()
    return np.log(share / (1 - share))


def biased(answers, truth, lean, chosen=0.0):
    """With the log odds that the choice of examples gave to chaos, so that a network does not learn them.

    A census is thus weighed from even odds.
    """
    bias = np.where(truth[:, 3] <= WINDOW, lean, 0) + chosen
    return (answers + bias[:, None] * (np.arange(ANSWERS) == 0)).astype(np.float32)


def fit_member(member, inputs, truth, base, start=None, *, width, steps, rate, thinning, decay):
    """One network, whose answers are added to `base`. Long records are fewer, so they are drawn more often."""
    torch.set_num_threads(1)
    seed = int(member[-1])
    torch.manual_seed(seed)
    rng, size = np.random.default_rng(seed), (inputs.shape[1], ANSWERS)
    shapes = {"first": (size[0], width), "second": (width, width), "last": (width, size[1]), "straight": size}
    shapes = {f"{member}.{name}": shape for name, shape in shapes.items()}
    weights = new_weights(shapes, seed, ("last", "straight"), start=start)
    long = truth[:, 3] > WINDOW
    halves = np.flatnonzero(long), np.flatnonzero(~long)

    def loss_of(_):
        picked = np.r_[rng.choice(halves[0], BATCH * 3 // 8), rng.choice(halves[1], BATCH * 5 // 8)]
        given = dropout(torch.from_numpy(inputs[picked]), thinning / 2)
        answers = perceptron(weights, member, given, lambda values: dropout(values.relu(), thinning))
        return loss(answers + torch.from_numpy(base[picked]), truth[picked])

    return descend(weights, loss_of, steps, rate, decay)


def loss(answers, truth):
    """Of the kinds, most of all chaos against the rest, and of the exponent given whether it is chaos."""
    kinds, logits = torch.from_numpy(truth[:, 0]).long(), answers[:, : len(KINDS)]
    chaotic, exponents = truth[:, 0] == 0, np.nan_to_num(truth[:, 1])
    sizes = np.where(chaotic, np.log(np.maximum(exponents, 1e-4)), np.arcsinh(exponents / LINEAR_RANGE))
    centre, width = torch.where(kinds[:, None] == 0, answers[:, -4:-2], answers[:, -2:]).T
    width = width.clamp(-3, 2)
    misses = (0.5 * ((torch.from_numpy(sizes).float() - centre) * (-width).exp()) ** 2 + width).nan_to_num()
    misses = misses * torch.from_numpy(np.isfinite(truth[:, 1]))
    chaos = torch.stack([logits[:, 1:].logsumexp(dim=1), logits[:, 0]], dim=1)
    return cross_entropy(chaos, (kinds == 0).long()) + 0.4 * cross_entropy(logits, kinds) + 0.15 * misses.mean()


def known_ground(weights, table, truth):
    """Clusters of the censuses and of the long records, with radii that leave out one series in a thousand."""
    from sklearn.cluster import MiniBatchKMeans

    columns = np.flatnonzero([" reader " not in name for name in weights["quick.names"]])
    scores, centres, radii = networks.standardised(weights, "quick", table)[:, columns], [], []
    for rows in (scores[truth[:, 3] <= WINDOW], scores[truth[:, 3] > WINDOW]):
        clusters = MiniBatchKMeans(CLUSTERS, batch_size=2048, n_init=1, random_state=0).fit(rows)
        distances = clusters.transform(rows)
        own, counts = distances.min(axis=1), np.bincount(clusters.labels_, minlength=CLUSTERS)
        kept = counts >= 10
        typical = (np.bincount(clusters.labels_, own, CLUSTERS)[kept] + 20 * own.mean()) / (counts[kept] + 20)
        centres.append(clusters.cluster_centers_[kept])
        radii.append(typical * np.quantile((distances[:, kept] / typical).min(axis=1), 1 - STRAYS))
    return {
        "known.columns": columns,
        "known.centres": np.vstack(centres).astype(np.float16),
        "known.radii": np.hstack(radii),
    }
